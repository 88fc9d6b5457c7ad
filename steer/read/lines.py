"""Formats with a document to a line: plain text, MALLET's, LDA-C and UCI bag-of-words."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from pathlib import Path

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

from .decoding import decode
from .prose import Prose, without_licence
from .source import PACKED_ENDINGS, Source, check_expansion, check_whole
from .table import Table, check_size, frame_of

LDAC_LINE = re.compile(r"[0-9]{1,9}(?:\s+[0-9]{1,9}:[0-9]{1,12})*+\s*")
_MALLET_LINE = re.compile(r"(\S+?)[\s,]+([^\s,]+)[\s,]*(.*)", re.DOTALL)


def has_paragraphs(head: list[str]) -> bool:
    """Whether lines were broken to fit a page, with blank lines between the paragraphs."""
    blocks = [list(block) for blank, block in groupby(head, str.isspace) if not blank]
    inner = [line.rstrip() for block in blocks for line in block[:-1]]
    unfinished = sum(line[-1:] not in '.!?。"”' and len(line) < 130 for line in inner)
    return len(blocks) > 2 and len(inner) < 50 * len(blocks) and unfinished > len(inner) / 2


def has_mallet_lines(head: list[str]) -> bool:
    """A name that differs, a label that recurs, then text."""
    rows = [line.split(None, 2) for line in head if line.strip()]
    if len(rows) < 3 or any(
        len(row) < 2 or not re.search(r"[\d/]", row[0]) or row[0][-1] in ".):" for row in rows
    ):
        return False
    return len({row[0] for row in rows}) == len(rows) >= 2 * len({row[1] for row in rows})


def read_lines(source: Source) -> Table:
    blank, notes = 0, ["Each line was read as a document (--format)."]

    def records() -> Iterator[dict[str, str]]:
        nonlocal blank
        waiting = 0
        for line in map(str.strip, source.lines()):
            if line:
                blank, waiting = blank + waiting, 0
                yield {"text": line}
            else:
                waiting += 1

    frame = frame_of(records())
    if blank:
        notes.append(
            f"Skipped {counted(blank, 'blank line')}, so the ids are not the lines' numbers."
        )
    return Table(frame, notes=notes)


def read_book(source: Source) -> Table:
    book = without_licence(Prose(source.text()))
    about = {"book" if name == "title" else name: value for name, value in book.metadata.items()}
    blocks = groupby(map(str.rstrip, book.text.split("\n")), bool)
    records = ({"text": "\n".join(block), **about} for filled, block in blocks if filled)
    note = "Each paragraph was read as a document, without Project Gutenberg's licence (--format)."
    return Table(frame_of(records), notes=[note])


def read_paragraphs(source: Source) -> Table:
    blocks = groupby(map(str.rstrip, source.lines()), bool)
    records = ({"text": "\n".join(block)} for filled, block in blocks if filled)
    return Table(frame_of(records), notes=["Each paragraph was read as a document (--format)."])


def read_mallet(source: Source) -> Table:
    def records() -> Iterator[dict[str, str]]:
        for number, line in enumerate(map(str.strip, source.lines()), 1):
            if match := _MALLET_LINE.fullmatch(line):
                yield dict(zip(("id", "label", "text"), match.groups(), strict=True))
            elif line:
                raise _malformed(source, number, "a name, a label and then the text")

    return Table(frame_of(records()), parts={"id": "id"})


def read_ldac(source: Source) -> Table:
    bags = _Bags(source, first=0)

    def records() -> Iterator[dict[str, str]]:
        for number, line in enumerate(map(str.strip, source.lines()), 1):
            if line:
                size, *pairs = line.split()
                if not LDAC_LINE.fullmatch(line) or int(size) != len(pairs):
                    raise _malformed(
                        source, number, "a number of words, then that many of word:count"
                    )
                yield bags.record((pair.partition(":")[::2] for pair in pairs), number)

    table = Table(frame_of(records()), verbatim=True, notes=bags.notes)
    if path := _beside(source, "{}.titles"):
        titles = _lines_of(path)
        if len(titles) == len(table.frame):
            numbered = all(title.startswith(f"{row} ") for row, title in enumerate(titles))
            table.frame["title"] = [
                title.partition(" ")[2] if numbered else title for title in titles
            ]
        else:
            table.notes.append(
                f"Ignored {quoted(path.name)}, which does not have a line for each document."
            )
    return table


def read_uci(source: Source) -> Table:
    rows = ((number, line.split()) for number, line in enumerate(source.lines(), 1) if line.strip())
    sizes = [cell for _, cells in islice(rows, 3) for cell in cells]
    if len(sizes) != 3 or not all(re.fullmatch("[0-9]{1,12}", size) for size in sizes):
        raise _malformed(
            source, 1, "followed by two more, giving the numbers of documents, words and entries"
        )
    documents, _, entries = map(int, sizes)
    check_size(documents)
    check_expansion(source.name, source.size, 100 * documents)
    bags, texts, found = _Bags(source, first=1), [""] * documents, 0
    for document, group in groupby(rows, lambda row: row[1][0]):
        lines = list(group)
        for number, cells in lines:
            if (
                len(cells) != 3
                or not all(cell.isdecimal() and len(cell) < 13 for cell in cells)
                or not 0 < int(document) <= documents
            ):
                raise _malformed(
                    source, number, f"a document from 1 to {documents:,}, a word and a count"
                )
        text = bags.record(((cells[1], cells[2]) for _, cells in lines), lines[0][0])["text"]
        texts[int(document) - 1] = f"{texts[int(document) - 1]} {text}".strip()
        found += len(lines)
    if found != entries:
        raise SteerError(
            f"{quoted(source.name)} says that it has {entries:,} entries, but has {found:,}. "
            "Check that the file is whole."
        )
    return Table(frame_of({"text": text} for text in texts), verbatim=True, notes=bags.notes)


class _Bags:
    """Spells out counts of numbered words, by the vocabulary file that lies beside them."""

    def __init__(self, source: Source, first: int) -> None:
        patterns = (
            "{}.tokens",
            "{}.vocab",
            "{}.ldac.vocab",
            "{}.lda-c.vocab",
            "vocab.{}.txt",
            "vocab.txt",
        )
        path = _beside(source, *patterns)
        if path is None:
            wanted = quoted_list(
                (patterns[place].format(_stem(source)) for place in (1, 4, 5)), last="or"
            )
            raise SteerError(
                f"{quoted(source.name)} has numbers in place of words. Put its vocabulary beside it, "
                f"a word to a line, as {wanted}. To upload the two, zip them together."
            )
        self._source, self._first, self._size = source, first, 0
        self._words = ["_".join(line.split()) for line in _lines_of(path)]
        self.notes = [f"Took {counted(len(self._words), 'word')} from {quoted(path.name)}."]

    def record(self, pairs: Iterable[tuple[str, str]], line: int) -> dict[str, str]:
        counts = [(int(word) - self._first, int(count)) for word, count in pairs]
        if not all(0 <= word < len(self._words) for word, _ in counts):
            raise _malformed(
                self._source, line, f"within the vocabulary of {len(self._words):,} words"
            )
        size = sum((len(self._words[word]) + 1) * count for word, count in counts)
        if size > limits.MOST_DOCUMENT_CHARACTERS:
            raise _malformed(
                self._source,
                line,
                f"within {limits.MOST_DOCUMENT_CHARACTERS:,} characters when spelled out",
            )
        self._size += size
        check_expansion(self._source.name, self._source.size, self._size)
        return {"text": "".join(f"{self._words[word]} " * count for word, count in counts)[:-1]}


def _stem(source: Source) -> str:
    path = Path(source.path.stem) if source.path.suffix.lower() in PACKED_ENDINGS else source.path
    return path.stem.removeprefix("docword.")


def _beside(source: Source, *patterns: str) -> Path | None:
    """A companion file. A link that leads out of the folder does not count."""
    folder = source.path.parent.resolve()
    paths = (folder / pattern.format(_stem(source)) for pattern in patterns)
    return next(
        (path for path in paths if path.is_file() and path.resolve().parent == folder), None
    )


def _lines_of(path: Path) -> list[str]:
    check_whole(path.name, path.stat().st_size)
    return decode(path.read_bytes())[0].rstrip().split("\n")


def _malformed(source: Source, line: int, wanted: str) -> SteerError:
    return SteerError(
        f"Line {line:,} of {quoted(source.name)} should be {wanted}, but is not. "
        "Mend it, or choose another format (--format)."
    )
