"""Files that are one document each: text, Markdown, HTML, PDF, Word and RTF."""

import io
import re
import zipfile
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from steer.support import limits
from steer.support.errors import SteerError

from .decoding import decode, known_encoding, looks_binary
from .source import check_archive, check_whole, ending

MARKDOWN, HTML = (".md", ".markdown"), (".html", ".htm", ".xhtml")
ENDINGS = (".txt", ".text", ".rst", ".pdf", ".docx", ".rtf", *MARKDOWN, *HTML)
_BLOCKS = (
    "p,div,br,li,dt,dd,tr,td,th,h1,h2,h3,h4,h5,h6,pre,blockquote,section,article,header,footer,"
    "aside,figcaption,caption,hr,option"
)
GUTENBERG = re.compile(
    r"(?im)^\*{3} ?START OF TH\w+ (?:COPYRIGHTED )?PROJECT GUTENBERG[^*]{0,400}\*{3}|^\*END\*? ?THE SMALL PRINT.*"
)
_GUTENBERG_END = re.compile(
    r"(?im)^[ *]{0,6}END OF (?:THE |THIS )?(?:COPYRIGHTED )?PROJECT GUTENBERG"
)
_BREAK = "\u2029"  # marks the ends of blocks while other white space is collapsed


class Unreadable(Exception):
    """Why one file gave no document, in words that follow its name."""


@dataclass
class Prose:
    text: str
    metadata: dict[str, str] = field(default_factory=dict)
    guessed: str | None = None  # the encoding, if it had to be guessed
    blank_pages: int = 0


def read_prose(name: str, data: bytes, encoding: str | None) -> Prose:
    if data.startswith(b"%PDF-") or ending(name) == ".pdf":
        prose = _pdf(data)
    elif data.startswith(b"PK\x03\x04") or ending(name) == ".docx":
        prose = _word(name, data)
    elif data[:20].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf"):
        prose = _rtf(data)
    else:
        web = ending(name) in HTML or bool(re.match(rb"(?i)\W*(?:doctype )?html\b", data[:40]))
        text, guessed = decode(data, encoding or (_declared_encoding(data) if web else None))
        if looks_binary(text):
            raise Unreadable("not text")
        prose = (
            html_prose(text)
            if web
            else _markdown(text)
            if ending(name) in MARKDOWN
            else Prose(text)
        )
        prose.guessed = guessed
    prose = without_licence(prose)
    prose.metadata["title"] = prose.metadata.get("title") or PurePosixPath(name).stem
    return prose


def _declared_encoding(data: bytes) -> str | None:
    match = re.search(rb"""(?i)(?:charset|encoding)\s*=\s*["']?([\w-]+)""", data[:2000])
    with suppress(SteerError):
        name = known_encoding(match[1].decode()) if match else "utf"
        # Browsers read Latin-1 as Windows does, and a declaration legible as ASCII is not UTF-16.
        return (
            None if name.startswith("utf") else "cp1252" if name in ("iso8859-1", "ascii") else name
        )
    return None


def without_licence(prose: Prose) -> Prose:
    """A book from Project Gutenberg without what stands before and after it; other prose as it is."""
    start = GUTENBERG.search(prose.text[:50_000])
    if not start:
        return prose
    about = re.findall(r"(?m)^(Title|Author|Language) ?: *(\S.*)", prose.text[: start.start()])
    book = _GUTENBERG_END.split(prose.text[start.end() :], maxsplit=1)[0].strip()
    book = re.sub(r"\A(?:Produced by|E-?text prepared by) .*(?:\n.{1,80}(?=\n)){0,6}\n", "", book)
    metadata = prose.metadata | {name.lower(): value.strip() for name, value in about}
    return replace(prose, text=book.strip(), metadata=metadata)


def parsed_html(text: str) -> Any:
    from selectolax.lexbor import LexborHTMLParser

    # The time to parse grows with the square of the depth.
    nesting = r"(?:div|span|ul|ol|table|section|blockquote|b|i|font)\b"
    if (
        len(re.findall(f"(?i)<{nesting}", text)) - len(re.findall(f"(?i)</{nesting}", text))
        > limits.MOST_OPEN_TAGS
    ):
        raise Unreadable("nested too deeply")
    return LexborHTMLParser(text)


def html_prose(text: str, left_out: str | None = None) -> Prose:
    """`left_out` is a CSS selector."""
    page = parsed_html(text)
    for node in reversed(page.css(left_out)) if left_out else ():
        node.remove()
    heading = page.css_first("title") or page.css_first("h1")
    title = " ".join(heading.text().split()) if heading else ""
    page.strip_tags(["script", "style", "noscript", "template", "nav", "svg"], recursive=True)
    for node in page.css(_BLOCKS):
        node.insert_before(_BREAK)
        node.insert_after(_BREAK)
    blocks = (page.body.text() if page.body else "").split(_BREAK)
    return Prose(
        "\n".join(filter(None, (" ".join(block.split()) for block in blocks))), {"title": title}
    )


def _markdown(text: str) -> Prose:
    from markdown_it import MarkdownIt

    metadata = {}
    if text.startswith("---\n") and (end := text.find("\n---\n")) > 0:
        fields = re.findall(r"(?m)^([\w-]+): +(\S.*)$", text[:end])
        metadata = {name.lower(): value.strip("\"' ") for name, value in fields}
        text = text[end + 5 :] if fields else text
    prose = html_prose(MarkdownIt().enable("table").render(text))
    prose.metadata |= {
        name: value for name, value in metadata.items() if name not in ("id", "text")
    }
    return prose


def _rtf(data: bytes) -> Prose:
    from striprtf.striprtf import font_table_group, rtf_to_text

    text = data.decode("cp1252", "replace")
    # striprtf's patterns for links and fonts can take cubic time, so it is given only plain ones.
    if fonts := font_table_group(text):
        pairs = re.findall(r"\\f(\d{1,6})[^;{}]{0,80}?\\fcharset(\d{1,3})", fonts)
        plain = "".join(f"{{\\f{font}\\fcharset{charset} x;}}\n" for font, charset in pairs)
        text = text.replace(fonts, f"{{\\fonttbl{plain}}}", 1)
    text = re.sub(r"(?i)HYPERLINK(?=\s)|(?m:^[0-9a-f]{60,}\r?$)", "", text)
    try:
        text = rtf_to_text(re.sub(r"\\(?:cell|page)\b", r"\\par", text), errors="replace")
    except (ValueError, LookupError, TypeError, OverflowError):
        raise Unreadable("damaged") from None
    return Prose(text.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip())


def _pdf(data: bytes) -> Prose:
    import pypdfium2 as pdfium

    try:
        with closing(pdfium.PdfDocument(data)) as document:
            pages = []
            for page in document:
                with closing(page), closing(page.get_textpage()) as layer:
                    pages.append(layer.get_text_bounded().strip())
            title = document.get_metadata_dict().get("Title", "").strip()
    except pdfium.PdfiumError as error:
        raise Unreadable(
            "locked by a password" if "password" in str(error).lower() else "damaged"
        ) from None
    if not any(pages):
        raise Unreadable("scanned, with no text in it; run text recognition (OCR) first")
    # PDFium puts a control character where a hyphen broke a word at the end of a line.
    text = re.sub("[\x02\ufffe](?:\r\n)?", "", "\n\n".join(filter(None, pages))).replace(
        "\r\n", "\n"
    )
    return Prose(text, {"title": title}, blank_pages=pages.count(""))


def _word(name: str, data: bytes) -> Prose:
    import docx

    try:
        check_whole(name, check_archive(name, zipfile.ZipFile(io.BytesIO(data))))
        document = docx.Document(io.BytesIO(data))
        # Every paragraph, so those in tables and text boxes too; tracked insertions but not deletions.
        paragraphs = document.element.body.xpath(
            ".//w:p[not(ancestor::*[local-name()='Fallback'])]"
        )
        runs = "./w:r | ./*[not(self::w:del or self::w:moveFrom or self::w:r)]//w:r"
        lines = ["".join(run.text for run in paragraph.xpath(runs)) for paragraph in paragraphs]
        title = document.core_properties.title
    except SteerError:
        raise Unreadable("too large when unpacked") from None
    except Exception:  # python-docx passes on whatever its zip and XML parsers raise
        raise Unreadable("damaged, or locked by a password") from None
    return Prose(
        "\n".join(filter(str.strip, lines)), {"title": "" if title == "Word Document" else title}
    )
