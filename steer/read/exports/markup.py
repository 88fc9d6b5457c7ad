"""XML: TEI editions, and any file of repeated records. No entity or address outside it is followed."""

import html
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from steer.read import names
from steer.read.prose import Unreadable
from steer.support import limits

Record = dict[str, Any]
_WITHIN_WORDS = {
    "hi", "emph", "i", "b", "u", "em", "strong", "sub", "sup", "italic", "bold", "style", "span", "c", "g",
    "supplied", "unclear", "add", "ex", "expan", "reg", "corr", "choice", "seg",
}  # fmt: skip
_PROSE = {"p", "para", "l", "lg", "s", "w", "sp", "div", "div1", "div2", "sec", "section", "chapter", "head", "style"}  # fmt: skip
_NOT_TEXT = ("teiHeader", "note", "del", "fw", "speaker", "figDesc", "rdg")


def xml_records(data: bytes, name: str, *, alone: bool) -> list[Record]:
    """A file that is not read `alone`, but in a folder, is one document unless it is a list of records."""
    root = _parsed(data)
    if root.tag == "Workbook":
        raise Unreadable("a spreadsheet in Excel's old XML form; save it as .xlsx")
    if editions := [node for node in root.iter("TEI", "TEI.2") if node.find("text") is not None]:
        return [one for node in editions for one in _tei(node, alone and len(editions) == 1)]
    nodes = _repeated(root, alone)
    records = [_record(node) for node in nodes or [root]]
    if not alone or not nodes:
        sizes = Counter[str]()
        for record in records:
            sizes.update({key: len(value) for key, value in record.items()})
        text = max(
            sizes, key=lambda key: sizes[key] * (1 + 3 * (names.key(key) in names.TEXT)), default=""
        )
        records = [
            {"text": r.pop(text, "")} | {k: v for k, v in r.items() if k != "text"} for r in records
        ]
    return records if nodes else [{"title": PurePosixPath(name).stem, **records[0]}]


def _parsed(data: bytes) -> Any:
    from lxml import etree

    safe = {"resolve_entities": False, "load_dtd": False, "no_network": True}
    parser = etree.XMLParser(remove_comments=True, remove_pis=True, **safe)
    try:
        root = etree.fromstring(data.lstrip(b" \t\r\n"), parser)
    except etree.XMLSyntaxError as error:
        deep = "depth" in error.msg.lower()
        raise Unreadable(
            "nested too deeply" if deep else f"not valid XML ({error.msg[:100]})"
        ) from None
    if root.xpath("boolean(" + "/*" * (limits.MOST_NESTING + 1) + ")"):
        raise Unreadable("nested too deeply")
    declared = root.getroottree().docinfo.internalDTD
    own = {one.name: one.content or "" for one in declared.iterentities()} if declared else {}
    for entity in root.iter(etree.Entity):
        meaning = html.unescape(own.get(entity.name, entity.text)[:100])
        entity.tail = ("" if re.search(r"&\w+;", meaning) else meaning) + (entity.tail or "")
    etree.strip_elements(root, etree.Entity, with_tail=False)
    for node in root.iter():
        if "}" in node.tag:
            node.tag = node.tag.rpartition("}")[2]
    return root


def _pieces(node: Any, left_out: tuple[str, ...]) -> Iterator[str]:
    yield node.text or ""
    for child in node:
        passed_over = node.tag == "choice" and child.tag in ("sic", "abbr", "orig")
        if child.get("break") == "no":
            yield "\0"
        elif child.tag not in left_out and not passed_over:
            gap = _gap(child, node)
            yield from (gap, *_pieces(child, left_out), gap)
        yield child.tail or ""


def _gap(child: Any, parent: Any) -> str:
    """What sets an element off from the text round it: nothing, a space or a paragraph mark."""
    if child.tag in ("w", "s", "lb"):
        return " "
    inline = _is_mixed(parent) and child.tag not in _PROSE and (len(child) or child.text)
    return "" if inline or child.tag in _WITHIN_WORDS else "\u2029"


def _is_mixed(node: Any) -> bool:
    return bool((node.text or "").strip() or (len(node) and (node[0].tail or "").strip()))


def _text(node: Any, left_out: tuple[str, ...] = ()) -> str:
    """A line for each block. A word that was broken across lines is made whole."""
    if node is None:
        return ""
    blocks = "".join(map(str.strip, "".join(_pieces(node, left_out)).split("\0"))).split("\u2029")
    return "\n".join(filter(None, (" ".join(block.split()) for block in blocks)))


def _tei(edition: Any, divided: bool) -> list[Record]:
    """One record; or, if it is to be `divided`, one for each division or utterance."""
    places = ("correspAction", "creation", "sourceDesc", "publicationStmt")
    dates = (node for place in places for node in edition.iterfind(f"teiHeader//{place}//date"))
    about = {
        "title": _text(edition.find("teiHeader//titleStmt/title")).replace("\n", " "),
        "author": _text(edition.find("teiHeader//author")).replace("\n", " "),
        "date": next(filter(None, map(_when, dates)), None),
    }
    bodies = edition.findall("text//body") or edition.findall("text")
    parts = _divisions(bodies) if divided else []
    if len(parts) < 2:
        return [{"text": "\n".join(_text(body, _NOT_TEXT) for body in bodies), **about}]
    records = []
    for part in parts:
        own = {"title": _text(part.find("head")), "date": _when(part.find(".//dateline//date"))}
        own["speaker"] = part.get("who", "").lstrip("#")
        records.append(
            {"text": _text(part, _NOT_TEXT), **about} | {k: v for k, v in own.items() if v}
        )
    return records


def _divisions(nodes: list[Any]) -> list[Any]:
    """The innermost divisions or utterances, and whatever stands beside them that has text."""
    found = []
    for node in nodes:
        if any(re.fullmatch(r"div\d?|u", child.tag) for child in node):
            found += _divisions([child for child in node if child.tag not in ("head", *_NOT_TEXT)])
        elif _text(node, _NOT_TEXT):
            found.append(node)
    return found


def _when(node: Any) -> str | None:
    if node is None:
        return None
    given = (node.get(name) for name in ("when", "when-iso", "value", "from", "notBefore"))
    return next(filter(None, given), _text(node)) or None


def _size(node: Any) -> int:
    return sum(
        len((one.text or "").strip()) + len((one.tail or "").strip()) + sum(map(len, one.values()))
        for one in node.iter()
    )


def _repeated(node: Any, alone: bool) -> list[Any]:
    """The outermost elements of one name that hold most of the text."""
    sizes, whole = Counter[str](), _size(node)
    for child in node:
        sizes[child.tag] += _size(child)
    if not sizes or _is_mixed(node):
        return []
    tag, size = sizes.most_common(1)[0]
    children = [child for child in node if child.tag == tag]
    if size < whole / 2 or (tag in _PROSE and not alone):
        return []
    return children if len(children) > 1 else _repeated(children[0], alone)


def _record(node: Any) -> Record:
    """Attributes and innermost elements as fields. A name that two paths share gets its parent's too."""
    values: dict[tuple[str, ...], list[str]] = {}

    def visit(one: Any, path: tuple[str, ...]) -> None:
        if (
            not len(one)
            or _is_mixed(one)
            or any(child.tag in _PROSE | _WITHIN_WORDS for child in one)
        ):
            values.setdefault(path or ("text",), []).append(_text(one))
            return
        for child in one:
            label = child.get("name") or child.get("tag") if child.tag.endswith("field") else None
            visit(child, (*path, label or child.tag))

    visit(node, ())
    record = {key.rpartition("}")[2]: value for key, value in node.items()}
    for path, texts in values.items():
        key = next(
            (key for at in range(len(path)) if (key := ".".join(path[-1 - at :])) not in record),
            None,
        )
        if any(texts):
            record[key or f"{path[-1]} element"] = (
                "\n" if max(map(len, texts)) > 60 else "; "
            ).join(texts)
    return record
