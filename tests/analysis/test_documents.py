"""Search, facets, orderings, clusters and the reader's analysis; and the page on awkward data."""

import html
import json
import re

import htpy as h
import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted
from scipy import stats
from scipy.spatial.distance import cdist

import steer
from steer.analysis.documents import orderings
from steer.analysis.documents.density import topic_density
from steer.analysis.documents.facets import column_facet, row_facet, topic_facet
from steer.analysis.documents.metadata import (
    MISSING,
    OTHER,
    as_numbers,
    bins,
    column_kinds,
    membership,
)
from steer.analysis.documents.passages import densest, page_starts, pieces, with_hits
from steer.analysis.documents.proximity import cluster_centres, clusters, embed
from steer.analysis.documents.searching import absent_words, hits, search
from steer.analysis.documents.shares import group_means, group_quartiles, sampled, share_table
from steer_app.components import sets
from steer_app.framework.session import Session
from steer_app.framework.workspace import Workspace
from steer_app.pages import build_page

WORKED = pd.DataFrame([[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.02, 0.08, 0.9]], columns=[4, 7, 9])
SHARES = pd.DataFrame(np.random.default_rng(0).dirichlet([0.5] * 5, 60))
TEXTS = {
    "apart": "War came, and it was not civil.",
    "together": "😀 The Civil War, the civil war!",
    "half": "A civil answer.",
    "none": "",
    "book": " ".join([*WORDS["hockey"] * 50, *WORDS["law"] * 50]),
}


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    """A model of TEXTS, which are its first rows, and of the planted corpus."""
    own = pd.DataFrame({"id": list(TEXTS), "text": list(TEXTS.values())})
    source = pd.concat([own, planted()[["id", "text"]]])
    path = tmp_path_factory.mktemp("texts") / "texts.steer"
    with steer.Project.create(path, source, "text", "id", 4, language="en") as project:
        turn, end = TEXTS["book"].index("court"), len(TEXTS["book"])
        hockey, law = (
            project.model.document_topics().loc[f"{n}-0"].idxmax() for n in ("hockey", "law")
        )
        project.apply(
            steer.MovePassage("book", 0, turn, hockey), steer.MovePassage("book", turn, end, law)
        )
        return project.model


def test_search_needs_every_word_and_prefers_them_together(texts):
    collection = texts.corpus.collection
    scores = search(collection, "CIVIL war")
    assert list(collection.ids[scores > 0]) == ["apart", "together"]
    assert scores[1] > scores[0]
    assert list(collection.ids[search(collection, "it was") > 0]) == ["apart"]
    assert not any(search(collection, query).any() for query in ["civil zebra", '"(*', ""])
    assert absent_words(collection, "civil zebra") == ["zebra"]


def test_hits_are_the_phrase_or_else_its_words(texts):
    def found(row):
        spans = zip(*hits(texts.corpus.collection, row, "civil war"), strict=True)
        return [list(TEXTS.values())[row][start:end] for start, end in spans]

    assert [found(row) for row in (0, 1, 3)] == [["War", "civil"], ["Civil War", "civil war"], []]


def test_pieces_cut_at_hits_still_make_the_text(texts):
    parts = list(with_hits(pieces(texts, 0), *hits(texts.corpus.collection, 0, "it was")))
    assert "".join(piece.text for piece, _ in parts) == TEXTS["apart"]
    assert [(piece.text, piece.start) for piece, hit in parts if hit] == [("it was", 14)]


def test_pages_break_between_words_where_there_are_any():
    text = TEXTS["book"]
    starts = page_starts(text, 500)
    assert all(text[start - 1] == " " for start in starts[1:])
    assert all(400 <= size <= 500 for size in np.diff(starts))
    assert len(text) - starts[-1] <= 625
    assert page_starts("字" * 1100, 500) == [0, 500]
    assert page_starts("", 500) == [0]


def test_density_follows_a_text_from_one_theme_to_the_next(texts):
    hockey, law = (texts.topic_words()[word].idxmax() for word in ("hockey", "court"))
    sharp, smooth = topic_density(texts, 4, 0.005), topic_density(texts, 4, 0.2)
    assert sharp.loc[:0.4, hockey].min() > 0.95
    assert sharp.loc[0.55:, law].min() > 0.95
    assert np.allclose(smooth.sum(axis=1), 1)
    turn = TEXTS["book"].index("court") / len(TEXTS["book"])
    expected = stats.truncnorm.cdf(turn, -0.4 / 0.2, 0.6 / 0.2, 0.4, 0.2)
    assert smooth.loc[0.4:, hockey].iloc[0] == pytest.approx(expected, abs=0.04)
    assert densest(texts, 4, law)[0] >= TEXTS["book"].index("court")
    assert not topic_density(texts, 3).to_numpy().any()


def test_the_share_table_leaves_out_documents_without_words(texts):
    table = share_table(texts, np.array([9, 3, 4]))
    assert list(table.index) == [4, 9]
    assert np.allclose(table, texts.document_topics().iloc[[4, 9]], atol=1e-6)
    assert sampled(SHARES, 10).index.nunique() == 10
    assert sampled(SHARES, 10).equals(sampled(SHARES, 10))


def test_kinds_of_column():
    frame = pd.DataFrame(
        {
            "year": range(60),
            "day": pd.date_range("2020-01-01", periods=60),
            "party": ["a", "b"] * 30,
            "tags": [["x"], []] * 30,
            "title": map(str, range(60)),
            "blank": None,
        }
    )
    kinds = {"year": "number", "day": "date", "party": "category", "tags": "list", "title": "text"}
    assert column_kinds(frame) == kinds
    assert as_numbers(frame["day"])[31] == pytest.approx(2020 + 31 / 366)


def test_groups_pool_rare_values_and_keep_missing_ones():
    labels, members = membership(pd.Series(["a", "a", "b", None, " ", MISSING]), most=1)
    assert labels == ["a", OTHER, MISSING]
    assert members.sum(axis=1).tolist() == [2, 1, 3]
    places, labels, _ = bins(pd.Series([1791, 1799, 1805, None, 1820]), most=4)
    assert labels == ["1790–1799", "1800–1809", "1810–1819", "1820–1829"]
    assert places.tolist() == [0, 0, 1, -1, 3]


def test_a_facet_sets_a_subset_against_the_whole():
    facet = column_facet(pd.Series([["oil", "gas"], ["oil", "oil"], [], ["tin"], ["oil"]]))
    table = facet.compare(np.array([True, False, True, False, False]))
    assert table.loc["oil"].tolist() == [1, 3, 0.5, 0.6]
    assert table.loc[MISSING].tolist() == [1, 1, 0.5, 0.2]
    assert facet.having(["gas", "tin", "gone"]).tolist() == [True, False, False, True, False]
    assert list(facet.labels[facet.first_groups(np.array([0, 3]))]) == ["oil", "tin"]
    named = row_facet({"pair": np.array([2, 0, 2])}, 4)
    assert named.first_groups(np.arange(4)).tolist() == [0, -1, 0, -1]


def test_ranges_include_both_ends_and_the_whole_of_a_day():
    days = pd.to_datetime(["1861-04-12 04:30", "1865-04-09 23:00", None, "1865-04-10 00:00"])
    facet = column_facet(pd.Series(days))
    assert facet.between("1861-04-12", "1865-04-09").tolist() == [True, True, False, False]
    assert facet.extent(0, len(facet.labels)) == ("1861-04-12", "1865-04-10")
    with pytest.raises(steer.SteerError, match="not a date"):
        facet.between("spring")
    numbers = column_facet(pd.Series(np.random.default_rng(0).normal(size=200)))
    assert (numbers.between(*numbers.extent(3, 5)) == numbers.having(numbers.labels[3:6])).all()


def test_the_topic_facet_has_each_themes_documents(project, ids):
    about = topic_facet(project.model).having([str(ids["law"])])
    law = (project.documents()["label"] == "law").to_numpy()
    assert about[law].all()
    assert about[~law].mean() < 0.05


def test_document_orders_on_a_worked_example():
    assert orderings.nth_strongest(WORKED, 1).tolist() == [0.7, 0.4, 0.9]
    assert orderings.nth_strongest(WORKED, 3).tolist() == [0.1, 0.3, 0.02]
    assert orderings.topic_strength(WORKED, [4, 9]).tolist() == pytest.approx([0.8, 0.6, 0.92])
    with pytest.raises(steer.SteerError, match="from 1 to 3"):
        orderings.nth_strongest(WORKED, 4)
    ranks = orderings.column_ranks(pd.Series([["b"], None, ["C"], [], ["a", "z"]]))
    np.testing.assert_equal(ranks, [1, np.nan, 2, np.nan, 0])


@pytest.mark.parametrize("metric", ["cosine", "euclidean"])
def test_distance_to_a_set_agrees_with_scipy(metric):
    examples = SHARES.iloc[:6]
    weights = orderings.agreement_weights(examples)
    assert weights.idxmin() == examples.var().idxmax()
    one = orderings.distance_to_set(SHARES, examples, 1, metric, weights)
    assert np.allclose(one, cdist(SHARES, [examples.mean()], metric, w=weights)[:, 0])
    each = orderings.distance_to_set(SHARES, examples, 6, metric)
    assert np.allclose(each, cdist(SHARES, examples, metric).min(axis=1))


def test_several_centres_serve_a_set_of_two_kinds():
    examples = pd.DataFrame([[1, 0], [0.9, 0.1], [0, 1], [0.1, 0.9]])
    candidates = pd.DataFrame([[0.5, 0.5], [0.95, 0.05]])
    assert orderings.distance_to_set(candidates, examples, 1).tolist()[0] == pytest.approx(0)
    assert orderings.distance_to_set(candidates, examples, 2).tolist()[1] == pytest.approx(0)
    assert cluster_centres(np.ones((9, 2)), 3).tolist() == [[1, 1]]


def test_topic_statistics_on_a_worked_example():
    assert orderings.topic_statistics(WORKED).loc[4].to_dict() == pytest.approx(
        {"documents": 2, "variance": 0.04, "mean": 0.34, "max": 0.7, "min": 0.02}
    )


def test_anova_and_contrast_agree_with_scipy():
    column = pd.Series(["a", "b", "c", None, "a"] * 12)
    some = SHARES.iloc[7:]
    groups = [some[column.iloc[7:] == value] for value in "abc"]
    assert np.allclose(orderings.anova(some, column_facet(column)), stats.f_oneway(*groups)[0])
    welch = stats.ttest_ind(*groups[:2], equal_var=False)[0]
    assert np.allclose(orderings.contrast(*groups[:2]), welch)
    with pytest.raises(steer.SteerError, match="two groups"):
        orderings.anova(groups[0], column_facet(column))
    with pytest.raises(steer.SteerError, match="each side"):
        orderings.contrast(some, some.iloc[:1])


def test_topic_similarity_agrees_with_scipy():
    tied, weights = SHARES.round(1), np.arange(1.0, 61)
    spearman = orderings.topic_similarity(tied, [2], "spearman")
    assert np.allclose(spearman, stats.spearmanr(tied)[0][2])
    cosines = 1 - cdist(SHARES.T, [SHARES[[0, 1]].mean(axis=1)], "cosine", w=weights)[:, 0]
    assert np.allclose(orderings.topic_similarity(SHARES, [0, 1], weights=weights), cosines)


def test_groups_have_means_and_quartiles():
    facet = column_facet(pd.Series(["a"] * 40 + ["b"] * 15 + ["c"] * 5))
    means, sizes = group_means(SHARES.iloc[10:55], facet)
    assert sizes.to_dict() == {"a": 30, "b": 15}
    assert np.allclose(means.loc["a"], SHARES.iloc[10:40].mean())
    quartiles = group_quartiles(SHARES.iloc[10:55], facet, ["b", "a"])
    assert np.allclose(quartiles.loc["b"], np.percentile(SHARES.iloc[40:55], [25, 50, 75], axis=0))


def test_clusters_are_the_themes_with_the_most_typical_first(project):
    shares, labels = share_table(project.model), project.documents()["label"].to_numpy()
    table = clusters(shares, 4)
    assert table["cluster"].value_counts().tolist() == [40] * 4
    for _, members in table.groupby("cluster"):
        own = shares.loc[members.index]
        assert len(set(labels[members.index])) == 1
        assert members["distance"].is_monotonic_increasing
        assert np.allclose(members["distance"], cdist(own, [own.mean()])[:, 0], atol=1e-5)


@pytest.mark.parametrize("method", ["spectral", "pca", "tsne"])
def test_a_documents_neighbour_on_the_plane_has_its_theme(project, method):
    labels = project.documents()["label"].to_numpy()
    shares = share_table(project.model, np.flatnonzero(labels != "law"))
    places = embed(shares, method)
    neighbours = (cdist(places, places) + 9 * np.eye(len(places))).argmin(axis=1)
    assert (labels[shares.index] == labels[shares.index[neighbours]]).mean() > 0.95
    assert embed(shares.iloc[:1], method).to_numpy().tolist() == [[0.5, 0.5]]


def test_sets_are_saved_changed_and_never_overwritten(project):
    sets.save_set(project, " pair ", "documents", ["law-0", "law-1", "law-0"])
    sets.save_set(project, "legal", "words", ["court"])
    assert sets.saved_set(project, "pair").colour != sets.saved_set(project, "legal").colour
    for attempt, message in [
        (lambda: sets.rename_set(project, "pair", "legal"), "already a set"),
        (lambda: sets.change_set(project, "pair", colour="reddish"), "not a colour"),
        (lambda: sets.change_set(project, "pair", items=[]), "empty"),
        (lambda: sets.delete_set(project, "other"), "no set"),
    ]:
        with pytest.raises(steer.SteerError, match=message):
            attempt()
    sets.change_set(project, "pair", colour="#102030")
    sets.rename_set(project, "pair", "two")
    expected = sets.SavedSet("documents", ["law-0", "law-1"], "#102030")
    assert sets.saved_sets(project, "documents") == {"two": expected}
    assert sets.delete_set(project, "two") == expected
    assert list(project.saved.items("sets")) == ["legal"]


def awkward():
    """Missing values, lists, dates, a value for each document, and columns named like our facets."""
    frame = planted(64)
    number = np.arange(len(frame))
    frame.loc[3, "text"] = ""
    return frame.assign(
        year=frame["year"].where(number % 5 > 0),
        topics=[[f"t{n % 3}", "all"][: n % 3] for n in number],
        day=pd.Series(pd.date_range("2020-01-01", periods=64, tz="UTC")).where(number % 7 > 0),
        writer=[f"Writer {n}" for n in number],
        constant=1,
    )


def menus(drawn):
    """The values on offer for each setting on a drawn page."""
    found = re.findall(r'<select data-action="set" data-args="(.*?)"(.*?)</select>', drawn)
    return {
        json.loads(html.unescape(arguments))["name"]: re.findall(r'value="(.*?)"', options)
        for arguments, options in found
    }


@pytest.mark.parametrize(
    ("source", "topics"), [(awkward(), 3), (planted(30)[["id", "text"]], 1)], ids=["odd", "bare"]
)
def test_every_choice_on_the_page_draws_something(tmp_path, source, topics):
    project = steer.Project.create(tmp_path / "p.steer", source, "text", "id", topics)
    workspace = Workspace(tmp_path, project)
    session = Session(workspace, build_page)
    sets.save_set(project, "few", "documents", list(source["id"][:5]))
    session.selection.prune(project.model)
    session.selection.topics = [0]
    page, tried = session.view("documents"), set()

    def explore(expected):
        drawn = str(h.fragment[page.render()])
        assert expected in drawn or "Work out the islands" in drawn, page.found.settings
        assert not re.search(r"\b(nan|inf)\b", drawn), page.found.settings
        for name, values in menus(drawn).items():
            if name not in tried:
                tried.add(name)
                for value in values:
                    page.on_set(name, value)
                    explore(expected)
                page.found.settings.pop(name)

    for opened in (True, False):  # every facet is drawn once, then folded to save time
        for name in page.found.facet_names():
            page.on_fold(name, opened)
        assert ("facet-value" in str(page.render())) == opened
    for view, expected in [
        ("list", "found-item"),
        ("matrix", "matrix-row"),
        ("map", "document-map"),
        ("clusters", "cluster-item"),
    ]:
        page.on_documents_view(view)
        explore(expected)
    assert {"order", "centres", "anova", "against", "rows", "colour", "clusters"} <= tried
    page.on_open_document(source["id"][3])
    explore("reader-text")
    session.close()
    workspace.close()
