"""Twitter's archives, and tables of tweets and of Reddit's posts and comments."""

import html
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from steer.read.table import Table, frame_of
from steer.read.values import as_texts
from steer.support.wording import counted

from .threads import conversation, roots

ASSIGNMENT = re.compile(r"\s*(?:window\.YTD|Grailbird\.data)\.([\w.]{1,80})\s*=")
TWEET_FILE = re.compile(r"(?:.*/)?(?:tweets?(?:-part\d+)?|js/tweets/\d{4}_\d\d)\.js")
_KEPT = ("id_str", "full_text", "created_at", "lang", "favorite_count", "retweet_count")
_JOINED = "title and text"


def archive_table(lists: Iterable[Any], author: str | None = None) -> Table:
    """From the list in each of an archive's files. They name their `author` only in another file."""
    records = []
    for item in (item for items in lists if isinstance(items, list) for item in items):
        tweet = item.get("tweet", item) if isinstance(item, dict) else None
        if (
            isinstance(tweet, dict)
            and (text := tweet.get("full_text", tweet.get("text"))) is not None
        ):
            user = tweet["user"] if isinstance(tweet.get("user"), dict) else {}
            retweeted = re.match(r"RT @(\w+): ", str(text))
            records.append(
                {name: tweet[name] for name in _KEPT if name in tweet}
                | {
                    "id_str": str(tweet.get("id_str", tweet.get("id"))),
                    "full_text": html.unescape(str(text)[retweeted.end() if retweeted else 0 :]),
                    "author": user.get("screen_name", author),
                    "retweet of": retweeted and retweeted[1],
                    "parent_id": tweet.get("in_reply_to_status_id_str"),
                }
            )
    frame = frame_of(records)
    if records:
        frame["thread"] = roots(frame["id_str"], as_texts(frame["parent_id"]))
    return conversation(frame, [], id="id_str", text="full_text", date="created_at")


def as_posts(table: Table) -> Table:
    """A table with the columns of Twitter's or Reddit's API gains a conversation's, and loses none."""
    frame, names = table.frame, set(table.frame)
    if {"id_str", "in_reply_to_status_id_str"} <= names and not names & {"parent_id", "thread"}:
        parents = as_texts(frame["in_reply_to_status_id_str"]).replace("", None)
        frame = frame.assign(parent_id=parents, thread=roots(as_texts(frame["id_str"]), parents))
        if "author" not in names and "user.screen_name" in names:
            frame["author"] = frame["user.screen_name"]
        return replace(table, frame=frame, strip=("urls",))
    comments, posts = (
        {"body", "link_id", "parent_id"} <= names,
        {"selftext", "subreddit", "title"} <= names,
    )
    if "id" not in names or "thread" in names or not (comments or posts):
        return table
    frame, notes, gone = frame.copy(), list(table.notes), 0
    texts = [name for name in ("title", "selftext", "body") if name in names]
    for name in texts:
        column = as_texts(frame[name]).fillna("")
        for entity, character in (("&lt;", "<"), ("&gt;", ">"), ("&amp;", "&")):
            column = column.str.replace(entity, character)
        gone += int((deleted := column.isin(["[deleted]", "[removed]"])).sum())
        frame[name] = column.mask(deleted, "")
    if gone:
        notes.append(
            f"“[deleted]” and “[removed]” were read as no text, in {counted(gone, 'post')}."
        )

    def bare(name: str) -> pd.Series:
        """Reddit puts the kind of thing, such as "t1_", before an id that it refers to."""
        column = (
            as_texts(frame[name]) if name in names else pd.Series(index=frame.index, dtype="str")
        )
        return column.replace("", None).str.replace(r"^t\d_", "", regex=True)

    frame = frame.assign(parent_id=bare("parent_id"), thread=bare("link_id").fillna(bare("id")))
    if posts:
        frame[_JOINED] = (
            frame["title"] + "\n\n" + frame["selftext"] + frame.get("body", "")
        ).str.strip()
    parts = {"id": "id", "text": _JOINED if posts else "body", "date": "created_utc"}
    spare = (_JOINED, "selftext", "body") if posts else ()
    return replace(table, frame=frame, parts=parts, notes=notes, strip=("urls",), spare=spare)
