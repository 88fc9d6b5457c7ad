from dataclasses import replace
from itertools import combinations
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import WORDS, planted

import steer
from steer.analysis.curation import checks as curation
from steer.analysis.curation.duplicates import exact_duplicates, near_duplicates
from steer.analysis.curation.novelty import suggested_topic
from steer.analysis.curation.vocabulary import phrase_suggestions, vocabulary_table
from steer.corpus.collection import collect
from steer.corpus.corpus import Corpus, Curation
from steer.corpus.settings import TextSettings

MUSIC = ["violin", "cello", "sonata", "orchestra", "conductor", "melody", "oboe", "tempo"]


def corpus_of(texts, excluded=()):
    frame = pd.DataFrame({"text": texts}, pd.Index(map(str, range(len(texts))), name="id"))
    return Corpus(collect(frame, TextSettings("en")), Curation(excluded=frozenset(excluded)))


def add(project, texts):
    new = pd.DataFrame({"id": [f"new-{n}" for n in range(len(texts))], "text": list(texts)})
    return project.apply(steer.AddDocuments(new)).after


def test_exact_duplicates_keep_the_first_that_is_not_excluded():
    texts = ["rocket launch", "", "rocket\n launch ", "", "rocket launch", "rocket launch 2"]
    assert exact_duplicates(corpus_of(texts))["original"].to_dict() == {2: 0, 4: 0}
    assert exact_duplicates(corpus_of(texts, ["0"]))["original"].to_dict() == {4: 2}


def test_near_duplicates_are_those_that_comparing_all_pairs_finds():
    random, texts = np.random.default_rng(0), list(planted(60, length=100)["text"])
    for row in range(30):
        words = texts[row].split()
        for place in random.choice(100, 1 + row // 3, replace=False):
            words[place] = "changed"
        texts.append(" ".join(words))
    texts += ["", "two words", texts[0]]
    runs = [
        set(zip(w, w[1:], w[2:], strict=False))
        for w in (t.lower().strip(".").split() for t in texts[:90])
    ]
    pairs = {
        (b, a): len(runs[a] & runs[b]) / len(runs[a] | runs[b])
        for a, b in combinations(range(90), 2)
    }
    expected = {pair: value for pair, value in pairs.items() if value >= 0.7}
    found = near_duplicates(corpus_of(texts))
    assert 10 < len(expected) < 30
    assert {(f.Index, f.original): f.similarity for f in found.itertuples()} == pytest.approx(
        expected
    )


def test_excluding_every_near_duplicate_leaves_one_form_letter():
    letter = planted(1, length=80)["text"][0]
    found = near_duplicates(corpus_of([f"{letter} Signed {n}" for n in range(300)]))
    assert sorted(found.index) == list(range(1, 300))
    assert set(found["original"]) == {0}


def test_short_documents_come_shortest_first():
    corpus = corpus_of([*planted(10)["text"], "puck rink", "the of and", "", "flour"], ["12"])
    assert list(curation.short_documents(corpus)["tokens"].items()) == [(11, 0), (13, 1), (10, 2)]
    assert list(curation.short_documents(corpus, under=1).index) == [11]


def test_prose_in_another_language_is_found_and_a_table_is_not():
    texts = [
        *(
            f"The court said that it would hear the {word} case in the spring."
            for word in WORDS["law"]
        ),
        "Der Richter hat gestern gesagt, dass er sich mit dem Fall nicht mehr befassen will.",
        "Le tribunal a décidé que les témoins ne seront pas entendus avant la fin du mois.",
        "法院昨天宣布，这个案件将在明年春天重新审理，双方都可以提出新的证据。",
        "BOS NYR DET CHI TOR MTL pts gp pim ppg shg gwg 12 14 7",
    ]
    assert curation.other_languages(corpus_of(texts))["language"].to_dict() == {
        12: "de",
        13: "fr",
        14: "zh",
    }
    assert list(curation.other_languages(corpus_of(texts, ["13"])).index) == [12, 14]


def test_a_jumble_of_every_subject_is_unexplained(project):
    assert curation.unexplained_documents(project.model).empty
    model = add(project, [" ".join(word for words in WORDS.values() for word in words)])
    assert list(model.corpus.ids[curation.unexplained_documents(model).index]) == ["new-0"]


@given(st.integers(0, 2**32), st.sampled_from([None, 8]))
def test_a_narrowed_corpus_equals_one_made_afresh(seed, chunk):
    with mock.patch("steer.corpus.renumbering.LARGE", 1000 * (seed % 2)):
        check_narrowing(seed, chunk)


def check_narrowing(seed, chunk):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame({"text": [" ".join(random.choice(MUSIC, 20)) for _ in range(9)]})
    collection = collect(frame.rename(index=str), TextSettings("en", chunk))
    words = [*MUSIC[1:], "oboe tempo"]
    first, second = (frozenset(random.choice(words, random.integers(3))) for _ in range(2))
    before = Curation(first, ("oboe tempo",), (("violin", "cello"),), frozenset("3"))
    after = replace(
        before,
        stopped=first | second,
        excluded=frozenset(["3", *map(str, random.integers(9, size=random.integers(3)))]),
        held=frozenset(sorted(second - first)[:1]),
    )
    wide = Corpus(collection, before)
    assert after.narrows(before) and wide.postings.nnz
    (narrow, lost, _), fresh = wide.narrowed(after), Corpus(collection, after)
    assert narrow.vocabulary == fresh.vocabulary and (narrow.postings != fresh.postings).nnz == 0
    for name in (
        "positions",
        "words",
        "documents",
        "chunks",
        "offsets",
        "silent",
        "status",
        "word_counts",
        "word_of_term",
    ):
        np.testing.assert_array_equal(getattr(narrow, name), getattr(fresh, name))
    assert narrow.encoder().phrases == fresh.encoder().phrases
    np.testing.assert_array_equal(np.delete(wide.positions, lost), fresh.positions)

    last = replace(after, stopped=after.stopped | {MUSIC[0]})
    (narrower, gone, _), fresh = narrow.narrowed(last), Corpus(collection, last)
    np.testing.assert_array_equal(narrower.lost_since(narrow), gone)
    assert fresh.lost_since(narrow) is None
    assert not len(gone) or narrow.lost_since(narrower) is None
    np.testing.assert_array_equal(narrower.document_frequencies, fresh.document_frequencies)
    assert (narrower.postings != fresh.postings).nnz == 0
    assert narrower.word_index == fresh.word_index and MUSIC[0] not in narrower.word_index
    some = random.permutation(len(fresh.words))
    for tokens in (some, np.sort(some[:5]), slice(3, 30), slice(2, None, 7)):
        for name in ("positions", "documents", "chunks"):
            found = getattr(narrower, f"{name}_of")(tokens)
            np.testing.assert_array_equal(found, getattr(fresh, name)[tokens])


def test_exclusions_list_their_reasons_until_brought_back(project):
    project.apply(steer.ExcludeDocuments(["law-1", "law-2"], reason="drafts"))
    project.apply(steer.ExcludeDocuments(["space-0"]), steer.IncludeDocuments(["law-1"]))
    assert curation.exclusions(project.model).to_numpy().tolist() == [
        ["space-0", ""],
        ["law-2", "drafts"],
    ]


def test_a_new_subject_is_suggested_until_it_has_a_topic(project):
    random = np.random.default_rng(0)
    music = [" ".join(random.choice(MUSIC, 30)) for _ in range(12)]
    found = suggested_topic(add(project, [*music, *planted(20, seed=4)["text"]]), 32)
    assert len(found.words) == 6
    assert set(found.words) <= set(MUSIC)
    assert sorted(found.rows) == list(range(160, 172))
    assert suggested_topic(project.apply(steer.CreateTopic(found.words)).after, 32) is None


def test_more_of_an_old_subject_suggests_nothing(project):
    more = planted(200, seed=4)
    assert suggested_topic(add(project, more[more["label"] == "law"]["text"]), 50) is None


def test_the_vocabulary_says_what_became_of_every_word(project):
    before = vocabulary_table(project.model.corpus)["uses"]
    project.apply(steer.StopWord("puck"), steer.JoinWords(["judge", "jury"]))
    table = vocabulary_table(project.model.corpus)
    assert table.loc[["puck", "jury", "judge", "the"]].to_numpy().tolist() == [
        [before["puck"], "stopped", "stopped by hand"],
        [before["jury"], "joined", "counted as judge"],
        [before["judge"] + before["jury"], "modelled", ""],
        [160, "filtered", "a stop word"],
    ]


def test_a_phrase_is_offered_until_it_is_added(project):
    model = add(project, [f"{text} Social security" for text in planted(12, seed=2)["text"]])
    assert phrase_suggestions(model.corpus)["uses"].head(1).to_dict() == {"social security": 12}
    model = project.apply(steer.AddPhrase("social security")).after
    assert "social security" not in phrase_suggestions(model.corpus).index
