"""Simulated people who correct a model by hand, and the controls beside them."""

import numpy as np
import pytest
from planted import planted, requests

import steer
from steer.experiment.people import PEOPLE, View


@pytest.mark.parametrize("topics", [6, 24])
def test_mixed_corrections_from_a_wrong_number_of_topics_beat_both_controls(topics):
    table = steer.simulate(
        requests(), "label", strategies=["mixed"], seeds=1, questions=20, topics=topics, workers=1
    )
    first, last = table.iloc[0], table.iloc[-1]
    assert set(table["new_texts_without_edits"]) == {first["accuracy_on_new_texts"]}
    assert last["accuracy_on_new_texts"] > last["new_texts_without_edits"] + 0.1
    assert last["accuracy_on_new_texts"] > last["new_texts_by_classifier"] > 0.3


def test_people_who_are_always_wrong_do_harm():
    def reached(mistakes):
        options = {"seeds": 1, "questions": 12, "topics": 8, "workers": 1, "mistakes": mistakes}
        table = steer.simulate(requests(), "label", strategies=["mixed"], **options)
        return table["accuracy_on_new_texts"].iloc[-1]

    assert reached(1) < reached(0) - 0.1
    with pytest.raises(steer.SteerError, match="mistakes is a share"):
        reached(2)


@pytest.mark.parametrize("name", PEOPLE)
def test_a_person_mends_a_model_that_is_wrong_and_leaves_one_that_is_right(project, ids, name):
    labels, random = planted().set_index("id")["label"], np.random.default_rng(0)
    assert PEOPLE[name](View.of(project.model, labels), random, False) is None
    project.apply(steer.Split(ids["law"]), steer.MoveWord("crater", ids["space"], ids["hockey"]))
    project.apply(steer.AddDocuments(planted(4).assign(id=list("abcd"))[["id", "text"]]))
    labels = labels.reindex(project.model.corpus.ids)
    edit = PEOPLE[name](View.of(project.model, labels), random, False)
    if name == "words" and edit is None:  # the person does not take back a word that was moved
        return
    assert project.apply(edit).honoured
