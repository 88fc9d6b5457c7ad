"""One set of checks, run on every edit."""

import numpy as np
import pytest
from examples import KINDS, examples
from planted import agreement_with_infer, assert_sound, planted, same_model

import steer

TEXTS = planted(12, seed=3)["text"]


def test_every_edit_has_an_example():
    assert set(steer.Edit.kinds) == set(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_an_edit_is_obeyed_stored_and_reversible(kind, project, ids):
    scene, edit, obeyed = examples(ids)[kind]
    assert steer.Edit.from_json(edit.to_json()) == edit
    if scene:
        project.apply(*scene)
    before, versions = project.model, len(project.history())
    words_before = before.topic_words()

    preview = project.preview(edit)
    assert project.model is before and len(project.history()) == versions
    change = project.apply(edit)
    assert change.honoured, change.summary
    assert same_model(change.after, preview.after)
    assert before.topic_words().equals(words_before)
    assert set(change.new_topics) <= set(change.touched)
    assert_sound(change.after)
    assert obeyed(change.after, change)
    assert agreement_with_infer(change.after) >= 0.95
    assert obeyed(project.preview(steer.Train(50)).after, change)

    project.close()
    with steer.Project.open(project.path) as reopened:
        assert same_model(reopened.model, change.after)
        assert reopened.model.infer(TEXTS).equals(change.after.infer(TEXTS))
        assert same_model(reopened.undo(), before)
        assert same_model(reopened.redo(), change.after)


@pytest.mark.parametrize(
    "kind", [kind for kind in KINDS if kind not in ("Refit", "Unlock", "Lift")]
)
def test_a_locked_topic_keeps_its_words(kind, project, ids):
    scene, edit, _ = examples(ids)[kind]
    theme = "hockey" if kind in ("StopWord", "MoveWord", "WeightWord", "RankWord") else "law"
    if scene and kind not in ("Split", "PromoteSubtopic"):
        project.apply(*scene)
    locked = project.model.topic_words().loc[ids[theme]]
    own = locked[locked > locked.min() * 1.001]
    project.apply(steer.Lock(ids[theme]))
    project.apply(edit, steer.Train(10))
    np.testing.assert_allclose(
        project.model.topic_words().loc[ids[theme], own.index], own, rtol=1e-9
    )
    assert project.model.top_words(ids[theme], 10) == list(locked.nlargest(10).index)
