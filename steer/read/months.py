"""Dates that are written out, in the languages in which archives and spreadsheets write them."""

import datetime
import re
from functools import cache

_NAMES = """
january february march april may june july august september october november december
januar februar märz april mai juni juli august september oktober november dezember
jänner feber mrz april maj juni juli augusti september oktober november desember
janvier février mars avril mai juin juillet août septembre octobre novembre décembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
januari februari maart april mei juni juli augustus september oktober november december
januar februar marts april maj juni juli august september oktober november december
stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia
ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık
января февраля марта апреля мая июня июля августа сентября октября ноября декабря
"""
_MONTH, _DAY = r"(?P<m>[^\W\d_]{3,12})\.?", r"(?<!\d)(?P<d>\d{1,2})(?:st|nd|rd|th|er|º|\.)?"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_DAY}(?: de)?[ -]{_MONTH},?(?: del?)?[ -](?P<y>\d{{4}})",
        rf"{_MONTH} {_DAY},? (?P<y>\d{{4}})",
        r"(?P<y>\d{4}) ?[-年년] ?(?P<m>\d{1,2}) ?[-月월] ?(?P<d>\d{1,2})",
    )
]
_CLOCK = re.compile(r"(?<!\d)([01]?\d|2[0-3]):([0-5]\d)")


@cache
def _months() -> dict[str, int]:
    """By name, and by each start of a name that can mean only one month."""
    meanings: dict[str, set[int]] = {}
    for place, name in enumerate(_NAMES.split()):
        for length in range(3, len(name) + 1):
            meanings.setdefault(name[:length], set()).add(place % 12 + 1)
    return {name: months.pop() for name, months in meanings.items() if len(months) == 1}


def date_in(text: str) -> str | None:
    """The first date in a line, as 2024-03-04."""
    for form in _FORMS:
        for found in form.finditer(text[:120]):
            month = int(found["m"]) if found["m"].isdecimal() else _months().get(found["m"].lower())
            try:
                return datetime.date(int(found["y"]), month or 0, int(found["d"])).isoformat()
            except ValueError:
                continue
    return None


def as_iso(cell: str) -> str:
    """A cell that is a date, perhaps with a weekday and a time, in ISO form; any other, as it is."""
    words = re.findall(r"[^\W\d_]{4,}", cell[:60])
    if len(cell) > 50 or len(words) > 3 or not (day := date_in(cell)):
        return cell
    if len(words) > 1 and not re.match(r"\d|[^\W\d]+(?:-feira)?(?:, |\.? \d)", cell):
        return cell
    clock = _CLOCK.search(cell)
    if not clock:
        return day
    late = re.search("(?i)p\\.? ?m\\b|下午|午後|오후", cell) and int(clock[1]) < 12
    return f"{day} {int(clock[1]) + 12 * bool(late):02}:{clock[2]}"
