"""Tables of text, as devices and spreadsheets write them."""

import dataclasses
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records.limits import require_few_channels, require_room
from ecgweb.records.names import names_ecg
from ecgweb.records.readers.columns import Column, sort_columns
from ecgweb.records.readers.decoding import open_text
from ecgweb.records.readers.formats.text import preamble, shapes
from ecgweb.records.readers.formats.text.body import BadLines, read_body
from ecgweb.records.readers.formats.text.cells import VALUES, Kind, split
from ecgweb.records.readers.formats.text.devices import device_heading
from ecgweb.records.readers.formats.text.front_matter import yaml_heading
from ecgweb.records.readers.formats.text.heading import find_heading
from ecgweb.records.readers.formats.text.hexadecimal import hexadecimal_columns, in_decimal
from ecgweb.records.readers.formats.text.layout import (
    LINE_START,
    Layout,
    find_layout,
    has_numbers_for_names,
)
from ecgweb.records.readers.formats.text.listed import ListLayout, read_lists
from ecgweb.records.readers.formats.text.quantities import Quantities
from ecgweb.records.readers.formats.text.separator import find_outer_separator
from ecgweb.records.readers.formats.text.sidecar import with_sidecar
from ecgweb.records.readers.formats.text.start import timeline_of
from ecgweb.records.readers.parsed import ParsedFile, quoted_name
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.subject import Subject
from ecgweb.settings.declaring import quoted

_HEAD_LINES = 2000
# So many lines of text are a header, and so many a footer, however short the table.
_FEW_LINES, _FEW_STRAYS = 20, 4
# The memory that a character takes once its line is split into cells.
_SPLIT_BYTES = 16


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read a table into memory, with what its sidecar says if it has one."""
    with open_text(path) as file:
        # A line cut at this length is too long for the head, and is refused there.
        lines = iter(lambda: file.readline(max_bytes // _SPLIT_BYTES + 1), "")
        parsed = read_lines(lines, quoted_name(path), max_bytes)
    return with_sidecar(parsed, path, max_bytes)


def _find_table(
    lines: Iterator[str], name: str, max_bytes: int
) -> tuple[list[str], Iterator[str], Layout]:
    """Return the first lines, the rest and their layout, with one row a sample."""
    lines = shapes.bare_values(_head(lines, max_bytes), lines)
    head = _head(lines, max_bytes)
    outer, doubts = find_outer_separator(head)
    if outer:
        lines = (re.sub(", ?", outer, line) for line in chain(head, lines))
        head = _head(lines, max_bytes)
    layout = find_layout(head)
    if layout and len(head) < _HEAD_LINES and shapes.is_transposed(head, layout):
        lines = shapes.transpose(head, layout)
        head = _head(lines, max_bytes)
        layout = find_layout(head)
    if layout is None or (Kind.TEXT in layout.kinds and len(head) == layout.first_line + 1):
        raise InputError(
            f"{name} has no table of numbers in its first {_HEAD_LINES:,} lines. "
            "Export one row a sample, as plain numbers with nothing attached."
        )
    return head, lines, dataclasses.replace(layout, notes=doubts or layout.notes)


def read_lines(lines: Iterator[str], name: str, max_bytes: int) -> ParsedFile:
    """Read a table from lines of text. `name` is the file's, for messages."""
    head = _head(lines, max_bytes)
    lines = chain(head, lines)
    if listing := ListLayout.found_in(head):
        above = [line[:LINE_START] for line in islice(lines, listing.first_line)]
        return read_lists(lines, listing, above, name, max_bytes)
    if hexadecimal := hexadecimal_columns(head):
        lines = in_decimal(lines, hexadecimal)
    if quantities := Quantities.found_in(head):
        lines = quantities.stripped(lines)
    head, lines, layout = _find_table(lines, name, max_bytes)
    carried = quantities.units(layout.separator) if quantities else []
    require_few_channels(len(layout.filled))
    above = [line[:LINE_START] for line in head[: layout.first_line]]
    _refuse_short_lists(name, head[layout.first_line], layout)
    heading = (
        device_heading(above, layout) or yaml_heading(above, layout) or find_heading(above, layout)
    )
    notes = (*layout.notes, *_unread_columns(layout, heading.names))
    if hexadecimal:
        notes += ("Counts in hexadecimal were read as numbers.",)
    if not heading.names and has_numbers_for_names(head[layout.first_line :], layout):
        names = tuple(split(head[layout.first_line], layout.separator))
        heading = dataclasses.replace(heading, names=names)
        layout = dataclasses.replace(layout, first_line=layout.first_line + 1)
        notes += (f"Line {layout.first_line} was read as the names of the columns.",)
    # A named column that starts empty may be filled further down.
    wanted = [
        index
        for index, kind in enumerate(layout.kinds)
        if kind in VALUES or (kind is Kind.EMPTY and _entry(heading.names, index))
    ]
    rows = chain(head[layout.first_line :], lines)
    table, bad_lines = read_body(rows, layout, wanted, above, max_bytes)
    _require_mostly_table(name, len(table), bad_lines, above)
    notes += tuple(bad_lines.notes(single_column=len(wanted) == 1))
    if not heading.names and shapes.is_wrapped(table):
        notes += (f"The {len(wanted)} values on each line run on, and were read as one channel.",)
        table, wanted = shapes.unwrapped(table), wanted[:1]
    columns = [
        Column(
            _entry(heading.names, index) or index,
            values,
            unit=_entry(carried, index) or _entry(heading.units, index),
            sensor=_entry(heading.sensors, index),
            is_time_of_day=layout.kinds[index] is Kind.CLOCK,
        )
        for index, values in zip(wanted, table.T, strict=True)
    ]
    common_unit = None if heading.units else preamble.stated_unit(above)
    found = sort_columns(columns, heading.fs_hz)
    texts = [
        ColumnRole(_entry(heading.names, index) or index, Role.LEFT_OUT, "not numbers")
        for index, kind in enumerate(layout.kinds)
        if kind is Kind.TEXT
    ]
    return ParsedFile(
        channels=tuple(
            dataclasses.replace(channel, unit=channel.unit or common_unit)
            for channel in found.channels.values()
        ),
        other_columns=(*found.others.values(), *texts),
        subject=Subject.stated_in("".join(above)),
        timeline=timeline_of(above, split(head[layout.first_line], layout.separator), columns),
        notes=notes,
        held_bytes=table.nbytes,
    )


def _require_mostly_table(
    name: str, n_rows: int, bad_lines: BadLines, above: Sequence[str]
) -> None:
    """Refuse a file in which the numbers are only a part, such as a list of settings or a log."""
    n_clean = n_rows + bad_lines.trailing_rows - len(bad_lines.unreadable)
    n_stray = bad_lines.n_text + len(bad_lines.unreadable)
    n_other = n_stray + sum(bool(line.strip()) for line in above)
    if n_stray > max(n_clean / 3, _FEW_STRAYS) or n_other > max(n_clean, _FEW_LINES):
        raise InputError(
            f"{name} is not a table of samples: {n_other:,} of its {n_other + n_clean:,} lines "
            "are something else. Export one row a sample, or delete the other lines."
        )


def _refuse_short_lists(name: str, row: str, layout: Layout) -> None:
    """Refuse a row such as `0.004,[512,498,503]`, whose commas would cut the list to pieces."""
    if any(re.fullmatch(r"\[-?[\d.]+", cell) for cell in split(row, layout.separator)):
        raise InputError(
            f"{name} has a short list in brackets on each row, which may be samples or channels. "
            "Save it with one row a sample, one column a channel and no brackets."
        )


def _unread_columns(layout: Layout, names: Sequence[str]) -> Iterator[str]:
    """Yield a note on each column of spoilt numbers, or refuse if it is the ECG."""
    for index, example in layout.suffixed.items():
        problem = f"Column {index + 1} was not read: {quoted(example)} is not a plain number."
        if names_ecg(_entry(names, index)):
            raise InputError(f"{problem} Save it with nothing attached.")
        yield problem


def _entry(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _head(lines: Iterable[str], max_bytes: int) -> list[str]:
    head, size = [], 0
    for line in lines:
        head.append(line)
        size += len(line)
        require_room(_SPLIT_BYTES * size, max_bytes)
        if len(head) == _HEAD_LINES:
            break
    return head
