"""The list of what moved, the reasons given, and sending documents back."""

import pandas as pd
import pytest
from examples import KINDS, examples
from planted import requests

import steer
from steer.analysis.documents import reasons
from steer.edits import sending_back


@pytest.mark.parametrize("kind", KINDS)
def test_every_document_that_moved_is_listed_with_a_reason(project, ids, kind):
    scene, edit, _ = examples(ids)[kind]
    if scene:
        project.apply(*scene)
    change = project.preview(edit)
    old, new = (model.labels()["topic"].dropna() for model in (change.before, change.after))
    old, new = old.align(new, join="inner")
    moved = change.documents()
    assert set(moved.index) == set(old.index[old != new]) and len(moved) == change.moved
    assert moved["before"].tolist() == old[moved.index].tolist()
    assert moved["after"].tolist() == new[moved.index].tolist()
    assert moved["text"].tolist() == project.documents()["text"][moved.index].tolist()
    assert moved["confidence"].is_monotonic_increasing and moved["why"].str.endswith(".").all()
    still = set(change.after.topic_ids) - {*change.touched, *moved["before"], *moved["after"]}
    still -= set(change.after.labels()["topic"].drop(change.before.labels().index))
    assert f"{len(still)} topic" in change.summary or "unchanged" not in change.summary


@pytest.fixture
def bank(tmp_path):
    with steer.Project.create(tmp_path / "bank.steer", requests(), topics=12) as project:
        yield project


def topic_for(project, text):
    return int(project.model.labels([text])["topic"].iloc[0])


def test_the_reason_names_the_document_or_the_word(bank):
    refunds, fees = topic_for(bank, "I want a refund"), topic_for(bank, "an extra fee")
    odd = bank.model.top_documents(refunds, 1)[0]
    text = bank.documents().at[odd, "text"]
    change = bank.preview(steer.MoveDocument(odd, fees))
    why = change.documents()["why"]
    assert why.pop(odd) == "You named it in this edit."
    assert set(why) == {f"It resembles “{text}”, which you put there."}
    found = reasons(change.after, change.after.corpus.collection.row(why.index[0]))
    assert (found.topic, found.rival, found.examples) == (fees, refunds, [int(odd)])

    cards, pins = topic_for(bank, "I lost my card"), topic_for(bank, "I forgot my PIN")
    moved = bank.preview(*(steer.MoveWord(w, cards, pins) for w in ("card", "wallet"))).documents()
    worded = moved["why"].str.extract("It has the word “(.*)”")[0].dropna()
    assert len(worded) and all(word in moved.at[name, "text"] for name, word in worded.items())
    assert "refund" in reasons(bank.model, int(odd)).words


def test_sending_followers_back_teaches_new_texts_and_judges_no_other(bank):
    cards, pins = topic_for(bank, "I lost my card"), topic_for(bank, "I forgot my PIN")
    texts, new = bank.documents()["text"], "Oh no, someone stole my wallet and card"
    change = bank.apply(steer.MoveWord("wallet", cards, pins), steer.MoveWord("lost", cards, pins))
    moved = change.documents().query("before == @cards")
    wrong, right = (moved.index[moved["text"].str.contains(word)] for word in ("wallet", "lost"))
    assert len(wrong) > 2 and len(right) > 2 and topic_for(bank, new) == pins
    assert new not in set(texts)
    after = bank.apply(sending_back(change, wrong[:2])).after
    assert set(after.corpus.ids[after.placed]) == set(wrong[:2])
    assert topic_for(bank, new) == cards and set(after.labels()["topic"][right]) == {pins}


@pytest.mark.parametrize("labels", [{}, "law-1", {"law-1": "two"}, [1, 2], None])
def test_bad_labels_are_refused(labels):
    with pytest.raises(steer.SteerError, match="each with a topic"):
        steer.LabelDocuments(labels)


def test_labels_outlast_answers_and_go_with_their_part_of_a_split(project, ids):
    law, space = ids["law"], ids["space"]
    project.apply(steer.Merge([law, space]))
    project.apply(
        steer.LabelDocuments(pd.Series({"law-1": law, "space-1": law, "baking-1": ids["baking"]}))
    )
    assert not project.apply(
        steer.Answer(steer.Question("law-1", ["baking-1"]), ["baking-1"])
    ).honoured
    topics = project.apply(steer.Split(law)).after.labels()["topic"]
    assert topics["law-1"] == topics["law-2"] != topics["space-1"] == topics["space-2"]
