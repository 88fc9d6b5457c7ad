import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from planted import planted, topic_of
from scipy.spatial.distance import cdist

import steer
from steer import SteerError


@pytest.fixture
def fit(tmp_path):
    """fit(documents, **options): the model of another project."""

    def make(documents, topics=4, **options):
        path = tmp_path / f"other-{len(list(tmp_path.glob('*.steer')))}.steer"
        with steer.Project.create(path, documents, topics=topics, **options) as project:
            return project.model

    return make


def compared(project, *edits):
    change = project.preview(*edits)
    return steer.compare(change.before, change.after)


def unmatched(comparison):
    status = comparison.topics()["status"]
    return status[status != "matched"].to_dict()


def test_a_model_compared_with_itself_shows_no_change(project):
    same = steer.compare(project.model, project.model)
    assert same.summary.startswith("No change")
    assert unmatched(same) == {}
    assert (same.flows()["a"] == same.flows()["b"]).all()
    assert not same.documents()["moved"].any()
    for by in ("words", "documents"):
        assert np.diag(same.similarity(by)).tolist() == [1] * 4
        assert same.links(by)["kind"].tolist() == ["two-way"] * 4
    assert same.stability()["stable"].all()
    assert same.disagreements()["differing"].sum() == 0
    assert (same.neighbourhoods()[["distance_change", "rank_change"]] == 0).all(axis=None)
    assert same.cluster_consistency("a").equals(same.cluster_consistency("b"))
    assert same.timeline()["a"].equals(same.timeline()["b"])


def test_a_planted_split_is_found(project, ids):
    hockey = ids["hockey"]
    found = compared(project, steer.Split(hockey))
    assert unmatched(found) == {("a", hockey): "split", ("b", hockey): "split", ("b", 4): "split"}
    assert set(found.topics().at[("a", hockey), "partners"]) == {hockey, 4}
    assert re.search(rf"Topic {hockey} “[^”]+” split into", found.summary)
    columns = list(found.similarity().columns)
    assert abs(columns.index(hockey) - columns.index(4)) == 1
    kinds = found.links().query("a == @hockey and kind != 'weak'")["kind"]
    assert sorted(kinds) == ["b to a", "two-way"]
    assert set(unmatched(steer.compare(found.b, found.a)).values()) == {"merged"}


def test_a_planted_merge_is_found(project, ids):
    law, space = ids["law"], ids["space"]
    found = compared(project, steer.Merge([law, space]))
    assert unmatched(found) == dict.fromkeys([("a", law), ("a", space), ("b", law)], "merged")
    moved = found.documents().query("moved")
    assert set(moved.index) == {f"space-{n}" for n in range(40)}
    assert found.flows().query("moved").values.tolist() == [[space, law, 40, True]]
    assert "40 of 160 documents (25%) changed main topic." in found.sentences


@pytest.mark.parametrize("theme", ["hockey", "baking", "space", "law"])
def test_a_planted_deletion_is_found(project, ids, theme):
    found = compared(project, steer.DeleteTopic(ids[theme]))
    assert unmatched(found) == {("a", ids[theme]): "absent"}
    assert "is absent from B" in found.summary
    assert "is new in B" in steer.compare(found.b, found.a).summary


def test_a_deletion_with_a_single_heir_is_not_a_merge(project, ids):
    project.apply(steer.Lock(ids["hockey"]), steer.Lock(ids["baking"]))
    found = compared(project, steer.DeleteTopic(ids["law"]))
    assert unmatched(found) == {("a", ids["law"]): "absent"}


@pytest.mark.parametrize("shift", range(4))
def test_a_split_a_merge_and_a_deletion_together(project, shift):
    split, keeper, other, deleted = np.roll(project.model.topic_ids, shift).tolist()
    found = compared(
        project, steer.Split(split), steer.Merge([keeper, other]), steer.DeleteTopic(deleted)
    )
    assert unmatched(found) == {
        **dict.fromkeys([("a", split), ("b", split), ("b", 4)], "split"),
        **dict.fromkeys([("a", keeper), ("a", other), ("b", keeper)], "merged"),
        ("a", deleted): "absent",
    }


def test_the_three_are_found_in_a_real_corpus(demo_file):
    with steer.Project.open(demo_file) as project:
        found = compared(project, steer.Split(4), steer.Merge([1, 2]), steer.DeleteTopic(7))
    (new,) = set(found.b.topic_ids) - set(found.a.topic_ids)
    assert unmatched(found) == {
        **dict.fromkeys([("a", 4), ("b", 4), ("b", new)], "split"),
        **dict.fromkeys([("a", 1), ("a", 2), ("b", 1)], "merged"),
        ("a", 7): "absent",
    }
    # Nothing the size of documents x documents is held, and the views that sample stay small.
    tracemalloc.start()
    rows, together = found.neighbourhoods(), found.cluster_consistency()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(found.common_documents) ** 2 / 4
    assert 160 <= len(rows) <= 200
    assert together.shape == (100, 100)


def test_small_edits_are_put_in_words(project, ids):
    assert "lost “puck”" in compared(project, steer.RemoveWord("puck", ids["hockey"])).summary
    assert "Only A has 1 word: “puck”." in compared(project, steer.StopWord("puck")).sentences
    renamed = compared(project, steer.Rename(ids["law"], "<b>Law</b>"))
    assert renamed.summary == f"In B, topic {ids['law']} is called “<b>Law</b>”."
    assert renamed.summary in repr(renamed)
    assert "&lt;b&gt;Law" in renamed._repr_html_()
    fewer = compared(project, steer.ExcludeDocuments(["law-0", "law-1"]))
    assert "Only A models 2 documents." in fewer.sentences
    assert list(fewer.documents().query("b == -1").index) == ["law-0", "law-1"]


def test_another_seed_order_vocabulary_and_chunking(project, fit):
    shuffled = planted().sample(frac=1, random_state=1)
    other = fit(shuffled, seed=5, chunk=20, stop_words=["puck", "oven"])
    found = steer.compare(project.model, other)
    assert len(found.common_documents) == 160
    assert unmatched(found) == {}
    assert not found.documents()["moved"].any()
    for word in ("hockey", "flour", "rocket", "court"):
        assert found.stability().at[topic_of(project.model, word), "match"] == topic_of(other, word)
    assert "Stable across the two fits: 4 of A’s 4 topics." in found.sentences
    assert "pieces of about 20 words" in found.summary
    tokens = pd.concat([found.passage(f"hockey-{n}") for n in range(5)])
    assert set(tokens.query("b == -1")["text"]) - {"oven"} == {"puck"}


def test_another_number_of_topics(project, fit):
    found = steer.compare(fit(planted(), topics=1), project.model)
    assert sorted(found.topics().at[("a", 0), "partners"]) == project.model.topic_ids
    assert found.similarity().shape == (1, 4)
    assert found.neighbourhoods()["radius_a"].max() == pytest.approx(0, abs=1e-6)


def test_ids_that_coincide_are_not_the_same_documents(project, fit):
    found = steer.compare(project.model, fit(planted(seed=9)))
    assert len(found.common_documents) == 0
    assert "no documents in common, so they are compared by words alone" in found.summary
    assert "same id but different texts (160)" in found.summary
    assert unmatched(found) == {}
    assert found.stability()["documents"].isna().all()
    for table in (found.flows, found.neighbourhoods, found.timeline, found.cluster_consistency):
        with pytest.raises(SteerError, match="words alone"):
            table()


def test_words_alone_still_show_a_merge(project, ids, fit):
    merged = project.preview(steer.Merge([ids["law"], ids["space"]])).after
    other = fit(planted(seed=9))
    assert unmatched(steer.compare(other, merged)) == dict.fromkeys(
        [("a", topic_of(other, "court")), ("a", topic_of(other, "rocket")), ("b", ids["law"])],
        "merged",
    )


def test_no_word_in_common(project, fit):
    documents = planted().assign(text=lambda t: t["text"].str.replace(r"(\w+)", r"\1q", regex=True))
    found = steer.compare(project.model, fit(documents))
    assert set(found.topics()["status"]) == {"absent"}
    assert found.similarity().shape == (4, 4)
    assert found.links().empty


def test_tidied_texts_are_still_the_same_documents(project, fit):
    tidied = planted().assign(text=lambda t: t["text"].str.removeprefix("The "))
    found = steer.compare(project.model, fit(tidied))
    assert len(found.common_documents) == 160
    assert unmatched(found) == {}
    with pytest.raises(SteerError, match="not quite the same"):
        found.passage("law-0")


def test_the_numbers_follow_their_definitions(project, ids):
    found = compared(project, steer.Merge([ids["law"], ids["space"]]))
    a, b = found.a, found.b
    for by, tables in {
        "words": (a.topic_words(), b.topic_words()),
        "documents": (a.document_topics().T, b.document_topics().T),
    }.items():
        table = found.similarity(by).sort_index().sort_index(axis=1)
        np.testing.assert_allclose(table, 1 - cdist(*tables, "cosine"), atol=1e-4)
    best = found.top_matches().query("model == 'b' and topic == @ids['law']")
    assert set(best["match"][:2]) == {ids["law"], ids["space"]}

    buddies = found.buddies("law-0")
    for side, model in (("a", a), ("b", b)):
        shares = model.document_topics()
        expected = cdist(shares.loc[["law-0"]], shares.drop("law-0"), "cosine")[0]
        np.testing.assert_allclose(buddies[f"distance_{side}"], expected, atol=1e-5)
    near = np.sort(buddies.query("rank_a <= 10")["distance_b"])
    assert found.pareto_radii("law-0", 10)["b"].tolist() == near[[1, 3, 5, 7, 9]].tolist()
    close = buddies.query("distance_a <= 0.1")["distance_b"]
    assert found.pareto_radii("law-0", within=0.1).at[1.0, "b"] == close.max()
    assert found.neighbourhoods().index[0].split("-")[0] in ("law", "space")

    years = project.documents()["year"]
    by_year = b.document_topics().groupby(years).sum()
    np.testing.assert_allclose(found.timeline("year")["b"], by_year, atol=1e-5)

    ranks = found.word_ranks(ids["law"], "b").set_index("word")
    assert ranks.at["rocket", ids["space"]] == a.top_words(ids["space"]).index("rocket") + 1
    assert list(ranks.index[:20]) == b.top_words(ids["law"])

    tokens = found.passage("space-0")
    assert tokens["text"].tolist() == a.tokens()["space-0"]
    assert tokens["differs"].equals(tokens["a"] == ids["space"])
    assert found.disagreements().at["space-0", "differing"] == tokens["differs"].sum()


def test_a_timeline_of_dates_leaves_out_only_the_undated(project, fit):
    days = pd.Series(pd.date_range("2001-01-01", periods=160)).mask(lambda d: d.index < 10)
    table = steer.compare(fit(planted().assign(sent=days)), project.model).timeline("sent", 6)
    assert table.index.tolist() == [f"2001-0{month}" for month in range(1, 7)]
    for side in "ab":
        assert table[side].sum(axis=1).round().tolist() == [21, 28, 31, 30, 31, 9]


def test_clusters_are_firmer_within_a_theme(project):
    together = steer.compare(project.model, project.model).cluster_consistency(groups=4)
    themes = together.index.str.split("-").str[0].to_numpy()
    same = np.equal.outer(themes, themes)
    assert together.to_numpy()[same].mean() > 0.8
    assert together.to_numpy()[~same].mean() < 0.2


def test_tables_are_copies(project):
    found = steer.compare(project.model, project.model)
    table, classes = found.similarity(), found.topics()
    table.iloc[:] = 0
    classes["partners"].iloc[0].clear()
    assert found.similarity().iloc[0, 0] == 1
    assert len(found.topics()["partners"].iloc[0]) == 1


def test_bad_requests_say_what_to_do(project):
    found = steer.compare(project.model, project.model)
    for request, message in [
        (lambda: steer.compare(project, project.model), "project.model"),
        (lambda: found.similarity("letters"), '"words" or by "documents"'),
        (lambda: found.buddies("nobody"), "not modelled in both"),
        (lambda: found.timeline("label"), "Choose “year”"),
        (lambda: found.word_ranks(99), "no topic 99"),
        (lambda: found.cluster_consistency("c"), '"a" or "b"'),
        (lambda: found.cluster_consistency(groups=0), "1 or more"),
        (lambda: found.neighbourhoods(within=2), "from 0 to 1"),
    ]:
        with pytest.raises(SteerError, match=message):
            request()


def test_the_command(project, ids, run, tmp_path):
    path, page = project.path, tmp_path / "out.html"
    project.apply(steer.Split(ids["hockey"]), steer.Rename(ids["law"], "<script>x</script>"))
    project.annotate(0, name="first@home")
    code, out, _ = run("compare", f"{path}@0", path, "-o", page)  # while the project is open
    assert code == 0
    assert (
        " ".join(out.splitlines()[2:-1])
        == steer.compare(project.model_at(0), project.model).summary
    )
    html = page.read_text(encoding="utf-8")
    assert html.count("<svg") == 9
    assert "&lt;script&gt;x" in html
    assert not re.search(r"<script|<button|<select| data-action=|https?:|url\(", html)
    assert "No change" in run("compare", f"{path}@first@home", f"{path}@0")[1]
    for arguments, message in [
        ((path, path, "-o", page), "already exists"),
        ((path, path, "-o", path, "--overwrite"), ".html"),
        ((f"{path}@7", path), "no version “7”"),
        ((tmp_path / "none.steer", path), "none.steer"),
    ]:
        code, _, error = run("compare", *arguments)
        assert (code, message in error) == (2, True)
    assert run("compare", path, path, "-o", page, "--overwrite")[0] == 0
    assert "No change" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("documents", "topics"),
    [(planted(seed=9), 4), (planted()[["id", "text"]], 1), (planted(), 70), (planted(1), 2)],
    ids=["no common documents", "one topic", "many topics", "one document"],
)
def test_unlike_projects_make_a_page(project, run, tmp_path, documents, topics):
    other, page = tmp_path / "other.steer", tmp_path / "out.html"
    steer.Project.create(other, documents, topics=topics, sweeps=10, chunk=20).close()
    assert run("compare", other, project.path, "-o", page)[0] == 0
    html = page.read_text(encoding="utf-8")
    assert (
        f"Stable topics: {steer.compare(first_model(other), project.model).stability()['stable'].sum()} of {topics}"
        in html
    )
    assert not re.search(r"\bnan\b", html)


def first_model(path):
    with steer.Project.open(path, read_only=True) as project:
        return project.model
