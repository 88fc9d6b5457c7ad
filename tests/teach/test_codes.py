import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted

import steer
from steer.analysis.compare.settling import answer_effects, has_settled
from steer.analysis.words.telling import passage_around, telling_words, term_spans
from steer.teach.coder import Score, choose_batch
from steer.teach.codes import Codebook

HOCKEY = {f"hockey-{n}" for n in range(40)}
YES, NO = ["hockey-0", "hockey-1", "hockey-2"], ["baking-0", "space-0", "law-0"]


@pytest.fixture
def book(project):
    book = Codebook(project)
    book.define("sport", "Games and players")
    book.mark("sport", YES, NO)
    return book


def test_six_marks_extend_to_the_collection_and_become_metadata(book, project):
    code = book["sport"]
    assert code.yes == YES and set(code.proposed) == HOCKEY - set(YES)
    assert all(word in WORDS["hockey"] or word.startswith("hockey") for word in code.words[:5])
    column = project.documents()["code: sport"]
    assert set(column.index[column]) == HOCKEY
    assert book.table("sport").groupby(["source", "has_code"]).size().to_dict() == {
        ("classifier", False): 117,
        ("classifier", True): 37,
        ("person", False): 3,
        ("person", True): 3,
    }


def test_a_mark_beats_the_classifier_until_it_is_cleared(book):
    code = book.mark("sport", yes="law-5", no="hockey-9")
    assert "law-5" in code.members and "hockey-9" not in code.members
    code = book.mark("sport", clear=["law-5", "hockey-9"])
    assert set(code.members) == HOCKEY and code.score is None  # three marks each way prove nothing


def test_nothing_is_proposed_from_too_few_marks(book):
    code = book.mark("sport", clear="law-0")
    assert (code.members, code.score) == (YES, None)
    assert set(book.table("sport")["source"]) == {"person", "nobody"}
    with pytest.raises(steer.SteerError, match="it has 3 and 2"):
        book.propose("sport")


def test_codes_survive_undo_and_reopening_until_deleted(book, project, planted_file):
    project.apply(steer.Rename(0, "Anything"))
    code = book.mark("sport", yes="hockey-3")
    project.undo()
    project.close()
    with steer.Project.open(planted_file) as again:
        assert Codebook(again).all() == {"sport": code}
        Codebook(again).delete("sport")
        assert "code: sport" not in again.documents()


def test_each_sampling_takes_its_own_part_of_the_pool(book):
    everything = pd.concat(
        [first := book.propose("sport", 100), book.propose("sport", 100, skip=first.index)]
    )
    assert len(everything) == 154 and not everything.index.isin([*YES, *NO]).any()
    assert everything["score"].abs().is_monotonic_increasing
    likely = book.propose("sport", 10, "relevance")
    assert list(likely.index) == list(everything["score"].nlargest(10).index)
    assert list(likely.index) == book["sport"].proposed[:10]
    drawn = book.propose("sport", 40, "random")
    assert list(drawn["proposed"]) == list(drawn.index.isin(HOCKEY))
    assert 2 < drawn["proposed"].sum() < 20 and drawn.index.is_unique


def test_uncertainty_takes_both_sides_of_the_boundary():
    scores = np.array([2, -0.1, 0.3, -3, 0.9])
    assert choose_batch(scores, 2, "uncertainty", np.random.default_rng(0)).tolist() == [1, 2]


def test_corrections_teach_a_code_that_the_first_marks_do_not_show(book):
    truth = HOCKEY | {f"law-{n}" for n in range(40)}
    book.define("contests")
    code = book.mark("contests", YES, ["baking-0", "baking-1", "space-0"])
    assert set(code.members) != truth
    for _ in range(3):
        batch = set(book.propose("contests", 10).index)
        code = book.mark("contests", sorted(batch & truth), sorted(batch - truth))
    assert set(code.members) == truth and code.score.f2 > 0.9
    assert [marks for marks, _ in code.curve] == [26, 36]


def test_the_score_is_not_fooled_by_marks_that_can_only_be_memorised(book, project):
    shuffled = np.random.default_rng(0).permutation(project.model.corpus.ids).tolist()
    book.define("noise")
    score = book.mark("noise", shuffled[:40], shuffled[40:80]).score
    assert score.found + score.missed == 40 and score.f2 < 0.7


def test_f2_weighs_recall_above_precision():
    truth, predicted = np.array([1, 1, 1, 1, 0, 0], bool), np.array([1, 1, 0, 0, 1, 0], bool)
    precision, recall = 2 / 3, 2 / 4
    expected = 5 * precision * recall / (4 * precision + recall)
    assert Score.of(truth, predicted).f2 == pytest.approx(expected)
    assert Score(0, 0, 0).f2 == 0


def test_excluded_documents_keep_their_code_but_are_not_put_to_the_person(book, project):
    before = book["sport"]
    project.apply(steer.ExcludeDocuments(before.members), steer.StopWord("puck"))
    assert book.mark("sport") == before
    assert not book.propose("sport", 100, "relevance").index.isin(HOCKEY).any()


def test_new_documents_are_classified_and_their_marks_outlive_undo(book, project):
    texts = {"new": "hockey puck goalie rink skate", "marked": "hockey ice stick", "blank": "the"}
    project.apply(steer.AddDocuments(pd.DataFrame({"id": texts.keys(), "text": texts.values()})))
    assert book.table("sport").at["new", "source"] == "nobody"
    assert set(book.mark("sport", yes="marked").members) == HOCKEY | {"new", "marked"}
    project.undo()
    code = book.mark("sport")
    assert code.marks["marked"] and set(code.proposed) == HOCKEY - set(YES)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda book: book.define("  "), "name of 1 to 60"),
        (lambda book: book.define(" sport "), "already a code"),
        (lambda book: book.mark("sprot", YES), "There are “sport”"),
        (lambda book: book.mark("sport", ["hockey-5", "nobody"]), "no document with the id"),
        (lambda book: book.mark("sport", "law-3", "law-3"), "both yes and no"),
        (lambda book: book.propose("sport", 4), "5 to 100"),
        (lambda book: book.propose("sport", 101), "5 to 100"),
        (lambda book: book.propose("sport", 5, "best"), "no sampling"),
        (lambda book: book.delete("other"), "no code called"),
    ],
)
def test_a_bad_request_says_why_and_changes_nothing(book, attempt, message):
    before = book.all()
    with pytest.raises(steer.SteerError, match=message):
        attempt(book)
    assert book.all() == before


def test_a_code_cannot_hide_a_column(tmp_path):
    source = planted(24).assign(**{"code: old": 1})
    with (
        steer.Project.create(tmp_path / "p.steer", source, topics=2) as project,
        pytest.raises(steer.SteerError, match="would hide"),
    ):
        Codebook(project).define("old")


def test_telling_words_tie_like_documents_and_part_unlike_ones(project):
    table = telling_words(project.model, "hockey-0", ["hockey-1", "law-1"])
    words = table.groupby(["document", "role"])["word"].agg(set)
    tokens = project.model.tokens().map(set)
    ties, parts = words["hockey-1", "ties"], words["law-1", "parts"]
    assert len(ties) == 6 and ties <= tokens["hockey-0"] & tokens["hockey-1"]
    assert parts <= tokens["law-1"] - tokens["hockey-0"]
    assert all(word in WORDS["law"] or word.startswith("law") for word in parts)
    assert words["hockey-0", "parts"] <= tokens["hockey-0"] - tokens["hockey-1"] - tokens["law-1"]
    weights = table[table["role"] == "ties"].groupby("document")["weight"].sum()
    assert weights["hockey-1"] > 3 * weights.get("law-1", 0)


def test_a_passage_starts_at_the_sentence_where_the_words_are(project):
    text = "Nothing here. " * 50 + "Then a rocket left orbit. " + "Nothing more. " * 50
    start, end = passage_around(text, np.array([text.index("rocket"), text.index("orbit")]), 120)
    assert text[start:end].strip().startswith("Then a rocket left orbit.") and end - start <= 140
    assert passage_around(text, np.array([], int), 120)[0] == 0
    collection = project.model.corpus.collection
    assert term_spans(collection, 1, ["the", "absent"]).tolist() == [[0, 3]]


def test_answer_effects_follow_the_branch_and_share_out_joint_versions():
    history = pd.DataFrame(
        {
            "parent": pd.array([None, 0, 1, 1, 3], "Int64"),
            "edits": [[], ["Answer"], ["Answer"], ["Merge"], ["Answer", "Answer"]],
            "followers": [0, 30, 99, 0, 8],
            "moved": [0, 31, 99, 500, 10],
        }
    )
    assert answer_effects(history, 4).to_numpy().tolist() == [[1, 30, 31], [4, 4, 5], [4, 4, 5]]
    assert answer_effects(history, 0).empty


@pytest.mark.parametrize(
    ("moved", "settled"),
    [([0] * 9, False), ([500] + [10] * 10, True), ([11] * 10, False), ([0] * 10 + [200], False)],
)
def test_answers_have_settled_when_the_last_ten_moved_little(moved, settled):
    assert has_settled(pd.DataFrame({"moved": moved}), 5000) is settled
