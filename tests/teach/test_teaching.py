"""Questions, answers that spread, the published method, and simulation."""

import numpy as np
import pandas as pd
import pytest
from planted import main_topic, planted

import steer
from steer.analysis.topics.scoring import accuracy, agreement
from steer.constraints import clda
from steer.experiment.oracle import mistaken, truthful
from steer.teach.questions import STRATEGIES, entropies


def theme(document):
    return document.split("-")[0]


@pytest.fixture
def muddled(project, ids):
    """Law and space share a topic, while hockey has two."""
    project.apply(steer.Merge([ids["law"], ids["space"]]), steer.Split(ids["hockey"]))
    return project


@pytest.mark.parametrize("method", ["spread", "clda"])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_question_is_repeatable_and_never_asked_twice(project, strategy, method):
    targets = []
    for _ in range(4):
        question = project.ask(strategy, method=method)
        assert question == project.ask(strategy, method=method) and 1 <= len(question.anchors) <= 5
        assert question.target not in [*targets, *question.anchors]
        assert (
            project.ask(strategy, method=method, skip=[question.target]).target != question.target
        )
        same = [anchor for anchor in question.anchors if theme(anchor) == theme(question.target)]
        project.apply(steer.Answer(question, same, method=method))
        targets.append(question.target)


def test_the_published_targets_are_the_extremes(project):
    shares, words, tokens = (
        project.model.document_topics(),
        project.model.topic_words(),
        project.model.tokens(),
    )
    entropy = -(shares * np.log(shares)).sum(axis=1)
    np.testing.assert_allclose(entropies(project.model), entropy, atol=1e-5)
    assert project.ask("max_entropy", method="clda").target == entropy.idxmax()
    likelihood = pd.Series(
        {name: (shares.loc[name] @ words[tokens[name]]).mean() for name in shares.index}
    )
    assert project.ask("min_likelihood", method="clda").target == likelihood.idxmin()


def test_answers_repair_a_missing_topic_for_documents_never_shown(muddled):
    labels, shown, notes = muddled.documents()["label"], set(), []
    assert accuracy(muddled.model.main_topics, labels.to_numpy()) <= 0.75
    for _ in range(15):
        question = muddled.ask()
        notes += muddled.apply(steer.Answer(question, truthful(question, labels, None))).notes
        shown |= {question.target, *question.anchors}
    unseen = ~labels.index.isin(shown)
    assert accuracy(muddled.model.main_topics[unseen], labels.to_numpy()[unseen]) > 0.95
    assert "A topic may be missing for it." in notes


def test_a_move_spreads_to_similar_documents_unless_told_not_to(muddled, ids):
    alone = muddled.preview(steer.MoveDocument("space-1", 4, spread=False))
    assert (alone.moved, alone.followers) == (1, 0)
    spread = muddled.preview(steer.MoveDocument("space-1", 4))
    followers = spread.after.corpus.ids[spread.after.main_topics != spread.before.main_topics]
    assert spread.followers > 5 and set(map(theme, followers)) == {"space"}


def test_one_document_about_two_subjects_does_not_join_them(project):
    project.apply(steer.CannotLink("law-0", "space-0"))
    change = project.apply(
        steer.Answer(steer.Question("law-1", ["law-0", "space-0"]), ["law-0", "space-0"])
    )
    assert not change.honoured and main_topic(change.after, "law-0") != main_topic(
        change.after, "space-0"
    )


def test_ticking_both_twice_running_overrides_an_earlier_mistake(project):
    def answer(target, *same):
        question = steer.Question(target, ["law-0", "law-1"])
        model = project.apply(steer.Answer(question, same)).after
        return main_topic(model, "law-0") == main_topic(model, "law-1")

    both = "law-0", "law-1"
    joined = [answer("law-2", "law-0"), answer("law-3", *both), answer("law-4", "law-0")]
    assert [*joined, answer("law-5", *both), answer("law-6", *both)] == [False] * 4 + [True]


def test_equations_1_to_3(project):
    project.apply(
        steer.MustLink("law-0", "space-0", method="clda"),
        steer.MustLink("space-0", "baking-0", method="clda"),
    )
    model = project.apply(steer.CannotLink("baking-0", "hockey-0", method="clda")).after
    theta, row = model.document_topics(), model.corpus.collection.row
    away = np.eye(4)[theta.loc["hockey-0"].argmin()]  # derived: law-0 is kept from hockey-0 too
    expected = 100 * (theta.loc[["space-0", "baking-0"]].mean() + away)
    np.testing.assert_allclose(
        clda.constraint_priors(model.state)[row("law-0")][0], expected, rtol=1e-4
    )


def test_equation_2_is_a_corner_for_one_link_and_inside_for_several():
    np.testing.assert_allclose(clda.farthest(np.array([[0.7, 0.2, 0.1]])), [0, 0, 1])
    corners = np.full((3, 3), 0.01) + 0.97 * np.eye(3)
    np.testing.assert_allclose(clda.farthest(corners), 1 / 3, atol=0.01)
    others = np.random.default_rng(0).dirichlet(np.full(3, 0.3), 4)
    points = np.vstack(
        [clda.farthest(others), np.random.default_rng(1).dirichlet(np.full(3, 0.5), 50_000)]
    ).clip(1e-12)
    nearest = (points[:, None] * np.log(points[:, None] / others)).sum(axis=2).min(axis=1)
    assert nearest[0] > nearest.max() - 0.02


def test_agreement_on_a_worked_example():
    scores = agreement(np.array([5, 5, 5, 2, 2, -1]), np.array(list("aabbba")))
    assert scores["accuracy"] == scores["purity"] == pytest.approx(4 / 6)


def test_a_mistaken_oracle_errs_as_often_as_told():
    question, labels, random = (
        steer.Question("t", ["a", "b"]),
        {"t": 1, "a": 1, "b": 2},
        np.random.default_rng(0),
    )
    answers = [tuple(mistaken(0.1)(question, labels, random)) for _ in range(2000)]
    assert set(answers) == {("a",), ("b",), ()} and answers.count(("a",)) / 2000 == pytest.approx(
        0.9, abs=0.02
    )


def test_labels_reach_the_model_only_through_answers():
    seen = []

    def first_unasked(model, candidates, random):
        seen.append(
            (list(model.corpus.collection.documents), model.document_topics().to_numpy().tobytes())
        )
        return candidates[0]

    def always_first(question, labels, random):
        return question.anchors[:1]

    documents = planted(60)
    for labels in (
        documents["label"],
        documents["label"].sample(frac=1, random_state=0).to_numpy(),
    ):
        steer.simulate(
            documents.assign(label=labels),
            "label",
            strategies=[first_unasked],
            oracle=always_first,
            seeds=1,
            questions=3,
            workers=1,
        )
    assert seen[:3] == seen[3:] and len(seen) == 6 and seen[0][0] == ["text"]


@pytest.mark.slow
def test_simulate_writes_a_tidy_table_and_resumes(run, tmp_path):
    planted(80, stray=0.4).to_csv(tmp_path / "in.csv", index=False)
    out = tmp_path / "out"
    command = [
        "simulate",
        tmp_path / "in.csv",
        "--label",
        "label",
        "-o",
        out,
        "--questions",
        4,
        "--seeds",
        2,
        "--strategy",
        "informative",
        "--strategy",
        "clda:random",
    ]
    assert run(*command, "--workers", 2)[0] == 0
    table = pd.read_csv(out / "results.csv")
    assert len(table) == 2 * 2 * 5 and {
        "accuracy",
        "nmi",
        "purity",
        "ari",
        "coherence",
        "seconds_per_question",
        "accuracy_on_new_texts",
    } <= set(table)
    assert "clda:random" in (out / "accuracy.svg").read_text(encoding="utf-8")

    (out / "trials" / "informative-1.csv").unlink()
    assert run(*command, "--workers", 1)[0] == 0
    again = pd.read_csv(out / "results.csv")
    rerun = (table["strategy"] == "informative") & (table["seed"] == 1)
    assert again[~rerun].equals(table[~rerun])  # timings and all, so these were not run again
    assert again["accuracy"].equals(table["accuracy"])
    assert "other data or settings" in run(*command, "--topics", 3)[2]
