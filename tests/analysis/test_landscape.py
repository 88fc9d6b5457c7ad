import json

import numpy as np
import pandas as pd
import pytest
from planted import WORDS, planted, same_model, topic_of

import steer
from steer.analysis.map import association, clusters
from steer.analysis.map.association import associates, association_matrix
from steer.analysis.map.atlas import Atlas, pins
from steer.analysis.map.cells import area, centre, gauge
from steer.analysis.map.finding import search, snippets
from steer.analysis.map.rake import rake
from steer.analysis.map.terms import by_topic, key_terms, terms_of
from steer.edits import Edit, Lift, MoveTerm, PinTerm, RelateTerms, ResizeTerm


def held(model, word, topic):
    """The share of a word's tokens that a topic has."""
    counts = model.state.word_counts[model.corpus.word_index[word]]
    return counts[model.column(topic)] / counts.sum()


def draw(atlas, model):
    """By topic: its cell, and where each of its terms is."""
    terms, grouping = terms_of(model.corpus), by_topic(model)
    regions = atlas.regions(terms, grouping, grouping.members, association.adjustments(model.state))
    return {
        topic: (
            r.cell,
            {terms.names[t]: tuple(p) for t, p in zip(r.members, r.points, strict=True)},
        )
        for topic, r in regions.items()
    }


@pytest.fixture
def phrased(tmp_path):
    documents = planted()
    documents.loc[documents["label"] == "hockey", "text"] += " It was the Stanley Cup, at a cup."
    with steer.Project.create(tmp_path / "p.steer", documents, topics=4, sweeps=30) as project:
        yield project


def test_the_papers_equations():
    # 20 of A's 40 documents and of B's 100: F_AB = 25/65 and F_BA = 25/110.
    misses = 40 / 65, 85 / 110
    expected = 1 - 2 / (1 / misses[0] + 1 / misses[1])
    both, a, b = np.array([[20, 20, 7, 0], [40, 100, 7, 5], [100, 40, 7, 5]])
    assert association.score(both, a, b) == pytest.approx([expected, expected, 1, 0])
    assert association.moved(0.2, 0.25) == pytest.approx(0.8)
    assert association.moved(0.2, 4) == pytest.approx(0.05)
    assert association.resized(1.5, 3, 0.25) == pytest.approx(2.25)


def test_association_is_sparse_and_stays_within_themes(project):
    model = project.model
    found, matrix, terms = (
        associates(model, "rink"),
        association_matrix(model),
        terms_of(model.corpus),
    )
    assert all(word in WORDS["hockey"] or word.startswith("hockey") for word in found.index)
    assert matrix[terms.index["rink"], terms.index["puck"]] == pytest.approx(found["puck"])
    assert matrix[terms.index["rink"], terms.index["flour"]] == 0
    assert not matrix.diagonal().any() and (matrix != matrix.T).nnz == 0
    assert matrix.nnz <= 2 * association.ASSOCIATES * len(terms.names)


def test_key_phrases_are_mapped_pinned_and_moved(phrased):
    model = phrased.model
    hockey, law = topic_of(model, "puck"), topic_of(model, "court")
    phrases = rake(model.corpus.collection)
    # "stanley" has degree 2 for each use; "cup" has 2 and 1.
    assert phrases.scores[phrases.names.index("stanley cup")] == pytest.approx(2 + 1.5)
    table = key_terms(model)
    assert table.loc["stanley cup", ["documents", "topic", "phrase"]].tolist() == [40, hockey, True]
    assert table["weight"].max() == 2 and table["weight"].min() > 0
    assert snippets(model.corpus, "stanley cup")[0].term == "Stanley Cup"

    assert same_model(phrased.apply(PinTerm("Stanley Cup", x=0.5, y=0)).after, model)
    assert pins(phrased.model) == {"stanley cup": (0.5, 0)}
    moved = key_terms(phrased.apply(MoveTerm("stanley cup", law)).after)
    assert moved.loc[["stanley cup"], "topic"].tolist() == [law]
    assert "stanley cup" not in key_terms(phrased.apply(steer.StopWord("stanley cup")).after).index


def test_associates_follow_a_moved_term_and_unrelated_words_do_not(project, ids):
    before, ties = project.model, associates(project.model, "referee")
    after = project.apply(MoveTerm("referee", ids["law"])).after
    assert held(after, "referee", ids["law"]) == 1
    assert len(ties) > 5 and topic_of(after, "puck") == ids["hockey"]
    for word, tie in ties.items():
        assert held(after, word, ids["law"]) >= tie * held(before, word, ids["hockey"]) - 0.06
    for theme in ("baking", "space"):
        assert after.top_words(ids[theme], 8) == before.top_words(ids[theme], 8)
        assert held(after, WORDS[theme][0], ids["law"]) < 0.05
    assert topic_of(project.apply(steer.Train(20)).after, "referee") != ids["hockey"]


def test_one_drag_parts_two_themes_that_shared_a_topic(project, ids):
    project.apply(steer.Merge([ids["hockey"], ids["baking"]]))
    change = project.apply(MoveTerm("oven", ids["law"]))
    mains = pd.Series(change.after.main_topics).groupby(planted()["label"])
    assert mains.agg(lambda topics: topics.mode()[0]).to_dict() == {**ids, "baking": ids["law"]}
    assert change.followers >= 30 and "followed" in change.summary


def test_closer_and_apart_change_the_association_and_the_model(project, ids):
    before = project.model
    closer = project.apply(RelateTerms("referee", "judge", 0.25)).after
    assert associates(closer, "judge")["referee"] == associates(closer, "referee")["judge"] == 0.75
    assert held(before, "referee", ids["law"]) < 0.2 and held(closer, "referee", ids["law"]) > 0.7
    index = terms_of(closer.corpus).index
    assert association_matrix(closer)[index["judge"], index["referee"]] == 0.75
    # A new associate follows like any other.
    assert (
        held(project.preview(MoveTerm("judge", ids["space"])).after, "referee", ids["space"]) > 0.4
    )

    apart = project.apply(RelateTerms("referee", "judge", 5))
    assert associates(apart.after, "referee", 500)["judge"] == pytest.approx(0.15)
    assert held(apart.after, "referee", ids["law"]) < 0.25 and "overrides" in apart.summary
    assert same_model(project.undo(), closer)
    project.apply(Lift(project.standing().index[0]))
    assert "judge" not in associates(project.model, "referee", 500)


def test_resizing_weights_associates_in_proportion(project):
    before, ties = key_terms(project.model)["weight"], associates(project.model, "rink")
    growth = key_terms(project.apply(ResizeTerm("rink", 3)).after)["weight"] / before
    assert growth[["rink", "flour"]].tolist() == pytest.approx([3, 1])
    assert growth[ties.index].tolist() == pytest.approx((1 + 2 * ties).tolist())
    again = key_terms(project.apply(ResizeTerm("rink", 0.5)).after)["weight"] / before
    assert again["rink"] == pytest.approx(1.5)


def test_gestures_replay_lift_and_leave_locked_topics_alone(project, ids):
    start = project.apply(steer.Lock(ids["space"])).after
    gestures = [
        MoveTerm("referee", ids["law"]),
        RelateTerms("oven", "puck", 0.5),
        RelateTerms("judge", "jury", 2),
        ResizeTerm("orbit", 2),
        PinTerm("flour", x=0.25, y=0.75),
    ]
    for edit in gestures:
        project.apply(edit)
    end = project.model
    assert end.topic_words().loc[ids["space"]].equals(start.topic_words().loc[ids["space"]])
    with steer.Project.open(project.path, read_only=True) as reopened:
        assert same_model(reopened.model, end) and pins(reopened.model) == {"flour": (0.25, 0.75)}
    for blocked in (MoveTerm("orbit", ids["law"]), MoveTerm("puck", ids["space"]), PinTerm("jury")):
        change = project.preview(blocked)
        assert not change.honoured and same_model(change.after, end)
    lifted = project.preview(*map(Lift, project.standing().index)).after.state
    assert not lifted.rules and not len(lifted.alpha_offsets.keys)
    project.checkout(start.version)
    assert same_model(project.apply(*(Edit.from_json(e.to_json()) for e in gestures)).after, end)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: RelateTerms("puck", "rink", 1), "ratio"),
        (lambda: RelateTerms("puck", "Puck", 2), "two different"),
        (lambda: ResizeTerm("puck", 0), "weight"),
        (lambda: PinTerm("puck", x=0.5), "both x and y"),
        (lambda: PinTerm("zamboni", x=0, y=0), "none of the documents"),
        (lambda: MoveTerm("puck", 99), "no topic 99"),
    ],
)
def test_bad_gestures_are_refused(project, make, complaint):
    with pytest.raises(steer.SteerError, match=complaint):
        project.apply(make())


def test_the_map_keeps_still_through_splits_merges_and_reopening(project, ids):
    atlas = Atlas()
    first = draw(atlas, project.model)
    for edit in (steer.Split(ids["hockey"], parts=3), steer.Merge([ids["space"], ids["baking"]])):
        now = draw(atlas, project.apply(edit).after)
        assert sum(area(cell) for cell, _ in now.values()) == pytest.approx(1)
        for cell, spots in now.values():
            assert all(((p - centre(cell)) @ gauge(cell)).max() <= 1 for p in spots.values())
        core = list(first[ids["law"]][1])[1:40]
        assert [now[ids["law"]][1][term] for term in core] == [
            first[ids["law"]][1][t] for t in core
        ]
    reopened = Atlas(json.loads(json.dumps(atlas.saved())))
    assert [spots for _, spots in draw(reopened, project.model).values()] == [
        spots for _, spots in now.values()
    ]
    back = draw(reopened, project.checkout(project.history().index[0]))
    assert back[ids["hockey"]][1] == first[ids["hockey"]][1]


def test_clusters_find_the_themes_without_the_topics(project):
    random = np.random.default_rng(0)
    blobs = np.concatenate([random.normal(10 * row, 1, (150, 5)) for row in np.eye(5)[:3]])
    assert (clusters.g_means(blobs), clusters.g_means(blobs[:150])) == (3, 1)
    model = project.apply(steer.Merge(project.model.topic_ids)).after
    grouping = clusters.by_cluster(model, clusters.term_vectors(model), 4)
    index = terms_of(model.corpus).index
    homes = [{grouping.homes[index[word]] for word in words} for words in WORDS.values()]
    assert sorted(map(list, homes)) == [[0], [1], [2], [3]]
    assert area(draw(Atlas(), model)[model.topic_ids[0]][0]) == 1


def test_search_everywhere_or_in_one_region(project, ids):
    terms, grouping = terms_of(project.model.corpus), by_topic(project.model)
    found = search(grouping, terms, " ICE ")
    assert terms.names[found.matches[0]] == "ice" and found.beta_offsets[found.matches[0]] == 1.05
    assert found.related and all(1 < found.beta_offsets[term] < 1.05 for term in found.related)
    inside = search(grouping, terms, "ic", ids["baking"])
    assert "icing" in [terms.names[term] for term in inside.matches]
    assert set(grouping.homes[inside.matches]) == {ids["baking"]}
