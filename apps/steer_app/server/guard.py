"""Who is let in: a token for each launch, then a cookie; and Host and Origin checks on every request."""

import ipaddress
import secrets
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import Application, OutputTransform, RequestHandler

# Bokeh needs inline scripts and eval. What matters here is that nothing is loaded from elsewhere.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:; "
    "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'self'; form-action 'none'"
)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard(Matcher):
    """As a Tornado matcher, it matches exactly the requests that are to be refused."""

    def __init__(
        self, port: int, secret: str, *, loopback: bool, prefix: str = "", hosts: Sequence[str] = ()
    ) -> None:
        """`secret` goes in the cookie, for the path `prefix`. `hosts` are a proxy's public names."""
        self.token, self._secret = secrets.token_urlsafe(24), secret
        self._cookie = f"steer-{port}"  # browsers share cookies between ports
        self._loopback, self._prefix, self._hosts = (
            loopback,
            prefix,
            {host.lower() for host in hosts},
        )

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        return None if self.refusal(request) is None else {}

    def refusal(self, request: HTTPServerRequest) -> str | None:
        host, origin = request.host.lower(), request.headers.get("Origin")
        public = host in self._hosts or request.host_name in self._hosts
        if self._loopback and not (is_loopback(request.host_name) or public):
            return "steer answers only to 127.0.0.1, localhost and names given with --public-host."
        if origin is not None and urlsplit(origin).netloc.lower() not in {host, *self._hosts}:
            return "steer does not answer other sites."
        cookie = request.cookies.get(self._cookie)
        given = cookie.value.encode() if cookie else b""
        if not (self._in_address(request) or secrets.compare_digest(given, self._secret.encode())):
            return "To open steer, use the whole address that it printed when it started, with its token."
        return None

    def _is_token(self, given: bytes) -> bool:
        return secrets.compare_digest(given, self.token.encode())

    def _in_address(self, request: HTTPServerRequest) -> bool:
        return any(map(self._is_token, request.query_arguments.get("token", [])))

    def protect(self, application: Application) -> None:
        guard = self

        class Refuse(RequestHandler):
            def prepare(self) -> None:
                self.set_status(403)
                self.set_header("Content-Type", "text/plain; charset=utf-8")
                self.finish(guard.refusal(self.request))

        class Headers(OutputTransform):
            def __init__(self, request: HTTPServerRequest) -> None:
                self._welcome = guard._in_address(request) and guard.refusal(request) is None

            def transform_first_chunk(
                self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
            ) -> tuple[int, HTTPHeaders, bytes]:
                headers["Content-Security-Policy"] = _POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                if self._welcome:
                    headers.add(
                        "Set-Cookie",
                        f"{guard._cookie}={guard._secret}; HttpOnly; SameSite=Strict; Path={guard._prefix or '/'}",
                    )
                return status_code, headers, chunk

        application.add_handlers(
            r".*", [(self, Refuse)]
        )  # ahead of every route of the server's own
        application.add_transform(Headers)
