"""Excel workbooks. A sheet is read as lines of text, so it may have all the same quirks."""

import dataclasses
import datetime
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import openpyxl

from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.records.limits import require_room
from ecgweb.records.readers.formats.text import read_lines
from ecgweb.records.readers.parsed import ParsedFile, quoted_name, refuse_if_damaged
from ecgweb.records.readers.unpacked_size import require_room_for_zip

_MOST_ROWS = 1 << 20
# Beside a sheet of samples, anything shorter is a cover sheet.
_FEWEST_SAMPLES = 100
_SHOWN_UNIT = re.compile(r'[0#l][\\ ]*" ?([munµμ]?[Vs])"$')


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the first sheet that holds a table of samples."""
    found: list[tuple[int, int, ParsedFile]] = []
    errors = []
    with (
        refuse_if_damaged(path, "an Excel workbook"),
        path.open("rb") as file,
        # openpyxl warns of styles and extensions that have no bearing on the values.
        warnings.catch_warnings(action="ignore"),
    ):
        require_room_for_zip(path, max_bytes)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            for number, sheet in enumerate(book.worksheets, 1):
                try:
                    parsed = read_lines(_lines(sheet, max_bytes), quoted_name(path), max_bytes)
                except InputError as error:
                    errors.append(error)
                    continue
                length = max((channel.n_samples for channel in parsed.channels), default=0)
                found.append((length, number, parsed))
                if length >= _FEWEST_SAMPLES:
                    break
            n_sheets = len(book.worksheets)
        if not found:
            raise errors[0]
    _, number, parsed = max(found, key=lambda each: each[0])
    note = f"Sheet {number} of {n_sheets} was read: the first with a table of samples."
    return dataclasses.replace(parsed, notes=((note,) if n_sheets > 1 else ()) + parsed.notes)


def _lines(sheet: Any, max_bytes: int) -> Iterator[str]:
    # Some programs state a size of one cell, whatever the sheet holds.
    sheet.reset_dimensions()
    total = 0
    for _, row in zip(range(_MOST_ROWS), sheet.iter_rows(), strict=False):
        line = "\t".join(map(_cell, row)) + "\n"
        # One far cell makes a long row out of a few bytes.
        total += len(line)
        require_room(total, max_bytes)
        check_budget()
        yield line


def _cell(cell: Any) -> str:
    value = cell.value
    # A number's format may show a unit after it: 0.000 "mV".
    if isinstance(value, int | float) and (shown := _SHOWN_UNIT.search(cell.number_format)):
        return f"{value} {shown[1]}"
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    return "" if value is None else " ".join(str(value)[:200].split())
