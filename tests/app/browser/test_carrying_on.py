"""Nothing is lost to a reload, an error, a dropped connection, a restart or a second launch."""

import sys
from urllib.parse import urlsplit

import pytest
from driver import Relay, Tab, command_server, free_port, serving
from planted import planted

import steer

STEER = [sys.executable, "-m", "steer_cli"]
NEW_TOPIC = "Words for a new topic"


def test_the_address_holds_the_topic_the_search_and_the_document(open_app, planted_file):
    tab = open_app(planted_file)
    page, (first, second) = tab.page, tab.model.by_size[2:]

    def chosen():
        return int(page.locator(".topic-item[aria-current]").get_attribute("data-topic"))

    def again(step):
        step()
        page.wait_for_timeout(100)
        tab.settle()

    for topic in (first, second):
        tab.click(page.locator(f'.topic-item[data-topic="{topic}"] .link'))
    again(page.go_back)
    assert chosen() == first
    again(page.reload)
    assert chosen() == first

    tab.go("Documents")
    tab.enter("Search the text", "crater & moon")
    found = page.locator(".documents-count").inner_text()
    name = page.locator(".found-item").nth(1).get_attribute("data-document")
    tab.click(page.locator(".found-item .document").nth(1))
    other = tab.context.new_page()
    other.goto(page.url)
    assert (
        other.locator(".reader-text article").inner_text()
        == tab.project.documents().at[name, "text"]
    )
    again(page.go_back)
    assert page.locator(".documents-count").inner_text() == found != "160 documents"
    again(page.reload)
    assert page.get_by_label("Search the text").input_value() == "crater & moon"
    again(lambda: page.goto(page.url.split("#")[0] + "#documents?topic=99&document=none&reading=x"))
    assert page.locator(".documents-count").inner_text() == "160 documents"


def test_typed_text_survives_an_error_and_a_refusal(open_app, planted_file):
    tab = open_app(planted_file)
    name = tab.page.get_by_label("Name of the topic")
    name.fill("x" * 300)
    name.blur()
    tab.settle()
    tab.click("Dismiss")
    assert name.input_value() == "x" * 300
    tab.enter(NEW_TOPIC, "qqqzzz")
    assert "qqqzzz" in tab.strip and tab.page.get_by_label(NEW_TOPIC).input_value() == "qqqzzz"
    tab.project.apply(steer.Lock(tab.model.by_size[0]))
    tab.enter("Add a word or phrase", "crater")
    assert (
        "locked" in tab.strip
        and tab.page.get_by_label("Add a word or phrase").input_value() == "crater"
    )


def test_a_dropped_connection_mends_itself(browser, planted_file):
    with serving(planted_file) as (address, workspace), Relay(address) as relay:
        tab = Tab(browser, relay.address, workspace)
        page = tab.page
        tab.click(page.locator(".topic-item input").first)
        for typed in ("comet", "comet crust"):
            relay.cut()
            page.locator(".disconnected").wait_for()
            page.get_by_label(NEW_TOPIC).fill(typed)
            assert page.get_by_text("connection").count() == 1
            relay.mend()
            page.locator(".disconnected").wait_for(state="detached")
            tab.settle()
        assert page.locator(".topic-item input").first.is_checked()
        tab.click("Create")
        assert tab.project.version == 1 and "“comet” and “crust”" in tab.strip
        tab.close()


def test_a_tab_carries_on_after_a_restart(browser, planted_file):
    command, port = [*STEER, "open", planted_file], free_port()
    with command_server(command, planted_file.parent, port=port) as address:
        tab = Tab(browser, address)
        tab.click(tab.page.locator(".topic-item .link").nth(2))
        name = tab.page.get_by_label("Name of the topic").input_value()
        tab.page.get_by_label(NEW_TOPIC).fill("comet crust")
    tab.page.locator(".disconnected").wait_for()
    with command_server(command, planted_file.parent, port=port) as later:
        tab.page.locator(".disconnected").wait_for(state="detached")
        tab.settle()
        assert tab.page.get_by_label("Name of the topic").input_value() == name
        tab.click("Create")
        assert "“comet” and “crust”" in tab.strip
        stranger = browser.new_page()
        assert later != address and stranger.goto(address).status == 403
        stranger.close()
        tab.close()


def test_it_works_under_a_prefix_behind_a_proxy(browser, planted_file):
    command = [
        *STEER,
        "open",
        planted_file,
        "--prefix",
        "tools/steer/",
        "--public-host",
        "proxy.localhost",
    ]
    with command_server(command, planted_file.parent) as address, Relay(address) as relay:
        public = relay.address.replace("127.0.0.1", "proxy.localhost")
        tab = Tab(browser, public)
        tab.enter("Name of the topic", "Named")
        tab.go("Groups")
        tab.page.reload()
        tab.settle()
        tab.go("Export")
        with tab.page.expect_download() as download:
            tab.click("Names and counts: CSV")
        assert "Named" in download.value.path().read_text("utf-8")
        assert tab.errors == [] and "token" not in tab.page.url
        paths = [urlsplit(url).path for url in tab.requests if url.startswith("http")]
        assert all(path.startswith("/tools/steer/") for path in paths)
        stranger = browser.new_page()
        for refused in (public.split("?")[0], public.replace("proxy.", "other.")):
            assert stranger.goto(refused).status == 403
        stranger.close()
        tab.close()


@pytest.mark.parametrize("anew", [False, True])
def test_opening_a_file_again_offers_its_project(browser, tmp_path, anew):
    planted().to_csv(tmp_path / "notes.csv", index=False)
    with steer.Project.create(tmp_path / "mine.steer", tmp_path / "notes.csv", topics=4) as project:
        project.apply(steer.Rename(0, "Named"))
    steer.Project.create(tmp_path / "other.steer", planted(), topics=2).close()
    with serving(tmp_path) as (address, workspace):
        workspace.source = tmp_path / "notes.csv"
        tab = Tab(browser, address, workspace)
        assert "other.steer" not in tab.page.locator("main").inner_text()
        tab.click("Start a new project" if anew else "Carry on with mine.steer")
        assert ("New project" if anew else "Named") in tab.page.locator("main").inner_text()
        tab.close()


def test_a_tab_works_before_panel_is_imported_and_keeps_typed_text_when_it_is(
    browser, planted_file
):
    """The server is held at its import of Panel until a file appears."""
    go = planted_file.with_name("go")
    held = (
        "import os, sys, time; from steer_cli.main import main; "
        "wait = lambda: [time.sleep(0.05) for _ in iter(lambda: os.path.exists('go'), True)]; "
        "sys.addaudithook(lambda event, args: event == 'import' and args[0] == 'panel' and wait()); main()"
    )
    with command_server([sys.executable, "-c", held, "open", planted_file], go.parent) as address:
        tab = Tab(browser, address)
        tab.enter("Name of the topic", "Early")
        tab.page.get_by_label("Add a word or phrase").fill("half typ")
        assert "Early" in tab.strip and tab.page.evaluate("!window.Bokeh")
        go.touch()
        tab.page.wait_for_function("window.steerModel")
        tab.settle()
        assert tab.page.get_by_label("Add a word or phrase").input_value() == "half typ"
        tab.go("Groups")
        tab.click("Over time")
        assert tab.page.locator(".plotted canvas").count() and tab.errors == []
        tab.close()
