"""Columns of counts in hexadecimal, as a microcontroller prints them: `0x1A2B` or `1A2B`."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

# Splits a line so that its cells are the even items, and what parts them the odd ones.
_BETWEEN = re.compile(r"([\s,;|\"']+)")
_HEX = re.compile(r"(?i)(0x)?[0-9a-f]{1,8}")
_DECIMAL = re.compile(r"(?i)\d+(e\d+)?")
# An Arduino's pins, which head its columns.
_PINS = re.compile(r"\W*(?:[AD]\d\d?\W*)+")
_TELLING_LINES = 200
# A label or a device's address may look like hexadecimal, but takes fewer values than this.
_FEWEST_LEVELS = 8


def hexadecimal_columns(head: Sequence[str]) -> list[int]:
    """Return the positions, within a split line, of the cells that are hexadecimal counts."""
    late = [line[:5000] for line in head[len(head) // 3 :] if line.strip()]
    rows = late[:: 1 + len(late) // _TELLING_LINES]
    columns = defaultdict(list)
    for line in rows:
        for index, cell in enumerate(_BETWEEN.split(line.strip())):
            if _HEX.fullmatch(cell):
                columns[index].append(cell)
    return [
        index
        for index, cells in columns.items()
        if len(cells) >= 0.9 * len(rows) and _is_hexadecimal(cells)
    ]


def in_decimal(lines: Iterable[str], columns: Collection[int]) -> Iterator[str]:
    """Yield the lines with those cells in decimal. A line that is not such a row is unchanged."""
    last = max(columns)
    for number, line in enumerate(lines):
        parts = _BETWEEN.split(line.strip())
        is_row = len(parts) > last and all(_HEX.fullmatch(parts[index]) for index in columns)
        if is_row and not (number == 0 and _PINS.fullmatch(line)):
            for index in columns:
                parts[index] = str(int(parts[index], 16))
            yield "".join(parts) + "\n"
        else:
            yield line


def _is_hexadecimal(cells: Sequence[str]) -> bool:
    if all(cell[:2].lower() == "0x" for cell in cells):
        return True
    with_letters = sum(not _DECIMAL.fullmatch(cell) for cell in cells)
    # Random digits are letters in three places of eight; a stray word among numbers is rarer.
    return len(set(cells)) >= _FEWEST_LEVELS and with_letters > 0.1 * len(cells)
