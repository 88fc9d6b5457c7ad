from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

import steer
from steer.analysis.documents.metadata import MISSING, membership
from steer.analysis.groups.differences import classify_topics, compare_groups, from_sets, only
from steer.analysis.groups.trends import rise_and_peak, topic_shares, word_use


def one_each(labels):
    """Groups of one document each, so that the shares are the groups' means."""
    return list(labels), sparse.csr_array(np.eye(len(labels)))


def test_a_worked_example_of_discriminative_and_common_topics():
    means = {
        "A alone": [0.6, 0.1, 0.05],
        "A and C": [0.3, 0.02, 0.4],
        "even": [0.2, 0.21, 0.19],
        "B is distinctive beside A but not characteristic": [0.5, 0.1, 0.001],
        "absent from C": [0.3, 0.18, 0.0],
    }
    table = classify_topics(np.array(list(means.values())).T, one_each("ABC"), threshold=2)
    assert table["groups"].tolist()[:2] == [("A",), ("A", "C")]
    assert table["factor"].tolist() == pytest.approx([6, 15, 0.2 / 0.19, 5, np.inf])
    assert table["kind"].tolist() == ["discriminative"] * 2 + ["common"] + ["discriminative"] * 2
    stricter = classify_topics(np.array(list(means.values())).T, one_each("ABC"), threshold=10)
    assert stricter["kind"].tolist()[:2] == ["neither", "discriminative"]


def test_the_best_subset_is_the_one_that_a_full_search_finds():
    shares = np.random.default_rng(0).dirichlet(np.full(40, 0.5), 5)
    table = classify_topics(shares, one_each("ABCDE"))
    subsets = [list(s) for size in range(1, 5) for s in combinations(range(5), size)]
    for means, (_, row) in zip(shares.T, table.iterrows(), strict=True):
        factors = {
            tuple("ABCDE"[n] for n in subset): means[subset].min() / np.delete(means, subset).max()
            for subset in subsets
            if means[subset].min() >= means.mean()
        }
        assert row["groups"] == max(factors, key=factors.get)
        assert row["factor"] == pytest.approx(max(factors.values()))
    assert table["entropy"].to_numpy() == pytest.approx(stats.entropy(shares, base=5))


def test_each_planted_class_has_its_own_topic(project, ids):
    table = compare_groups(project.model, membership(project.documents()["label"]), threshold=6)
    assert table["groups"].to_dict() == {topic: (theme,) for theme, topic in ids.items()}
    assert set(table["kind"]) == {"discriminative"}


def test_the_gap_is_tested_by_welchs_test():
    shares = np.random.default_rng(1).random((30, 1)) + np.repeat([0, 0.9, 0.1], 10)[:, None]
    labels = pd.Series(["low"] * 10 + ["high"] * 8 + ["middle"] * 12)
    row = classify_topics(shares, membership(labels)).iloc[0]
    expected = stats.ttest_ind(shares[10:18, 0], shares[18:, 0], equal_var=False)
    assert (row["groups"], row["p"]) == (("high",), pytest.approx(expected.pvalue))


def test_random_halves_of_one_class_have_no_strongly_discriminative_topic(project):
    model, labels, random = project.model, project.documents()["label"], np.random.default_rng(0)
    for _, members in labels.groupby(labels):
        first, second = np.array_split(random.permutation(members.index.to_numpy()), 2)
        table = compare_groups(model, from_sets(model.corpus, {"1": first, "2": second}), 6)
        assert "discriminative" not in set(table["kind"])
        assert table.at[table["share"].idxmax(), "kind"] == "common"


def test_topic_shares_have_students_interval(project, ids):
    model = project.apply(steer.ExcludeDocuments(["law-0", "law-1"])).after
    labels = project.documents()["label"]
    row = topic_shares(model, membership(labels), confidence=0.9).loc[ids["law"], "law"]
    sample = model.document_topics()[ids["law"]][labels == "law"].dropna()
    interval = stats.ttest_1samp(sample, 0).confidence_interval(0.9)
    assert row.tolist() == pytest.approx([sample.mean(), *interval, 38], rel=1e-5)


def test_groups_of_none_or_one_have_no_interval(project, ids):
    model = project.model
    groups = from_sets(model.corpus, {"none": [], "one": ["law-0"], "two": ["law-0", "space-0"]})
    table = topic_shares(model, groups).loc[ids["law"]]
    assert table["value"].isna().tolist() == [True, False, False]
    assert table["low"].isna().tolist() == [True, True, False]
    assert table.loc["two", ["low", "high"]].tolist() == [0, 1]
    assert compare_groups(model, groups).at[ids["space"], "groups"] == ("two",)


def test_lists_and_missing_values_make_groups(project, ids):
    tags = {"hockey": ["sport", "ice"], "baking": ["ice"], "space": [], "law": None}
    groups = membership(project.documents()["label"].map(tags.get))
    table = topic_shares(project.model, groups).loc[ids["hockey"]]
    assert table["documents"].to_dict() == {"ice": 80, "sport": 40, MISSING: 80}
    assert table.at["ice", "value"] == pytest.approx(table.at["sport", "value"] / 2, abs=0.03)


def test_word_use_is_per_ten_thousand_words_with_documents_as_the_sample(project):
    labels = project.documents()["label"]
    uses = project.model.tokens()[labels == "hockey"].map(lambda words: words.count("puck"))
    rates = uses * 10_000 / 41  # every planted document has 41 words
    row = word_use(project.model, membership(labels), "puck").loc["puck", "hockey"]
    interval = stats.ttest_1samp(rates, 0).confidence_interval()
    assert row.tolist() == pytest.approx([rates.mean(), *interval, 40, uses.sum()])


def test_an_unused_word_has_poissons_upper_limit(project):
    tokens = project.model.tokens()
    without = tokens.index[tokens.map(lambda words: "puck" not in words)][:10]
    row = word_use(project.model, from_sets(project.model.corpus, {"x": without}), "puck").iloc[0]
    assert row[["value", "low"]].tolist() == [0, 0]
    assert row["high"] == pytest.approx(stats.chi2.ppf(0.975, 2) / 2 * 10_000 / 410)


@pytest.mark.parametrize(
    ("values", "margins", "expected"),
    [
        ([1, 1, 2, 6, 9, 4], 0.5, ("d", "e")),
        ([9, 5, 1, 1, 1, 1], 0.5, (None, "a")),
        ([8, 8, 2, 6, 9, 4], 0.5, (None, "e")),
        ([4, 5, 4, 5, 4, 5], 2.0, (None, None)),
        ([1, 1, 6, 6, 9, np.nan], [0.5, 0.5, 0.5, 1, 8, np.nan], ("c", "c")),
    ],
)
def test_rise_and_peak_heed_the_intervals(values, margins, expected):
    value = pd.Series(values, list("abcdef"), float)
    trend = pd.DataFrame({"value": value, "low": value - margins, "high": value + margins})
    assert rise_and_peak(trend) == expected


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model, groups: compare_groups(model, only(groups, ["law"])), "two groups"),
        (lambda model, groups: compare_groups(model, groups, 0.5), "1 or more"),
        (lambda model, groups: only(groups, ["golf"]), "golf"),
        (lambda model, groups: topic_shares(model, groups, confidence=95), "0.95"),
        (lambda model, groups: topic_shares(model, one_each("AB")), "same version"),
    ],
)
def test_bad_arguments_are_explained(project, ask, message):
    with pytest.raises(steer.SteerError, match=message):
        ask(project.model, membership(project.documents()["label"]))
