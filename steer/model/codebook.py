"""A codebook: the names of some topics that a person expects, each with a description."""

from collections.abc import Mapping
from numbers import Integral
from pathlib import Path

from steer.read.formats import read_table
from steer.read.table import Layout
from steer.read.values import trimmed
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

_NAMES = frozenset(["name", "topic", "code", "label", "theme", "category", "class", "title"])
_DESCRIPTIONS = frozenset(
    [
        "description",
        "definition",
        "meaning",
        "keyword",
        "word",
        "note",
        "text",
        "explanation",
        "example",
    ]
)
_TITLE_ROWS = 10  # the header is sought among so many


def checked_codebook(topics: object, other_topics: object) -> tuple[dict[str, str], object]:
    """The codebook in `topics`, empty if that is a number, and how many topics there are in all."""
    if isinstance(other_topics, bool) or not isinstance(other_topics, Integral) or other_topics < 0:
        raise SteerError(f"other_topics must be a whole number, 0 or more, not {other_topics!r}.")
    if not isinstance(topics, Mapping):
        if other_topics:
            raise SteerError(
                "other_topics goes with a codebook. Without one, topics is the whole number of them."
            )
        return {}, topics
    if not topics:
        raise SteerError(
            "The codebook is empty. Name at least one topic, or give a number of them."
        )
    codebook: dict[str, str] = {}
    for name, description in topics.items():
        if not isinstance(name, str) or not isinstance(description, str | None):
            raise SteerError(
                f"A codebook has texts for names and descriptions, not {name!r}: {description!r}."
            )
        add_entry(codebook, name, description or "")
    return codebook, len(codebook) + int(other_topics)


def add_entry(codebook: dict[str, str], name: str, description: str) -> None:
    """Add a topic's `name` and `description` to a `codebook`, if the name will do."""
    name = name.strip()
    if not name:
        raise SteerError(
            f"The codebook has a topic with no name, described as {quoted(description)}."
        )
    if len(name) > limits.LONGEST_NAME:
        raise SteerError(
            f"The codebook's name {quoted(name[:40] + '…')} is over {limits.LONGEST_NAME} "
            "characters. Give a short name first, and the description after it."
        )
    if name in codebook:
        raise SteerError(f"The codebook names {quoted(name)} twice. Keep one, or rename the other.")
    codebook[name] = description.strip()


def typed_codebook(text: str) -> dict[str, str]:
    """From lines such as "Refunds: money back". A tab, as pasted from a table, parts the two as well."""
    codebook: dict[str, str] = {}
    for line in filter(str.strip, text.splitlines()):
        name, _, description = line.replace("：", ":").partition("\t" if "\t" in line else ":")
        add_entry(codebook, name, description)
    return codebook


def read_codebook(path: Path) -> tuple[dict[str, str], list[str]]:
    """The codebook in a table of names and descriptions, and notes on what was left out.

    A plain text file is read as if its lines had been typed.
    """
    if path.suffix.lower() in (".txt", ".md"):
        return typed_codebook("\n".join(read_table(path, Layout(format="lines")).frame["text"])), []
    frame = read_table(path, Layout(header_row=0)).frame.fillna("").astype(str).apply(trimmed)
    filled = frame != ""
    rows = frame.loc[filled.any(axis=1), filled.any()].to_numpy().tolist()
    width, notes = int(filled.any().sum()), []
    first, columns = _header(rows) or (0, list(range(width)))
    if not 1 <= len(columns) <= 2:
        raise SteerError(
            f"{quoted(path.name)} has {width} columns. A codebook has two: each topic's name, and "
            "its description. Remove the others, or head those two “name” and “description”."
        )
    if first > 1:
        notes.append(f"Skipped {counted(first - 1, 'row')} above the codebook's header.")
    if others := [rows[first - 1][at] for at in range(width) if at not in columns]:
        notes.append(f"The codebook's {quoted_list(others)} was not used.")
    codebook: dict[str, str] = {}
    for row in rows[first:]:
        add_entry(codebook, row[columns[0]], "".join(row[at] for at in columns[1:]))
    return codebook, notes


def _header(rows: list[list[str]]) -> tuple[int, list[int]] | None:
    """If a row is a header: the number of the row after it, and the columns of names and descriptions."""
    for number, row in enumerate(rows[:_TITLE_ROWS], 1):
        cells = [
            {w if w in _NAMES else w.removesuffix("s") for w in c.lower().replace("_", " ").split()}
            for c in row
        ]
        headings = [
            at for at, words in enumerate(cells) if words and words <= _NAMES | _DESCRIPTIONS
        ]
        described = [at for at in headings if cells[at] & _DESCRIPTIONS]
        named = [at for at in headings if at not in described]
        if named and described:
            return number, [
                next((at for at in named if "name" in cells[at]), named[0]),
                described[0],
            ]
        if number == 1 and len(headings) == len(row) <= 2:
            return 1, headings
    return None
