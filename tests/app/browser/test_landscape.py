import numpy as np
import pytest
from planted import same_model, topic_of

from steer.analysis.map.association import adjustments, associates
from steer.analysis.map.atlas import pins
from steer.analysis.map.terms import key_terms

BOXES = """nodes => Object.fromEntries(nodes.map(node => {
  const box = node.getBoundingClientRect();
  return [node.dataset.term, [box.x + box.width / 2, box.y + box.height / 2]];
}))"""


def rest(tab):
    tab.settle()
    tab.page.wait_for_selector('.landscape-stage[data-moving="false"]:not(:has(.held))')


def open_map(open_app, path):
    tab = open_app(path)
    tab.page.emulate_media(reduced_motion="reduce")
    tab.go("Map")
    rest(tab)
    return tab


def labels(tab):
    found = tab.page.locator(".labels text").evaluate_all(BOXES)
    return {term: np.array(point) for term, point in found.items()}


def drag(tab, start, end, before_release=lambda: None):
    tab.page.mouse.move(*start)
    tab.page.mouse.down()
    tab.page.mouse.move(*end, steps=3)
    before_release()
    tab.page.mouse.up()
    rest(tab)


def click(tab, term, count=1):
    tab.page.mouse.click(*labels(tab)[term], click_count=count)
    rest(tab)


def test_dropping_resizing_and_deleting_edit_the_model(open_app, planted_file):
    tab = open_map(open_app, planted_file)
    first, at = tab.model, labels(tab)
    law, tip = topic_of(first, "court"), tab.page.locator(".tip")

    drag(tab, at["puck"], at["hockey"])  # aside, to read
    drag(tab, at["puck"], at["court"], lambda: tab.page.keyboard.press("Escape"))
    assert tab.model is first and labels(tab)["puck"] == pytest.approx(at["puck"], abs=0.5)

    said = []
    drag(tab, at["referee"], at["jury"], lambda: said.append(tip.inner_text()))
    assert said == [f"Move to {law} {first.name(law)}"]
    assert topic_of(tab.model, "referee") == law and "Moved “referee”" in tab.strip
    for term in ("flour", "oven", "dough", "rocket", "orbit", "launch"):
        assert labels(tab)[term] == pytest.approx(at[term], abs=3)
    tab.click("Undo")
    rest(tab)
    assert same_model(tab.model, first)

    click(tab, "yeast")
    box = tab.page.locator(".handle").bounding_box()
    corner = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])
    drag(tab, corner, corner + (corner - labels(tab)["yeast"]) / 2)
    growth = key_terms(tab.model)["weight"] / key_terms(first)["weight"]
    assert growth["yeast"] == pytest.approx(2.25, abs=0.2)
    assert 1 < growth["oven"] < growth["yeast"] and growth["orbit"] == 1

    tab.page.keyboard.press("Delete")
    rest(tab)
    assert "yeast" not in tab.model.topic_words() and "yeast" not in labels(tab)


def test_pins_relate_terms_and_stay_put_after_reopening(open_app, planted_file):
    tab = open_map(open_app, planted_file)
    first = tab.model
    click(tab, "comet", 2)
    click(tab, "probe", 2)
    assert set(pins(tab.model)) == {"comet", "probe"} and same_model(tab.model, first)

    at, old = labels(tab), associates(first, "comet", 500).get("probe", 0)
    drag(tab, at["comet"], (at["comet"] + at["probe"]) / 2)
    assert adjustments(tab.model.state)["comet"]["probe"] == pytest.approx((1 + old) / 2, abs=0.02)
    drag(tab, labels(tab)["comet"], at["comet"])
    assert adjustments(tab.model.state)["comet"]["probe"] == pytest.approx((1 + old) / 4, abs=0.02)

    before = labels(tab)
    assert before["probe"] == pytest.approx(at["probe"], abs=2)
    tab.page.reload()
    rest(tab)
    for term in ("comet", "probe", "rocket", "oven", "jury", "puck"):
        assert labels(tab)[term] == pytest.approx(before[term], abs=0.5)


def test_looking_changes_nothing_and_the_keyboard_can_edit(open_app, planted_file):
    tab = open_map(open_app, planted_file)
    first, page = tab.model, tab.page
    page.mouse.move(*labels(tab)["oven"])
    assert page.locator(".tip").inner_text() == "flour › oven"

    page.get_by_label("Find a term").fill("lawzp")
    rest(tab)
    assert "lawzp" in labels(tab) and page.locator(".marks .match").count() >= 1
    tab.click("lawzp")
    tab.click("Passages")
    card = page.locator(".passages button", has_text="lawzp").first
    card.wait_for()
    title = card.locator("strong").inner_text()
    tab.click(card)
    assert title.removesuffix("…") in page.locator(".sheet").inner_text() and tab.model is first
    tab.click("Close")

    baking = topic_of(first, "flour")
    tab.choose("Move to", baking)
    tab.click("Move")
    assert topic_of(tab.model, "lawzp") == baking
    page.get_by_label("Find a term").fill("")
    tab.click("Main terms")
    rest(tab)
    page.locator(".landscape-stage svg").press("ArrowLeft")
    tab.settle()
    page.keyboard.press("p")
    rest(tab)
    assert list(pins(tab.model)) == [page.locator(".landscape-panel h2").inner_text()] != ["lawzp"]

    tab.click("By word cluster")
    tab.enter("Clusters", "4")
    rest(tab)
    assert sorted(page.locator(".badges text").all_text_contents()) == list("ABCD")
    click(tab, "rocket")
    tab.click("Start a topic from this cluster")
    assert len(tab.model.topic_ids) == 5 and "rocket" in tab.model.top_words(4)
