"""Subtitles and transcripts: SubRip, WebVTT and YouTube's SBV."""

import html
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import PurePosixPath
from typing import Any

_TIME = r"(?:\d{1,3}:)?\d{1,2}:\d{1,2}(?:[.,:]\d{1,3})?"
_CUE = re.compile(rf"(?m)^[ \t]*({_TIME})(?: *--?> *|(?<=\.\d\d\d),){_TIME}.*$")
_VOICE = re.compile(r"<v(?:\.[\w.-]{1,50})? ([^<>]{1,100})>")
_NAME = re.compile(r"(?:- ?|>> ?)?(?:([^\W\d][^:!?\n]{0,40}):\s|\[((?i:speaker)[^\]]{0,20})\]:?)")
_NOT_SPOKEN = re.compile(r"<[^<>]{0,200}>|\{\\[^{}]{0,100}\}|\[[^\[\]]{0,60}\]|♪|^\s*(?:- ?|>>+)")


def is_transcript(head: str) -> bool:
    return head.lstrip().startswith("WEBVTT") or bool(_CUE.search(head[:300]))


def transcript_records(
    text: str, name: str, notes: list[str], whole: bool = False
) -> list[dict[str, Any]]:
    """A record for each turn if several people speak; else, or if it is wanted `whole`, one."""
    lines, title = list(_spoken(text)), PurePosixPath(name).stem
    speakers = list(dict.fromkeys(speaker for _, speaker, _ in lines if speaker))
    if whole or len(speakers) < 2:
        said = "\n".join(line for _, _, line in lines)
        return [
            {"text": said, "title": title} | ({"speaker": "; ".join(speakers)} if speakers else {})
        ]
    notes.append("Each speaker's turn was read as a document (--format document).")
    turns = (list(turn) for _, turn in groupby(lines, lambda line: line[1]))
    return [
        {
            "text": " ".join(line[2] for line in turn),
            "speaker": turn[0][1],
            "starts at": turn[0][0],
            "transcript": title,
        }
        for turn in turns
    ]


def _spoken(text: str) -> Iterator[tuple[str, str | None, str]]:
    """Each line's time, speaker and words."""
    pieces, lines = _CUE.split(text)[1:], []
    for start, cue in zip(pieces[::2], pieces[1::2], strict=True):
        # After a blank line come only comments, and the next cue's number or name.
        block = re.sub(r"\n\d+\s*\Z", "", cue.lstrip(" ").partition("\n\n")[0])
        lines += [(start, line.strip()) for line in block.split("\n") if line.strip()]
    names = [_name(line) for _, line in lines]
    usual = sum(map(bool, names)) >= 0.2 * len(pieces) / 2
    speaker = last = None
    for (start, line), name in zip(lines, names, strict=True):
        if voice := _VOICE.search(line):
            speaker = html.unescape(voice[1]).strip()
        elif name and (name[2] or name[1].isupper() or usual):
            speaker, line = (name[1] or name[2]).strip(), line[name.end() :]
        words = " ".join(html.unescape(_NOT_SPOKEN.sub("", line)).split())
        if words and (speaker, words) != last:  # automatic captions repeat each line as they scroll
            yield start, speaker, words
            last = speaker, words


def _name(line: str) -> re.Match[str] | None:
    """A speaker's name before a colon, as opposed to the start of a sentence."""
    found = _NAME.match(line)
    words = (found[1] or "").split() if found else []
    return found if len(words) < 2 or (len(words) < 6 and not words[-1].islower()) else None
