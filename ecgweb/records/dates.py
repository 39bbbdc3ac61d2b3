"""Parse dates and times of day from headers. An ambiguous or invalid one gives None."""

import datetime
import re

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-/.])(\d\d?|[a-z]{3})\2(\d{4})(?!\d)")
_TIME = re.compile(r"(?<![\d:])(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d{1,12}))?(?: ?([ap])m)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?(\.\d+)?([-+]\d{4})?")


def date_of(text: str, *, day_first: bool = False) -> datetime.date | None:
    """Return the date in a text. 03/04/2020 gives none, unless the format puts the day first."""
    if found := _YEAR_FIRST.search(text):
        year, month, day = map(int, found.groups())
    elif found := _YEAR_LAST.search(text.lower()):
        day, mark, name, year = int(found[1]), found[2], found[3], int(found[4])
        if not name.isdigit():
            month = _MONTHS.index(name) + 1 if name in _MONTHS else 0
        elif day_first or mark == "." or day > 12:
            month = int(name)
        elif int(name) > 12 or int(name) == day:
            month, day = day, int(name)
        else:
            return None
    else:
        return None
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None


def time_of(text: str) -> datetime.time | None:
    """Return the first time of day in a text, such as 22:41:07.25 or 10:41:07 PM."""
    if not (found := _TIME.search(text.lower())):
        return None
    hour, minute, second = map(int, found.groups()[:3])
    if found[5]:
        hour = hour % 12 + 12 * (found[5] == "p")
    try:
        return datetime.time(hour, minute, second, int((found[4] or "").ljust(6, "0")[:6]))
    except ValueError:
        return None


def compact_moment(text: str) -> datetime.datetime | None:
    """Return a moment written as DICOM and HL7 do, 20021122091000.250, without its zone."""
    if not (found := _COMPACT.fullmatch(text.strip())):
        return None
    year, month, day, hour, minute, second, fraction, _ = found.groups("")
    date, time = (
        date_of(f"{year}-{month}-{day}"),
        time_of(f"{hour}:{minute}:{second or 0}{fraction}"),
    )
    return datetime.datetime.combine(date, time) if date and time else None
