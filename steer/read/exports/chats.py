"""Slack's and Telegram's exports."""

import html
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from steer.read.prose import parsed_html
from steer.read.table import Table, frame_of

from .threads import conversation, skipped

SLACK_DAY = re.compile(r"(?:.*/)?([^/]+)/\d{4}-\d\d-\d\d\.json")
_SLACK_SAID = (
    None,
    "thread_broadcast",
    "reply_broadcast",
    "file_share",
    "me_message",
    "bot_message",
)
_SLACK_MARK = re.compile(r"<([@#!]?)([^<>|]{1,2000})(?:\|([^<>]{0,2000}))?>")
_EMOJI = re.compile(r"(?<!\w):[a-z+][\w+-]{0,40}:")


def _objects(value: Any) -> list[dict[str, Any]]:
    return [one for one in value if isinstance(one, dict)] if isinstance(value, list) else []


def _field(value: Any, *names: str) -> str | None:
    """The first of some fields that an object has filled."""
    found = (value.get(name) for name in names) if isinstance(value, dict) else ()
    return next((str(one) for one in found if one not in (None, "")), None)


def is_slack(value: Any) -> bool:
    return any(one.get("type") == "message" and "ts" in one for one in _objects(value)[:5])


def slack_table(days: Iterable[tuple[str, Any]], users: Any = None) -> Table:
    """From each day's channel and list of messages, and the list of `users`."""
    people = {
        _field(user, "id"): _field(user.get("profile"), "real_name", "display_name")
        or _field(user, "real_name", "name")
        for user in _objects(users)
    }
    notices = 0

    def records() -> Iterator[dict[str, Any]]:
        nonlocal notices
        for channel, messages in days:
            for message in _objects(messages):
                if message.get("subtype") not in _SLACK_SAID:
                    notices += 1
                    continue
                own, first = _field(message, "ts"), _field(message, "thread_ts")
                yield {
                    "id": f"{channel}/{own}",
                    "text": _slack_text(_field(message, "text") or "", people),
                    "author": people.get(_field(message, "user"))
                    or _field(message.get("user_profile"), "real_name", "name")
                    or _field(message, "username", "user", "bot_id"),
                    "ts": own,
                    "channel": channel,
                    "thread": f"{channel}/{first}" if first else channel,
                    "parent_id": f"{channel}/{first}" if first and first != own else None,
                }

    frame = frame_of(records())
    return conversation(frame, skipped(notices, "from Slack, such as of who joined"), date="ts")


def _slack_text(text: str, people: Mapping[str | None, str | None]) -> str:
    def shown(mark: re.Match[str]) -> str:
        kind, target, label = mark.groups()
        return kind.replace("!", "@") + (people.get(target) or label or target).lstrip("@")

    return html.unescape(_EMOJI.sub("", _SLACK_MARK.sub(shown, text))).strip()


def telegram_chats(value: Any) -> list[dict[str, Any]]:
    """The chats in the export of one chat or of a whole account; none, if it is something else."""
    if not isinstance(value, dict):
        return []
    lists = (value.get(name) for name in ("chats", "left_chats"))
    chats = [
        value,
        *(c for one in lists if isinstance(one, dict) for c in _objects(one.get("list"))),
    ]
    chats = [chat for chat in chats if _objects(chat.get("messages"))]
    firsts = [one for chat in chats for one in _objects(chat["messages"])[:5]]
    ours = any(one.get("type") in ("message", "service") and "date" in one for one in firsts)
    return chats if ours else []


def telegram_table(chats: list[dict[str, Any]]) -> Table:
    records, notices = [], 0
    for chat in chats:
        prefix = f"{_field(chat, 'id', 'name')}/" * (len(chats) > 1)
        for message in _objects(chat["messages"]):
            if message.get("type") == "service":
                notices += 1
                continue
            # Text with any formatting is a list of strings and objects.
            pieces = message["text"] if isinstance(message.get("text"), list) else [message]
            parent = _field(message, "reply_to_message_id")
            records.append(
                {
                    "id": f"{prefix}{message.get('id')}",
                    "text": "".join(
                        p if isinstance(p, str) else _field(p, "text") or "" for p in pieces
                    ),
                    "author": _field(message, "from", "from_id"),
                    "date": _field(message, "date"),
                    "thread": _field(chat, "name", "type") or "chat",
                    "parent_id": parent and prefix + parent,
                }
            )
    return conversation(frame_of(records), skipped(notices, "from Telegram, such as of who joined"))


def is_telegram_page(head: str) -> bool:
    return 'class="history"' in head and 'class="message ' in head


def telegram_page_records(text: str, name: str, notes: list[str]) -> list[dict[str, Any]]:
    """One page of an export as HTML. A run of messages names its sender only once."""
    page, records, author = parsed_html(text.replace("<br>", "\n")), [], None
    heading, folder = page.css_first(".page_header .text"), name[: name.rfind("/") + 1]
    for message in page.css(".message.default"):
        sender, date, said, reply = map(
            message.css_first, (".from_name", ".date", ".text", ".reply_to a")
        )
        if sender and "joined" not in (message.attributes.get("class") or ""):
            author = sender.text(deep=False).strip()
        parent = re.search(r"message(\d+)", reply.attributes.get("href") or "") if reply else None
        records.append(
            {
                "id": folder + (message.id or "").removeprefix("message"),
                "text": said.text().strip() if said else "",
                "author": author,
                "date": (date.attributes.get("title") or "").replace(" UTC", "") if date else None,
                "thread": heading.text().strip() if heading else "chat",
                "parent_id": parent and folder + parent[1],
            }
        )
    notes += skipped(len(page.css(".message.service")), "from Telegram, such as of a new day")
    return records
