import pickle
from copy import deepcopy

import numpy as np
import pytest
from planted import planted
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import steer
from steer.sklearn import TopicTransformer


def test_a_grid_search_finds_the_planted_number_of_topics():
    data = planted(80)
    pipeline = make_pipeline(TopicTransformer(sweeps=20), LogisticRegression())
    search = GridSearchCV(pipeline, {"topictransformer__topics": [1, 4]}, cv=2)
    search.fit(data["text"], data["label"])
    assert search.best_params_ == {"topictransformer__topics": 4}
    unseen = planted(20, seed=9)
    assert list(search.predict(unseen["text"])) == list(unseen["label"])


@pytest.mark.parametrize("form", ["project", "model", "path"])
def test_a_steered_model_is_used_as_it_is(project, ids, form):
    project.apply(steer.Merge([ids["hockey"], ids["law"]]))
    given = {"project": project, "model": project.model, "path": project.path}[form]
    texts = planted(8, seed=3)["text"]
    transformer = clone(TopicTransformer(given).set_output(transform="pandas"))
    shares = transformer.fit(["nothing to learn from"]).transform(texts)
    assert list(shares.columns) == [f"topic_{topic}" for topic in project.model.topic_ids]
    np.testing.assert_allclose(shares, project.model.infer(texts))


def test_an_open_project_survives_cross_validation_and_a_trip_to_a_worker(project):
    data = planted(40, seed=5)
    pipeline = make_pipeline(TopicTransformer(project), LogisticRegression())
    assert cross_val_score(pipeline, data["text"], data["label"], cv=2).min() == 1
    sent = pickle.loads(pickle.dumps(TopicTransformer(project)))
    np.testing.assert_allclose(sent.transform(data[["text"]]), project.model.infer(data["text"]))


def test_a_text_with_no_known_word_gets_the_prior(project):
    alpha = project.model.state.alpha
    shares = TopicTransformer(project).transform(["", None, "zzz"])
    np.testing.assert_allclose(shares, [alpha / alpha.sum()] * 3)


def test_misuse_is_explained():
    with pytest.raises(NotFittedError):
        TopicTransformer().transform(["hockey"])
    with pytest.raises(steer.SteerError, match="no vectoriser"):
        TopicTransformer().fit(np.ones((4, 3)))
    with pytest.raises(steer.SteerError, match="topics="):
        TopicTransformer(5).fit(["hockey"])


@pytest.mark.parametrize("steered", [False, True])
def test_a_pickle_holds_no_document(project, steered):
    texts = [f"{text} wombat{n}x" for n, text in enumerate(planted()["text"])]
    if steered:
        project.apply(
            steer.AddDocuments(planted().assign(text=texts, id=lambda f: "x" + f["id"])),
            steer.MoveDocument("law-1", 0),
        )
    transformer = TopicTransformer(project if steered else None, topics=4, sweeps=5).fit(texts)
    data = pickle.dumps(transformer)
    assert not any(part.encode() in data for part in ("wombat", "law-1", texts[0][:25]))
    sent = pickle.loads(data)
    for one in (sent, pickle.loads(pickle.dumps(sent)), clone(sent).fit(texts)):
        np.testing.assert_array_equal(one.transform(texts), transformer.transform(texts))
    assert sent.model_.top_words(0) == transformer.model_.top_words(0)
    assert sent.model_.topics().equals(transformer.model_.topics())
    with pytest.raises(AttributeError, match="has no documents"):
        sent.model_.tokens()
    assert deepcopy(transformer).model_ is transformer.model_


def test_a_generator_is_read_once():
    texts = planted(20)["text"]
    assert TopicTransformer(topics=2, sweeps=2).fit_transform(text for text in texts).shape == (
        20,
        2,
    )
