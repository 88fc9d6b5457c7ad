"""Quality, suggestions, and the number of topics."""

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, messages, planted, topic_of

import steer
from steer.analysis.topics.quality import cv_coherence, topic_quality
from steer.analysis.topics.topic_count import quality_by_topic_count, too_few_topics
from steer.edits import on_a_sample
from steer.teach.suggestions import suggest


def suggested(model, kind):
    return [suggestion for suggestion in suggest(model) if suggestion.kind == kind]


def test_coherence_by_counting_documents(project, ids):
    model = project.model
    having = [
        {name for name, tokens in model.tokens().items() if word in tokens}
        for word in model.top_words(ids["law"], 10)
    ]
    pairs = [(later, earlier) for n, later in enumerate(having) for earlier in having[:n]]
    npmi = [
        np.log(len(a & b) * 160 / len(a) / len(b)) / -np.log(len(a & b) / 160) for a, b in pairs
    ]
    quality = topic_quality(model).loc[ids["law"]]
    assert model.topics().at[ids["law"], "quality"] == pytest.approx(np.mean(npmi))
    assert quality["umass"] == pytest.approx(
        sum(np.log((len(a & b) + 1) / len(b)) for a, b in pairs)
    )
    assert quality["verdict"] == "Clear" and quality["exclusivity"] > 0.9


def test_a_muddled_topic_scores_worse_and_is_offered_a_split(project, ids):
    model = project.apply(steer.Merge([ids["law"], ids["space"]])).after
    assert topic_quality(model)["npmi"].idxmin() == cv_coherence(model).idxmin() == ids["law"]
    (split,) = suggested(model, "split")
    assert split.topics == (ids["law"],) and suggest(model)[0] == split
    assert all(any(word in split.evidence for word in WORDS[theme]) for theme in ("law", "space"))
    assert (
        project.apply(*split.edits).after.topics()["quality"].mean()
        > model.topics()["quality"].mean()
    )


def test_a_sound_model_is_offered_no_surgery(project):
    assert {suggestion.kind for suggestion in suggest(project.model)} <= {"add"}


def test_twins_are_offered_a_merge_unless_one_is_locked(project, ids):
    model = project.apply(steer.Split(ids["law"])).after
    assert [set(s.topics) for s in suggested(model, "merge")] == [{ids["law"], 4}]
    assert not suggested(project.apply(steer.Lock(4)).after, "merge")


def test_boilerplate_and_junk_are_found(tmp_path):
    documents = planted(400)
    documents["text"] += " Regards regards."
    documents.loc[:1, "text"] = (
        " ".join(f"x{a}{b}" for a in "abcd" for b in "efg")
        + " xae xaf xag xbe xbf xbg xce xcf xcg xde" * 150
    )
    with steer.Project.create(
        tmp_path / "p.steer", documents, topics=5, start="random", sweeps=200
    ) as project:
        assert suggested(project.model, "boilerplate")[0].edits == (steer.StopWord("regards"),)
        (junk,) = suggested(project.model, "junk")
        assert junk.topics == (topic_of(project.model, "xae"),) and junk.edits[0].documents == (
            "hockey-0",
            "baking-0",
        )


def test_names_and_signatures_are_noticed_and_can_be_stopped(tmp_path):
    documents = planted(length=120)
    signed = documents["label"] == "law"
    documents.loc[signed, "text"] += " Ada Quill Fenwick Chambers Oxbridge" * 6
    with steer.Project.create(tmp_path / "p.steer", documents, topics=4) as project:
        topic = topic_of(project.model, "court")
        assert topic_quality(project.model).at[topic, "verdict"] == "Names"
        (cure,) = suggested(project.model, "names")
        assert {edit.word for edit in cure.edits} == {
            "ada",
            "quill",
            "fenwick",
            "chambers",
            "oxbridge",
        }
        assert topic_quality(project.apply(*cure.edits).after).at[topic, "verdict"] == "Clear"


def test_clean_topics_of_short_texts_are_not_called_mixed(tmp_path):
    with steer.Project.create(tmp_path / "p.steer", messages(), topics=4) as project:
        quality = topic_quality(project.model)
    assert (quality["npmi"] < 0).all() and set(quality["verdict"]) <= {"Clear", "Fair"}


def test_far_too_few_topics_are_noticed(project):
    assert too_few_topics(project.model) is None
    random = np.random.default_rng(0)
    subjects = [[f"w{a}{b}" for b in "abcdefgh"] for a in "abcdefghijkl"]
    texts = [" ".join(random.choice(subjects[n % 12], 15)) for n in range(360)]
    with steer.Project.create(
        project.path.with_name("few.steer"), pd.DataFrame({"text": texts}), topics=3
    ) as few:
        assert too_few_topics(few.model) == 9


def test_intruders_are_found(project, ids):
    model = project.apply(steer.MoveWord("rocket", ids["space"], ids["law"])).after
    assert not suggested(model, "intruder")  # the person put it there
    model.state.rules.clear()
    assert [s.edits for s in suggest.__wrapped__(model) if s.kind == "intruder"] == [
        (steer.RemoveWord("rocket", ids["law"]),)
    ]


def test_quality_and_stability_peak_at_the_true_number(project):
    table = quality_by_topic_count(project.model, [2, 4, 9])
    assert table["coherence"].idxmax() == 4 and table.at[4, "stability"] > max(
        0.9, table.at[9, "stability"]
    )


def test_a_large_corpus_gets_a_first_look_from_a_sample(project, ids, monkeypatch):
    edits = [steer.MoveDocument("law-7", ids["space"], spread=False), steer.StopWord("judge")]
    assert on_a_sample.first_look(project.model, edits) is None
    monkeypatch.setattr(on_a_sample, "LARGE", 1000)
    monkeypatch.setattr(on_a_sample, "SAMPLE", 1600)
    assert on_a_sample.first_look(project.model, edits[:1]) is None
    assert "…” to “rocket" in on_a_sample.first_look(project.model, edits)
    assert "sample of 40 documents: Split" in on_a_sample.first_look(
        project.model, [steer.Split(ids["law"])]
    )
    project.apply(steer.AddDocuments(pd.DataFrame({"text": ["zamboni hockey puck"] * 2})))
    project.apply(steer.JoinWords(["zamboni", "puck"]), steer.AddPhrase("hockey puck"))
    for edit in (steer.Merge([ids["law"], ids["space"]]), steer.WeightWord("zamboni", 2)):
        assert on_a_sample.first_look(project.model, [edit]).startswith("First look")
