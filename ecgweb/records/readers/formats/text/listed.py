"""Tables in which one cell lists many samples, as wearables and Withings write them.

The rows are either packets of one recording, or a whole recording each.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.records.dates import date_of
from ecgweb.records.limits import SAMPLE_BYTES, require_few_channels, require_room
from ecgweb.records.names import names_ecg
from ecgweb.records.readers import lost_rows, timing
from ecgweb.records.readers.columns import Column, is_clock, sort_columns
from ecgweb.records.readers.formats.text import cells, preamble, shapes
from ecgweb.records.readers.formats.text.cells import COMMENT, Kind
from ecgweb.records.readers.formats.text.start import timeline_of
from ecgweb.records.readers.parsed import ParsedFile, RawChannel
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.subject import Subject
from ecgweb.records.timeline import Timeline
from ecgweb.records.units import seconds_in

_ENCLOSED = re.compile(r"\"[^\"]*\"|\[[^\[\]]*\]")
_NUMBERS = re.compile(r"(?i)(?:[-+.\de,;|\s]|nan|null|none)*+")
_MASK = "\0"
# Without brackets, 1,234,567.8 may be one number.
_FEWEST_BARE = 5
# A list that is no longer may hold one sample of each channel, as in [x, y, z].
_MOST_CHANNELS_LISTED = 32
# A packet holds a second or a few; a recording from a watch holds 30 s at 300 Hz or more.
_SHORTEST_RECORDING = 2000
_TELLING_ROWS = 40


@dataclass(frozen=True, kw_only=True)
class ListLayout:
    """Where such a table starts, and which of its columns hold lists."""

    separator: str
    first_line: int
    names: tuple[str | int, ...]
    lists: tuple[int, ...]

    @classmethod
    def found_in(cls, head: Sequence[str]) -> Self | None:
        """Return the layout, or None unless the rows list samples that follow each other."""
        filled = [n for n, line in enumerate(head) if line.strip() and not COMMENT.match(line)]
        if not filled:
            return None
        # The last line may have been cut off.
        example = max((head[number] for number in filled[-3:]), key=len)
        for separator in ",;\t":
            row = _split(example, separator)
            if not (lists := tuple(i for i, cell in enumerate(row) if _is_list(cell))):
                continue
            rows = {n: _split(head[n], separator) for n in filled[: 2 * _TELLING_ROWS]}
            rows = {n: each for n, each in rows.items() if len(each) == len(row)}
            listing = [n for n, each in rows.items() if _is_list(each[lists[0]])]
            if not listing:
                continue
            above = [n for n in rows if n < listing[0] and re.search(r"[^\W\d]", rows[n][lists[0]])]
            # With no names, a line of numbers alone or beside a stamp is a row of a plain table.
            if not above and (len(row) == 1 or not _ENCLOSED.search(example)):
                continue
            if _runs_on([_values(rows[n][lists[0]]) for n in listing]):
                names = [name.strip('"') for name in rows[above[0]]] if above else [""] * len(row)
                return cls(
                    separator=separator,
                    first_line=above[0] + 1 if above else listing[0],
                    names=tuple(name or index for index, name in enumerate(names)),
                    lists=lists,
                )
        return None


def read_lists(
    lines: Iterable[str], layout: ListLayout, above: Sequence[str], name: str, max_bytes: int
) -> ParsedFile:
    """Read the rows below the lines `above`."""
    rows, packets, skipped = _parse(lines, layout, max_bytes)
    singles = {
        index: _column(layout.names[index], [row[index] for row in rows])
        for index in range(len(layout.names))
        if index not in layout.lists
    }
    timed = (x for i, x in singles.items() if is_clock(x, is_first=i == 0))
    clock = next((each for each in timed if np.isfinite(each.values).any()), None)
    rates_hz = _stated_rates_hz(singles.values(), above, len(rows))
    lengths = np.array([each.size for each in packets[layout.lists[0]]])
    if _are_separate(rows, lengths, clock, rates_hz[0]):
        channels, notes = _recordings(layout, rows, packets, rates_hz)
        timeline, reason = Timeline().with_start(channels[0].start), "one value for each recording"
        others: list[ColumnRole] = []
    else:
        channels, others, notes = _joined(layout, packets, clock, rates_hz[0], max_bytes)
        timeline = timeline_of(above, rows[0], [clock] if clock else [])
        reason = "one value for each list of samples"
    if not channels:
        raise InputError(f"{name} lists no samples in its cells. Export one row a sample.")
    if skipped:
        notes += (f"{skipped:,} of the lines held no list of samples, and were skipped.",)
    accounted = {each.name for each in others}
    others += [
        ColumnRole(x.name, Role.LEFT_OUT, reason)
        for x in singles.values()
        if x.name not in accounted
    ]
    unit = preamble.stated_unit(above[:-1])
    return ParsedFile(
        channels=tuple(replace(each, unit=each.unit or unit) for each in channels),
        other_columns=tuple(others),
        subject=Subject.stated_in("".join(above)),
        timeline=timeline,
        notes=notes,
        held_bytes=SAMPLE_BYTES * sum(each.n_samples for each in channels),
    )


def _split(line: str, separator: str) -> list[str]:
    """Return a line's cells, each with any quotes or brackets that enclose it."""
    line = line.replace(_MASK, "")
    enclosed = iter(_ENCLOSED.findall(line))
    masked = _ENCLOSED.sub(_MASK, line).split(separator)
    return [re.sub(_MASK, lambda _: next(enclosed), cell).strip() for cell in masked]


def _is_list(cell: str) -> bool:
    inner = cell.strip("\"' ")
    has_brackets = inner.startswith(("[", "(", "{"))
    if not _NUMBERS.fullmatch(inner.strip("[](){}")):
        return False
    return len(re.findall(r"[^,;|\s]+", inner[:500])) >= (2 if has_brackets else _FEWEST_BARE)


def _values(cell: str) -> Floats:
    inner = cell.strip("\"' [](){}")
    # Between semicolons or bars, a comma is a decimal mark.
    mark = next((each for each in ";|," if each in inner), None)
    return np.array(
        [cells.number(word) for word in inner.rstrip(mark).split(mark)] if inner else []
    )


def _runs_on(lists: Sequence[Floats]) -> bool:
    """Tell whether each list goes on from the last, and is not one sample of several channels."""
    size = int(np.median([each.size for each in lists]))
    if size > _MOST_CHANNELS_LISTED:
        return True
    alike = [each for each in lists if each.size == size]
    # The number of channels would not vary.
    return len(alike) < 0.8 * len(lists) or shapes.is_wrapped(np.array(alike))


def _parse(
    lines: Iterable[str], layout: ListLayout, max_bytes: int
) -> tuple[list[list[str]], dict[int, list[Floats]], int]:
    """Return each row's other cells, each column's lists, and how many lines were neither."""
    rows, skipped, held_bytes = [], 0, 0
    packets: dict[int, list[Floats]] = {index: [] for index in layout.lists}
    for line in filter(str.strip, lines):
        check_budget()
        row = _split(line, layout.separator)
        found = {i: _values(row[i]) for i in layout.lists} if len(row) == len(layout.names) else {}
        if not any(np.isfinite(values).any() for values in found.values()):
            skipped += 1
            continue
        for index, values in found.items():
            packets[index].append(values)
            row[index] = ""
            held_bytes += values.nbytes
        # A cell or an array costs about this much beside its content.
        held_bytes += 100 * len(row)
        require_room(held_bytes, max_bytes)
        rows.append([cell.strip('"') for cell in row])
    if not rows:
        raise InputError("The lists in this file's cells hold no numbers. Export one row a sample.")
    return rows, packets, skipped


def _column(name: str | int, texts: Sequence[str]) -> Column:
    is_time = cells.kind_of(texts[0]) is Kind.CLOCK
    parse = cells.clock_s if is_time else cells.number
    return Column(name, np.array([parse(text) for text in texts]), is_time_of_day=is_time)


def _stated_rates_hz(
    columns: Iterable[Column], above: Sequence[str], n_rows: int
) -> list[float | None]:
    """Return each row's rate, from a column such as `frequency` or else from the header."""
    for column in columns:
        if preamble.stated_rate_hz([f"{column.name}: 1"]):
            return [preamble.stated_rate_hz([f"{column.name}: {x:.12g}"]) for x in column.values]
    return [preamble.stated_rate_hz(above)] * n_rows


def _are_separate(
    rows: Sequence[Sequence[str]], lengths: Floats, clock: Column | None, fs_hz: float | None
) -> bool:
    """Tell whether each row is a recording: long, and not begun just as the one before ended."""
    length = float(np.median(lengths))
    if len(rows) < 2 or length < _SHORTEST_RECORDING:
        return len(rows) < 2
    if clock is None:
        return True
    days = {date_of(" ".join(row)) for row in rows}
    if len(days) > 2 or len(days) == len(rows):
        return True
    times = _sample_times(clock, np.cumsum(lengths) - lengths, int(lengths.sum())).values
    implied_hz = timing.measure(times, seconds_in(clock.stated_unit), clock.is_time_of_day).fs_hz
    return not implied_hz or not np.isclose(implied_hz, fs_hz or implied_hz, rtol=0.1)


def _recordings(
    layout: ListLayout,
    rows: Sequence[Sequence[str]],
    packets: dict[int, list[Floats]],
    rates_hz: Sequence[float | None],
) -> tuple[list[RawChannel], tuple[str, ...]]:
    """Return a channel for each list, named after its column and its row."""
    require_few_channels(len(rows) * len(packets))
    channels = []
    for number, (row, fs_hz) in enumerate(zip(rows, rates_hz, strict=True)):
        # Only a date with a time of day is a start; a birth date has none.
        start = next((cell for cell in row if cells.kind_of(cell) is Kind.CLOCK), "")
        for index, lists in packets.items():
            column = Column(layout.names[index], lists[number])
            channels.append(
                RawChannel.from_array(
                    column.values,
                    name=f"{column.name} {number + 1}" if len(rows) > 1 else column.name,
                    fs_hz=fs_hz,
                    fs_source="its row",
                    unit=column.stated_unit,
                    sensor="ECG" if len(packets) == 1 and any(map(names_ecg, row)) else "",
                    strip=number,
                    start=start,
                )
            )
    note = (
        f"Each of the {len(rows)} rows is a recording of its own, and was read as a channel. A "
        "file with them all has them side by side, under the first one's start time."
    )
    return channels, (note,) if len(rows) > 1 else ()


def _joined(
    layout: ListLayout,
    packets: dict[int, list[Floats]],
    clock: Column | None,
    fs_hz: float | None,
    max_bytes: int,
) -> tuple[list[RawChannel], list[ColumnRole], tuple[str, ...]]:
    """Return each column's lists end to end, with a gap for any that the times show to be lost."""
    notes: tuple[str, ...] = ("The samples that each row lists in one cell were read end to end.",)
    n_rows = len(packets[layout.lists[0]])
    lost = np.zeros(n_rows, np.int64)
    if clock and np.isfinite(clock.values).all():
        lost[:-1] = lost_rows.by_times(
            timing.filled_times(clock.values, clock.is_time_of_day)[1], []
        )
    if lost.any():
        notes += (lost_rows.note("time column", int(lost.sum())),)
    channels: list[RawChannel] = []
    others: dict[str | int, ColumnRole] = {}
    usual_sizes = {index: int(np.median([x.size for x in packets[index]])) for index in packets}
    for index, lists in packets.items():
        sizes = np.array([each.size for each in lists]) + lost * usual_sizes[index]
        require_room(2 * SAMPLE_BYTES * len(packets) * int(sizes.sum()), max_bytes)
        starts, values = np.cumsum(sizes) - sizes, np.full(sizes.sum(), np.nan)
        for start, each in zip(starts, lists, strict=True):
            values[start : start + each.size] = each
        times = [_sample_times(clock, starts, values.size)] if clock else []
        # A list of another length has another rate than the one that is stated.
        own_hz = fs_hz and fs_hz * usual_sizes[index] / max(usual_sizes.values())
        table = sort_columns([*times, Column(layout.names[index], values)], own_hz)
        channels += table.channels.values()
        others |= {each.name: each for each in table.others.values()}
    return channels, [*others.values()], notes


def _sample_times(clock: Column, starts: Floats, n_samples: int) -> Column:
    """Return a time for each sample up to the start of the last row, and NaN from there on."""
    first, stamps = timing.filled_times(clock.values, clock.is_time_of_day)
    places = starts[first : first + stamps.size]
    return replace(clock, values=np.interp(np.arange(n_samples), places, stamps, np.nan, np.nan))
