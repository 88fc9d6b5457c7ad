"""Small tables for a paper, in Word and in LaTeX."""

import re
from pathlib import Path

import pandas as pd

from steer.support.errors import SteerError

ENDINGS = (".docx", ".tex")
_MOST_CELLS = 40_000
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ufffe\uffff]+")
_LATEX = {
    **{ord(sign): f"\\{sign}" for sign in "&%$#_{}"},
    **{ord(sign): f"{{{sign}}}" for sign in "[]*"},  # after a line's end they would be its options
    ord("\\"): r"\textbackslash{}",
    ord("~"): r"\textasciitilde{}",
    ord("^"): r"\textasciicircum{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
    ord("−"): "$-$",
}


def cells(table: pd.DataFrame) -> list[list[str]]:
    """A flat `table` as rounded texts, its headings first."""
    columns = [
        [_UNPRINTABLE.sub(" ", text) for text in (str(name), *_shown(name, column))]
        for name, column in table.items()
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _shown(name: object, column: pd.Series) -> list[str]:
    if not pd.api.types.is_float_dtype(column):
        return [
            ", ".join(map(str, v)) if isinstance(v, list | tuple) else "" if pd.isna(v) else str(v)
            for v in column
        ]
    if name in ("p", "q"):
        return ["" if pd.isna(v) else "< 0.001" if v < 0.001 else f"{v:.3f}" for v in column]
    usual = column.abs().median()
    digits = 0 if (column.dropna() % 1 == 0).all() or usual >= 100 else 2 if usual >= 0.1 else 4
    return ["" if pd.isna(v) else f"{v:z,.{digits}f}".replace("-", "−") for v in column]


def write_typeset(table: pd.DataFrame, path: Path, title: str) -> None:
    """Write a flat `table` under a `title`, with rules above and below and its numbers to the right."""
    if table.size > _MOST_CELLS or table.shape[1] > 60:
        raise SteerError(
            f"This table, of {len(table):,} rows by {table.shape[1]:,}, is too large for a page. Save it as CSV."
        )
    rows, title = cells(table), _UNPRINTABLE.sub(" ", title)
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    (_latex if path.suffix.lower() == ".tex" else _word)(rows, numeric, title, path)


def _latex(rows: list[list[str]], numeric: list[bool], title: str, path: Path) -> None:
    head, *body = (" & ".join(cell.translate(_LATEX) for cell in row) + r" \\" for row in rows)
    lines = [
        r"% Needs \usepackage{booktabs,longtable}",
        rf"\begin{{longtable}}{{{''.join('r' if right else 'l' for right in numeric)}}}",
        *([rf"\caption{{{title.translate(_LATEX)}}} \\"] if title else []),
        *(
            r"\toprule",
            head,
            r"\midrule",
            r"\endhead",
            *body,
            r"\bottomrule",
            r"\end{longtable}",
            "",
        ),
    ]
    path.write_text("\n".join(lines), "utf-8")


def _word(rows: list[list[str]], numeric: list[bool], title: str, path: Path) -> None:
    import docx
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Inches, Pt

    document = docx.Document()
    if title:
        document.add_paragraph().add_run(title).bold = True
    table = document.add_table(0, len(numeric), "Light Shading")
    table.autofit = False
    needs = [
        min(max(max(len(row[at]) for row in rows[1:] or rows), 7), 30) + 3
        for at in range(len(numeric))
    ]
    widths = [Inches(6 * need / sum(needs)) for need in needs]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    for texts in rows:
        for cell, text, right in zip(table.add_row().cells, texts, numeric, strict=True):
            cell.paragraphs[0].add_run(text).font.size = Pt(9)
            cell.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT if right else None
    document.save(str(path))
