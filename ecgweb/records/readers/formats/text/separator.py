"""Find what separates the cells, and tell a decimal comma from a comma between columns."""

import re
from collections.abc import Sequence

import numpy as np

from ecgweb.errors import InputError
from ecgweb.records.readers import timing
from ecgweb.records.readers.formats.text.cells import (
    PRINTED_NUMBER,
    SPACES,
    VALUES,
    Kind,
    kind_of,
    split,
)
from ecgweb.records.readers.formats.text.preamble import is_key_value, stated_unit
from ecgweb.records.readers.formats.text.sections import is_title

# In order of preference. The first also serves for a single column.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_DIGITS_AND_COMMAS = re.compile(r"[-+−]?\d[-+−\deE]*(, ?[-+−\deE]*)*", re.ASCII)
_ONE_COMMA_AT_MOST = re.compile(r"([-+−]?\d{1,18})(?:,(\d{1,30}))?([eE][-+]?\d+)?,*", re.ASCII)
_STAMPED_LIST = re.compile(
    rf"[^,]*[\d>\]M] *?([\t;| ]) *({PRINTED_NUMBER}(?:, ?{PRINTED_NUMBER})+),?"
)


def find_separator(lines: Sequence[str], sample: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """Return the separator that makes the most numbers of the sample, and a note if in doubt."""
    separator = max(_SEPARATORS, key=lambda each: _score(sample, each))
    if separator == SPACES and (other := _beside_grouped_thousands(lines, sample)):
        return other, ()
    if separator not in (",", SPACES):
        return separator, ()
    bare = [line.strip() for line in lines if _DIGITS_AND_COMMAS.fullmatch(line.strip())]
    rows = [line.strip() for line in sample if kind_of(split(line, ",")[0]) is Kind.NUMBER]
    if not bare or not rows or not all(map(_DIGITS_AND_COMMAS.fullmatch, rows)):
        return separator, ()
    filled = [line.strip() for line in lines if line.strip()]
    above = ["", *filled][filled.index(bare[0])]
    above = "" if is_title(above) else above
    if not all(map(_ONE_COMMA_AT_MOST.fullmatch, rows)) or rows[-1].endswith(","):
        _refuse_commas_in_both_roles(bare, above)
        return ",", ()
    return _one_column_or_two([*filter(None, map(_ONE_COMMA_AT_MOST.fullmatch, bare))], above)


def find_outer_separator(lines: Sequence[str]) -> tuple[str | None, tuple[str, ...]]:
    """Return what parts a logger's stamp from a device's own line, if commas part that in turn.

    In `10:15:00.004<tab>502,340` the comma may as well be a decimal mark, or mark thousands.
    """
    found = [_STAMPED_LIST.fullmatch(line[:500].strip()) for line in lines]
    rows = [each for each in found if each]
    late = [each for each, line in zip(found, lines, strict=True) if re.search(r"\d", line)][-200:]
    if len(rows) < 4 or sum(map(bool, late)) < 0.95 * len(late):
        return None, ()
    outer, lists = rows[-1][1], [row[2] for row in rows]
    above = ["", *lines][found.index(rows[0])]
    n_names, n_cells = (len([*filter(None, split(each, outer))]) for each in (above, rows[0][0]))
    has_one_name = n_names == n_cells and "," not in above and not is_key_value(above)
    has_one_name &= not is_title(above)
    if has_one_name or any(re.search(r",0\d", each) for each in lists):
        return None, ()
    pairs = [*filter(None, map(_ONE_COMMA_AT_MOST.fullmatch, lists))]
    if len(pairs) < 0.99 * len(lists):
        return outer, ()
    separator, notes = _one_column_or_two(pairs, "")
    return (outer, notes) if separator == "," else (None, ())


def _beside_grouped_thousands(lines: Sequence[str], sample: Sequence[str]) -> str | None:
    """Return the true separator if the only blanks are those in numbers such as 1 011."""
    for separator in _SEPARATORS[:-1]:
        rows = [split(line, separator) for line in sample]
        if all(kind_of(cell) is not Kind.TEXT for row in rows for cell in row):
            cells = [cell for line in lines for cell in split(line, separator)]
            numbers = [cell for cell in cells if kind_of(cell) is Kind.NUMBER]
            spaced = [cell for cell in numbers if " " in cell]
            # Alone on its line, 500 340 is two columns unless some are written 995 or 1 011.
            is_grouped = len(numbers) - len(spaced) > 0.02 * len(numbers) + 2 or any(
                " 0" in c for c in spaced
            )
            mixed = sum(" " in cell for cell in cells) - len(spaced) > len(spaced) / 10 + 20
            return separator if spaced and is_grouped and not mixed else None
    return None


def _score(sample: Sequence[str], separator: str) -> tuple[int, float]:
    rows = [[kind_of(cell) for cell in split(line, separator)] for line in sample]
    values = [sum(kind in VALUES or kind is Kind.GAP for kind in row) for row in rows]
    texts = sum(row.count(Kind.TEXT) for row, count in zip(rows, values, strict=True) if count)
    # Coarsely, so that a title with a number in it does not decide.
    share = round(2 * sum(map(bool, values)) / len(rows))
    return share, sum(values) - 0.75 * texts


def _one_column_or_two(rows: Sequence[re.Match[str]], above: str) -> tuple[str, tuple[str, ...]]:
    """Decide whether a line such as 27,648 is one number or two; return the separator."""
    one, two = _SEPARATORS[0], ","
    if not any(row[2] for row in rows):
        return one, ()
    wholes = np.array([float(row[1].replace("−", "-")) for row in rows])
    fractions = [row[2] for row in rows if row[2]]
    names = [cell for cell in split(above, ",") if cell]
    if len(rows) > 3 and (timing.counts_up(wholes) or np.mean(np.diff(wholes) > 0) > 0.95):
        return two, ()
    plainly_two = len(names) == 2 and len(fractions) >= 100 and len({*map(len, fractions)}) > 1
    # Few integers are written −0 and none 05, and no table omits its second column now and then.
    if (
        any(row[3] or (row[1] in ("-0", "−0") and not plainly_two) for row in rows)
        or any(len(digits) > 1 and digits[0] == "0" for digits in fractions)
        or len(fractions) < 0.98 * len(rows) - 1
        or len(names) == 1
        or (is_key_value(above) and stated_unit([above]))
    ):
        return one, ()
    if len(names) == 2 and not is_key_value(above):
        return two, ()
    # A fraction that carried over into several whole numbers would have begun with 0 somewhere.
    if len(rows) >= 50 and np.unique(wholes).size > 2:
        if timing.rises_steadily(wholes):
            return two, ()
        # Nor do decimals of several lengths end in 0.
        lengths = {*map(len, fractions)}
        if max(lengths) > 1 and (len(lengths) == 1 or any(f[1:].endswith("0") for f in fractions)):
            return two, (_doubt(rows[0][0], "two columns", "decimal points"),)
    return one, (_doubt(rows[0][0], "one number with a decimal comma", "a row of column names"),)


def _doubt(line: str, reading: str, remedy: str) -> str:
    return (
        f"A line such as {line} is ambiguous, and was read as {reading}. "
        f"If that is wrong, save the file with {remedy}."
    )


def _refuse_commas_in_both_roles(rows: Sequence[str], above: str) -> None:
    n_names = len(split(above, ","))
    twice_as_wide = (
        n_names > 1 and rows[-1].count(",") + 1 == 2 * n_names and not is_key_value(above)
    )
    signed_zero = _has_fraction_after_minus_zero(rows, n_names)
    # Counts padded with zeros may follow a counter, but that is never 0 twice running.
    starts_at_zero = len(rows) > 2 and all(row.startswith("0,0") for row in rows[1:3])
    if twice_as_wide or signed_zero or starts_at_zero:
        raise InputError(
            f"A line such as {rows[-1][:40]} is ambiguous: its commas seem to be both decimal "
            "marks and separators. Save the file with semicolons or decimal points."
        )


def _has_fraction_after_minus_zero(rows: Sequence[str], n_names: int) -> bool:
    """Tell −0,145 from a count that was rounded to −0, with another count after it."""
    table = [row.replace(" ", "").rstrip(",").split(",") for row in rows]
    zeros = {i for row in table for i, cell in enumerate(row[:-1]) if cell == "-0"}
    width = len(table[len(table) // 2])
    if sum(len(row) != width for row in table) > 1 + len(table) / 100:
        return bool(zeros)
    after = [[row[i + 1] for row in table if len(row) == width] for i in zeros if i + 1 < width]
    # A fraction has no sign, and sooner or later begins with 0.
    return n_names != width and any(
        all(map(str.isdigit, column))
        and (
            len(column) < 50
            or any(re.match(r"0\d", cell) for cell in column)
            or max(map(len, column)) == 1
        )
        for column in after
    )
