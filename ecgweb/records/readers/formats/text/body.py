"""Read a table's rows: with NumPy where a block of lines is clean, and cell by cell elsewhere."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.records.limits import require_room
from ecgweb.records.readers.formats.text import cells, sections
from ecgweb.records.readers.formats.text.cells import COMMENT, SPACES, VALUES, Kind
from ecgweb.records.readers.formats.text.layout import Layout

_BLOCK_CHARACTERS = 1 << 17
_KEY = re.compile(r"\s*\w+=")


@dataclass
class BadLines:
    """The numbers of the lines, from 1, that were not plain rows. Their text is never shown."""

    empty: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    unreadable: list[int] = field(default_factory=list)
    # Of those skipped, how many were neither comments nor the header again.
    n_text: int = 0
    last_row: int = 0
    # The rows since then, which are a footer unless more samples follow.
    trailing_rows: int = 0
    # The first line of a short table below the samples.
    appendix: int = 0

    def notes(self, single_column: bool) -> Iterator[str]:
        empty = [line for line in self.empty if line < self.last_row] * single_column
        unreadable = [line for line in self.unreadable if line < self.last_row]
        footer = [line for line in self.unreadable if line > self.last_row]
        for lines, what in (
            (empty, "Empty rows were skipped, and not taken as gaps"),
            (sorted(self.skipped + footer), "Lines of text among or below the rows were skipped"),
            (unreadable, "Cells that are not numbers were read as gaps"),
            ([self.appendix] if self.appendix else [], "A short section at the end was skipped"),
        ):
            if lines:
                others = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
                yield f"{what}: line {lines[0]}{others}."


def read_body(
    lines: Iterable[str],
    layout: Layout,
    wanted: Sequence[int],
    above: Iterable[str],
    max_bytes: int,
) -> tuple[Floats, BadLines]:
    """Return the wanted columns of the rows, and whatever was not a number."""
    blocks, bad_lines = [np.empty((0, len(wanted)))], BadLines()
    header = {line.strip() for line in above}
    line_number, held_bytes = layout.first_line + 1, 0
    for block in _blocks(lines, layout, header, bad_lines):
        check_budget()
        values = _parse_block(block, layout, wanted)
        if values is None:
            rows = list(
                _parse_lines(enumerate(block, line_number), layout, wanted, header, bad_lines)
            )
            values = np.array(rows).reshape(-1, len(wanted))
        else:
            bad_lines.last_row, bad_lines.trailing_rows = line_number + len(block) - 1, 0
        line_number += len(block)
        held_bytes += values.nbytes
        # Each fault costs memory too, and a file may be nothing else.
        require_room(held_bytes + 32 * (len(bad_lines.empty) + len(bad_lines.skipped)), max_bytes)
        blocks.append(values)
    table = np.concatenate(blocks)
    return table[: len(table) - bad_lines.trailing_rows], bad_lines


def _blocks(
    lines: Iterable[str], layout: Layout, header: set[str], bad_lines: BadLines
) -> Iterator[list[str]]:
    """Yield the lines, but not those of a short second table at the end, such as of beats."""
    held_back = sections.FEWEST_ROWS
    block, size, n_before = [], 0, 0
    for line in lines:
        block.append(line)
        size += len(line)
        if size > _BLOCK_CHARACTERS and len(block) > held_back:
            yield block[:-held_back]
            block, size, n_before = block[-held_back:], 0, n_before + len(block) - held_back
    for at in range(max(len(block) - held_back, held_back - n_before, 1), len(block)):
        line = block[at]
        if line.strip() not in header and sections.begins_table(
            block[at - 1], line, layout.separator
        ):
            block, bad_lines.appendix = block[:at], layout.first_line + n_before + at + 1
            break
    if block:
        yield block


def _parse_block(block: list[str], layout: Layout, wanted: Sequence[int]) -> Floats | None:
    if any(layout.thousands) or not block[0].strip():
        return None
    if layout.separator != ",":
        block = [line.replace(",", ".") for line in block]
    clocks = [index for index in wanted if layout.kinds[index] is Kind.CLOCK]
    try:
        values = np.loadtxt(
            block,
            delimiter=None if layout.separator == SPACES else layout.separator,
            usecols=wanted,
            converters=dict.fromkeys(clocks, cells.clock_s),
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        return None
    bad_clock = np.isnan(values[:, [wanted.index(index) for index in clocks]]).any()
    return None if bad_clock or len(values) < len(block) else values


def _parse_lines(
    lines: Iterable[tuple[int, str]],
    layout: Layout,
    wanted: Sequence[int],
    header: set[str],
    bad_lines: BadLines,
) -> Iterator[list[float]]:
    for line_number, line in lines:
        row = cells.split(line, layout.separator)
        # pandas writes a missing value in a single column as "".
        if not any(row) and line.strip() != '""':
            bad_lines.empty.append(line_number)
            continue
        # Words that end before the first column of values are prose, and not a gap.
        is_prose = len(row) <= wanted[0] and Kind.TEXT in map(cells.kind_of, row)
        row += [""] * (wanted[-1] + 1 - len(row))
        values = [
            cells.clock_s(row[i])
            if layout.kinds[i] is Kind.CLOCK
            else cells.number(row[i], layout.thousands[i])
            for i in wanted
        ]
        # Only NaN differs from itself.
        missing = [row[i] for i, value in zip(wanted, values, strict=True) if value != value]
        is_spoilt = any(cells.kind_of(cell) in (Kind.TEXT, *VALUES) for cell in missing)
        if not (is_prose or is_spoilt or (missing and COMMENT.match(line))):
            bad_lines.last_row, bad_lines.trailing_rows = line_number, 0
        elif (
            is_prose
            or len(missing) == len(wanted) > 1
            or line.strip() in header
            or COMMENT.match(line)
            or _KEY.match(line)
        ):
            bad_lines.skipped.append(line_number)
            bad_lines.n_text += not (line.strip() in header or COMMENT.match(line))
            continue
        else:
            bad_lines.unreadable.append(line_number)
            bad_lines.trailing_rows += 1
        yield values
