"""Find the names and units of the columns in the lines above a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ecgweb.records.names import names_ecg
from ecgweb.records.readers.formats.text import cells, preamble, sections
from ecgweb.records.readers.formats.text.cells import SPACES, split
from ecgweb.records.readers.formats.text.layout import Layout
from ecgweb.records.units import millivolts_in, seconds_in

_OTHER_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|h*:?mm:ss.*|no.units?|a\.?u\.?|mmhg|bpm|adu|counts|[-%]"
)
# Shimmer puts a row of these between the names and the units.
_CALIBRATION = re.compile(r"(?i)(un)?cal|raw|")
_UNIT_KEY = re.compile(r"(?i)\W*(\w+ )?(unit[séà]?|einheit|unidad)\W")
_LONGEST_NAME = 60


@dataclass(frozen=True, kw_only=True)
class Heading:
    """What the header says. Each tuple has one entry a column, or is empty."""

    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    sensors: tuple[str, ...] = ()
    fs_hz: float | None = None


def find_heading(lines: Sequence[str], layout: Layout) -> Heading:
    """Return the names, units and rate that the lines above a table give."""
    names: list[str] = []
    units: list[str] = []
    above = [line for line in lines if line.strip(' \t\n,;"') and re.search(r"\w", line)]
    for line in reversed(above[-4:]):
        row = _cells(line, layout)
        if sections.is_title(line):
            break
        if not units and _is_units(row, line):
            units = row
        elif len(row) > 1 and all(map(_CALIBRATION.fullmatch, row)):
            continue
        elif _is_names(row, line, layout):
            names = row
            break
        elif len(layout.kinds) == 1 or not (
            cells.COMMENT.match(line) or preamble.is_key_value(line)
        ):
            # Over a single column, any word further up is a title.
            break
    # Some oscilloscopes put facts beside the names, with their values in the row of units.
    beside = [f"{name}: {unit}" for name, unit in zip(names, units, strict=False)]
    if not names:
        names = _stated_names(lines, layout)
    return Heading(
        names=_aligned(names or units, layout),
        units=_aligned(units, layout),
        fs_hz=preamble.stated_rate_hz([*lines, *beside]),
    )


def _stated_names(lines: Sequence[str], layout: Layout) -> list[str]:
    """Return the names that keys give, if they give one for each column of numbers."""
    leads = preamble.stated_leads(lines)
    if len(layout.filled) == 1:
        return leads[:1] * len(layout.kinds)
    return leads if len(leads) == len(layout.filled) == layout.filled[-1] + 1 else []


def _cells(line: str, layout: Layout) -> list[str]:
    line = re.sub(r"^\s*(#|%|//)+\s*(?=[^\s,;])", "", line)
    row = split(line, layout.separator)
    if layout.separator == SPACES and len(row) != len(layout.kinds):
        # Names may hold spaces: they are then set further apart, or have units in brackets.
        for pattern in (r"\s{2,}|\t", r"\s+(?![(\[])", r"\s+(?![(\[\d])", r"\s*[,;]\s*"):
            other = [cell.strip("\"'") for cell in re.split(pattern, line.strip())]
            if len(other) == len(layout.kinds) - layout.starts_with_date:
                return other
    while row and not row[-1]:
        row.pop()
    return row


def _is_units(row: Sequence[str], line: str) -> bool:
    if _UNIT_KEY.match(line):
        return False
    # V among other leads' names is the chest lead.
    if any(names_ecg(cell) and not millivolts_in(cell) for cell in row):
        return False
    others = [bool(_OTHER_UNIT.fullmatch(cell)) for cell in row if cell]
    return any(millivolts_in(c) or seconds_in(c) for c in row) or sum(others) > len(others) / 2


def _is_names(row: Sequence[str], line: str, layout: Layout) -> bool:
    needed = layout.filled[-1] + 1
    if _UNIT_KEY.match(line) and preamble.is_key_value(line):
        return False
    if len(layout.kinds) == 1:
        is_pair = re.search(r"[,;](?![^(\[]*[)\]])", line.strip(" \n,;"))
        is_title = len(row[0]) > _LONGEST_NAME if row else True
        return not (is_pair or is_title or preamble.is_key_value(line))
    if len(row) < max(needed - 1, 2 if len(layout.filled) > 1 else 1):
        return False
    if layout.separator == SPACES and len(row) > len(layout.kinds):
        return False
    return not (preamble.has_key(line) and sum(map(bool, row)) <= 2)


def _aligned(row: Sequence[str], layout: Layout) -> tuple[str, ...]:
    """Return one cell a column. A row that is one short leaves the first column unnamed."""
    if not row:
        return ()
    shift = len(row) == layout.filled[-1] and (
        layout.starts_with_date or not re.search(r"(?i)time|^t$", row[0])
    )
    return (*[""] * shift, *row, *[""] * len(layout.kinds))[: len(layout.kinds)]
