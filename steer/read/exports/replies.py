"""What the writer of a mail wrote, without the quoted messages and the signature."""

import re

_WROTE = r"wrote|writes|schrieb\b.{0,120}|a écrit|escribió|escreveu|ha scritto|schreef\b.{0,120}|skrev\b.{0,120}|写道"
_ATTRIBUTION = re.compile(
    rf"(?m)^(?:(?:On|Am|Le|El|Em|Il|Op|In article) .{{0,200}}\n)?.{{0,250}}(?:{_WROTE}) ?[:：] *$"
)
_DATED = re.compile(r"(?:On|Am|Le|El|Em|Il|Op) .{0,80}\d")
_QUOTED = re.compile(r"(?m)^[ \t]{0,8}(?:[A-Za-z]{0,3}>|\| ).*\n?")
_FORWARDED = re.compile(
    r"(?im)^(?:-{2,30} ?Forwarded .{0,100}|Begin forwarded message:) *\n{1,3}(?:[\w-]{2,12}: .*\n){0,8}"
)
_EARLIER = re.compile(
    r"(?im)^ ?-{2,30} ?(?:Original Message|Ursprüngliche Nachricht|Message d'origine|Mensaje original|next part) ?-"
    r"|^\*?(?:From|Von|De|Van|Da) ?:.*\n(?:.*\n)?\*?(?:Sent|Date|Gesendet|Envoyé|Enviado|Verzonden|Inviato)(?: el)? ?:"
)
_RULE = re.compile(r"(?m)^(?:-- ?|_{10,100} ?)$")
_CLOSING = re.compile(
    r"(?im)^(?:(?:best|kind|warm|with)(?:est)? )?(?:regards|wishes|best|cheers|sincerely|thanks|thank you|yours \w+"
    r"|(?:mit freundlichen|viele|beste) grüßen?|cordialement|saludos)[,.!]? *\n{1,2}(?:.{0,60}\n){0,7}.{1,60}\Z"
)
_NOISE = re.compile(
    r"(?im)^[ \t]*(?:Sent from my .{0,50}|Get Outlook for .{0,80}|\[\[alternative HTML version deleted\]\])$"
)
_LONGEST_SIGNATURE = 20  # lines


def own_words(text: str) -> str:
    text = _FORWARDED.sub("", text)
    if earlier := _EARLIER.search(text):
        text = text[: earlier.start()]
    kept, start = [], 0
    for found in _ATTRIBUTION.finditer(text):
        if text[found.end() : found.end() + 20].lstrip().startswith((">", "|")):
            kept.append(text[start : found.start()])
            start = found.end()
        elif _DATED.match(found[0]):  # the rest is quoted without marks
            text = text[: found.start()]
            break
    text = _NOISE.sub("", _QUOTED.sub("", "".join([*kept, text[start:]]))).strip()
    tail = len(text) - len("\n".join(text.rsplit("\n", _LONGEST_SIGNATURE)[-_LONGEST_SIGNATURE:]))
    if rule := _RULE.search(text, tail):
        text = text[: rule.start()].rstrip()
    closing = _CLOSING.search(text, max(len(text) - 600, 1))
    if closing and not re.search(r"(?m)(?:\S+ ){4}\S+[.?!]$", closing[0]):
        text = text[: closing.start()]
    return re.sub(r"\n{3,}", "\n\n", text).strip()
