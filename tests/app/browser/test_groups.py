import re

import pandas as pd
import pytest
from planted import WORDS, planted, topic_of

import steer
from steer.analysis.words.association import lift
from steer_app.components.sets import saved_sets

TABS = ("Over time", "Words of a selection", "Word clouds", "Topics that differ")


def chosen(tab):
    chips = tab.page.locator('.group-chips [aria-pressed="true"] .clip')
    return chips.all_inner_texts()


def coins(tab):
    return {
        int(coin.get_attribute("data-topic")): coin.get_attribute("aria-label")
        for coin in tab.page.locator(".coin").all()
    }


def test_a_newcomer_finds_what_sets_the_parties_apart_when_it_rose_and_the_passages(
    open_app, demo_file
):
    tab = open_app(demo_file)
    page, documents, shares = tab.page, tab.project.documents(), tab.model.document_topics()
    tab.go("Groups")
    assert chosen(tab) == ["Republican", "Democratic"]
    means = shares.groupby(documents["party"]).mean()
    ratios = means.loc["Democratic"] / means.loc["Republican"]
    for party, times in (("Democratic", ratios), ("Republican", 1 / ratios)):
        endings = f"× in {party}", f"Only seemingly {party}"
        shown = {topic for topic, label in coins(tab).items() if label.endswith(endings)}
        assert shown == set(times.index[times >= 1.5]) != set()

    topic = int(ratios.idxmax())
    tab.click(page.locator(f'.coin[data-topic="{topic}"]'))
    rose = re.search(r"rose in (\d+)–(\d+)", page.locator(".story").inner_text())
    then = documents["year"].between(int(rose[1]), int(rose[2]))
    before = documents["year"] < int(rose[1])
    assert shares[topic][then].mean() > 1.5 * shares[topic][before].mean()

    tab.tap(page.locator(".plotted").last, f"{rose[1]}–{rose[2]}")
    passages = page.locator(".topic-passage")
    names = [item.get_attribute("data-document") for item in passages.all()]
    assert len(names) == 5
    assert then[names].all()
    assert shares[topic][names].min() > 0.3
    assert passages.first.locator("mark").count() > 2


def test_thresholds_layouts_brushing_and_clouds(open_app, planted_file):
    tab = open_app(planted_file)
    page, model = tab.page, tab.model
    tab.go("Groups")
    assert coins(tab)[topic_of(model, "court")].endswith("in law")
    tab.click("space", ".group-chips")
    assert page.get_by_label("Arrange").input_value() == "regions"
    page.get_by_label("Least difference").press("End")
    tab.settle()
    assert not [label for label in coins(tab).values() if "×" in label]

    tab.click("Words of a selection")
    area = page.locator(".cells svg").bounding_box()
    page.mouse.move(area["x"] + area["width"] - 12, area["y"] + 80)
    page.mouse.down()
    page.mouse.move(area["x"] + 5, area["y"] + 15, steps=3)
    page.mouse.up()
    tab.settle()
    labels = tab.project.documents()["label"]
    brushed = labels.isin(["hockey", "baking"])
    expected = lift(model, brushed, least_here=10, least_overall=20).index[:30]
    assert page.locator(".lifts .word").all_inner_texts() == list(expected)
    found = page.locator('[data-found="documents"]')
    found.get_by_label("Name for a set").fill("ice and icing")
    tab.click(found.get_by_text("Save set"))
    saved = saved_sets(tab.project, "documents")["ice and icing"]
    assert saved.items == list(labels.index[brushed])

    tab.click("Word clouds")
    tab.choose("Compare by", "saved sets")
    assert chosen(tab) == ["ice and icing", "All the rest"]
    for side, word in (("left", "puck"), ("right", "judge")):
        assert page.locator(f'[data-side="{side}"] [data-word="{word}"]').count() == 1
    tab.click(page.locator('g[data-word="puck"]'))
    assert set(page.locator(".groups-page .contexts mark").all_inner_texts()) == {"puck"}
    tab.click(page.get_by_label("Boxes that even out word length"))
    widths = page.locator(".padded").evaluate_all(
        "boxes => boxes.map(b => b.getAttribute('width') / b.nextSibling.getAttribute('font-size'))"
    )
    assert len(widths) > 20
    assert widths == pytest.approx([widths[0]] * len(widths), rel=0.01)
    page.get_by_label("Size by rarity").press("Home")
    tab.settle()
    assert "Larger words are used more often here." in page.locator(".cloud-legend").inner_text()
    assert page.locator('[data-side="right"] [data-word]').first.get_attribute("data-word") in (
        WORDS["law"] + WORDS["space"]
    )


def test_awkward_columns_and_none_at_all(open_app, tmp_path):
    frame = planted(2400, length=8)
    tags = {"hockey": ["<i>ice</i>", "sport"], "baking": ["<i>ice</i>"], "space": [], "law": None}
    awkward = frame[["id", "text"]].assign(
        tags=frame["label"].map(tags.get),
        author=[f"writer {n}" for n in range(len(frame))],
        score=pd.Series(range(len(frame))).where(frame["label"] != "law"),
    )
    for name, source in (("awkward", awkward), ("bare", planted()[["text"]])):
        steer.Project.create(
            tmp_path / f"{name}.steer", source, "text", topics=4, sweeps=20
        ).close()

    tab = open_app(tmp_path / "awkward.steer")
    tab.go("Groups")
    assert chosen(tab) == ["<i>ice</i>", "sport"]
    tab.click("(missing)", ".group-chips")
    assert coins(tab)[topic_of(tab.model, "court")].endswith("in (missing)")
    tab.choose("Compare by", "author")
    assert tab.page.locator(".group-chips button").count() < 25
    tab.enter("Find among 2,400", "writer 2399")
    tab.click("writer 2399", ".group-chips")
    assert chosen(tab)[-1] == "writer 2399"
    assert {"Perhaps" in label for label in coins(tab).values() if "×" in label} == {True}
    tab.click("Over time")
    tab.choose("Along", "score")
    assert (
        "left out: 600 with no score"
        in tab.page.locator(".groups-page figcaption").first.inner_text()
    )

    tab = open_app(tmp_path / "bare.steer")
    tab.go("Groups")
    assert tab.page.get_by_label("Compare by").input_value() == "main topic"
    assert "no details such as author" in tab.page.locator(".groups-page").inner_text()
    for name in TABS:
        tab.click(name)
        assert tab.page.locator(".groups-page .empty").count() == 0
        assert tab.page.locator(".groups-page figure :is(svg, .plotted)").count() > 0
    assert len(coins(tab)) == 4
