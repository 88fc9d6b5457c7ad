"""Exports that come as a folder or zip file of many parts, of which only some hold messages."""

import json
import re
from typing import Any

from .decoding import decode
from .exports import chats, posts
from .listing import File, Skipped, data_of
from .prose import Unreadable
from .table import Table


def read_bundle(name: str, files: list[File], skipped: Skipped) -> Table | None:
    """The messages of Slack's, Telegram's or Twitter's export; None if the files are something else."""
    used, damaged = set[str](), Skipped()

    def value(file: File | None) -> Any:
        if file is None:
            return None
        used.add(file.name)
        try:
            text = decode(data_of(file))[0]
            return json.loads(
                text[found.end() :] if (found := posts.ASSIGNMENT.match(text)) else text
            )
        except (Unreadable, ValueError) as reason:
            damaged[str(reason) if isinstance(reason, Unreadable) else "not valid JSON"].append(
                file.name
            )
            return None

    def called(wanted: str) -> File | None:
        return next((file for file in files if file.name.rpartition("/")[2] == wanted), None)

    days = [
        (day[1], file)
        for file in files
        if (day := chats.SLACK_DAY.fullmatch(f"{name}/{file.name}"))
    ]
    if any(chats.is_slack(value(file)) for _, file in days[:5]):
        table = chats.slack_table(
            ((channel, value(file)) for channel, file in days), value(called("users.json"))
        )
    elif parts := [file for file in files if posts.TWEET_FILE.fullmatch(file.name)]:
        user = re.search(r'"username": "(\w+)"', json.dumps(value(called("account.js"))))
        table = posts.archive_table(map(value, parts), user and user[1])
    elif found := chats.telegram_chats(value(called("result.json"))):
        table = chats.telegram_table(found)
    else:
        return None
    for reason, names in damaged.items():
        skipped[reason] += dict.fromkeys(names)
    if rest := [file.name for file in files if file.name not in used]:
        skipped["no messages"] += rest
    return table
