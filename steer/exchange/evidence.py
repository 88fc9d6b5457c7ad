"""The part of the report that a reviewer reads: comparisons, checks, and a paragraph of methods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import htpy as h
import pandas as pd
from markupsafe import Markup

from steer import __version__
from steer.analysis.groups.contrasts import Contrast
from steer.model import Model
from steer.support.wording import counted, quoted_list

from .typeset import cells

_REFERENCES = {
    "Angelopoulos et al., 2023": "Angelopoulos, A. N., Bates, S., Fannjiang, C., Jordan, M. I., and Zrnic, T. (2023). Prediction-powered inference. Science, 382(6671), 669–674.",
    "Bell and McCaffrey, 2002": "Bell, R. M., and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear regression with multi-stage samples. Survey Methodology, 28(2), 169–181.",
    "Benjamini and Hochberg, 1995": "Benjamini, Y., and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal Statistical Society B, 57(1), 289–300.",
    "Blei et al., 2003": "Blei, D. M., Ng, A. Y., and Jordan, M. I. (2003). Latent Dirichlet allocation. Journal of Machine Learning Research, 3, 993–1022.",
    "Chang et al., 2009": "Chang, J., Boyd-Graber, J., Gerrish, S., Wang, C., and Blei, D. M. (2009). Reading tea leaves: how humans interpret topic models. Advances in Neural Information Processing Systems, 22, 288–296.",
    "Krippendorff, 2004": "Krippendorff, K. (2004). Content Analysis: An Introduction to Its Methodology, second edition. Sage.",
    "Mimno and McCallum, 2008": "Mimno, D., and McCallum, A. (2008). Topic models conditioned on arbitrary features with Dirichlet-multinomial regression. Uncertainty in Artificial Intelligence, 24, 411–418.",
}


@dataclass(frozen=True)
class Evidence:
    """What the person has kept and checked. A table is empty where they have done nothing."""

    comparisons: Mapping[str, Contrast | str]  # by title; a text says why one cannot be made
    accuracy: pd.Series
    notes: list[str]  # on the audit
    counts: pd.DataFrame
    agreement: pd.DataFrame
    intrusion: pd.DataFrame
    recurrence: Mapping[str, Any] | None


def printed_counts(model: Model, counts: pd.DataFrame) -> pd.DataFrame:
    """The audit's `counts` for a reader."""
    table = counts.sort_values("estimate", ascending=False).round().rename(index=model.names)
    return table.set_axis(["By the model", "Corrected", "95% from", "95% to"], axis=1).rename_axis(
        "Topic"
    )


def printed_agreement(agreement: pd.DataFrame) -> pd.DataFrame:
    return agreement.set_axis(["Alpha", "95% from", "95% to", "Documents"], axis=1).rename_axis(
        "Between"
    )


def evidence_html(model: Model, evidence: Evidence, charts: Callable[[str], Markup]) -> h.Node:
    """`charts` gives the SVG of "comparison-N" and of "audited-counts"."""
    comparisons = [
        [
            h.h3[title],
            h.p[found]
            if isinstance(found, str)
            else _comparison(found, charts(f"comparison-{number}")),
        ]
        for number, (title, found) in enumerate(evidence.comparisons.items(), 1)
    ]
    checks: list[h.Node] = []
    if evidence.accuracy["n"]:
        checks += [
            h.h3["Audit"],
            h.p[_audited(evidence)],
            [h.p(".warn")[note] for note in evidence.notes],
        ]
        checks += [charts("audited-counts"), _table(printed_counts(model, evidence.counts))]
    if _coders(evidence):
        checks += [h.h3["Agreement"], _table(printed_agreement(evidence.agreement))]
    if len(evidence.intrusion):
        checks += [h.h3["Intrusion tests"], h.p[_intruders(model, evidence)]]
    if found := evidence.recurrence:
        names = {
            "name": "Topic",
            "recurs": f"Recurs, of {found['seeds']}",
            "alike": "Likeness",
            "comparison": "Comparison",
            "estimate": "Difference",
        }
        tables = found["topics"].set_index("name"), found["effects"].set_index("comparison")
        checks += [h.h3["Other seeds"], h.p[_recurring(model, found)]]
        checks += [
            _table(t.rename(columns=names).rename_axis(names[t.index.name]))
            for t in tables
            if len(t)
        ]
    return [
        bool(comparisons) and [h.h2("#comparisons")["Comparisons"], comparisons],
        h.h2("#checks")["Checks"],
        checks or h.p["The model has not been checked against anyone's labels."],
    ]


def methods_html(model: Model, origin: Mapping[str, Any], edits: int, evidence: Evidence) -> h.Node:
    """A paragraph that says only what was done, and the works that it cites. `edits` is their number."""
    state, corpus = model.state, model.corpus
    source = state.space.projection.source if state.space.projection else "none"
    vectors = {
        "static": " and from pretrained word vectors",
        "own": " and from pretrained embeddings",
    }.get(source, "")
    fitted = (
        "imported from another program and continued with"
        if origin["start"] == "import"
        else "fitted with"
    )
    sentences = [
        f"We modelled {counted(int((corpus.lengths > 0).sum()), 'document')} ({counted(len(corpus.words), 'token')} "
        f"of {counted(len(corpus.vocabulary), 'word')}) by latent Dirichlet allocation (Blei et al., 2003), "
        f"{fitted} collapsed Gibbs sampling in steer {__version__}, with seed {state.seed}.",
        state.learns
        and f"Each document's prior over topics was predicted from its words{vectors}, in the manner of "
        "Dirichlet-multinomial regression (Mimno and McCallum, 2008); no metadata entered the model.",
        bool(origin.get("codebook"))
        and f"It started from our own descriptions of {counted(len(origin['codebook']), 'topic')}.",
        f"After {counted(edits, 'recorded edit')} by hand, the model had {counted(len(model.topic_ids), 'topic')}."
        if edits
        else f"It has {counted(len(model.topic_ids), 'topic')}, and was not edited.",
        bool(evidence.accuracy["n"])
        and f"{_audited(evidence)} These labels never trained the model. Topic counts were corrected with "
        "them by stratified prediction-powered inference (Angelopoulos et al., 2023).",
        *(
            f"Krippendorff's alpha (Krippendorff, 2004) for {pair.replace('You and', 'the first coder and').replace('All c', 'all c')} was {row['alpha']:.2f}, on {counted(int(row['n']), 'document')}."
            for pair, row in _coders(evidence)
        ),
        bool(len(evidence.intrusion))
        and f"We ran intrusion tests (Chang et al., 2009). {_intruders(model, evidence)}",
        any(isinstance(found, Contrast) for found in evidence.comparisons.values())
        and "Groups were compared by regressing each topic's share on the group and on any stated covariate, "
        "over the range that both groups reach; a numeric covariate with over six values entered as a cubic spline. Standard errors were "
        "robust to any stated clusters, with the small-sample correction of Bell and McCaffrey (2002), and "
        "included the variance between posterior draws. False discoveries across topics were controlled at 5% "
        "(Benjamini and Hochberg, 1995).",
        evidence.recurrence and _recurring(model, evidence.recurrence),
    ]
    text = " ".join(sentence for sentence in sentences if isinstance(sentence, str))
    cited = [full for short, full in _REFERENCES.items() if short.rsplit(", ", 1)[0] in text]
    return [
        h.h3["For a paper"],
        h.p("#paragraph")[text],
        h.ul(".references")[[h.li[item] for item in cited]],
    ]


def _comparison(found: Contrast, chart: Markup) -> h.Node:
    turned, sure = found.table[found.table["reversed"]], int(found.table["sure"].sum())
    warnings = [*found.warnings, *map(found.reversal, turned.index[: int(len(turned) == 1)])]
    if len(turned) > 1:
        names = quoted_list(turned["name"], len(turned))
        warnings.append(f"Allowing for {found.confounder} reverses the difference in {names}.")
    units = f" and {found.units:,} values of {found.unit}" if found.unit else ""
    passed = {0: "No topic differs", 1: "One topic differs"}.get(sure, f"{sure} topics differ")
    return [
        h.p[f"{passed} at q < 0.05, on {counted(found.documents, 'document')}{units}."],
        [h.p(".warn")[warning] for warning in warnings],
        chart,
        _table(found.printed),
    ]


def _table(frame: pd.DataFrame) -> h.Node:
    head, *rows = cells(frame.reset_index(allow_duplicates=True))
    return h.table[
        h.tr[[h.th[text] for text in head]], [h.tr[[h.td[text] for text in row]] for row in rows]
    ]


def _audited(evidence: Evidence) -> str:
    estimate, low, high, count = evidence.accuracy
    return (
        f"In a random sample of {counted(int(count), 'document')} labelled without sight of the model's topics, "
        f"its main topic agreed with the label in {estimate:.0%} (95% interval {low:.0%} to {high:.0%})."
    )


def _coders(evidence: Evidence) -> list[tuple[str, pd.Series]]:
    """The rows of agreement that are between people."""
    return [
        (str(pair), row)
        for pair, row in evidence.agreement.iterrows()
        if not str(pair).endswith(" and the model")
    ]


def _on_version(model: Model, version: int) -> str:
    return (
        ""
        if version == model.version
        else f", on an earlier or other version ({version}) of the model"
    )


def _intruders(model: Model, evidence: Evidence) -> str:
    return " ".join(
        f"The intruding {row.Index} was found in {row.right} of {row.n} sets{_on_version(model, row.version)}, where chance "
        f"gives {row.chance:.0%} (one-sided binomial test, p {'< 0.001' if row.p < 0.001 else f'= {row.p:.3f}'})."
        for row in evidence.intrusion.itertuples()
    )


def _recurring(model: Model, found: Mapping[str, Any]) -> str:
    seeds, (carried, dropped) = found["seeds"], found["edits"]
    always = [
        f"{(t['recurs'] == seeds).sum()} of {counted(len(t), noun)}"
        for t, noun in ((found["topics"], "topic"), (found["effects"], "significant difference"))
        if len(t)
    ]
    edits = ", repeating every edit" * bool(carried)
    if dropped:
        edits = (
            f", repeating the edits that had a meaning there ({carried / (carried + dropped):.0%})"
        )
    return f"We refitted with {counted(seeds, 'other seed')}{_on_version(model, found['version'])}{edits}; {' and '.join(always)} recurred in every fit."
