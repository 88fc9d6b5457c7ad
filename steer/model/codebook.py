"""A codebook: the names of some topics that a person expects, each with a description."""

from collections.abc import Mapping
from numbers import Integral
from pathlib import Path

from steer.read.formats import read_table
from steer.read.table import Layout
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted

_HEADINGS = frozenset(
    "name topic code label theme category class title description definition meaning "  # noqa: SIM905
    "keyword word note text explanation example".split()
)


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


def read_codebook(path: Path) -> dict[str, str]:
    """From a table of names and descriptions. Its first row is a header if it looks like one.

    A plain text file is read as if its lines had been typed.
    """
    if path.suffix.lower() in (".txt", ".md"):
        return typed_codebook("\n".join(read_table(path, Layout(format="lines")).frame["text"]))
    frame = read_table(path, Layout(header_row=0)).frame.fillna("").astype(str)
    frame = frame.loc[:, [bool("".join(frame[name]).strip()) for name in frame]]
    if not 1 <= frame.shape[1] <= 2:
        raise SteerError(
            f"{quoted(path.name)} has {frame.shape[1]} columns. A codebook has two: each topic's "
            "name, and its description."
        )
    rows = [(*row, "")[:2] for row in frame.to_numpy().tolist() if "".join(row).strip()]
    headings = [cell.lower().replace("_", " ").split() for cell in rows[0] if cell.strip()]
    is_header = all(
        {word, word.removesuffix("s")} & _HEADINGS for cell in headings for word in cell
    )
    codebook: dict[str, str] = {}
    for name, description in rows[is_header:]:
        add_entry(codebook, name, description)
    return codebook
