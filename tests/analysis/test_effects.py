"""Effects, against statsmodels and formulaic, and against the textbook's own formulas."""

from contextlib import suppress

import docx
import formulaic
import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats
from statsmodels.stats.multitest import multipletests

import steer
from steer.analysis.documents import membership
from steer.analysis.groups import contrast, only, propose
from steer.analysis.groups.formulas import Formula, covariates
from steer.analysis.groups.regression import Regression


def metadata(count=160):
    random = np.random.default_rng(0)
    author = random.integers(12, size=count)
    columns = {"author": author, "side": np.array(["left", "right", "none"])[author % 3]}
    return pd.DataFrame(
        columns | {"year": random.integers(1900, 2000, count), "a b": random.random(count) + 1}
    )


@pytest.fixture
def data(project):
    return metadata().set_axis(project.model.corpus.ids).assign(label=project.documents()["label"])


@pytest.mark.parametrize(
    "formula",
    [
        "side + bs(year, 5)",
        "side * scale(year) + log(`a b`)",
        "C(side, contr.treatment('right')):center(year) + poly(year, degree=2) - 1",
        "C(author) + bs(year, df=4)",
    ],
)
def test_the_design_is_formulaics(formula):
    ours, theirs = (
        Formula(formula, metadata().columns).matrix(covariates(metadata())),
        formulaic.model_matrix(formula, metadata()),
    )
    assert sorted(ours) == sorted(theirs)
    np.testing.assert_allclose(ours[list(theirs)], theirs.to_numpy(float), atol=1e-9)


def test_estimates_are_statsmodels_and_errors_no_smaller(project, data):
    table, shares = (
        steer.effects(project.model, "label + year", data=data),
        project.model.document_topics(),
    )
    for topic, rows in table.set_index("term").groupby("topic"):
        fit = smf.ols("y ~ label + year", data.assign(y=shares[topic].astype(float))).fit(
            cov_type="HC2"
        )
        np.testing.assert_allclose(rows["estimate"], fit.params[rows.index], atol=1e-5)
        assert (
            (rows["high"] - rows["low"]) > 1.05 * fit.conf_int().diff(axis=1)[1][rows.index]
        ).all()
    for _, rows in table.groupby("term"):
        np.testing.assert_allclose(rows["q"], multipletests(rows["p"], method="fdr_bh")[1])
    assert table.equals(steer.effects(project.model, "label + year", data=data))


def test_the_errors_are_hc2_and_cr2():
    table, outcomes = metadata(), np.random.default_rng(1).random((160, 2))
    design = formulaic.model_matrix("side + year", table).astype(float)
    alone = Regression(design, np.arange(160)).fit(outcomes)
    np.testing.assert_allclose(
        alone.variances[:, 0], sm.OLS(outcomes[:, 0], design).fit(cov_type="HC2").bse ** 2
    )

    x, clusters = design.to_numpy(), table["author"].to_numpy()
    found, bread = Regression(design, clusters).fit(outcomes), np.linalg.inv(x.T @ x)
    annihilator = np.eye(160) - x @ bread @ x.T
    blocks = [clusters == cluster for cluster in range(12)]
    weights = [
        linalg.inv(linalg.sqrtm(annihilator[own][:, own])) @ x[own] @ bread[:, 1] for own in blocks
    ]
    spread = np.column_stack(
        [annihilator[:, own] @ w for own, w in zip(blocks, weights, strict=True)]
    )
    values = np.linalg.eigvalsh(spread.T @ spread)
    np.testing.assert_allclose(found.variances[1], ((spread.T @ outcomes) ** 2).sum(axis=0), 1e-6)
    assert found.freedom[1] == pytest.approx(values.sum() ** 2 / (values**2).sum())


def test_few_unequal_clusters_raise_no_more_false_alarms_than_promised():
    random = np.random.default_rng(0)
    clusters = np.repeat(np.arange(10), [60, 30, 20, 10, 10, 5, 5, 5, 3, 3])
    design = pd.DataFrame({"one": 1.0, "treated": clusters % 2})
    outcomes = 0.5 * random.standard_normal((10, 4000))[clusters] + random.standard_normal(
        (len(clusters), 4000)
    )
    fit = Regression(design, clusters).fit(outcomes)
    plain = [
        sm.OLS(y, design).fit(cov_type="cluster", cov_kwds={"groups": clusters}).pvalues.iloc[1]
        for y in outcomes.T[:300]
    ]
    ours = 2 * stats.t.sf(np.abs(fit.estimates[1]) / np.sqrt(fit.variances[1]), fit.freedom[1])
    assert (ours < 0.05).mean() < 0.07 and np.mean(np.array(plain) < 0.05) > 0.15


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').mkdir('ran')", "not a formula"),
        ("{open('ran', 'w')}", "not allowed"),
        ("bs(year, open('ran', 'w'))", "not allowed"),
        ("np.log(year)", "not allowed"),
        ("""C(side, '"+str(open("ran","w"))+"')""", "has no value"),
        ("text", "no column “text”"),
        ("y ~ side", "after the ~"),
        ("side +", "not a formula"),
        ("", "empty"),
        ("(side + year)**99", "powers"),
        ("bs(year, 10000000)", "from 3 to 50"),
        ("bs(side)", "needs numbers"),
        ("log(author)", "no value where"),
        ("C(year) * C(author)", "cannot support"),
        ("side + C(author)", "follows entirely from.*collinear"),
        ("year + center(year)", "“center\\(year\\)” follows entirely from “year”"),
    ],
)
def test_a_bad_formula_is_explained_and_never_run(
    project, data, formula, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(steer.SteerError, match=message):
        steer.effects(project.model, formula, data=data)
    assert not (tmp_path / "ran").exists()


@given(
    st.lists(
        st.sampled_from([*"+-:*/()~|,.1 0`{}'[]", "side", "year", "bs(", "C(", "2", "%in%"]),
        max_size=7,
    )
)
@settings(max_examples=300)
def test_any_formula_gives_a_matrix_or_a_message(parts):
    with suppress(steer.SteerError):
        assert (
            len(Formula("".join(parts), metadata().columns).matrix(covariates(metadata()))) == 160
        )


def test_missing_values_and_lone_clusters_are_reported(project, data):
    data.loc[data.index[:7], "year"] = np.nan
    data.loc[data.index[-2:], "side"] = " "
    with pytest.warns(UserWarning, match="missing value in “side” or “year”: 9 documents"):
        steer.effects(project.model, "side + year", "author", data=data)
    with pytest.warns(UserWarning, match="A single “label” decides"):
        assert (steer.effects(project.model, "label", "label")["p"] == 1).all()
    with pytest.raises(steer.SteerError, match="no column “nobody” to cluster"):
        steer.effects(project.model, "label", "nobody")


def test_the_demos_slavery_is_confounded_with_time(demo_file):
    with steer.Project.open(demo_file) as project:
        change, documents = (
            project.preview(steer.CreateTopic(["slavery", "slaves"])),
            project.documents(),
        )
    parties = only(membership(documents["party"]), ["Democratic", "Republican"])
    assert propose(change.after, parties, documents.drop(columns="party")) == ("year", "president")
    rows = {party: np.flatnonzero(documents["party"] == party) for party in parties[0]}
    found, topic = (
        contrast(change.after, rows, documents["year"], documents["president"]),
        change.new_topics[0],
    )
    assert found.table.at[topic, "reversed"] and not found.table.at[topic, "sure"]
    assert "before 1861" in found.warnings[0] and "as common in Republican" in found.reversal(topic)
    assert contrast(change.after, rows).table.at[topic, "sure"]


def test_groups_that_do_not_overlap_prove_nothing(project, ids):
    documents = project.documents()
    rows = {label: np.flatnonzero(documents["label"] == label) for label in ("law", "space")}
    era = pd.Series(np.arange(160) + 1000 * (documents["label"] == "law"), name="era")
    found = contrast(project.model, rows, era)
    assert "hardly overlap in era" in found.warnings[0] and not found.table["sure"].any()
    assert contrast(project.model, rows, documents["year"]).documents < 80
    assert propose(project.model, membership(documents["label"]), metadata()[["year", "a b"]]) == (
        None,
        None,
    )


@pytest.mark.parametrize("ending", [".csv", ".docx", ".tex"])
def test_the_command(project, run, tmp_path, ending):
    project.apply(steer.Rename(0, r"50% \input{x} & <b>"))
    assert (
        "label[T.law]"
        in run("effects", project.path, "label + bs(year, 4)", "--cluster", "year")[1]
    )
    out = tmp_path / f"out{ending}"
    assert run("effects", project.path, "label", "-o", out)[0] == 0
    if ending == ".docx":
        rows = [[cell.text for cell in row.cells] for row in docx.Document(out).tables[0].rows]
        assert (
            len(rows) == 17
            and rows[0][-4:] == ["low", "high", "p", "q"]
            and rows[1][1] == project.model.name(0)
        )
    else:
        name = (
            project.model.name(0)
            if ending == ".csv"
            else r"50\% \textbackslash{}input\{x\} \& \textless{}b"
        )
        assert out.read_text("utf-8").count(name) == 4
    assert run("effects", project.path, "nothing")[0] != 0
