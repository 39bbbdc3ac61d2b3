"""Find where a table starts in the first lines of a file, and what its columns hold."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ecgweb.errors import InputError
from ecgweb.records.readers.formats.text import cells, sections
from ecgweb.records.readers.formats.text.cells import COMMENT, VALUES, Kind, kind_of, split
from ecgweb.records.readers.formats.text.separator import find_separator

_LENGTH = re.compile(r"(\d{3,}( samples)?)?")
_SAMPLE_LINES = 120
_SAMPLE_CHARACTERS = 200_000
# Enough of a line to tell what it is, where all the values stand on one.
LINE_START = 20_000


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How a table's lines are split, where its rows begin and what each column holds."""

    separator: str
    # Of the first row of samples, from 0.
    first_line: int
    # NUMBER, CLOCK, TEXT or EMPTY for each column.
    kinds: tuple[Kind, ...]
    thousands: tuple[str, ...]
    starts_with_date: bool
    # For each column of numbers that cannot be read, one of its cells.
    suffixed: dict[int, str]
    notes: tuple[str, ...]

    @property
    def filled(self) -> list[int]:
        return [index for index, kind in enumerate(self.kinds) if kind in VALUES]


def find_layout(head: Sequence[str]) -> Layout | None:
    """Return the layout of the table in these lines, or None if they hold no numbers."""
    lines = [line[:LINE_START] for line in head]
    # What lies above a section's title says nothing of the cells below it.
    titles = [n for n, line in enumerate(lines[: len(lines) // 3]) if sections.is_title(line)]
    sample = _sample(lines)
    if not sample:
        return None
    separator, notes = find_separator(lines[max(titles, default=0) :], sample)
    rows = [split(line, separator) for line in sample]
    kinds = _column_kinds(rows)
    filled = [index for index, kind in enumerate(kinds) if kind in VALUES]
    first_line = _first_line(lines, separator, filled) if filled else None
    if first_line is None:
        return None
    if later := _second_table(lines, first_line, separator, filled):
        notes += (f"A short table from line {first_line + 1} was skipped for the longer one.",)
        first_line = later
    _refuse_channels_in_turn(rows, kinds)
    # Only values past 999 show a thousands mark, so all the lines are looked at.
    body = [split(line, separator) for line in lines[first_line:]] if len(kinds) < 100 else rows
    columns = [[row[i] for row in body if i < len(row) and row[i]] for i in range(len(kinds))]
    thousands = tuple(map(cells.thousands_mark, columns))
    if doubtful := next(filter(cells.might_be_thousands, columns), None):
        notes = notes or (
            f"A number such as {doubtful[0]} is ambiguous, and was read with a decimal comma. "
            "If the comma marks thousands, save the file without it.",
        )
    return Layout(
        separator=separator,
        first_line=first_line,
        kinds=kinds,
        thousands=thousands,
        starts_with_date=cells.is_date(rows[-1][0]) if rows[-1] else False,
        suffixed={
            index: found[0]
            for index, kind in enumerate(kinds)
            if kind is Kind.TEXT
            and len(found := [*filter(cells.is_number_with_suffix, columns[index])]) > len(body) / 4
        },
        notes=notes,
    )


def has_numbers_for_names(lines: Sequence[str], layout: Layout) -> bool:
    """Tell whether the first of these rows numbers the columns, as pandas does."""
    rows = [split(line, layout.separator) for line in lines[:200] if line.strip()]
    filled = layout.filled
    first, *others = ([row[i] for i in filled] for row in rows if len(row) > filled[-1])
    if len(others) < 3 or not all(re.fullmatch(r"[0-9]{1,6}", cell) for cell in first):
        return False
    names = np.array([float(cell) for cell in first])
    values = np.array([[cells.number(cell) for cell in row] for row in others]).clip(-1e30, 1e30)
    counted = names[0] in (0, 1) and bool((np.diff(names) == 1).all())
    steps = np.nan_to_num(np.diff(values, axis=0))
    apart = np.abs(names - values[0]) > 3 * np.abs(steps).max(axis=0)
    # A time or counter that always rises cannot have begun at or above its second value.
    apart |= (steps > 0).all(axis=0) & (names >= values[0])
    # A program that writes 0.50 or 1.0 would not have written a sample as a bare 0.
    padded = any(
        all(re.search("[.,]", cell) for cell in column) and any(cell[-1] == "0" for cell in column)
        for column in zip(*others, strict=True)
    )
    if counted:
        return bool(len(names) >= 3 or padded or apart.any())
    return bool(padded and apart.any())


def is_biopac(lines: Sequence[str]) -> bool:
    """Tell whether these first lines are those of a BIOPAC export."""
    return any("sec/sample" in line.lower() for line in lines[:10])


def _sample(lines: Sequence[str]) -> list[str]:
    """Return late lines, which are clear of the header, with values in them if there are any."""
    filled = [line for line in lines if line.strip(" \t\n,;") and not COMMENT.match(line)]
    with_digits = [line for line in filled if re.search(r"\d", line)]
    bare = [line for line in with_digits if not re.search(r"[^\W\deE]", line)]
    # A gap at the start may be longer than all these lines.
    gaps = [line for line in filled if kind_of(line.strip()) is Kind.GAP]
    if len(gaps) > 0.9 * len(filled) and len(bare) == 0:
        return gaps[-_SAMPLE_LINES:]
    # In a short file the header may outnumber the rows.
    pool = bare if len(with_digits) < 60 and bare[-1:] == with_digits[-1:] else with_digits
    late = pool[len(pool) // 3 :][-_SAMPLE_LINES:]
    return late[-max(3, _SAMPLE_CHARACTERS // len(late[-1])) :] if late else []


def _column_kinds(rows: Sequence[Sequence[str]]) -> tuple[Kind, ...]:
    table = [[kind_of(cell) for cell in row] for row in rows]
    table = [row for row in table if any(kind in VALUES for kind in row)] or table
    # Cells that only a few rows have are comments, or the result of two rows run together.
    width = sorted(map(len, table))[len(table) * 3 // 4]
    kinds = []
    for index in range(width):
        count = Counter(row[index] for row in table if index < len(row))
        numbers = count[Kind.NUMBER] + count[Kind.GAP]
        if count[Kind.TEXT] > numbers + count[Kind.CLOCK]:
            kinds.append(Kind.TEXT)
        elif count[Kind.CLOCK] > count[Kind.NUMBER]:
            kinds.append(Kind.CLOCK)
        else:
            kinds.append(Kind.NUMBER if numbers else Kind.EMPTY)
    return tuple(kinds)


def _first_line(lines: Sequence[str], separator: str, filled: Sequence[int]) -> int | None:
    """Return the first line that begins a run of rows: a lone number in a header does not."""
    # BIOPAC puts the channels' lengths under the names of their sockets.
    sockets = (n for n, line in enumerate(lines) if re.search(r"(?i)\bCH ?\d+\W*$", line))
    lengths_line = max(sockets, default=-2) + 1 if is_biopac(lines) else -1
    run: list[int] = []
    for number, line in enumerate(lines):
        row = split(line, separator)
        if not any(row) or COMMENT.match(line):
            continue
        found = [row[i] for i in filled if i < len(row)]
        if run:
            goes_on = _is_row(found) or (len(run) > 1 and len(filled) == 1)
            run = [*run, number] if goes_on else []
        elif len(found) == len(filled) and _is_row(found):
            # Dashes are a rule under the names, or stand for no unit.
            is_rule = re.fullmatch(r"[-=\s|+,;]{3,}", line)
            is_numbering = found[1:] == [str(i) for i in range(len(found) - 1)]
            is_lengths = number == lengths_line and all(map(_LENGTH.fullmatch, found))
            if not (is_rule or is_lengths) and (found[0] or not is_numbering):
                run = [number]
        if len(run) == 4:
            break
    return run[0] if run else None


def _second_table(
    lines: Sequence[str], first_line: int, separator: str, filled: Sequence[int]
) -> int | None:
    """Return the first row of a long table that follows a short one, such as a list of gains."""
    last = min(first_line + sections.FEWEST_ROWS, len(lines) // 3)
    for number in range(last, first_line, -1):
        line = lines[number]
        if sections.begins_table(lines[number - 1], line, separator) and line not in lines[:number]:
            later = _first_line(lines[number:], separator, filled)
            return None if later is None else number + later
    return None


def _refuse_channels_in_turn(rows: Sequence[Sequence[str]], kinds: Sequence[Kind]) -> None:
    for index in (index for index, kind in enumerate(kinds) if kind is Kind.TEXT):
        labels = [row[index] for row in rows if index < len(row)]
        period = len(set(labels))
        if 1 < period <= len(labels) / 4 and labels[period:] == labels[:-period]:
            raise InputError(
                f"The rows belong in turn to {period} channels, which column {index + 1} names. "
                "Save the file with one row a sample and one column a channel."
            )


def _is_row(found: Sequence[str]) -> bool:
    """Tell a row, even one with a spoilt cell, from names or a key with its value."""
    kinds = [kind_of(cell) for cell in found]
    if Kind.TEXT not in kinds:
        return any(found)
    if kinds[0] is not Kind.TEXT:
        return kinds[0] in VALUES
    return len(kinds) > 1 and Kind.TEXT not in kinds[1:] and bool(re.search(r"\d$", found[0]))
