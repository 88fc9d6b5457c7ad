"""A codebook: the names of some topics that a person expects, each with a description."""

from collections.abc import Mapping
from numbers import Integral

from . import limits
from .errors import SteerError
from .wording import quoted


def checked_codebook(topics: object, other_topics: object) -> tuple[dict[str, str], object]:
    """The codebook in `topics`, empty if that is a number, and how many topics there are in all."""
    if isinstance(other_topics, bool) or not isinstance(other_topics, Integral) or other_topics < 0:  # type: ignore[operator]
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
