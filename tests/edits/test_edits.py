"""What particular edits do, and how they meet one another."""

import numpy as np
import pandas as pd
import pytest
from planted import assert_sound, main_topic, planted, same_model, topic_of

import steer


def test_merge_then_split_parts_the_documents_again(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    change = project.apply(steer.Split(ids["law"]))
    main = change.after.document_topics().idxmax(axis=1)
    sides = [set(main[main.index.str.startswith(theme)]) for theme in ("law", "space")]
    assert sorted(map(tuple, sides)) == [(ids["law"],), (4,)]


def test_split_into_three(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"], ids["baking"]]))
    model = project.apply(steer.Split(ids["law"], parts=3)).after
    assert len({main_topic(model, f"{theme}-5") for theme in ids}) == 4


def test_topics_that_an_edit_does_not_name_are_exactly_as_they_were(project, ids):
    change = project.apply(
        steer.MoveWord("puck", ids["hockey"], ids["law"]), steer.Split(ids["law"])
    )
    others = [ids["space"], ids["baking"]]
    assert change.after.topic_words().loc[others].equals(change.before.topic_words().loc[others])
    assert change.touched == sorted([ids["hockey"], ids["law"], 4])


def test_ids_are_never_reused_on_another_branch(project, ids):
    assert project.apply(steer.Split(ids["law"])).new_topics == [4]
    project.undo()
    assert project.apply(steer.CreateTopic(["comet"])).new_topics == [5]
    project.undo()
    assert project.apply(steer.Split(ids["law"])).new_topics == [4]  # the very same topic again


def test_links_are_transitive(project):
    project.apply(steer.MustLink("law-1", "space-1"))
    project.apply(steer.MustLink("space-1", "baking-1"))
    model = project.apply(steer.CannotLink("baking-1", "law-2")).after
    together = {main_topic(model, name) for name in ("law-1", "space-1", "baking-1")}
    assert len(together) == 1 and main_topic(model, "law-2") not in together


def test_a_link_says_when_the_model_had_to_guess_which_document_moves(project, ids):
    assert "the model chose" in project.preview(steer.MustLink("law-1", "space-1")).summary
    assert "the model chose" not in project.preview(steer.MustLink("law-1", "law-2")).summary
    project.apply(steer.MoveDocument("law-1", ids["law"]))
    change = project.apply(steer.MustLink("space-1", "law-1"))
    assert "the model chose" not in change.summary
    assert main_topic(change.after, "space-1") == ids["law"]


def test_a_contradiction_through_a_chain_is_explained(project):
    project.apply(steer.MustLink("law-1", "law-2"), steer.MustLink("law-2", "law-3"))
    change = project.apply(steer.CannotLink("law-1", "law-3"))
    assert (
        f"linked through “{project.documents().at['law-2', 'text'][:30]}" in change.summary
        and "overrides an earlier edit" in change.summary
    )
    assert main_topic(change.after, "law-1") != main_topic(change.after, "law-3")
    assert main_topic(change.after, "law-2") == main_topic(change.after, "law-3")


def test_a_later_word_edit_overrides_and_says_so(project, ids):
    project.apply(steer.RemoveWord("puck", ids["hockey"]))
    change = project.apply(steer.AddWord("puck", ids["hockey"]))
    assert change.honoured and "overrides an earlier edit: removed “puck”" in change.summary
    assert "puck" in change.after.top_words(ids["hockey"], 10)
    assert list(project.standing().index) == [2]


def test_lifting_one_edit_leaves_later_ones(project, ids):
    project.apply(steer.RemoveWord("puck", ids["hockey"]))
    project.apply(steer.MoveDocument("law-1", ids["space"]))
    project.apply(steer.AddWord("crater", ids["law"]))
    model = project.apply(steer.Lift(2)).after
    assert main_topic(model, "law-1") == ids["law"]
    assert "crater" in model.top_words(ids["law"], 10) and "puck" not in model.top_words(
        ids["hockey"], 100
    )
    assert list(project.standing().index) == [1, 3]


def test_more_words_than_places_pushes_out_the_oldest(project, ids):
    words = [f"spacex{letter}" for letter in "abcdefghijk"]
    for word in words:
        change = project.apply(steer.AddWord(word, ids["law"]))
    assert set(change.after.top_words(ids["law"], 10)) == set(words[1:])
    assert "spacexa" in change.summary


@pytest.mark.parametrize("rank", [1, 2, 15, 40])
@pytest.mark.parametrize("word", ["court", "docket", "comet"])
def test_a_ranked_word_lands_on_its_place(project, ids, word, rank):
    assert (
        project.preview(steer.RankWord(word, ids["law"], rank)).after.top_words(ids["law"], rank)[
            -1
        ]
        == word
    )


def test_an_edit_on_a_locked_topic_is_not_honoured(project, ids):
    project.apply(steer.Lock(ids["law"]))
    change = project.apply(steer.Merge([ids["space"], ids["law"]]))
    assert not change.honoured and "is locked" in change.summary
    assert same_model(change.before, change.after)


def test_a_stopped_word_stays_only_in_the_locked_topic_until_it_is_unlocked(project, ids):
    change = project.apply(steer.Lock(ids["law"]), steer.StopWord("court"))
    column = change.after.topic_words()["court"]
    assert not change.honoured and list(column[column > 0].index) == [ids["law"]]
    assert "court" not in project.apply(steer.Unlock(ids["law"])).after.topic_words()


def test_more_documents_apart_than_topics_is_not_honoured(project, ids):
    project.apply(steer.Merge(list(ids.values())))
    change = project.apply(steer.CannotLink("law-1", "space-1"))
    assert not change.honoured and "No topic is left" in change.summary


def test_an_unknown_word_gets_its_neighbours(project, ids):
    with pytest.raises(steer.UnknownWord, match="“goalie”") as caught:
        project.apply(steer.AddWord("goaly", ids["law"]))
    assert not caught.value.restorable and len(project.history()) == 1


def test_a_filtered_word_can_be_brought_back(project, ids):
    with pytest.raises(steer.UnknownWord, match=r"stop word.*RestoreWord"):
        project.apply(steer.AddWord("The", ids["law"]))
    assert "the" in project.apply(
        steer.RestoreWord("The"), steer.AddWord("The", ids["law"])
    ).after.top_words(ids["law"], 10)


def test_a_phrase_or_passages_can_be_lifted_out(project, ids):
    change = project.preview(steer.Split(ids["law"], ["court judge"]))
    assert "court judge" in change.after.top_words(4)
    model = project.preview(steer.CreateTopic(documents=["law-1", "space-1"])).after
    assert main_topic(model, "law-1") == main_topic(model, "space-1") == 4


def test_staged_edits_are_one_version_and_fail_as_one(project, ids):
    with pytest.raises(steer.SteerError, match="no topic 99"):
        project.apply(steer.Rename(ids["law"], "Law"), steer.Rename(99, "?"))
    assert len(project.history()) == 1
    project.apply(steer.Rename(ids["law"], "Law"), steer.StopWord("puck"))
    assert list(project.history()["edits"]) == [[], ["Rename", "StopWord"]]


def test_added_documents_keep_names_locks_and_standing_edits(project, ids, tmp_path):
    project.apply(
        steer.Rename(ids["law"], "Law"),
        steer.Lock(ids["space"]),
        steer.RankWord("crater", ids["law"], 5),
    )
    more = planted(40, seed=5).assign(id=lambda frame: "more-" + frame["id"], shelf=7)
    more.to_csv(tmp_path / "more.csv", index=False)
    change = project.apply(steer.AddDocuments(tmp_path / "more.csv"))
    model = change.after
    assert model.topics().at[ids["law"], "name"] == "Law" and "crater" in model.top_words(
        ids["law"], 10
    )
    assert all(main_topic(model, f"more-{theme}-3") == topic for theme, topic in ids.items())
    assert model.document_topics().iloc[:160].equals(change.before.document_topics())
    documents = project.documents()
    (tmp_path / "more.csv").unlink()
    assert "more-law-3" in project.script()
    project.close()
    with steer.Project.open(project.path) as reopened:
        pd.testing.assert_frame_equal(reopened.documents(), documents)
        with pytest.raises(steer.SteerError, match="same id: “more-hockey-0”"):
            reopened.apply(steer.AddDocuments(more))


def test_rows_without_ids_are_numbered_on(tmp_path):
    with steer.Project.create(tmp_path / "p.steer", planted(40)[["text"]], topics=4) as project:
        project.apply(
            steer.AddDocuments(planted(4)[["text"]]), steer.AddDocuments(planted(2)[["text"]])
        )
        assert list(project.documents().index) == [str(number) for number in range(46)]


def test_edits_work_on_chunked_documents(tmp_path):
    short = planted()
    books = pd.DataFrame(
        {"id": list("abcdefgh"), "text": [" ".join(short["text"][n::8]) for n in range(8)]}
    )
    with steer.Project.create(tmp_path / "p.steer", books, topics=4, chunk=41) as project:
        law, space = topic_of(project.model, "court"), topic_of(project.model, "rocket")
        assert law != space and list(project.model.document_topics().index) == list("abcdefgh")
        project.apply(
            steer.MoveDocument("a", law),
            steer.RemoveDocument("c", space),
            steer.Split(law),
            steer.Train(20),
        )
        assert (
            main_topic(project.model, "a") == law
            and project.model.document_topics().at["c", space] == 0
        )
        assert_sound(project.model)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: steer.Merge([1, 1]), "two different topics"),
        (lambda: steer.Merge("12"), "list of whole numbers"),
        (lambda: steer.Split(1, parts=1), "2 to 20 parts"),
        (lambda: steer.Lock(1.5), "whole number"),
        (lambda: steer.Lock(True), "whole number"),
        (lambda: steer.RankWord("a", 1, 0), "from 1"),
        (lambda: steer.WeightWord("a", float("nan")), "a number"),
        (lambda: steer.WeightWord("a", 0), "StopWord"),
        (lambda: steer.MustLink("a", "a"), "two different documents"),
        (lambda: steer.MustLink("a", "b", method="magic"), "“clda”"),
        (lambda: steer.Answer(steer.Question("a", ["b"]), ["c"]), "not among"),
        (lambda: steer.Train(0), "from 1"),
        (lambda: steer.Edit.from_json('{"edit": "Marge"}'), "no edit “Marge”"),
        (lambda: steer.Edit.from_json('{"edit": "Lock"}'), "needs topic"),
        (lambda: steer.Edit.from_json('{"edit": "Lock", "topic": 1, "x": 2}'), "has no x"),
        (lambda: steer.Edit.from_json("[" * 100_000), "not JSON"),
    ],
)
def test_a_malformed_edit_names_its_fault(make, cause):
    with pytest.raises(steer.SteerError, match=cause):
        make()


def test_numpy_values_make_ordinary_edits():
    assert steer.Merge(np.array([3, 1])).to_json() == '{"edit": "Merge", "topics": [3, 1]}'


def test_cancelling_stores_nothing(project):
    def cancel(stage, share):
        if share > 0.5:
            raise steer.Cancelled

    before = project.model
    with pytest.raises(steer.Cancelled):
        project.apply(steer.Train(10), progress=cancel)
    assert project.model is before and len(project.history()) == 1


def test_a_link_holds_when_the_edit_that_last_moved_it_is_overridden(project, ids):
    project.apply(steer.MustLink("law-1", "space-1"), steer.MoveDocument("law-1", ids["baking"]))
    model = project.apply(steer.RemoveDocument("space-1", ids["baking"])).after
    assert main_topic(model, "law-1") == main_topic(model, "space-1") != ids["baking"]


@pytest.mark.parametrize("merged", [False, True])
def test_a_weaker_demand_on_a_word_does_not_undo_a_stronger_one(project, ids, merged):
    project.apply(steer.AddWord("lawxp", ids["law"]))
    if merged:
        project.apply(steer.CreateTopic(["lawxp"]), steer.Merge([ids["law"], 4]))
    else:
        project.apply(steer.LinkWords(["lawxp", "court"]))
    assert "lawxp" in project.model.top_words(ids["law"], 10)
    change = project.apply(steer.RankWord("lawxp", ids["law"], 15))
    assert change.after.top_words(ids["law"], 15)[-1] == "lawxp" and "overrides" in change.summary
