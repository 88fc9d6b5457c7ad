"""The LaTeX in a BibTeX field, as plain text. Exports are seldom true LaTeX: a bare % or $ is just that."""

import re
import unicodedata
from functools import cache

_ACCENTS = dict(
    zip(
        "`'^~=.\"cvuHkr",
        "\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u0327\u030c\u0306\u030b\u0328\u030a",
        strict=True,
    )
)
_ACCENTED = re.compile(r"""\\([`'^~=."]|[cvuHkr](?=[ {])) ?(?:\{\\?([A-Za-z])\}|\\?([A-Za-z]))""")
_MATHS = re.compile(r"\$([^$]{0,60}[\\^_<>=][^$]{0,60}|\w)\$")
_COMMAND = re.compile(r"\\([A-Za-z]+)( ?)|\\([^A-Za-z])|[{}]|(?<=[\w.])~(?=\w)")
# Those that pylatexenc lacks.
_CHARACTERS = {"textless": "<", "textgreater": ">", "textbar": "|", "textquotedbl": '"', "textunderscore": "_", "textquotesingle": "'", "lt": "<", "gt": ">", "par": " ", "newline": " ", "LaTeX": "LaTeX", "TeX": "TeX"}  # fmt: skip


def without_latex(text: str) -> str:
    text = _ACCENTED.sub(lambda found: (found[2] or found[3]) + _ACCENTS[found[1]], text)
    text = _MATHS.sub(lambda found: re.sub(r"(?<!\\)[_^]", "", found[1]), text)
    for typed, mark in (("---", "—"), ("--", "–"), ("``", "“"), ("''", "”")):
        text = text.replace(typed, mark)
    return unicodedata.normalize("NFC", " ".join(_COMMAND.sub(_meaning, text).split()))


def _meaning(found: re.Match[str]) -> str:
    name, space, sign = found.groups()
    if name:
        character = _character(name)
        # The space after "\ss" only ends the command, but that after "\ldots" is meant.
        return character + space * (bool(character) and not (character.isalpha() and len(name) < 3))
    if sign:
        return sign if sign in "&%$#_{}" else " " * (sign in " ,;\\")
    return " " * (found[0] == "~")


@cache
def _character(name: str) -> str:
    """Nothing for a command that only changes the type, or that is unknown."""
    from pylatexenc.latex2text import get_default_latex_context_db

    known = get_default_latex_context_db().get_macro_spec(name)
    text = getattr(known, "simplify_repl", None)
    return _CHARACTERS.get(
        name, text if isinstance(text, str) and len(text) < 4 and "%" not in text else ""
    )


def people(field: str) -> list[str]:
    """The names in a field. An "and" inside braces belongs to the name of a body."""
    found, depth, start = [], 0, 0
    for mark in re.finditer(r"[{}]| (?:and|AND) ", field):
        depth += {"{": 1, "}": -1}.get(mark[0], 0)
        if len(mark[0]) > 1 and depth <= 0:
            found.append(field[start : mark.start()])
            start = mark.end()
    return [without_latex(name) for name in [*found, field[start:]]]
