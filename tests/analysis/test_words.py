import numpy as np
import pandas as pd
import pytest
from scipy import special

import steer
from steer.analysis.topics.relevant import relevant_words
from steer.analysis.words.association import associated_words, lift
from steer.analysis.words.clouds import CloudSettings, word_cloud
from steer.analysis.words.contexts import find_uses, keyword_in_context
from steer.analysis.words.rankings import MEASURES, ranked_words, topic_sizes, word_ranks

TEXTS = {
    "a": "Apple apple pear, plum.",
    "b": "The apple\nand the fig fig",
    "c": "pear fig kiwi kiwi kiwi",
}


@pytest.fixture(scope="module")
def orchard(tmp_path_factory):
    """Twelve tokens: apple 3, fig 3, kiwi 3, pear 2, plum 1. The documents have 4, 3 and 5."""
    frame = pd.DataFrame({"id": list(TEXTS), "text": list(TEXTS.values())})
    path = tmp_path_factory.mktemp("orchard") / "orchard.steer"
    with steer.Project.create(path, frame, topics=2, language="en") as project:
        yield project


def test_lift_is_the_rate_here_over_the_rate_overall(orchard):
    table = lift(orchard.model, ["a"])
    assert list(table.index) == ["plum", "apple", "pear"]
    assert table["lift"].tolist() == pytest.approx([3, 2, 1.5])
    assert table.loc["apple", ["here", "overall"]].tolist() == [2, 3]
    assert table.equals(lift(orchard.model, np.array([True, False, False])))


def test_lift_has_limits_and_can_count_a_word_once_a_document(orchard):
    assert list(lift(orchard.model, ["a"], least_here=2).index) == ["apple"]
    assert list(lift(orchard.model, ["a"], least_overall=2).index) == ["apple", "pear"]
    # Document a has 3 of the 8 pairs of a document and a word; apple has 2 of them.
    assert lift(orchard.model, ["a"], once=True).at["apple", "lift"] == pytest.approx(4 / 3)
    assert lift(orchard.model, []).empty


def test_both_forms_of_word_association(orchard):
    presence = associated_words(orchard.model, "apple")["lift"].to_dict()
    assert presence == pytest.approx({"plum": 12 / 7, "fig": 8 / 7, "pear": 6 / 7})
    scale = 12**2 / (4**2 + 3**2 + 5**2)
    frequency = associated_words(orchard.model, "apple", "frequency")["lift"].to_dict()
    assert frequency == pytest.approx(
        {"plum": scale * 2 / 3, "pear": scale * 2 / 6, "fig": scale * 2 / 9}
    )
    assert set(associated_words(orchard.model, ["plum", "kiwi"]).index) == {"apple", "pear", "fig"}


def test_contexts_show_the_text_as_written(orchard):
    model = orchard.model
    lines = keyword_in_context(model, find_uses(model, "apple"), width=8)
    assert lines[["document", "before", "word", "after"]].to_numpy().tolist() == [
        ["a", "", "Apple", " apple p"],
        ["a", "Apple ", "apple", " pear, p"],
        ["b", "The ", "apple", " and the"],
    ]
    assert len(find_uses(model, "apple", ["b", "c"])) == 1


def test_contexts_sort_by_their_neighbours_within_the_document(orchard):
    def lines(order):
        return keyword_in_context(orchard.model, find_uses(orchard.model, "fig", order=order), 4)

    assert lines("before")["before"].tolist() == ["fig ", "ear ", "the "]
    assert lines("after")["after"].tolist() == [" fig", " kiw", ""]


def test_the_word_after_a_phrase_is_the_one_after_all_of_it(tmp_path):
    texts = pd.DataFrame({"text": ["red wine zebra", "red wine apple", "red wine mango"]})
    with steer.Project.create(tmp_path / "wine.steer", texts, topics=1, language="en") as project:
        model = project.apply(steer.AddPhrase("red wine")).after
    lines = keyword_in_context(model, find_uses(model, "red wine", order="after"))
    assert lines["after"].tolist() == [" apple", " mango", " zebra"]
    assert set(lines["word"]) == {"red wine"}


def test_contexts_can_be_limited_to_a_topic(project, ids):
    model = project.model
    uses = {topic: find_uses(model, "puck", topic=topic) for topic in model.topic_ids}
    assert sum(map(len, uses.values())) == model.tokens().explode().eq("puck").sum()
    assert set(keyword_in_context(model, uses[ids["hockey"]])["topic"]) == {ids["hockey"]}


def test_a_venncloud_compares_rates_not_counts(orchard):
    # Pear is a quarter of a and a fifth of c: it leans left by (5 - 4) / (5 + 4).
    def regions(common):
        return word_cloud(orchard.model, ["a"], ["c"], CloudSettings(common=common))["region"]

    sides = {"apple": "left", "plum": "left", "fig": "right", "kiwi": "right"}
    assert regions(0.10).to_dict() == sides | {"pear": "left"}
    assert regions(0.12).to_dict() == regions(1).to_dict() == sides | {"pear": "both"}


def test_a_clouds_weights_multiply(orchard):
    def cloud(**settings):
        return word_cloud(orchard.model, ["a"], None, CloudSettings(**settings))

    rarity = np.log(3 / 2) / np.log(3)
    assert cloud(size_rarity=0)["size"].to_dict() == {"apple": 1, "pear": 0.5, "plum": 0.5}
    assert cloud(size_frequency=0).at["apple", "size"] == pytest.approx(rarity)
    assert cloud().at["apple", "size"] == pytest.approx(rarity / 0.5)
    assert cloud(opacity_frequency=0.5).at["pear", "opacity"] == pytest.approx(0.75)
    assert list(cloud(order="alphabet").index) == ["apple", "pear", "plum"]
    assert cloud(order="rarity").index[0] == "plum"
    assert list(cloud(least_uses=2).index) == ["apple"]
    assert list(cloud(most_documents=1).index) == list(cloud(words=1).index) == ["plum"]
    assert cloud(least_uses=99).empty


def test_information_gain_and_saliency_are_terms_of_the_divergence(project, ids):
    model, topic = project.model, ids["law"]
    phi, shares = model.topic_words(), model.topics()["share"]
    joint = phi.mul(shares, axis=0)
    gain = special.rel_entr(joint.loc[topic] / joint.sum(), shares[topic])
    for measure, expected in (("information gain", gain), ("saliency", gain * phi.loc[topic])):
        scores = ranked_words(model, topic, measure)["score"]
        assert scores.to_numpy() == pytest.approx(expected[scores.index].to_numpy(), abs=1e-5)
        assert scores.is_monotonic_decreasing


def test_rankings_agree_with_the_rest_of_steer(project, ids):
    model, topic = project.model, ids["space"]
    assert list(ranked_words(model, topic, "frequency").index[:20]) == model.top_words(topic)
    by_relevance = ranked_words(model, topic, "relevance", 0.3)
    assert list(by_relevance.index[:20]) == relevant_words(model, topic, 20, 0.3)
    assert topic_sizes(model)[topic] == len(by_relevance)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_word_has_a_rank_only_where_it_is(project, ids, measure):
    model = project.apply(steer.RemoveWord("puck", ids["hockey"])).after
    ranks = word_ranks(model, ["puck", "oven"], measure)
    assert np.isnan(ranks.at[ids["hockey"], "puck"])
    listed = ranked_words(model, ids["baking"], measure)
    assert ranks.at[ids["baking"], "oven"] == listed.at["oven", "rank"]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: word_ranks(model, "quince"), "quince"),
        (lambda model: word_ranks(model, "fig", "beauty"), "saliency"),
        (lambda model: find_uses(model, "fig", order="up"), "sample"),
        (lambda model: associated_words(model, "fig", "other"), "presence"),
        (lambda model: lift(model, ["z"]), "no document"),
        (lambda model: lift(model, [True]), "3 documents"),
        (lambda model: word_cloud(model, settings=CloudSettings(common=2)), "between 0 and 1"),
    ],
)
def test_bad_arguments_are_explained(orchard, ask, message):
    with pytest.raises(steer.SteerError, match=message):
        ask(orchard.model)
