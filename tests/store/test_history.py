import pytest
from planted import planted, same_model

import steer


def test_editing_after_going_back_starts_a_branch(project, ids):
    first = project.model
    merged = project.apply(steer.Merge([ids["law"], ids["space"]])).after
    project.undo()
    split = project.apply(steer.Split(ids["hockey"])).after
    project.close()
    with steer.Project.open(project.path) as again:
        history = again.history()
        assert history["parent"].tolist()[1:] == [0, 0]
        assert history["topics"].tolist() == [4, 3, 5]
        assert history["current"].tolist() == [False, False, True]
        assert history.at[1, "description"].startswith("Merged")
        assert history.at[1, "coherence"] == pytest.approx(merged.topics()["quality"].mean())
        assert history["time"].is_monotonic_increasing
        for version, model in enumerate([first, merged, split]):
            assert same_model(again.checkout(version), model)


def test_names_and_notes_are_kept(project, ids):
    project.apply(steer.DeleteTopic(ids["law"]))
    project.annotate(0, name="As fitted", note="Before any edit")
    project.annotate(0, note="Before <any> edit")
    project.close()
    with steer.Project.open(project.path) as again:
        assert again.history().loc[0, ["name", "note"]].tolist() == [
            "As fitted",
            "Before <any> edit",
        ]
        assert len(again.checkout("As fitted").topic_ids) == 4


def test_a_script_gives_the_identical_model_on_a_fresh_fit(project, ids, run, tmp_path):
    project.apply(steer.Split(ids["baking"]))  # a branch that is left, having used up an id
    project.undo()
    (new,) = project.apply(steer.Split(ids["hockey"])).new_topics
    project.apply(steer.AddWord("referee", new), steer.Rename(new, "Référés"))
    project.apply(steer.MoveDocument("law-3", ids["space"]))
    project.apply(steer.StopWord("oven"))
    wanted = project.apply(steer.Train(3)).after
    project.checkout(1)
    script, fresh = tmp_path / "edits.jsonl", tmp_path / "fresh.steer"
    script.write_text(project.script(wanted.version), encoding="utf-8")
    steer.Project.create(fresh, planted(), topics=4).close()
    assert run("apply", fresh, script)[0] == 0
    with steer.Project.open(fresh) as replayed:
        assert len(replayed.history()) == 6
        assert same_model(replayed.model, wanted)
        assert steer.compare(replayed.model, wanted).summary.startswith("No change")


def test_a_refit_is_a_branch(project, ids):
    edited = project.apply(steer.Rename(ids["law"], "Law")).after
    first = project.checkout(0)
    refitted = project.apply(steer.Refit(4, seed=3)).after
    assert project.history()["parent"].tolist()[1:] == [0, 0]
    assert refitted.topic_ids == [4, 5, 6, 7]
    assert (
        "Stable across the two fits: 4 of A’s 4 topics." in steer.compare(first, refitted).sentences
    )
    assert len(project.apply(steer.Refit(6, seed=3)).after.topic_ids) == 6
    assert same_model(project.checkout(1), edited)


def test_many_small_versions_add_little_and_each_opens_as_it_was(project):
    size, names, models = project.path.stat().st_size, project.model.corpus.ids, [project.model]
    for turn in range(140):
        if turn == 70:
            project.checkout(20)
        edit = steer.MoveDocument(names[turn], project.model.topic_ids[turn % 4])
        models.append(project.apply(edit).after)
    history = project.history()
    project.close()
    assert project.path.stat().st_size - size < 140 * 600
    with steer.Project.open(project.path) as again:
        assert again.history().equals(history)
        assert history["description"].iloc[1:].str.startswith("Moved").all()
        assert all(same_model(again.model_at(n), models[n]) for n in (1, 63, 64, 70, 71, 140))
        assert again.script().count("MoveDocument") == 20 + 70


def test_scores_brought_up_to_date_equal_those_worked_out_afresh(project, ids):
    names = project.model.corpus.ids
    for edit in (
        steer.MoveDocument(names[0], ids["law"]),
        steer.AddWord("flour", ids["space"]),
        steer.MustLink(names[1], names[-1]),
        steer.RemoveWord("flour", ids["space"]),
        steer.Lift(1),
    ):
        table = project.apply(edit).after.document_topics()
        with steer.Project.open(project.path, read_only=True) as again:
            assert again.model.document_topics().equals(table)
