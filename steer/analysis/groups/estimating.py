"""How topics' shares depend on the documents' metadata."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import special

from steer.corpus.vectors import one_blas_thread
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

from .formulas import Formula, covariates
from .posterior import posterior_variances
from .regression import Regression


def effects(
    model: Model, formula: str, cluster: str | None = None, *, data: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Regress every topic's share of a document on metadata.

    Documents with no modelled word take no part. Any with a missing value are left out, with a warning.

    Parameters
    ----------
    model : Model
        The version whose topics are the outcomes.
    formula : str
        Columns joined by `+`, with `:` or `*` for an interaction, and backticks round a name that has
        spaces. A column of texts is a factor, and a date counts in years. The only functions are
        `C(column, "reference")`, the splines `bs(column, df)` and `cr(column, df)`,
        `poly(column, degree)`, `log`, `sqrt`, `center`, `scale`, and `has(column, "value")` for a
        column of lists. Nothing in it is run as code.
    cluster : str, optional
        A column, such as the author, whose documents are not independent of each other.
    data : DataFrame, optional
        By id, the documents to use and their columns. By default, all the model's, with their metadata.

    Returns
    -------
    DataFrame
        A row for each topic and term: `topic`, its `name`, `term`, the `estimate` as a share of a
        document, its 95% interval from `low` to `high`, `p`, and `q`, which is `p` corrected for
        testing that term in every topic.

    Examples
    --------
    >>> table = steer.effects(model, "party + bs(year, 5)", cluster="president")
    >>> found = table.query("term == 'party[T.Republican]' and q < 0.05")
    >>> list(table)
    ['topic', 'name', 'term', 'estimate', 'low', 'high', 'p', 'q']
    """
    table, notes = estimate(model, formula, cluster, data)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return table


def estimate(
    model: Model, formula: str, cluster: str | None, data: pd.DataFrame | None
) -> tuple[pd.DataFrame, list[str]]:
    """`effects`, with its warnings as notes."""
    if not isinstance(model, Model):
        raise SteerError(
            f"effects takes a Model, such as project.model, and not a {type(model).__name__}."
        )
    data = model.corpus.collection.documents if data is None else data
    rows, available = (
        model.corpus.ids.get_indexer(data.index.astype("str")),
        data.columns.drop("text", errors="ignore"),
    )
    if (rows < 0).any():
        raise SteerError(
            f"data must be indexed by id, and no document has the id {quoted(data.index[rows.argmin()])}."
        )
    parsed = Formula(formula, available)
    if cluster is not None and cluster not in available:
        raise SteerError(
            f"There is no column {quoted(cluster)} to cluster by. The documents have {quoted_list(available, 20)}."
        )
    modelled = model.corpus.lengths[rows] > 0
    table = covariates(
        data.loc[modelled, list(dict.fromkeys([*parsed.columns, *filter(None, [cluster])]))],
        parsed.lists - {cluster},
    )
    whole, notes = table.notna().all(axis=1).to_numpy(), []
    if not whole.all():
        lacking = quoted_list(table.columns[table.isna().any()], last="or")
        if not whole.any():
            raise SteerError(f"Every document has a missing value in {lacking}.")
        notes.append(
            f"Left out for a missing value in {lacking}: {counted(int((~whole).sum()), 'document')}."
        )
    table, rows = table[whole].reset_index(drop=True), rows[modelled][whole]
    if not len(rows):
        raise SteerError("None of these documents has words that the model uses.")
    clusters = np.arange(len(rows)) if cluster is None else pd.factorize(table[cluster])[0]
    result = tested(model, rows, parsed.matrix(table), clusters)
    if len(lone := result["term"][np.isinf(result.pop("variance"))].unique()):
        what = "document" if cluster is None else quoted(cluster)
        notes.append(
            f"A single {what} decides {quoted_list(lone)}, so nothing can be said of chance: p is 1."
        )
    return result, notes


def tested(
    model: Model,
    rows: np.ndarray,
    matrix: pd.DataFrame,
    clusters: np.ndarray,
    terms: Sequence[str] | None = None,
) -> pd.DataFrame:
    """The table of `effects`, and each `variance`, for the documents in `rows` and all or some `terms`."""
    with one_blas_thread():
        regression, topics = Regression(matrix, clusters), model.topic_ids
        estimates, variances, freedom = regression.fit(model.theta.take(rows, axis=0))
        variances = variances + posterior_variances(model, rows, regression)
    errors, freedom = np.sqrt(np.maximum(variances, 1e-20)), freedom[:, None]
    p = 2 * special.stdtr(freedom, -np.abs(estimates) / errors)
    margins, unknown = special.stdtrit(freedom, 0.975) * errors, np.isinf(errors)
    columns = {
        "estimate": estimates,
        # A share can differ by one at most, so that is the interval that says nothing.
        "low": np.where(unknown, np.minimum(estimates, -1), estimates - margins),
        "high": np.where(unknown, np.maximum(estimates, 1), estimates + margins),
        "p": p,
        "q": np.array([_false_discovery_rates(row) for row in p]),
        "variance": variances,
    }
    named = {
        "topic": np.repeat(topics, len(p)),
        "name": np.repeat(list(model.names.values()), len(p)),
        "term": np.tile(matrix.columns, len(topics)),
    }
    table = pd.DataFrame(named | {name: values.T.ravel() for name, values in columns.items()})
    return table if terms is None else table[table["term"].isin(terms)]


def _false_discovery_rates(p: np.ndarray) -> np.ndarray:
    """Benjamini and Hochberg's. SciPy and statsmodels have it, but take a second to import."""
    order, q = np.argsort(-p), np.empty_like(p)
    q[order] = np.minimum.accumulate(p[order] * len(p) / np.arange(len(p), 0, -1))
    return q
