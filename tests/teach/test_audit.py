"""The audit, a second coder, intrusion tests, other seeds, and their place in the report."""

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted, same_model
from scipy import stats

import steer
from steer import teach
from steer.exchange.excel import write_coding_book
from steer.teach.estimates import corrected_counts, krippendorff_alpha, labels_needed


def label(project, ids, count=60, coder=""):
    """Label a sample truly. Returns the sample."""
    sample = project.audit.sample(count)
    for name in sample:
        project.audit.record(name, ids[name.split("-")[0]], coder)
    return sample


def test_labels_measure_the_model_and_never_train_it(project, ids):
    first, audit = project.model, project.audit
    assert audit.sample(10) == audit.sample(30)[:10] != audit.sample(10, seed=1)
    assert len(set(audit.sample(999))) == 160 and audit.accuracy()["n"] == 0
    sample = label(project, ids)
    for name in sample[:6]:
        audit.record(name, None)
    wilson = stats.binomtest(54, 60).proportion_ci(method="wilson")
    assert list(audit.accuracy()) == pytest.approx([0.9, *wilson, 60])
    assert audit.counts()["estimate"].sum() == pytest.approx(144, abs=3)
    project.close()
    with steer.Project.open(project.path, read_only=True) as again:
        assert again.version == 0 and same_model(again.model, first)
        assert again.audit.accuracy()["estimate"] == 0.9


def test_bad_labels_are_refused(project):
    for arguments in (("nobody", 0), ("law-1", 9), ("law-1", "0"), ("law-1", 0, 5)):
        with pytest.raises(steer.SteerError):
            project.audit.record(*arguments)
    with pytest.raises(steer.SteerError, match="whole number"):
        project.audit.sample(-1)
    assert project.audit.accuracy()["n"] == 0


def test_labels_follow_a_merge_and_a_split_asks_only_for_its_own(project, ids):
    audit, sample = project.audit, label(project, ids)
    both = [name for name in sample if name.startswith(("law", "space"))]
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    assert list(audit.accuracy()[["estimate", "n"]]) == [1, 60]
    project.apply(steer.Split(ids["law"]))
    with pytest.warns(UserWarning, match=f"labelled again.*{len(both)} documents"):
        assert audit.accuracy()["n"] == 60 - len(both)
        assert audit.counts()["estimate"].tolist() == [40] * 4
    assert set(audit.waiting(project.model, len(both))) == set(both)
    for name in both:
        audit.record(name, int(project.model.labels().at[name, "topic"]))
    assert audit.by_version()["n"].tolist() == [60, 60, 60]
    project.checkout(0)
    project.apply(steer.DeleteTopic(ids["baking"]))
    assert all(name.startswith("baking") for name in audit.labels(project.model).again)
    project.apply(steer.Refit(4))
    assert len(audit.labels(project.model).again) == 60


def test_history_shows_what_an_edit_gained(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    project.apply(steer.CreateTopic(WORDS["space"][:6]))
    new = project.model.topic_ids[-1]
    sample = label(project, ids | {"space": new})
    table, missing = (
        project.audit.by_version(),
        np.mean([name.startswith("space") for name in sample]),
    )
    assert table.at[1, "estimate"] == pytest.approx(1 - missing) and table.at[2, "estimate"] > 0.9


def test_an_edited_document_is_left_out_and_said_to_be(project, ids):
    sample = label(project, ids)
    project.apply(
        steer.MoveDocument(sample[0], ids["law"], spread=False), steer.ExcludeDocuments(sample[1:2])
    )
    with pytest.warns(UserWarning, match="edited or excluded them: 2 documents"):
        assert project.audit.accuracy()["n"] == 58
    assert project.audit.sample(3) == sample[2:5]


def test_corrected_counts_cover_the_truth_and_beat_hand_counting():
    random = np.random.default_rng(0)
    truth = random.choice(6, 5000, p=[0.4, 0.2, 0.2, 0.1, 0.07, 0.03])
    predicted = np.where(random.random(5000) < 0.24, random.choice(3, 5000), truth)
    sizes, counts, found = np.bincount(predicted), np.bincount(truth), []
    for _ in range(150):
        rows = random.choice(5000, 100, replace=False)
        found.append(corrected_counts(sizes, predicted[rows], truth[rows]).T)
    estimate, low, high = np.moveaxis(found, 1, 0)
    assert ((low <= counts) & (counts <= high)).mean() > 0.92
    assert np.abs(estimate.mean(axis=0) - counts).max() < 40 < np.abs(sizes - counts).max()
    assert (high - low).mean() < 0.8 * (2 * 1.96 * np.sqrt(counts * (5000 - counts) / 100)).mean()
    assert (corrected_counts(sizes, predicted, truth) == counts[:, None]).all()
    assert (
        140 < labels_needed(80, 100, 0.05, 5000) < 165 and labels_needed(80, 100, 0.01, 300) == 200
    )


def test_alpha_is_that_of_krippendorffs_own_example():
    rows = ["123321412   ", "1233224125 3", " 3332342251 ", "12332441251 "]
    codings = [
        pd.Series({unit: value for unit, value in enumerate(row) if value != " "}) for row in rows
    ]
    found = krippendorff_alpha(codings)
    assert found["alpha"] == pytest.approx(0.743, abs=5e-4) and found["n"] == 11
    assert found["low"] < 0.6 and found["high"] > 0.85


def test_a_blind_sheet_goes_out_and_comes_back(project, ids, tmp_path):
    sample, path = label(project, ids, 40), tmp_path / "sheet.xlsx"
    teach.write_sheet(project.audit, project.model, path, 50)
    sheets = pd.read_excel(path, None, engine="calamine")
    documents, menu = sheets["documents"], sheets["topics"]["topic"]
    assert (
        list(documents) == ["id", "text", "topic (version 0)"] and documents.iloc[:, 2].isna().all()
    )
    assert list(documents["id"][:40]) == sample and len(documents) == 50
    with pytest.raises(steer.SteerError, match=r"no filled column|no row has a topic"):
        teach.read_sheet(project.audit, project.model, path, "B")

    options = {theme: menu[menu.str.endswith(f"({topic})")].item() for theme, topic in ids.items()}
    given = [options[name.split("-")[0]] for name in documents["id"]]
    project.apply(steer.Merge([ids["law"], ids["space"]]))  # while the sheet was away

    def read(*first):
        documents["topic (version 0)"] = [*first, *given[len(first) :]]
        write_coding_book(documents, sheets["topics"], path)
        return teach.read_sheet(project.audit, project.model, path, "B")

    with pytest.raises(steer.SteerError, match="row 3 has “Sport”, which is no topic"):
        read(None, "Sport")
    assert list(project.audit.coders()) == [""]
    assert read(None, "None fits", "none") == "Read 49 labels from B. Rows left blank: 1."
    table = project.audit.agreement(project.model)
    assert table["n"].to_dict() == {"You and B": 39, "You and the model": 40, "B and the model": 49}
    assert 0.85 < table.at["You and B", "alpha"] < 1 == table.at["You and the model", "alpha"]


@pytest.mark.parametrize("kind", teach.KINDS)
def test_intruders_are_strangers_and_the_test_is_binomial(project, kind):
    model, puzzles = project.model, teach.puzzles(project.model, kind)
    for subject, choices, intruder in puzzles:
        if kind == "word":
            assert set(choices) - {choices[intruder]} == set(model.top_words(subject, 5))
            assert model.topic_words()[choices[intruder]].idxmax() != subject
        else:
            assert model.document_topics().iloc[subject][choices].argmin() == intruder
    assert len({puzzle.intruder for puzzle in puzzles}) > 1
    for number, puzzle in enumerate(puzzles):
        assert teach.intrusion_results(project.saved).empty
        teach.answer_puzzle(project.saved, model, kind, puzzle.intruder + (number == 0))
    expected = stats.binomtest(len(puzzles) - 1, len(puzzles), 1 / len(puzzle.choices), "greater")
    assert teach.intrusion_results(project.saved).at[kind, "p"] == pytest.approx(expected.pvalue)


def keep(project, *labels):
    column = project.documents()["label"]
    groups = {name: list(column.index[column == name]) for name in labels}
    teach.keep_comparison(project.saved, " or ".join(labels), groups, None, "year")


def test_other_seeds_repeat_the_edits_and_find_what_is_real(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"]]), steer.Rename(ids["law"], "Both"))
    project.apply(steer.StopWord("puck"), steer.AddWord("crater", ids["hockey"]), steer.Lift(4))
    project.apply(steer.Split(ids["baking"]))  # which has no real parts
    keep(project, "law", "hockey")
    teach.check_recurrence(project, project.model, 2)
    found = teach.recurrence(project.saved)
    assert found["edits"] == [10, 0] and project.version == 3 == found["version"]
    assert found["topics"].loc[[ids["law"], ids["hockey"]], "recurs"].tolist() == [2, 2]
    assert found["topics"].at[ids["baking"], "alike"] < found["topics"].at[ids["law"], "alike"]
    assert found["effects"].set_index("name").at["Both", "recurs"] == 2


def test_other_seeds_start_from_the_codebook(tmp_path):
    codebook = {"Sport": "hockey puck", "Food": "flour oven"}
    with steer.Project.create(
        tmp_path / "p.steer", planted(), topics=codebook, other_topics=2
    ) as project:
        teach.check_recurrence(project, project.model, 1)
        assert teach.recurrence(project.saved)["topics"]["recurs"].tolist() == [1] * 4


def test_the_report_says_what_was_done_and_no_more(project, ids, tmp_path):
    def report():
        project.export(tmp_path / "r.html", overwrite=True)
        return (tmp_path / "r.html").read_text("utf-8")

    assert "Blei, D. M." in (bare := report()) and "has not been checked" in bare
    cited = ("Angelopoulos, A.", "Bell, R.", "Benjamini, Y.", "Krippendorff, K.", "Chang, J.")
    assert not any(work in bare for work in cited)
    label(project, ids), label(project, ids, 30, "<B>"), keep(project, "law", "space")
    for puzzle in teach.puzzles(project.model, "word"):
        teach.answer_puzzle(project.saved, project.model, "word", puzzle.intruder)
    teach.check_recurrence(project, project.model, 1)
    project.apply(steer.Rename(ids["law"], "Courts"))
    full = report()
    assert all(work in full for work in cited) and "<B>" not in full
    for fact in (
        "random sample of 60 documents",
        "law against space, counting each year once",
        "<td>Courts</td>",
        "4 of 4 sets, on an earlier",
    ):
        assert fact in full
