"""The Documents page in a browser."""

import pandas as pd
import pytest
from planted import WORDS, planted, topic_of
from scipy import stats

import steer
from steer.edits import MovePassage
from steer_app.components.sets import saved_sets

PAGE = 12  # documents in the list


def listed(tab):
    items = tab.page.locator(".found-item")
    return items.evaluate_all("items => items.map(item => item.dataset.document)")


def count(tab):
    return tab.page.locator(".documents-count").inner_text()


def facet(tab, title, value):
    region = tab.page.get_by_role("region", name=title, exact=True)
    return region.locator(".facet-value", has_text=value)


def drag_through(tab, points):
    tab.page.mouse.move(*points[0])
    tab.page.mouse.down()
    for point in points[1:]:
        tab.page.mouse.move(*point)
    tab.page.mouse.up()
    tab.settle()


def selection(tab):
    return tab.workspace.sessions[0].selection


def test_documents_are_found_saved_exported_and_edited(open_app, planted_file):
    tab, source = open_app(planted_file), planted()
    tab.go("Documents")
    tab.enter("Search the text", "puck")
    wanted = source[source["text"].str.contains(r"\bpuck\b")]
    assert count(tab) == f"{len(wanted)} of 160 documents"
    assert tab.page.locator(".found-item mark").first.inner_text() == "puck"
    hockey = wanted[wanted["label"] == "hockey"]
    assert facet(tab, "label", "hockey").get_attribute("title") == (
        f"hockey: {len(hockey)} found, {len(hockey) / len(wanted):.0%} of those found; "
        "40 documents, 25% of all"
    )

    tab.click(facet(tab, "label", "hockey"))
    boxes = [tab.page.locator(f'[data-place="{place}"]').bounding_box() for place in (0, 9)]
    drag_through(tab, [(box["x"] + 3, box["y"] + 9) for box in boxes])
    wanted = hockey[hockey["year"] <= 1999].sort_values("year", kind="stable")
    tab.choose("Documents by", "column:year")
    assert listed(tab) == list(wanted["id"])[:PAGE]

    with tab.page.expect_download() as download:
        tab.choose("Export these", "csv")
    table = pd.read_csv(download.value.path())
    assert list(table["text"]) == list(wanted["text"])
    assert table.filter(like="topic ").sum(axis=1).tolist() == pytest.approx([1] * len(table), 1e-4)

    tab.click("Tick all")
    tab.enter("Name for a set", "Early ice")
    assert set(saved_sets(tab.project, "documents")["Early ice"].items) == set(wanted["id"])
    tab.click("Exclude")
    status = tab.project.documents()["status"]
    assert set(status.index[status == "excluded"]) == set(wanted["id"])

    tab.click("Saved sets")
    tab.click("Delete")
    assert not saved_sets(tab.project, "documents")
    tab.click("Bring back")
    tab.click("Close")
    tab.click("Show all")
    tab.click(facet(tab, "Saved set", "Early ice"))
    assert listed(tab) == list(wanted["id"])[:PAGE]


def test_matrix_and_clusters(open_app, planted_file):
    tab = open_app(planted_file)
    law, shares = topic_of(tab.model, "court"), tab.model.document_topics()
    labels = tab.project.documents()["label"]
    tab.go("Documents")
    tab.click("Matrix")
    tab.click(f"Order by topic {law}")
    rows = tab.page.locator(".matrix-label")
    texts = tab.project.documents()["text"][tab.model.top_documents(law, 15)]
    assert [row.get_attribute("aria-label")[:100] for row in rows.all()] == list(texts.str[:100])

    tab.choose("Rows", "column:label")
    tab.choose("Topics by", "anova")
    ratios = stats.f_oneway(*(group for _, group in shares.groupby(labels))).statistic
    heads = [
        int(head.get_attribute("data-topic")) for head in tab.page.locator(".matrix-column").all()
    ]
    assert heads == list(shares.columns[(-ratios).argsort()])
    assert rows.first.get_attribute("aria-label") == "law"
    tab.click(rows.first)
    assert count(tab) == "40 of 160 documents"
    tab.choose("Topics by", "contrast")
    assert tab.page.locator(".matrix-column").first.get_attribute("data-topic") == str(law)

    tab.click("Show all")
    tab.click("Clusters")
    tab.choose("Number of clusters", 4)
    tab.click(tab.page.locator(".cluster", has_text="court").get_by_label("Tick", exact=True).first)
    assert labels[selection(tab).documents].value_counts().tolist() == [40]


def test_other_pages_lead_here(open_app, planted_file):
    tab = open_app(planted_file)
    for _ in range(2):  # the same document opens a second time too
        tab.go("Topics")
        link = tab.page.locator(".document-item .document").first
        name = link.inner_text()
        tab.click(link)
        tab.click("Read in Documents")
        assert tab.page.locator(".reader-page h2").first.inner_text() == name
        tab.click("← All found")
    tab.click(tab.page.locator(".found-item input").first)
    assert count(tab) == "160 documents"
    tab.go("Topics")
    selection(tab).documents = ["law-3", "space-1"]
    tab.go("Documents")
    assert listed(tab) == ["space-1", "law-3"]

    tab.click(tab.document("space-1"))
    tab.click("Next document")
    assert selection(tab).document == "law-3"
    tab.click("Find similar")
    assert [name.split("-")[0] for name in listed(tab)] == ["law"] * PAGE


def test_the_reader_navigates_a_book_and_moves_a_passage(open_app, tmp_path):
    opening = "😀𝒳 <b>one</b>\r\ntwo\r\n" * 2
    book = opening + " ".join([*WORDS["hockey"] * 200, *WORDS["law"] * 200])
    source = pd.concat([pd.DataFrame({"id": ["book"], "text": [book]}), planted()[["id", "text"]]])
    steer.Project.create(tmp_path / "book.steer", source, "text", "id", 4, language="en").close()
    tab = open_app(tmp_path / "book.steer")
    hockey, space = topic_of(tab.model, "hockey"), topic_of(tab.model, "rocket")
    book = tab.project.documents().at["book", "text"]
    tab.go("Documents")
    tab.click(tab.document("book"))
    article = tab.page.locator(".reader-text article")
    assert "<b>one</b>" in article.inner_text()
    assert len(article.inner_text()) < len(book) / 4
    assert article.locator("mark", has_text="puck").first.get_attribute("class") == "shade-3"

    first, last = (article.get_by_text(word).first.bounding_box() for word in ("puck", "rink"))
    ends = (first["x"] + 1, first["y"] + 8), (last["x"] + last["width"] - 1, last["y"] + 8)
    drag_through(tab, ends)
    assert "“puck goalie rink”" in tab.page.locator(".passage-bar").inner_text()
    tab.choose("Move the passage to", space)
    tab.click("Move")
    assert (
        article.locator(f'mark[title^="{space} "]').all_inner_texts()[-3:] == WORDS["hockey"][1:4]
    )
    start = book.index("puck")
    assert tab.workspace.change.edits[0] == MovePassage("book", start, start + 16, space)

    tab.click(tab.page.get_by_label(f"Tag {tab.model.name(hockey)}", exact=True))
    assert article.locator(f'mark[title^="{hockey} "]').count() == 0
    tab.page.mouse.click(*tab.point(tab.page.locator(".plotted"), 80, 0.001))
    tab.settle()
    assert set(article.inner_text().split()) == set(WORDS["law"])
    tab.click(article.get_by_text("jury").first)
    assert selection(tab).word == "jury"
    assert tab.page.locator(".masthead [aria-current]").inner_text() == "Words"
