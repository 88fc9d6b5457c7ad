"""Edits do what the person meant, and say truly what they did."""

import numpy as np
import pandas as pd
import pytest
from planted import main_topic, requests

import steer
from steer.analysis.documents import typical_first
from steer.experiment.oracle import truthful


@pytest.fixture
def bank(tmp_path):
    """Five topics for twelve themes."""
    with steer.Project.create(tmp_path / "bank.steer", requests(), topics=5) as project:
        yield project


def using(project, pattern):
    return project.documents()["text"].str.contains(pattern, case=False).to_numpy()


def topic_with(project, pattern):
    return int(pd.Series(project.model.main_topics[using(project, pattern)]).mode()[0])


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("kept", [0, 1])
def test_the_kept_document_of_a_link_stays(project, ids, order, kept):
    pair = "law-1", "space-1"
    model = project.preview(steer.MustLink(*pair[::order], keep=pair[kept])).after
    assert {main_topic(model, name) for name in pair} == {ids[pair[kept].split("-")[0]]}
    pair = "law-1", "law-2"
    model = project.preview(steer.CannotLink(*pair[::order], keep=pair[kept])).after
    assert main_topic(model, pair[kept]) == ids["law"] != main_topic(model, pair[1 - kept])


def test_keep_outranks_an_earlier_move_of_the_other_document(project, ids):
    project.apply(steer.MoveDocument("law-2", ids["law"]), steer.MoveDocument("law-1", ids["law"]))
    model = project.preview(steer.CannotLink("law-1", "law-2", keep="law-2")).after
    assert main_topic(model, "law-2") == ids["law"] != main_topic(model, "law-1")
    model = project.preview(steer.MustLink("law-1", "space-1", keep="space-1")).after
    assert main_topic(model, "law-1") == ids["space"]


def test_keep_must_be_one_of_the_two():
    with pytest.raises(steer.SteerError, match="“a” or “b”, not “c”"):
        steer.MustLink("a", "b", keep="c")
    with pytest.raises(steer.SteerError, match="cLDA has no keep"):
        steer.CannotLink("a", "b", keep="a", method="clda")


def test_links_that_could_be_read_either_way_teach_less_than_those_with_keep(demo_file):
    with steer.Project.open(demo_file) as project:
        pairs = list(
            zip(
                *(project.model.top_documents(t, 8) for t in project.model.by_size[:2]), strict=True
            )
        )
        sure, unsure = (
            project.preview(*(steer.MustLink(a, b, keep=b if keep else None) for a, b in pairs))
            for keep in (True, False)
        )
    assert sure.followers > 3 * unsure.followers and sure.followers > 10


@pytest.mark.parametrize("word", ["refund", "atm", "address"])
def test_a_split_by_a_word_takes_its_texts_and_none_from_another_topic(bank, word):
    before, topic = bank.model.main_topics, topic_with(bank, word)
    change = bank.apply(steer.Split(topic, [word]))
    part, having = change.after.main_topics == change.new_topics[0], using(bank, rf"\b{word}\b")
    assert part[having & (before == topic)].all() and having[part].mean() > 0.7
    assert (change.documents()["why"] == f"It has the word “{word}”.").sum() == (
        part & having
    ).sum()
    assert set(before[before != change.after.main_topics]) == {topic}


def test_a_split_that_was_merged_again_binds_no_new_topic(bank):
    fresh = bank.preview(steer.CreateTopic(["refund"])).after.main_topics == 5
    topic = topic_with(bank, "refund")
    bank.apply(steer.Split(topic, ["refund"]), steer.Merge([topic, 5]))
    model = bank.apply(steer.CreateTopic(["refund"])).after
    assert list(model.main_topics == 6) == list(fresh) and "refund" not in model.top_words(topic)


def test_earlier_labels_say_nothing_against_a_topic_that_is_created_later(bank):
    labels, refunds = bank.model.labels()["topic"], using(bank, "refund")
    bank.apply(steer.LabelDocuments(labels[refunds][:10]))
    model = bank.apply(steer.CreateTopic(["refund"])).after
    assert list(model.main_topics[refunds]).count(5) == refunds.sum() - 10


@pytest.mark.parametrize("make", [steer.CreateTopic, lambda words: steer.Split(0, words)])
def test_a_pattern_is_the_words_that_fit_it(tmp_path, make):
    forms = ["library", "libraries", "librarian"]
    texts = [f"{form} {rest}" for form in forms for rest in ("hours", "staff", "parking")]
    texts += ["parking fines", "staff hours", "road repairs", "road fines repairs"] * 3
    with steer.Project.create(tmp_path / "p.steer", pd.DataFrame({"text": texts}), topics=1) as p:
        short, long = (p.preview(make(w)) for w in (["Librar*", "staff"], [*forms, "staff"]))
        assert list(short.after.main_topics) == list(long.after.main_topics)
        assert len(set(short.after.main_topics[:9])) == 1 and "stands for" in short.summary
        with pytest.raises(steer.SteerError, match=r"fits “museum\*”"):
            p.preview(steer.AddWord("museum*", 0))


def test_an_added_word_brings_its_texts_until_it_is_withdrawn(bank):
    before, having = bank.model.main_topics, using(bank, "landlord")
    topic = next(t for t in bank.model.topic_ids if t not in before[having])
    change = bank.apply(steer.AddWord("landlord", topic))
    assert set(change.after.main_topics[having]) == {topic} and change.followers >= having.sum()
    assert change.after.labels(["the landlord wrote"])["topic"][0] == topic
    assert list(bank.apply(steer.Lift(1)).after.main_topics) == list(before)


def test_linked_words_join_the_topic_that_is_about_them_and_not_the_largest(tmp_path):
    random = np.random.default_rng(0)
    filler = ["stuff", "matter", "general", "whatever", "overall", "basically"]
    texts = [" ".join(random.choice(filler, 6)) + " honest trust" * (n < 14) for n in range(300)]
    texts += ["integrity scandal honest", "scandal bribes trust", "integrity bribes"] * 6
    book = {"Filler": " ".join(filler), "Honesty": "integrity scandal bribes"}
    with steer.Project.create(
        tmp_path / "p.steer", pd.DataFrame({"text": texts}), topics=book
    ) as p:
        assert "in “Honesty”" in p.apply(steer.LinkWords(["honest", "trust"])).description


def test_words_that_a_codebook_lists_are_obeyed_through_training(tmp_path):
    book = {"Home": "landlord, hous*", "Cards": "Texts on cards that were lost"}
    with steer.Project.create(tmp_path / "p.steer", requests(), topics=book, other_topics=6) as p:
        for model in (p.model, p.apply(steer.Train(30)).after):
            assert set(model.main_topics[using(p, "landlord|house")]) == {0}
            assert {"landlord", "house"} <= set(model.top_words(0, 12))
        assert "overrides" not in p.apply(steer.DeleteTopic(0)).summary


def test_followers_went_where_the_edit_pointed_and_the_rest_are_counted_apart(demo_file):
    with steer.Project.open(demo_file) as project:
        for source, target in np.reshape(project.model.by_size[:12], (6, 2)).tolist():
            word = project.model.top_words(source)[2]
            change = project.apply(steer.MoveWord(word, source, target))
            arrived = (change.documents()["after"] == target).sum()
            assert change.followers <= arrived and change.followers + change.others == change.moved
            assert bool(change.others) == ("went elsewhere" in change.summary)
        assert project.history()["followers"].sum() > 0


def test_documents_that_lose_their_last_word_are_counted(bank):
    change = bank.apply(steer.StopWords(["verify", "identity", "today", "thanks", "hello"]))
    lost = change.after.labels()["topic"].isna().sum()
    assert lost > 1 and f"{lost} documents now have no modelled word" in change.summary


def test_a_label_on_a_text_with_no_word_is_kept_with_the_others(bank):
    bank.apply(steer.StopWords(["verify", "identity", "today", "thanks", "hello"]))
    topics = bank.model.labels()["topic"]
    empty, full = topics.index[topics.isna()][0], topics.index[topics.notna()][0]
    change = bank.apply(steer.LabelDocuments({empty: 3, full: 3}))
    assert change.honoured and main_topic(change.after, full) == 3
    assert main_topic(bank.apply(steer.Lift(1)).after, empty) == 3


def test_withdrawing_a_merge_is_refused(project, ids):
    project.apply(steer.Merge([ids["law"], ids["space"]]))
    change = project.apply(steer.Lift(1))
    assert change.refused and not change.honoured and list(project.standing().index) == [1]


def test_typical_documents_are_distinct_and_not_those_put_there_by_hand(bank):
    topic, other = bank.model.by_size[:2]
    odd = bank.model.top_documents(other, 1)
    model = bank.apply(steer.MoveDocument(odd[0], topic)).after
    rows = np.flatnonzero(model.main_topics == topic)
    ordered = typical_first(model, topic, rows)
    first = bank.documents().iloc[ordered[:10]]
    assert sorted(ordered) == list(rows) and first["text"].is_unique and odd[0] not in first.index


def test_a_takeover_is_told_and_can_be_refused(project, ids):
    """Law and space share a topic, while hockey has two."""
    project.apply(steer.Merge([ids["law"], ids["space"]]), steer.Split(ids["hockey"]))
    labels = project.documents()["label"]
    for _ in range(15):
        question = project.ask()
        change = project.apply(steer.Answer(question, truthful(question, labels, None)))
        if "its number goes to" in change.summary:
            break
    assert change.takeovers and "took over" in change.summary
    project.undo()
    kept = project.apply(*change.without_restructuring())
    assert kept.after.state.prior.centres == change.before.state.prior.centres
    assert "its number goes to" not in kept.summary and not kept.without_restructuring()
