"""Two groups compared, allowing for a third cause and for documents that are not independent."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from steer.analysis.documents.metadata import column_kind
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.threads import summed
from steer.support.wording import counted, quoted

from .estimating import tested
from .formulas import Formula, covariates

FALSE_DISCOVERIES = 0.05
_FEW_VALUES = 6  # a number with no more is taken as a factor
_NOTED, _HARDLY = 0.05, 0.25  # shares of a group
_NOTABLE = 1.2  # a ratio
_FEW_UNITS = 4  # in a group


@dataclass(frozen=True)
class Contrast:
    """`table` is by topic id, and its differences are the first group's share less the second's.

    It has the `name`; the plain mean shares `first` and `second`, and their ratio in the
    documents that `overlap`; the `estimate`, with `low`, `high`,
    `p` and `q`; whether it is `sure`; and whether it is `reversed` from the plain difference.
    """

    groups: tuple[str, str]
    confounder: str | None  # None too if it could not be allowed for
    unit: str | None
    table: pd.DataFrame
    warnings: list[str]
    documents: int
    units: int

    @property
    def title(self) -> str:
        parts = [f"{self.groups[0]} against {self.groups[1]}"]
        parts += [f"allowing for {self.confounder}"] * bool(self.confounder)
        return ", ".join(parts + [f"counting each {self.unit} once"] * bool(self.unit))

    @property
    def printed(self) -> pd.DataFrame:
        """For a reader: shares as per cents, and the largest difference first."""
        table = self.table.sort_values("estimate", ascending=False)
        names = [
            f"{self.groups[0]} (%)",
            f"{self.groups[1]} (%)",
            "Difference (points)",
            "95% from",
            "95% to",
        ]
        shares = (100 * table[["first", "second", "estimate", "low", "high"]]).set_axis(
            names, axis=1
        )
        return pd.concat([shares, table[["p", "q"]]], axis=1).set_axis(
            pd.Index(table["name"], name="Topic")
        )

    def reversal(self, topic: int) -> str:
        """A sentence on a topic that is `reversed`."""
        row = self.table.loc[topic]
        seems, proves = self.groups if row["first"] > row["second"] else self.groups[::-1]
        lead = f"{quoted(row['name'])} looks more common in {seems}, but allowing for {self.confounder} reverses that"
        times = row["overlap"] if proves == self.groups[0] else 1 / row["overlap"]
        if times >= _NOTABLE:
            lead += f". Where the groups overlap, it is {min(times, 999):.1f} times as common in {proves}"
        return (
            f"{lead}. What is left of the difference could be chance."
            if not row["sure"]
            else f"{lead}."
        )


def contrast(
    model: Model,
    groups: dict[str, np.ndarray],
    confounder: pd.Series | None = None,
    unit: pd.Series | None = None,
) -> Contrast:
    """Compare two `groups`, given by name as rows. The `confounder` and the `unit` are metadata columns."""
    names, sides = list(groups), [rows[model.corpus.lengths[rows] > 0] for rows in groups.values()]
    if len(sides) != 2 or min(map(len, sides)) < 1 or sum(map(len, sides)) < 3:
        raise SteerError("A comparison needs two groups with words in them. Choose other groups.")
    rows, first = np.concatenate(sides), np.repeat([True, False], list(map(len, sides)))
    # A document with no unit, or in both groups, is its own.
    units = (
        np.full(len(rows), -1)
        if unit is None
        else pd.factorize(covariates(unit.iloc[rows].to_frame()).iloc[:, 0])[0]
    )
    units = np.where(units < 0, len(rows) + rows, units)
    means = [_mean(model.theta, side) for side in sides]

    def test(kept: np.ndarray, formula: str, **columns: np.ndarray) -> pd.DataFrame:
        data = pd.DataFrame({"first": first.astype(float), **columns})[kept]
        matrix = Formula(formula, data.columns).matrix(data)
        return tested(model, rows[kept], matrix, pd.factorize(units[kept])[0], ["first"])

    kept, table, warnings = np.ones(len(rows), bool), None, list[str]()
    if confounder is not None:
        values = covariates(confounder.iloc[rows].to_frame()).iloc[:, 0]
        common, warnings = _overlap(confounder.iloc[rows], values, first, names)
        count = values[common].nunique()
        curved = pd.api.types.is_numeric_dtype(values) and count > _FEW_VALUES
        term = f" + bs(cause, {5 if count > 20 else 3})" if curved else " + C(cause)" * (count > 1)
        try:
            table, kept = test(common, f"first{term}", cause=values.to_numpy()), common
        except SteerError:
            warnings = [
                f"{names[0]} and {names[1]} hardly overlap in {confounder.name}, so it cannot be allowed "
                f"for. Any difference between them may be one of {confounder.name}."
            ]
    adjusted = table is not None
    table = (test(kept, "first") if table is None else table).set_index("topic")
    for name, side in zip(names, (first, ~first), strict=True):
        if unit is not None and (count := len(pd.unique(units[kept & side]))) < _FEW_UNITS:
            few = f"only one {unit.name}" if count == 1 else f"only {count} values of {unit.name}"
            warnings.append(f"{name} has {few}, which is too few to tell a difference from chance.")
    plain, notable = means[0] - means[1], np.maximum(*means) >= _NOTABLE * np.minimum(*means)
    inside = [_mean(model.theta, rows[kept & side]) + 1e-9 for side in (first, ~first)]
    flipped = (inside[0] / inside[1]) ** -np.sign(plain) >= _NOTABLE
    table = table.assign(
        overlap=inside[0] / inside[1],
        first=means[0],
        second=means[1],
        sure=(table["q"] < FALSE_DISCOVERIES) & (adjusted or confounder is None),
        reversed=notable & (flipped | (table["estimate"] * np.sign(plain) < -np.abs(plain) / 4)),
    )
    return Contrast(
        (names[0], names[1]),
        str(confounder.name) if adjusted and confounder is not None else None,
        None if unit is None else str(unit.name),
        table[
            [
                "name",
                "first",
                "second",
                "overlap",
                "estimate",
                "low",
                "high",
                "p",
                "q",
                "sure",
                "reversed",
            ]
        ],
        warnings,
        len(pd.unique(rows[kept])),
        len(pd.unique(units[kept])),
    )


def _mean(table: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return summed(lambda part: table[rows[part]].sum(axis=0, dtype=float), len(rows)) / len(rows)


def _overlap(
    given: pd.Series, values: pd.Series, first: np.ndarray, names: list[str]
) -> tuple[np.ndarray, list[str]]:
    """A mask of the documents whose `values` of the confounder both groups reach, and warnings of the rest."""
    sides, name, warnings = (values[first], values[~first]), given.name, []
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > _FEW_VALUES:
        lows, highs = np.array([(side.min(), side.max()) for side in sides]).T
        common = values.between(lows.max(), highs.min()).to_numpy()
        for beyond, word, ends, side in (
            (values < lows.max(), "before" if _is_time(given) else "below", lows, lows.argmax()),
            (values > highs.min(), "after" if _is_time(given) else "above", highs, highs.argmin()),
        ):
            if beyond.sum() >= _NOTED * len(sides[1 - side]):
                edge = given[values == ends[side]].iloc[0]
                edge = f"{edge:%Y-%m-%d}" if column_kind(given) == "date" else f"{edge:g}"
                warnings.append(
                    f"{names[side]} has no documents with {name} {word} {edge}, so "
                    f"{beyond.sum():,} of {names[1 - side]} are left out of the test."
                )
        bands = pd.qcut(values.where(common), 8, duplicates="drop") if common.any() else values
    else:
        common, bands = (
            (values.isin(sides[0]) & values.isin(sides[1]) & values.notna()).to_numpy(),
            values,
        )
        if (alone := int((~common & values.notna()).sum())) >= _NOTED * len(values):
            warnings.append(
                f"Left out for a {name} that only one group has: {counted(alone, 'document')}."
            )
    if missing := int(values.isna().sum()):
        warnings.append(f"Left out for having no {name}: {counted(missing, 'document')}.")
    shares = [bands[side & common].value_counts() / side.sum() for side in (first, ~first)]
    if pd.concat(shares, axis=1).fillna(0).min(axis=1).sum() < _HARDLY:
        warnings.insert(
            0,
            f"{names[0]} and {names[1]} hardly overlap in {name}, so this rests on few of their documents.",
        )
    return common, warnings


def _is_time(column: pd.Series) -> bool:
    return column_kind(column) == "date" or bool(column.dropna().between(1000, 2200).all())
