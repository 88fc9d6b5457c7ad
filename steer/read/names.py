"""What people call their columns. Names are compared by `key`; the likeliest come first."""

import re
from collections.abc import Mapping

from steer.support.wording import shortened


def key(name: object) -> str:
    """A name without its letter case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name).casefold())


def _keys(words: str) -> tuple[str, ...]:
    return tuple(words.split())


TEXT = _keys(
    "text fulltext body content abstract ab abstractnote abstracttext texte texto testo tekst inhalt contenu "
    "contenido текст 正文 内容 本文 摘要"
)
PERHAPS_TEXT = _keys(
    "document article message comment comments review description summary speech transcript post "
    "tweet response answer sentence paragraph passage story lyrics selftext"
)
ID = _keys(
    "id idstr docid documentid eid utuniquewosid pmid uuid guid identifier articleid recordid "
    "messageid commentid reviewid tweetid postid paperid responseid respondentid key docno filename"
)
TITLE = _keys(
    "title articletitle documenttitle headline subject heading titel titre título titolo "
    "заголовок 标题 タイトル"
)
DATE = _keys(
    "date publicationdate published publishedat pubdate created createdat createdutc datetime "
    "timestamp ts when datum fecha dato tarih päivämäärä tanggal дата ημερομηνία תאריך تاريخ التاريخ 日期 日付 날짜 "
    "year publicationyear jahr année año anno jaar år rok vuosi yıl год 年 年份 연도"
)
KNOWN = frozenset((*TEXT, *PERHAPS_TEXT, *ID, *TITLE, *DATE, "label", "author", "authors"))
_CODE = re.compile(
    r"(?i:(?:^|[\W_])(?:id|ids|isbn|issn|zip|postcode|phone|code|thread))$|[a-z]I[dD]$"
)
_DATED = re.compile(r"(?i:(?:^|[\W_])(?:date|year)(?:$|[\W_]))|[a-z](?:Date|Year)$")


def is_code(name: str) -> bool:
    """Digits in such a column name something, and are no quantity."""
    return key(name) in ID or bool(_CODE.search(name))


def is_dated(name: str) -> bool:
    return key(name) in DATE or bool(_DATED.search(name))


def with_question(name: str, questions: Mapping[str, str]) -> str:
    """A column's name for people: its code, and then the question that it stands for."""
    return f"{name}: {shortened(questions[name], 70)}" if name in questions else name
