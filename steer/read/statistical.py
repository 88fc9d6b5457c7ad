"""SPSS, Stata and R data files, with their value labels.

Their parsers trust the sizes that a file declares, so a damaged one can crash them or fill memory.
They therefore run in a child process, which sends the table back as lines of JSON.
"""

import json
import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .source import Source, check_expansion
from .table import Layout, Table, check_size, frame_of
from .values import as_text

Columns = dict[str, Any]
_CHILD = "import sys; from steer.read.statistical import convert; convert(*sys.argv[1:])"


def kind_of(start: bytes, suffix: str) -> str | None:
    if start.startswith((b"$FL2", b"$FL3")):
        return "spss"
    if start.startswith(b"<stata_dta>") or (suffix == ".dta" and start[1:3] in (b"\1\1", b"\2\1")):
        return "stata"
    return (
        "r"
        if start.startswith((b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"))
        else None
    )


def read_data_file(source: Source, kind: str) -> Table:
    with tempfile.TemporaryDirectory(prefix="steer-") as folder:
        given, result = Path(folder, "given"), Path(folder, "result")
        size = given.write_bytes(source.data())
        arguments = [kind, given, result, source.asked.sheet or "", source.asked.encoding or ""]
        with suppress(subprocess.TimeoutExpired):
            command = [sys.executable, "-P", "-c", _CHILD, *map(str, arguments)]
            subprocess.run(command, capture_output=True, timeout=30 + size / 200_000, check=False)
        if not result.exists():
            raise ValueError("its reader could not finish")
        check_expansion(source.name, source.size, result.stat().st_size)
        with result.open(encoding="ascii") as lines:
            about = json.loads(next(lines))
            if "refusal" in about:
                raise SteerError(about["refusal"])
            if "error" in about:
                raise ValueError(about["error"])
            frame = frame_of(
                dict(zip(about["columns"], json.loads(line), strict=True)) for line in lines
            )
    name, sheets = about["sheet"], about["sheets"]
    others = quoted_list([other for other in sheets if other != name], last="or")
    notes = [f"Read the table {quoted(name)}, and not {others} (--sheet)."] * (len(sheets) > 1)
    return Table(
        frame, layout=Layout(sheet=name), sheets=sheets, questions=about["labels"], notes=notes
    )


def convert(kind: str, given: str, result: str, sheet: str, encoding: str) -> None:
    """The child's work: write a line about the table, and then one for each row."""
    warnings.simplefilter("ignore")
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        most = 2**30 * 3 + 50 * Path(given).stat().st_size
        resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    partial = Path(f"{result}.part")
    try:
        about, columns = (
            _from_r(given, sheet, encoding)
            if kind == "r"
            else _from_readstat(kind, given, encoding)
        )
        with partial.open("w", encoding="ascii") as file:
            print(
                json.dumps({"sheet": None, "sheets": [], **about, "columns": list(columns)}),
                file=file,
            )
            for row in zip(*columns.values(), strict=True):
                print(json.dumps([as_text(value) for value in row]), file=file)
    except Exception as error:  # the parsers raise errors of many kinds
        key = "refusal" if isinstance(error, SteerError) else "error"
        partial.write_text(json.dumps({key: str(error) or type(error).__name__}), "ascii")
    partial.rename(result)


def _labelled(values: Any, labels: dict[Any, str]) -> list[Any]:
    return [labels.get(value, value) for value in values]


def _from_readstat(kind: str, path: str, encoding: str) -> tuple[dict[str, Any], Columns]:
    import pyreadstat

    read: Any = pyreadstat.read_sav if kind == "spss" else pyreadstat.read_dta
    head = read(path, metadataonly=True, encoding=encoding or None)[1]
    check_size(head.number_rows or 0, head.number_columns)
    if (head.number_rows or 0) * head.number_columns > limits.MOST_SHEET_CELLS:
        raise SteerError(
            f"The table has over {limits.MOST_SHEET_CELLS:,} cells, which is the limit."
        )
    frame, about = read(path, encoding=encoding or None)
    labels = {name: label for name, label in about.column_names_to_labels.items() if label}
    coded = about.variable_value_labels
    return {"labels": labels}, {name: _labelled(frame[name], coded.get(name, {})) for name in frame}


class _Frame(dict[str, Any]):
    """An R data frame's columns."""


def _from_r(path: str, sheet: str, encoding: str) -> tuple[dict[str, Any], Columns]:
    import rdata

    def plain(values: Any) -> list[Any]:
        return list(np.ma.masked_array(getattr(values, "values", values)).tolist())

    wording: dict[int, str] = {}  # by the identity of a column

    def column(convert: Any) -> Any:
        def construct(values: Any, attributes: Any) -> list[Any]:
            made = list(convert(plain(values), attributes))
            wording[id(made)] = as_text(attributes.get("label")) or ""
            return made

        return construct

    def frame(columns: Any, attributes: Any) -> _Frame:
        made = _Frame(
            {
                str(name): own if isinstance(own, list) else plain(own)
                for name, own in columns.items()
            }
        )
        rows = np.asarray(attributes.get("row.names", []))
        return (
            _Frame({"id": rows.tolist(), **made})
            if rows.dtype.kind == "U" and "id" not in made
            else made
        )

    def labelled(values: list[Any], attributes: Any) -> list[Any]:
        codes = attributes.get("labels")
        names = plain(codes.coords[codes.dims[0]]) if hasattr(codes, "coords") else []
        return _labelled(values, dict(zip(plain(codes) if names else [], names, strict=True)))

    factor = column(lambda values, own: _labelled(values, dict(enumerate(plain(own["levels"]), 1))))
    constructors = {
        **dict.fromkeys(("data.frame", "tbl_df", "spec_tbl_df", "data.table"), frame),
        **dict.fromkeys(("factor", "ordered"), factor),
        **dict.fromkeys(("haven_labelled", "haven_labelled_spss", "labelled"), column(labelled)),
        "Date": column(lambda values, _: pd.to_datetime(pd.Series(values, dtype=float), unit="D")),
        "POSIXct": column(
            lambda values, _: pd.to_datetime(pd.Series(values, dtype=float), unit="s", utc=True)
        ),
    }
    data = Path(path).read_bytes()
    saved = data.startswith(b"RD")
    parsed = rdata.parser.parse_data(data, extension=".rda" if saved else ".rds")
    value = rdata.conversion.convert(parsed, constructors, default_encoding=encoding or "utf-8")
    objects = (
        value if isinstance(value, dict) and not isinstance(value, _Frame) else {"data": value}
    )
    tables = {
        str(name): one if isinstance(one, _Frame) else {"text": plain(one)}
        for name, one in objects.items()
        if isinstance(one, _Frame) or (getattr(one, "ndim", 0) == 1 and one.dtype.kind in "UO")
    }
    if not tables or (sheet and sheet not in tables):
        choices = f" Use {quoted_list(tables, 20, 'or')}." * bool(tables)
        raise SteerError(
            f"The R file has no data frame {quoted(sheet) if sheet else 'or vector of texts'}.{choices}"
        )
    name = sheet or max(
        tables,
        key=lambda name: sum(
            len(v) for own in tables[name].values() for v in own if isinstance(v, str)
        ),
    )
    labels = {key: label for key, own in tables[name].items() if (label := wording.get(id(own)))}
    return {"labels": labels, "sheet": name, "sheets": list(tables)}, tables[name]
