"""From a formula and some metadata to a design matrix, without running any code.

formulaic parses the formula, and builds the contrasts and interactions. It would evaluate a call such
as bs(year, 5) as Python, so each call is worked out here and handed to it as a ready column.
"""

import ast
import re
from collections.abc import Callable, Container
from math import prod
from typing import Any, NamedTuple

import formulaic
import numpy as np
import pandas as pd
from formulaic.errors import FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import basis_spline, natural_cubic_spline, poly

from steer.analysis.documents.metadata import MISSING, as_numbers, column_kind
from steer.support.errors import SteerError
from steer.support.wording import listed, quoted, quoted_list

MOST_COLUMNS = 300
_LONGEST, _MOST_PRODUCTS, _MOST_CELLS = 1000, 6, 200_000_000
_EXAMPLE = (
    "Write a formula such as “party + bs(year, 5)”, with `backticks` round a name that has spaces."
)


def _curve(basis: Callable[..., Any], least: int, usual: int, name: str) -> Callable[..., Any]:
    def expand(values: np.ndarray, size: object = usual) -> dict[int, np.ndarray]:
        if not isinstance(size, int) or not least <= size <= 50:
            raise SteerError(f"{name} takes a whole number from {least} to 50, not {size!r}.")
        if len(np.unique(values)) <= size:
            raise SteerError(
                f"{name} with {size} needs more than {size} different values. Give a smaller number, or use C()."
            )
        return dict(enumerate(basis(values, size), 1))

    return expand


_NUMERIC: dict[str, Callable[..., Any]] = {
    "bs": _curve(lambda x, df: basis_spline(x, df, _state={}).values(), 3, 5, "bs"),
    "cr": _curve(
        lambda x, df: natural_cubic_spline(x, df, constraints="center", _state={}).values(),
        2,
        4,
        "cr",
    ),
    "poly": _curve(lambda x, degree: np.asarray(poly(x, degree, _state={})).T, 1, 2, "poly"),
    "log": lambda x: np.log(x),
    "sqrt": lambda x: np.sqrt(x),
    "center": lambda x: x - x.mean(),
    "scale": lambda x: (x - x.mean()) / x.std(ddof=1),
}
FUNCTIONS = ("C", "has", *_NUMERIC)


class Call(NamedTuple):
    """A column, perhaps in one of the FUNCTIONS, which may have one more argument."""

    column: str
    function: str = ""
    arguments: tuple[object, ...] = ()


class Formula:
    """A parsed `text`, all of whose columns are in `available`."""

    def __init__(self, text: str, available: pd.Index) -> None:
        if not isinstance(text, str) or not text.strip():
            raise SteerError(f"The formula is empty. {_EXAMPLE}")
        # Products and powers multiply the number of terms, which the parser would try to list.
        if (
            len(text) > _LONGEST
            or text.count("*") + text.count("/") > _MOST_PRODUCTS
            or re.search(r"\*\*|\^", text)
        ):
            raise SteerError(
                "The formula is too long, or has powers. Use fewer terms, and poly() for a square."
            )
        try:
            terms = formulaic.Formula(text.strip().removeprefix("~"))
        except (FormulaicError, SyntaxError, ValueError, RecursionError):
            raise SteerError(f"{quoted(text)} is not a formula. {_EXAMPLE}") from None
        if not isinstance(terms, formulaic.SimpleFormula):
            raise SteerError(
                f"Give only what comes after the ~, since every topic is an outcome. {_EXAMPLE}"
            )
        self._terms: list[Term] = list(terms)
        factors = (factor for term in self._terms for factor in term.factors)
        self._calls = {f.expr: _call(f) for f in factors if f.eval_method.value != "literal"}
        self.columns = list(dict.fromkeys(call.column for call in self._calls.values()))
        if unknown := [name for name in self.columns if name not in available]:
            raise SteerError(
                f"There is no column {quoted_list(unknown, last='or')}. The documents have {quoted_list(available, 20) or 'no metadata'}."
            )

    @property
    def lists(self) -> set[str]:
        """The columns that are used only through `has`, and so may have several values for a document."""
        calls = self._calls.values()
        return {c.column for c in calls} - {c.column for c in calls if c.function != "has"}

    def matrix(self, table: pd.DataFrame) -> pd.DataFrame:
        """The design matrix for a `table` from `covariates` that has no missing value."""
        values = {
            text: _evaluate(text, call, table[call.column]) for text, call in self._calls.items()
        }
        widths = {
            text: len(v) if isinstance(v, dict) else v.nunique() if v.dtype == "category" else 1
            for text, v in values.items()
        }
        count = sum(
            prod(widths.get(factor.expr, 1) for factor in term.factors) for term in self._terms
        )
        if not count or count > min(MOST_COLUMNS, _MOST_CELLS / len(table), len(table) - 1):
            raise SteerError(
                f"The formula makes about {count:,} terms, which {len(table):,} documents cannot support. "
                "Leave out a column with many different values, or make it the cluster."
            )
        names = {text: f"\x1f{place}\x1f" for place, text in enumerate(values)}
        terms = [
            Term(
                [
                    Factor(names[f.expr], eval_method="lookup") if f.expr in names else f
                    for f in term.factors
                ]
            )
            for term in self._terms
        ]
        context = {names[text]: value for text, value in values.items()}
        try:
            matrix = formulaic.SimpleFormula(terms).get_model_matrix(table[[]], context=context)
        except (FormulaicError, ValueError, TypeError):
            raise SteerError(
                f"The formula has a constant that makes no sense. {_EXAMPLE}"
            ) from None
        texts = list(values)
        headings = [
            re.sub("\x1f(\\d+)\x1f", lambda found: texts[int(found[1])], name)
            for name in matrix.columns
        ]
        return pd.DataFrame(matrix.to_numpy(float), table.index, headings)


def covariates(metadata: pd.DataFrame, lists: Container[str] = ()) -> pd.DataFrame:
    """Each column but for some `lists` as numbers or as texts, with NaN for a blank. A date becomes its year."""
    table = {}
    for name, column in metadata.items():
        kind = column_kind(column)
        if kind == "list" and name not in lists:
            raise SteerError(
                f'{quoted(name)} has several values for a document. Ask about one, as in has({name}, "a value").'
            )
        if kind == "list":
            table[name] = column
        elif kind in ("date", "number"):
            table[name] = pd.Series(as_numbers(column), column.index)
        else:
            texts = column.astype("str")
            table[name] = texts.mask(texts.str.strip().isin(["", MISSING]))
    return pd.DataFrame(table, metadata.index)


def _call(factor: Factor) -> Call:
    if factor.eval_method.value == "lookup":
        return Call(factor.expr)
    ticked = re.search("`([^`]*)`", factor.expr)
    try:
        node = ast.parse(
            factor.expr.replace(ticked[0], "_", 1) if ticked else factor.expr, mode="eval"
        ).body
    except (SyntaxError, ValueError, RecursionError):
        node = None
    match node:
        case ast.Call(ast.Name(function), [ast.Name(column), *rest], keywords) if (
            function in FUNCTIONS
        ):
            more = [
                *rest,
                *(one.value for one in keywords if one.arg in ("df", "degree", "reference")),
            ]
            # A reference level as statsmodels and formulaic write it.
            if (
                len(more) == 1
                and isinstance(wrapped := more[0], ast.Call)
                and ast.unparse(wrapped.func) in ("Treatment", "contr.treatment")
            ):
                more = [*wrapped.args, *(one.value for one in wrapped.keywords)]
            allowed = function in ("C", "has", "bs", "cr", "poly")
            constants = tuple(one.value for one in more if isinstance(one, ast.Constant))
            cubic = function != "bs" or all(one.arg == "df" for one in keywords)
            if cubic and len(constants) == len(more) == len(rest) + len(keywords) <= allowed:
                return Call(ticked[1] if ticked and column == "_" else column, function, constants)
    raise SteerError(
        f"{quoted(factor.expr)} is not allowed. A formula can have columns, and these functions of one column: "
        f"{listed(FUNCTIONS, 20)}."
    )


def _evaluate(text: str, call: Call, column: pd.Series) -> Any:
    if call.function == "has":
        if not call.arguments:
            raise SteerError(
                f'has takes a column and a value, as in has({call.column}, "a value").'
            )
        wanted = call.arguments[0]
        having = column.map(lambda own: wanted in own if isinstance(own, list) else own == wanted)
        if having.nunique() < 2:
            which = "Every" if having.any() else "No"
            raise SteerError(f"{which} document has {quoted(wanted)} in {quoted(call.column)}.")
        return having.astype(float)
    if column.nunique() < 2:
        raise SteerError(
            f"{quoted(call.column)} is the same in all these documents, so it can explain nothing."
        )
    numeric = pd.api.types.is_numeric_dtype(column)
    if call.function == "C" or not (call.function or numeric):
        levels = sorted(column.unique().tolist())
        if numeric and all(level % 1 == 0 for level in levels):
            column, levels = column.astype(np.int64), list(map(int, levels))
        for reference in call.arguments:
            if reference not in levels:
                raise SteerError(
                    f"{quoted(call.column)} has no value {quoted(reference)}. It has {quoted_list(levels)}."
                )
            levels.sort(key=lambda level: level != call.arguments[0])
        return column.astype(pd.CategoricalDtype(levels))
    if not call.function:
        return column
    if not numeric:
        raise SteerError(
            f"{call.function} needs numbers or dates, and {quoted(call.column)} has texts."
        )
    with np.errstate(all="ignore"):
        result = _NUMERIC[call.function](column.to_numpy(), *call.arguments)
    if not isinstance(result, dict) and not np.isfinite(result).all():
        raise SteerError(
            f"{quoted(text)} has no value where {quoted(call.column)} is {column.min():g}."
        )
    return result if isinstance(result, dict) else pd.Series(result, column.index)
