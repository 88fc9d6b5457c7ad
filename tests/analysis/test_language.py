"""Word lists, word profiles, names, tone and conversations."""

import sys
from types import ModuleType, SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import CROPS, LANDS, WRITERS, letters, planted

import steer
from steer.analysis.documents import conversations_of, membership
from steer.analysis.english import annotate, annotating, people_words, tone_by_group
from steer.analysis.words import Wanted, grow, nests, sampled_uses, spread
from steer.corpus import sentence_at, sentence_spans
from steer.corpus.collection import collect
from steer.corpus.settings import TextSettings


@pytest.fixture
def project(letters_file):
    with steer.Project.open(letters_file) as opened:
        yield opened


def collection_of(*texts, language="en", **columns):
    frame = pd.DataFrame({"text": texts, **columns}).rename(index=str)
    return collect(frame, TextSettings(language))


def test_lists_grow_to_their_own_kind_and_say_how(project):
    lands = steer.grow_words(project.model, ["France", "SPAIN", "Atlantis"], 6)
    assert set(lands.index) == {land.lower() for land in LANDS[2:]}
    assert lands["score"].is_monotonic_decreasing and any(
        "with ___" in p for p in lands.at["brazil", "patterns"]
    )
    both = steer.grow_words(project.model, {"lands": LANDS[:2], "crops": CROPS[:2]}, 6)
    assert set(both.index[both["class"] == "crops"]) == set(CROPS[2:]) and both.index.is_unique


def test_a_list_keeps_to_what_was_rejected_and_accepted(project):
    first = grow(project.model, {"": Wanted(CROPS[:2])}, 6, "patterns")[""]
    refused = dict.fromkeys(first.patterns.index[:3], False)
    wanted = Wanted(CROPS[:2], ["rice"], refused | {"treaty with ___": True})
    second = grow(project.model, {"": wanted}, 12, "patterns")[""]
    assert "rice" in first.words.index and "rice" not in second.words.index
    assert not refused.keys() & set(second.patterns.index) and "brazil" in second.words.index


@pytest.mark.parametrize(
    ("seeds", "n", "said"),
    [(["atlantis"], 5, "No document has “atlantis”"), ([], 5, "any seed"), ([3], 5, "list of words"), (["rice"], 0, "n must be"), ({}, 5, "at least one")],
)  # fmt: skip
def test_bad_seeds_are_refused(project, seeds, n, said):
    with pytest.raises(steer.SteerError, match=said):
        steer.grow_words(project.model, seeds, n)


def test_lists_grow_without_pretrained_vectors(tmp_path):
    with steer.Project.create(tmp_path / "p", letters(), topics=2, language="none") as project:
        assert set(steer.grow_words(project.model, CROPS[:2], 6).index) == set(CROPS[2:])


@given(st.text("ab. !?\n“”。M", max_size=60) | st.text(max_size=40), st.integers(1, 40))
def test_sentences_keep_every_word_once_and_in_order(text, copies):
    text *= copies
    spans = sentence_spans(text)
    assert [edge for span in spans for edge in span] == sorted(
        edge for span in spans for edge in span
    )
    assert [c for start, end in spans for c in text[start:end] if c.isalnum()] == [
        c for c in text if c.isalnum()
    ]


def test_an_abbreviation_ends_no_sentence():
    text = "Dr. Lund met J. Okafor in the U.S. today. It cost 3.5 dollars!\n\nFine"
    assert [text[slice(*span)] for span in sentence_spans(text)] == [
        text[:41],
        "It cost 3.5 dollars!",
        "Fine",
    ]
    assert text[slice(*sentence_at(text, 47))] == "It cost 3.5 dollars!"


def test_a_profile_has_place_grammar_tone_and_spread(project):
    corpus = project.model.corpus
    farmers, cheap, treaty = (sampled_uses(corpus, word) for word in ("farmers", "cheap", "treaty"))
    assert set(farmers["place"]) == {"first word"} and set(cheap["place"]) == {"late"}
    assert set(cheap["part"]) == {"adjective"} and set(treaty["part"]) == {"noun"}
    assert set(treaty["tone"]) == {"very positive", "very negative"}
    assert list(nests(corpus.collection)) == ["desk › office"]
    table = spread(corpus, "treaty", nests(corpus.collection)["desk › office"])
    assert table["uses"].to_dict() == {
        ("abroad",): 120, ("abroad", "consulate"): 60, ("abroad", "embassy"): 60,
        ("home",): 0, ("home", "farms"): 0, ("home", "markets"): 0,
    }  # fmt: skip
    assert table["rate"].iloc[0] == pytest.approx(2, abs=0.1)


def test_names_are_told_from_other_capitals():
    found = annotate(collection_of(
        "Yesterday Mr. Peter Lindqvist flew from Berlin to the Bank of England. Lindqvist said that Monday was fine.",
        "> Anna Quoted wrote this.\nI think THIS IS VERY BAD. However, the United States agreed.",
    ))  # fmt: skip
    assert found.table.set_index("name")["kind"].to_dict() == {
        "Peter Lindqvist": "people", "Berlin": "places", "Bank of England": "organisations", "United States": "places",
    }  # fmt: skip
    assert list(found.mentions["name"]).count(found.names.index("Peter Lindqvist")) == 2


def test_a_name_does_not_set_the_tone_towards_itself():
    assert list(annotate(collection_of("A ship came from Great Britain.")).mentions["tone"]) == [0]


def test_names_and_tone_are_kept_and_serve_as_metadata(project, run):
    project.find_names_and_tone()
    project.apply(
        steer.AddDocuments(
            pd.DataFrame({"id": ["new"], "text": ["The harvest of rice in Sweden."]})
        )
    )
    project.close()
    with steer.Project.open(project.path) as again:
        documents, model = again.documents(), again.model
        found = again.annotated.of(model.corpus.collection)[0]
        assert (
            set(documents["people"].explode().dropna()) == set(WRITERS)
            and documents.loc["new", ["tone", "places"]].isna().all()
        )
        assert set(people_words(model.corpus, found)) == set(" ".join(WRITERS).lower().split())
        spain = found.mentions[found.mentions["name"] == found.names.index("Spain")]
        tones = tone_by_group(spain, membership(documents["year"] >= 1850))["value"]
        assert tones["True"] < -0.2 < 0.2 < tones["False"]
        table = steer.effects(model, "has(places, 'Spain')", data=documents.drop("new")).query(
            "term != 'Intercept'"
        )
        abroad = model.labels().at["m0", "topic"]
        assert table.set_index("topic").at[abroad, "low"] > 0.2
    assert "tone" in run("effects", project.path, "tone")[1]
    assert "has(places" in run("effects", project.path, "places")[2]


@pytest.mark.parametrize("damage", [{"arrays": ["AA=="]}, {"names": []}, {"arrays": None}])
def test_damaged_names_and_tone_are_left_out_and_can_be_found_again(project, damage):
    project.find_names_and_tone()
    item = "annotations", "names and tone"
    project.saved.put(*item, project.saved.get(*item) | damage)
    project.close()
    with steer.Project.open(project.path) as again:
        with pytest.warns(UserWarning, match="names and tone .* are damaged"):
            assert "tone" not in again.documents()
        again.find_names_and_tone()
        assert "tone" in again.documents()


def test_a_column_of_the_same_name_is_left_alone(tmp_path):
    with steer.Project.create(
        tmp_path / "p", letters(60).assign(tone="formal"), topics=2
    ) as project:
        project.find_names_and_tone()
        tones = project.documents().filter(like="tone")
    assert tones.shape[1] == 2 and set(tones["tone"]) == {"formal"}


def test_another_language_needs_spacy_and_gets_no_tone(monkeypatch):
    collection = collection_of("Gestern war Anna in Wien.", language="de")
    monkeypatch.setattr(annotating, "find_spec", lambda name: None)
    with pytest.raises(steer.SteerError, match="install spaCy"):
        annotate(collection)
    entities = [
        SimpleNamespace(text=t, start_char=s, label_=k)
        for t, s, k in (("Gestern", 0, "DATE"), ("Anna", 12, "PER"), ("Wien", 20, "LOC"))
    ]
    spacy = ModuleType("spacy")
    spacy.load = lambda name, exclude: lambda text: SimpleNamespace(ents=entities)
    monkeypatch.setitem(sys.modules, "spacy", spacy)
    monkeypatch.setattr(annotating, "find_spec", lambda name: name in ("spacy", "de_core_news_sm"))
    found = annotate(collection)
    assert "de_core_news_sm" in found.method
    assert found.columns(collection.ids).to_dict("records") == [
        {"people": ["Anna"], "places": ["Wien"], "organisations": []}
    ]


def test_a_conversation_lists_each_message_before_its_replies(project):
    talk = conversations_of(project.model.corpus.collection)
    assert len(set(talk.threads)) == 40
    assert talk.messages(talk.threads[8]).reset_index().to_numpy().tolist() == [
        [6, 0, 6],
        [7, 1, 3],
        [8, 2, 1],
        [9, 2, 1],
        [10, 1, 2],
        [11, 2, 1],
    ]


@given(st.lists(st.none() | st.integers(0, 14), min_size=2, max_size=12))
def test_any_parents_make_conversations_that_lose_no_message(parents):
    talk = conversations_of(
        collection_of(*["word"] * len(parents), parent_id=pd.Series(parents, dtype=float))
    )
    for thread in set(talk.threads) - {-1}:
        assert sorted(talk.messages(thread).index) == list(np.flatnonzero(talk.threads == thread))
    for row, parent in enumerate(parents):
        assert (
            parent is None
            or parent == row
            or parent >= len(parents)
            or talk.threads[row] == talk.threads[parent] >= 0
        )


def test_a_short_reply_borrows_from_its_parent(tmp_path):
    posts = planted()[["id", "text"]]
    replies = pd.DataFrame(
        {"id": "re " + posts["id"], "text": "agreed, thanks friend", "parent_id": posts["id"]}
    )[:20]
    agreement = {}
    for name, frame in {"linked": replies, "alone": replies.drop(columns="parent_id")}.items():
        with steer.Project.create(
            tmp_path / name, pd.concat([posts, frame[:8]], ignore_index=True), topics=4
        ) as project:
            project.apply(steer.AddDocuments(frame[8:].reset_index(drop=True)))
            main = project.model.labels()["topic"]
        agreement[name] = (
            main[replies["id"]].to_numpy() == main[replies["parent_id"]].to_numpy()
        ).mean()
    assert agreement["linked"] > 0.7 > 0.4 > agreement["alone"]
