"""Who is let in. Every request goes to a server that the test starts on the loopback address."""

import asyncio
import http.client
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

import psutil
import pytest
from driver import serving
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

import steer
from steer_app.framework.workspace import Workspace
from steer_app.server.serving import serve

ROUTES = [
    "/",
    "/ws",
    "/assets/icon.svg",
    "/static/js/bokeh.min.js",
    "/metadata",
    "/autoload.js",
    "/download/0",
    "/upload?name=a",
    "/other",
]


def run_async(coroutine):
    """On a thread of its own, since Playwright may have an event loop running on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


@pytest.fixture
def server(planted_file):
    with serving(planted_file) as (address, _):
        yield urlsplit(address)


def get(server, path, method="GET", **headers):
    connection = http.client.HTTPConnection(server.hostname, server.port, timeout=60)
    connection.request(method, path, headers=headers)
    reply = connection.getresponse()
    reply.body = reply.read()
    connection.close()
    return reply


def cookie_of(server):
    return get(server, f"/assets/icon.svg?{server.query}").getheader("Set-Cookie")


def test_it_listens_on_loopback_only(server):
    listening = [
        c.laddr.ip
        for c in psutil.Process().net_connections()
        if c.status == "LISTEN" and c.laddr.port == server.port
    ]
    assert listening == ["127.0.0.1"]


def test_every_route_needs_the_token_and_the_right_host_and_origin(server):
    cookie = cookie_of(server)
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    cookie = cookie.split(";")[0]
    for path in ROUTES:
        for headers in (
            {},
            {"Cookie": cookie[:-1]},
            {"Cookie": cookie, "Host": f"elsewhere.invalid:{server.port}"},
            {"Cookie": cookie, "Origin": "http://elsewhere.invalid"},
            {"Cookie": cookie, "Origin": f"http://127.0.0.1:{server.port + 1}"},
            {"Cookie": cookie, "Origin": "null"},
        ):
            for method in ("GET", "PUT"):
                assert get(server, path, method, **headers).status == 403, (path, headers)
    assert get(server, "/?token=%ff").status == 403
    assert (
        get(server, f"/?{server.query}", Host="elsewhere.invalid").getheader("Set-Cookie") is None
    )
    for host in ("127.0.0.1", "localhost"):
        reply = get(server, "/", Cookie=cookie, Host=f"{host}:{server.port}")
        assert reply.status == 200 and "default-src 'self'" in reply.getheader(
            "Content-Security-Policy"
        )


def test_the_websocket_is_guarded_too(server):
    async def handshake(**headers):
        await websocket_connect(
            HTTPRequest(f"ws://{server.netloc}/ws", headers=headers), subprotocols=["bokeh", "x"]
        )

    for headers in (
        {},
        {"Cookie": cookie_of(server).split(";")[0], "Origin": "http://elsewhere.invalid"},
    ):
        with pytest.raises(HTTPClientError, match="403"):
            run_async(handshake(**headers))


def test_no_route_leads_out_of_its_folder(server):
    for path in (
        "/assets/../server.py",
        "/assets/%2e%2e/server.py",
        "/download/../planted.steer",
        "/static/../__init__.py",
    ):
        assert get(server, f"{path}?{server.query}").status in (403, 404)


def test_names_from_the_browser_stay_inside_the_folder(tmp_path):
    (tmp_path / "served").mkdir()
    (tmp_path / "served" / "link").symlink_to(tmp_path)
    workspace = Workspace(tmp_path / "served")
    assert workspace.inside("a/../b.csv") == workspace.folder / "b.csv"
    for name in ("../x", str(tmp_path / "x"), "link/x", "a\0b"):
        with pytest.raises(steer.SteerError):
            workspace.inside(name)
    assert workspace.scratch_path("key", "../../x.csv").parent == workspace.scratch / "key"
    workspace.close()


def test_a_port_in_use_is_explained(tmp_path):
    workspace = Workspace(tmp_path)
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(steer.SteerError, match="--port"),
    ):
        run_async(serve(workspace, print, port=taken.getsockname()[1]))
    workspace.close()
