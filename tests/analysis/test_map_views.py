import gzip
import json

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted, same_model, topic_of
from scipy.spatial.distance import jensenshannon, pdist

import steer
from steer.analysis.map import distances, relations
from steer.analysis.map.boxes import treemap
from steer.analysis.map.divisions import forget, hierarchy, subtopics
from steer.analysis.topics.relevant import relevance
from steer.edits import Edit
from steer.edits.subtopics import PromoteSubtopic
from steer.support.errors import Cancelled


@pytest.fixture
def fused(project, ids):
    """The id of a topic that holds both hockey and baking."""
    project.apply(steer.Merge([ids["hockey"], ids["baking"]]))
    return ids["hockey"]


def number_with(model, topic, word, parts=2):
    table = subtopics(model, topic, parts=parts)
    return next(number for number, words in table["words"].items() if word in words)


# Distances


def test_the_map_and_the_word_lists_match_ldavis(reference_data):
    given = np.load(reference_data / "samples/ldavis-input.npz")
    expected = json.loads(
        gzip.decompress((reference_data / "samples/ldavis-expected.json.gz").read_bytes())
    )
    sizes = given["doc_length"] @ given["theta"]
    order = np.argsort(-sizes)
    assert (order + 1).tolist() == expected["topic.order"]
    phi, shares = given["phi"][order], sizes[order] / sizes.sum()

    # In single precision, as a Model holds it.
    points = distances.principal_coordinates(distances.jensen_shannon(phi.astype(np.float32)))
    theirs = np.column_stack([expected["mdsDat"]["x"], expected["mdsDat"]["y"]])
    assert points * np.sign((points * theirs).sum(axis=0)) == pytest.approx(theirs, abs=1e-4)

    terms, vocabulary = pd.DataFrame(expected["tinfo"]), pd.Index(given["vocab"])
    salient = vocabulary[np.argsort(-distances.saliency(phi, shares))[:30]]
    assert salient.tolist() == terms.query("Category == 'Default'")["Term"].tolist()
    for rank, row in enumerate(phi, 1):
        listed = terms[terms["Category"] == f"Topic{rank}"]
        lifts = relevance(row, shares @ phi, 0)[vocabulary.get_indexer(listed["Term"])]
        assert lifts == pytest.approx(listed["loglift"].to_numpy(), abs=1e-4)
        best = vocabulary[np.argsort(-relevance(row, shares @ phi, 0.6))[:10]]
        assert set(best) <= set(listed["Term"])


def test_divergences_are_exact_with_banned_words(project, ids):
    model = project.apply(steer.RemoveWord("puck", ids["hockey"])).after
    phi = model.topic_words().to_numpy()
    assert (phi == 0).any()
    expected = np.array([[jensenshannon(p, q) ** 2 for p in phi] for q in phi])
    assert distances.topic_distances(model).to_numpy() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("measure", distances.MEASURES)
@pytest.mark.parametrize("scaling", distances.SCALINGS)
def test_the_halves_of_a_theme_lie_together(project, ids, measure, scaling):
    change = project.apply(steer.Split(ids["law"]))
    halves = [ids["law"], *change.new_topics]
    assert (
        distances.topic_distances(change.after, measure)[halves[0]].nsmallest(2).index[1]
        == halves[1]
    )
    places = distances.topic_map(change.after, measure, scaling)
    assert places["share"].is_monotonic_decreasing
    assert distances.topic_clusters(places, 3)[halves].nunique() == 1


def test_a_mirrored_map_is_turned_back(project):
    places = distances.topic_map(project.model)
    mirrored = places.assign(x=places["y"], y=places["x"])
    assert distances.aligned(mirrored, places).to_numpy() == pytest.approx(places.to_numpy())


def test_frequencies_and_spread_agree_with_the_counts(project, ids):
    model, topic = project.model, ids["space"]
    table = distances.word_frequencies(model, [topic], 5, weight=1)
    assert table.index.tolist() == model.top_words(topic, 5)
    counts = model.state.word_counts[model.corpus.word_index["rocket"]]
    inside = counts[model.column(topic)]
    assert table.loc["rocket"].tolist() == pytest.approx([inside, counts.sum()], rel=0.01)
    spread = distances.word_spread(model, ["rocket"]).loc["rocket"]
    assert spread.to_numpy() == pytest.approx(counts / counts.sum(), abs=0.01)
    both = distances.word_frequencies(model, [topic, ids["law"]], 6).index
    assert {"rocket", "court"} <= set(both) <= {*WORDS["space"], *WORDS["law"]}


def test_one_topic_has_a_map_a_box_and_words(project):
    model = project.apply(steer.Merge(project.model.topic_ids)).after
    assert distances.topic_map(model).to_numpy().tolist() == [[0, 0, 1]]
    assert relations.topic_boxes(model).to_numpy().tolist() == [[0, 0, 1, 1]]
    assert distances.word_frequencies(model, n=1).index[0] == model.top_words(model.topic_ids[0])[0]


# Relations


def test_covariance_and_pmi_follow_the_paper(project):
    model = project.model
    expected = model.document_topics().cov(ddof=0).to_numpy()
    assert relations.topic_covariance(model).to_numpy() == pytest.approx(expected, abs=1e-6)
    a, b = (model.tokens().map(lambda words, w=w: w in words) for w in ("puck", "rink"))
    pair = [model.corpus.word_index[word] for word in ("puck", "rink")]
    assert relations.pmi(model.corpus, pair)[0, 1] == pytest.approx(
        np.log((a & b).mean() / a.mean() / b.mean())
    )


def test_only_topics_that_share_documents_are_related(tmp_path):
    frame = planted(240, stray=0)
    themes = {theme: texts.tolist() for theme, texts in frame.groupby("label")["text"]}
    mixed = [f"{a} {b}" for a, b in zip(themes["space"], themes["law"], strict=True)]
    texts = pd.DataFrame({"text": [*frame["text"], *mixed]})
    with steer.Project.create(tmp_path / "mixed.steer", texts, topics=4) as project:
        model = project.model
    assert list(relations.related_topics(model, topic_of(model, "rocket"))) == [
        topic_of(model, "court")
    ]
    assert relations.related_topics(model, topic_of(model, "puck")) == {}


def test_a_fused_topic_shows_two_knots_of_words(project, fused):
    graph = relations.word_graphs(project.model)[fused]
    hockey = np.isin(graph.words, WORDS["hockey"])
    assert 3 < hockey.sum() < 9
    assert graph.lines.any(axis=0).all()
    assert not graph.lines[hockey][:, ~hockey].any()
    apart = distances.gaps(graph.points)
    np.fill_diagonal(apart, np.inf)
    assert (hockey[apart.argmin(axis=1)] == hockey).all()


def test_the_treemap_tiles_the_square_and_keeps_tied_items_close():
    random = np.random.default_rng(0)
    areas, groups = random.uniform(1, 2, 30), random.permutation(30) % 6
    ties = (groups[:, None] == groups) - np.eye(30)
    ties[7, :] = ties[:, 7] = 0.5 * (np.arange(30) != 7)
    boxes = treemap(areas, ties)
    assert boxes[:, 2] * boxes[:, 3] == pytest.approx(areas / areas.sum())
    spots = random.random((500, 1, 2))
    covering = ((spots >= boxes[:, :2]) & (spots < boxes[:, :2] + boxes[:, 2:])).all(axis=2)
    assert (covering.sum(axis=1) == 1).all()
    middles = boxes[:, :2] + boxes[:, 2:] / 2
    assert np.linalg.norm(middles[7] - 0.5) < 0.15
    assert distances.gaps(middles)[ties == 1].mean() < 0.6 * pdist(middles).mean()
    assert treemap(areas, ties, 1 - middles)[:, 1] + boxes[:, 1] == pytest.approx(0.8, abs=0.1)


# Subtopics


def test_subtopics_part_a_fused_topic_and_stop_when_small(project, fused):
    table = subtopics(project.model, fused, levels=9, parts=2)
    first = table.loc[[f"{fused}.1", f"{fused}.2"]]
    themes = [{t for t in WORDS if set(words[:5]) & set(WORDS[t])} for words in first["words"]]
    assert sorted(map(list, themes)) == [["baking"], ["hockey"]]
    assert first["share"].sum() == pytest.approx(1)
    assert 2 < table.index.str.count(r"\.").max() < 9
    for branch in hierarchy(project.model, 2)[fused].walk():
        if children := branch.children():
            assert np.array_equal(
                np.sort(np.concatenate([c.tokens for c in children])), branch.tokens
            )


def test_only_topics_whose_tokens_changed_are_fitted_again(project, ids):
    forget()
    assert all(branch.known() is None for branch in hierarchy(project.model).values())
    before = {topic: subtopics(project.model, topic) for topic in ids.values()}
    after = project.apply(steer.Merge([ids["hockey"], ids["baking"]])).after
    unknown = [topic for topic, branch in hierarchy(after).items() if branch.known() is None]
    assert unknown == [ids["hockey"]]
    forget()
    afresh = project.apply(steer.Rename(ids["law"], "Law")).after
    assert hierarchy(afresh)[ids["space"]].known() is None
    assert subtopics(afresh, ids["space"]).equals(before[ids["space"]])


def test_a_cancelled_fit_keeps_nothing(project, fused):
    def cancel(stage, share):
        if share > 0.5:
            raise Cancelled

    forget()
    branch = hierarchy(project.model)[fused]
    with pytest.raises(Cancelled):
        branch.children(cancel)
    assert branch.known() is None


def test_a_promoted_subtopic_is_exactly_that_subtopic_and_replays(project, fused):
    before = project.model
    number = number_with(before, fused, "flour") + ".1"
    subtopics(before, fused, levels=2, parts=2)
    seen = next(b for b in hierarchy(before, 2)[fused].walk() if b.number == number)
    change = project.apply(PromoteSubtopic(number, 2))
    (new,) = change.new_topics
    expected = before.state.assignments.copy()
    expected[seen.tokens] = new
    assert change.honoured
    assert np.array_equal(change.after.state.assignments, expected)

    project.undo()
    forget()
    replay = project.apply(Edit.from_json(change.edits[0].to_json()))
    assert same_model(replay.after, change.after)


def test_a_promoted_subtopic_lasts_and_keeps_out_what_its_topic_did(project, fused):
    project.apply(steer.RemoveWord("oven", fused))
    number = number_with(project.model, fused, "flour")
    (new,) = project.apply(PromoteSubtopic(number, 2)).new_topics
    model = project.apply(steer.Train(30)).after
    assert (topic_of(model, "flour"), topic_of(model, "puck")) == (new, fused)
    assert model.topic_words().loc[new, "oven"] == 0


def test_a_subtopic_is_recognised_by_its_words(project, fused):
    wrong = number_with(project.model, fused, "puck")
    edit = PromoteSubtopic(wrong, 2, words=WORDS["baking"][:5])
    change = project.apply(edit)
    assert [topic_of(change.after, "flour")] == change.new_topics
    again = project.apply(edit)
    assert (again.honoured, again.new_topics) == (False, [])
    assert "no such subtopic" in again.summary


def test_a_locked_topic_keeps_its_subtopics(project, fused):
    project.apply(steer.Lock(fused))
    change = project.apply(PromoteSubtopic(f"{fused}.1"))
    assert not change.honoured
    assert "locked" in change.summary
    assert same_model(change.before, change.after)


@pytest.mark.parametrize(
    ("number", "parts"), [("1", 4), ("1.0", 4), ("1.5", 4), ("a.b", 4), ("1.1", 1), ("99.1", 4)]
)
def test_a_bad_promotion_is_refused(project, number, parts):
    with pytest.raises(steer.SteerError):
        project.apply(PromoteSubtopic(number, parts))
