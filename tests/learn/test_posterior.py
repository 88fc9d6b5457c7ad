"""The learner's arithmetic, against its stated objective."""

from dataclasses import replace

import numpy as np
import pytest
from planted import agreement_with_infer, requests, same_model

import steer
from steer.corpus.vectors import as_bytes
from steer.learn import process
from steer.learn.settings import Settings


@pytest.mark.parametrize("seed", range(5))
def test_each_topic_is_fitted_to_just_the_observations_that_speak_of_it(seed):
    random, count = np.random.default_rng(seed), 30
    evidence = process.Evidence(
        as_bytes(random.standard_normal((count, 6))),
        random.random((count, 3)),
        random.standard_normal((count, 5)),
        random.random((count, 5)) < [0, 0.2, 0.6, 0.9, 1],
        random.uniform(0.1, 3, count),
    )
    weights = process.weights_for(evidence, 0.5)
    kernel = process.likeness(evidence.points, evidence.points).astype(float)
    kernel += 0.5 * evidence.features @ evidence.features.T
    # At the objective's minimum, each weight is its observation's error over its noise.
    errors = (evidence.residuals - kernel @ weights) * evidence.observed
    np.testing.assert_allclose(weights, errors / evidence.noises[:, None], atol=1e-6)


@pytest.fixture
def bank(tmp_path):
    with steer.Project.create(tmp_path / "bank.steer", requests(), topics=12) as project:
        yield project


def test_a_text_gets_the_same_shares_in_any_batch_and_after_reopening(bank):
    a, b, c = bank.model.by_size[:3]
    first, second = bank.model.top_documents(a, 2)
    bank.apply(
        steer.MoveDocument(first, b),
        steer.RemoveDocument(second, a),
        steer.MoveWord(bank.model.top_words(b)[3], b, c),
        steer.Split(c, [bank.model.top_words(c)[2]]),
        steer.CreateTopic(["wallet"]),
    )
    texts = requests(40, seed=3)["text"]
    together = bank.model.infer(texts).to_numpy()
    alone = np.vstack([bank.model.infer([text]) for text in texts])
    np.testing.assert_allclose(together, alone, atol=1e-6)
    model = bank.model
    bank.close()
    with steer.Project.open(bank.path) as reopened:
        assert same_model(reopened.model, model)
        np.testing.assert_array_equal(reopened.model.infer(texts), together)


def test_a_version_keeps_its_settings_when_the_defaults_change(bank, monkeypatch):
    a, b = bank.model.by_size[:2]
    model = bank.apply(steer.MoveDocument(bank.model.top_documents(a)[0], b)).after
    bank.close()
    changed = tuple(value / 2 for value in Settings.__init__.__defaults__)
    monkeypatch.setattr(Settings.__init__, "__defaults__", changed)
    with steer.Project.open(bank.path) as reopened:
        assert same_model(reopened.model, model)
    other = replace(model.state, prior=replace(model.state.prior, settings=Settings()))
    assert not same_model(steer.Model(other), model)


def test_very_many_labels_are_pooled_and_the_oldest_still_teach(bank, monkeypatch):
    monkeypatch.setattr(process, "_BLOCK", 20)
    labels, ids = bank.model.labels()["topic"], bank.documents()["label"]
    refunds, fees = (int(labels[ids == theme].mode()[0]) for theme in ("Refunds", "Fees"))
    bank.apply(steer.LabelDocuments(dict.fromkeys(ids.index[ids == "Refunds"][:20], fees)))
    others = ids.index[~ids.isin(["Refunds", "Fees"])][:100]
    model = bank.apply(steer.LabelDocuments(labels[others], restructure=False)).after
    assert len(model.state.scores().classifier.rows) < 40
    assert model.labels(["Please, I want a refund now"])["topic"][0] == fees != refunds
    assert agreement_with_infer(model) > 0.97
