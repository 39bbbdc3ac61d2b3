"""Bring text that is not laid out as one plain row a sample into that shape."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, zip_longest

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.limits import MAX_CHANNELS
from ecgweb.records.readers.formats.text.cells import COMMENT, PRINTED_NUMBER, split
from ecgweb.records.readers.formats.text.layout import Layout

# The brackets round a list that a program printed.
_LIST = re.compile(r"\s*\[([-+\w\s.,]{200,})\]\s*")
# The form of the Arduino plotter: raw:512,smooth:498.
_LABELLED = re.compile(rf"([A-Za-z]\w{{0,40}}) ?[:=] ?({PRINTED_NUMBER}|-?(?i:nan|inf)\b)[,;\s]*")
# A spreadsheet that took each row for one cell saves it in quotes.
_QUOTED_ROW = re.compile(rf'"{PRINTED_NUMBER}(,(?=[^,]*[.eE]){PRINTED_NUMBER})+"\s*')


def bare_values(head: Sequence[str], rest: Iterable[str]) -> Iterator[str]:
    """Return all the lines, without any brackets, quotes or labels round their values."""
    late = [line[:500] for line in head[-20:] if line.strip()]
    if len(late) > 10 and sum(not _LABELLED.sub("", line) for line in late) > 0.7 * len(late):
        return _unlabelled(chain(head, rest), max(map(_LABELLED.findall, late), key=len))
    if late and all(map(_QUOTED_ROW.fullmatch, late)):
        return (line.replace('"', "") for line in chain(head, rest))
    lists = map(_LIST.fullmatch, head)
    return chain(
        (found[1] if found else line for found, line in zip(lists, head, strict=True)), rest
    )


def _unlabelled(lines: Iterable[str], example: Sequence[tuple[str, str]]) -> Iterator[str]:
    names = [name for name, _ in example]
    started = False
    for line in lines:
        values = dict(_LABELLED.findall(line))
        is_row = names[0] in values
        if is_row and not started:
            started = True
            yield "\t".join(names) + "\n"
        yield "\t".join(values.get(name, "") for name in names) + "\n" if is_row else line


def is_transposed(head: Sequence[str], layout: Layout) -> bool:
    """Tell whether each line is a channel, as when all the values stand on one."""
    n_rows = sum(bool(line.strip()) for line in head[layout.first_line :])
    if n_rows > MAX_CHANNELS:
        return False
    return len(layout.filled) > (2 if n_rows == 1 else max(n_rows, 40))


def transpose(head: Sequence[str], layout: Layout) -> Iterator[str]:
    """Yield the lines of a table with one line a channel, rewritten with one row a sample."""
    rows = [line for line in head[layout.first_line :] if line.strip() and not COMMENT.match(line)]
    yield from head[: layout.first_line]
    for cells in zip_longest(*(split(row, layout.separator) for row in rows), fillvalue=""):
        # The quotes keep a decimal comma whole.
        yield "\t".join(f'"{cell}"' if "," in cell else cell for cell in cells) + "\n"


def is_wrapped(table: Floats) -> bool:
    """Tell whether each line carries on from the end of the last, rather than column by column."""
    rows = table[:2000][(np.abs(table[:2000]) < 1e30).all(axis=1)]
    if len(rows) < 20 or table.shape[1] < 4:
        return False
    onwards = np.abs(np.diff(rows.ravel()))
    over_ends = onwards[table.shape[1] - 1 :: table.shape[1]]
    downwards = np.abs(np.diff(rows, axis=0))
    return bool(max(onwards.mean(), over_ends.mean()) < 0.6 * downwards.mean())


def unwrapped(table: Floats) -> Floats:
    """Return the table as one column, without the cells that its last line lacks."""
    lacking = int(np.argmin(np.isnan(table[-1, ::-1])))
    return table.reshape(-1, 1)[: table.size - lacking]
