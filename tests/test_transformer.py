import pickle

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
