"""Bokeh's charts and the map of documents, in the app and in the interactive report."""

import re

import numpy as np
import pytest
from planted import planted, topic_of

import steer
from steer.analysis.documents import document_places

HOSTILE = '</script><img src=x onerror="window.broken=1"> $$x^2$$ @label'


def test_the_map_lights_up_reads_selects_and_flips(open_app, planted_file):
    tab = open_app(planted_file)
    page, ids, places = tab.page, tab.model.corpus.ids, document_places(tab.model)
    tab.go("Map")
    tab.click("All documents")
    chart = page.locator(".document-map")
    first = tab.data(chart, "points")
    assert (
        len(first["x"]) == 160
        and chart.evaluate("node => node.view.model.output_backend") == "webgl"
    )
    assert set(tab.data(chart, "names")["text"]) == set(tab.model.topics()["name"])

    tab.enter("Search the text", "crater")
    lit = np.array(tab.data(chart, "points")["alpha"]) > 0.5
    assert list(lit) == ["crater" in tokens for tokens in tab.model.tokens()]
    tab.click("Show all")

    law = ids.str.startswith("law")
    (left, bottom), (right, top) = places[law].min(axis=0) - 0.02, places[law].max(axis=0) + 0.02
    tab.lasso(*map(float, (left, bottom, right, top)))
    assert "40 documents ticked" in page.locator(".documents-page aside").inner_text()
    assert list(np.array(tab.data(chart, "points")["alpha"]) > 0.5) == list(law)
    space = topic_of(tab.model, "rocket")
    tab.choose("Move the ticked documents to", space)
    tab.click("Move")
    after = tab.data(chart, "points")
    assert (after["x"], after["y"]) == (first["x"], first["y"])
    assert set(np.array(after["group"])[law]) == {space}
    tab.click("Before")
    assert tab.data(chart, "points")["group"] == first["group"]

    page.mouse.move(*tab.point(chart, *places[0].tolist()), steps=2)
    page.locator(".bk-tooltip-content", has_text="The ").wait_for()
    page.mouse.down()
    page.mouse.up()
    page.locator(".sheet .reasons").wait_for()


def test_a_chart_is_hovered_chosen_by_keyboard_and_saved_for_print(open_app, tmp_path):
    documents = planted().replace({"label": {"law": HOSTILE}})
    with steer.Project.create(tmp_path / "p.steer", documents, topics=4) as project:
        project.apply(*(steer.Rename(topic, f"{topic} {HOSTILE}") for topic in range(4)))
    tab = open_app(tmp_path / "p.steer")
    page = tab.page
    tab.go("Groups")
    assert page.locator(".coin text", has_text=re.compile(r"^\d </script>")).count() == 4
    bars = page.locator(".plotted").first
    place = tab.data(bars, "marks")["name"].index(HOSTILE)
    page.mouse.move(*tab.point(bars, 0.1, place), steps=2)
    page.locator(".bk-tooltip-content", has_text=HOSTILE).wait_for()
    bars.locator("select").focus()
    page.keyboard.press("End")
    page.keyboard.press("Enter")
    tab.settle()
    assert tab.data(bars, "marks")["selected"] == [3]
    with page.expect_download() as download:
        tab.choose("Save By group for print", ".pdf")
    assert download.value.path().read_bytes().startswith(b"%PDF")
    tab.click("Over time")
    assert page.evaluate("window.broken") is None


@pytest.mark.parametrize("texts", [True, False])
def test_the_interactive_report_works_offline(browser, tmp_path, texts):
    documents = planted()
    documents.loc[3, "text"] += HOSTILE
    with steer.Project.create(tmp_path / "p.steer", documents, topics=4) as project:
        project.apply(steer.Rename(topic_of(project.model, "court"), f"Law {HOSTILE}"))
        project.export(tmp_path / "report.html", "interactive", texts=texts)
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto((tmp_path / "report.html").as_uri())
    page.locator("#map canvas").first.wait_for()
    page.get_by_role("button", name="Law </script>").click()
    assert page.locator("#found").inner_text() == f"Law {HOSTILE}: 40 documents"
    page.get_by_role("searchbox").fill("ONERROR" if texts else "law-0")
    assert page.locator("#documents li").count() == 1 and "law-0" in page.locator("li").inner_text()
    assert (page.locator("li mark").count() == 1) == texts
    assert errors == [] and page.evaluate("window.broken") is None
    assert [url for url in requests if not url.startswith(("file:", "data:", "blob:"))] == []
    page.close()


def test_labels_stay_legible_in_a_small_window(open_app, demo_file):
    with steer.Project.open(demo_file) as project:
        project.apply(steer.Split(project.model.topic_ids[3]))
    tab = open_app(demo_file, size=(1024, 700))
    smallest = """() => Math.min(99, ...[...document.querySelectorAll("main svg text")]
        .filter((node) => node.checkVisibility() && node.textContent.trim().length > 2)
        .map((node) => parseFloat(getComputedStyle(node).fontSize) * Math.hypot(node.getScreenCTM().a, node.getScreenCTM().b)))"""
    sizes = {}
    for name in ("Map", "Documents", "Words", "Groups", "History"):
        tab.go(name)
        for view in (
            tab.page.locator("main > :visible .tabs").first.get_by_role("button").all_inner_texts()
        ):
            if view not in ("All documents", "On a map"):
                tab.click(view, "main > :visible")
                sizes[name, view] = tab.page.evaluate(smallest)
                assert tab.page.evaluate("document.querySelector('.masthead').scrollWidth") <= 1024
    assert len(sizes) > 15 and {view: size for view, size in sizes.items() if size < 9.5} == {}
