"""Cutting a text into sentences, by punctuation and blank lines, in any script."""

import re

LONGEST = 600  # characters; what runs on for longer is cut
_ABBREVIATIONS = (
    "Mr Mrs Ms Dr Prof St Mt Gen Col Lt Sgt Capt Gov Sen Rep Rev Jr Sr Inc Co No vs etc"
)
_NOT_AN_END = "".join(rf"(?<!\b{word}\.)" for word in [*_ABBREVIATIONS.split(), "[A-Za-z]"])
_END = re.compile(
    rf"(?:\.(?<!\.\.){_NOT_AN_END}\.*+|[!?؟।]++)[\"'”’)\]]*+(?=\s|$)|[。！？]+|\n[ \t\r]*+\n|\.{{8,}}+"
)
_LETTER = re.compile(r"\w|[:;]-?[()]|[\u2600-\u27bf\U0001f300-\U0001faff]")  # or a smiley


def sentence_spans(text: str) -> list[tuple[int, int]]:
    """Where each sentence of a `text` starts and ends."""
    found, start = [], 0
    for end in [*(mark.end() for mark in _END.finditer(text)), len(text)]:
        while start < end:
            stop = end
            if end - start > LONGEST:
                gaps = (text.rfind(gap, start + LONGEST // 2, start + LONGEST) for gap in "\n ")
                stop = next((gap for gap in gaps if gap > 0), start + LONGEST)
            if _LETTER.search(part := text[start:stop]):
                found.append((start + len(part) - len(part.lstrip()), start + len(part.rstrip())))
            start = stop
    return found


def sentence_at(text: str, place: int) -> tuple[int, int]:
    """The sentence of a `text` that has the character at some `place`, but no more than LONGEST to a side."""
    start, end = max(place - LONGEST, 0), min(place + LONGEST, len(text))
    for mark in _END.finditer(text, start, end):
        if mark.end() > place:
            end = mark.end()
            break
        start = mark.end()
    return place - len(text[start:place].lstrip()), place + len(text[place:end].rstrip())
