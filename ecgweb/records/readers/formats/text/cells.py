"""What one cell of a table holds: a number, a time, a gap, nothing, or text."""

import csv
import math
import re
from collections.abc import Sequence
from enum import Enum, auto

# Stands for any run of blanks.
SPACES = " "
COMMENT = re.compile(r"\s*\"?(#(?![A-Z/0]+[!?]?(\W|$))|%|//)")
# A number as a program prints it.
PRINTED_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", re.ASCII)
# A spreadsheet's other ways to show a negative number: (0.5) and 0.5-.
_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-", re.ASCII)
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}"
_CLOCK = re.compile(
    rf"\[?(?:{_DATE}[Tt _]+|\d+ days?,? )?"
    r"(?:(\d{1,4}):)?(\d{1,4}):(\d\d?)(?:[.,:](\d{1,12}))?"
    rf"(?: ?[AaPp][Mm])? ?(?:[Zz]|UTC|[-+]\d\d:?\d\d)?(?: {_DATE})?\]?",
    re.ASCII,
)
_GAP = re.compile(
    r"[-+]?(nan|inf(inity)?)|n[./]?a\.?|null|none|nil|missing|[-–—?!*.]+|#[\w/]+[!?]?"
    r"|leads?[ _-]?off!?|out of range|invalid",
    re.IGNORECASE,
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SPELLINGS = _FULL_WIDTH | str.maketrans("−\xa0\u202f", "-  ", "\ufeff\0\x1a")


class Kind(Enum):
    """What a cell holds. CLOCK is a time written with colons."""

    NUMBER = auto()
    CLOCK = auto()
    GAP = auto()
    EMPTY = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.CLOCK)


def split(line: str, separator: str) -> list[str]:
    """Return a line's cells, without their quotes and blanks."""
    if not (line.isascii() and "\0" not in line and "\x1a" not in line):
        line = line.translate(_SPELLINGS)
    if separator == SPACES:
        cells = re.findall(r"\"[^\"]*\"|'[^']*'|\S+", line)
    elif '"' in line and len(line) < csv.field_size_limit():
        one_line = line.strip("\n").replace("\r", " ")
        cells = next(csv.reader([one_line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    bare = (cell.strip().strip("\"'").strip() for cell in cells)
    return [_with_minus(cell) if cell.endswith((")", "-")) else cell for cell in bare]


def _with_minus(cell: str) -> str:
    found = _NEGATIVE.fullmatch(cell)
    return f"-{found[1] or found[2]}" if found else cell


def kind_of(cell: str) -> Kind:
    """Classify a cell that has been stripped of quotes and blanks."""
    if not cell:
        return Kind.EMPTY
    if len(cell) > 60:
        return Kind.TEXT
    if _NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell):
        return Kind.NUMBER
    if _CLOCK.fullmatch(cell):
        return Kind.CLOCK
    return Kind.GAP if _GAP.fullmatch(cell) else Kind.TEXT


def is_number_with_suffix(cell: str) -> bool:
    """Tell whether a cell is a number with something attached, such as 0.5* or 0.5 g."""
    return kind_of(cell) is Kind.TEXT and bool(re.fullmatch(r"-?[\d.,]+ ?\D{1,3}", cell))


def is_date(cell: str) -> bool:
    """Tell whether a cell is a date with no time."""
    return bool(re.fullmatch(_DATE, cell))


def number(cell: str, thousands: str = "") -> float:
    """Return a cell's value, with either decimal mark, or NaN."""
    if thousands:
        cell = cell.replace(thousands, "")
    try:
        # float() alone would take 1_000 too.
        return math.nan if "_" in cell else float(cell.replace(",", "."))
    except ValueError:
        grouped = _GROUPED.fullmatch(cell)
        return number(cell, grouped[1]) if grouped else math.nan


def clock_s(cell: str) -> float:
    """Return the seconds of a time of day or a duration, or NaN. Any date is left out."""
    match = _CLOCK.fullmatch(cell.strip(" \"'"))
    if match is None:
        return math.nan
    hours, minutes, seconds, fraction = match.groups("0")
    return 3600 * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")


def thousands_mark(column: Sequence[str]) -> str:
    """Return the point or comma that groups thousands in a column, as in 995 and 1,011."""
    for mark in ",.":
        marked = [cell for cell in column if mark in cell]
        matches = (_GROUPED.fullmatch(cell) for cell in marked)
        if marked and all(match and match[1] == mark for match in matches):
            # Decimals of a fixed length would leave no number without the mark.
            plain = {cell for cell in column if mark not in cell and _NUMBER.fullmatch(cell)}
            if len(plain) >= 3 or not all(map(_NUMBER.fullmatch, marked)):
                return mark
    return ""


def might_be_thousands(column: Sequence[str]) -> bool:
    """Tell whether every number is like 1,011, which can be read in two ways."""
    return bool(column) and all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) for cell in column)
