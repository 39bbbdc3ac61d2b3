"""Sort the columns of a table into its clock, its channels and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgweb.arrays import Floats
from ecgweb.records.names import names_counter, names_ecg, names_other, names_time
from ecgweb.records.readers import lost_rows, timing
from ecgweb.records.readers.counts import as_signed
from ecgweb.records.readers.gaps import Positions, with_gaps
from ecgweb.records.readers.parsed import RawChannel
from ecgweb.records.readers.timing import Timing
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.units import millivolts_in, seconds_in, unit_in_name

# The start of a long column tells what it is.
_TELLING_ROWS = 200_000
_UNPLACED_LOSSES = (
    "The times jitter, and rows seem to be missing among them. No gaps could be put in, so a rate "
    "from these times is too low. Give the true rate (fs) if you know it."
)


@dataclass(frozen=True, eq=False)
class Column:
    """A column of numbers, before it is known to be a channel."""

    # Its position in the table where it has no name.
    name: str | int
    values: NDArray[Any]
    unit: str | None = None
    sensor: str = ""
    # The values are seconds, from times of day or durations such as 0:01.250.
    is_time_of_day: bool = False
    alias: str = ""

    @property
    def stated_unit(self) -> str | None:
        if self.is_time_of_day:
            return "s"
        is_known = millivolts_in(self.unit) or seconds_in(self.unit)
        return self.unit if is_known else unit_in_name(str(self.name)) or self.unit


@dataclass(frozen=True, kw_only=True)
class Table:
    """What a table's columns turned out to be."""

    channels: dict[Column, RawChannel]
    others: dict[Column, ColumnRole]
    # Each row's place among the samples, which differs if rows were lost or ran backwards.
    rows: Positions | slice


class _Kind(Enum):
    SIGNAL = auto()
    TIME = auto()
    COUNTER = auto()
    EMPTY = auto()


def sort_columns(columns: Sequence[Column], stated_hz: float | None) -> Table:
    """Return the signals as channels, at the stated rate or else that of the clock."""
    kinds = {column: _kind(column, place == 0) for place, column in enumerate(columns)}
    notes: tuple[str, ...] = ()
    last = columns[-1] if columns and _Kind.SIGNAL not in kinds.values() else None
    if last and kinds[last] is not _Kind.EMPTY and not _is_labelled_time(last):
        kinds[last] = _Kind.SIGNAL
        notes = ("This channel only rises, like a time or a counter, but the file has no other.",)
    times = [column for column in columns if kinds[column] is _Kind.TIME]
    clock, measured = _best_clock(times)
    # Beside the clock, a column that merely rises may be a slow measurement, so it is kept.
    kinds |= {each: _Kind.SIGNAL for each in times if each is not clock and not _is_sure_time(each)}
    signals = [column for column in columns if kinds[column] is _Kind.SIGNAL]
    counters = [column for column in columns if kinds[column] is _Kind.COUNTER]
    order = slice(None, None, -1 if measured.backwards else 1)
    positions, source = _row_positions(clock, measured, counters, signals, order)
    if positions is not None:
        measured = _with_lost_rows(clock, measured, positions, order)
        notes += (lost_rows.note(source, int(positions[-1]) + 1 - positions.size),)
    elif clock and measured.fs_hz and not any(map(_is_sure_counter, counters)):
        _, stamps = timing.filled_times(clock.values[order], clock.is_time_of_day)
        notes += (_UNPLACED_LOSSES,) if lost_rows.hidden_by_jitter(stamps) else ()
    fs_hz, rate_notes = _rate(stated_hz, measured)
    channels = {}
    for column in signals:
        values, wrapped = (column.values, ()) if _is_other(column) else as_signed(column.values)
        channel = RawChannel.from_array(
            values[order],
            name=column.name,
            fs_hz=fs_hz,
            fs_source="the header" if stated_hz else "the time column",
            unit=column.stated_unit,
            sensor=column.sensor,
            alias=column.alias,
            notes=(*notes, *rate_notes, *wrapped),
        )
        channels[column] = channel if positions is None else with_gaps(channel, positions)
    return Table(
        channels=channels,
        others={
            column: _clock_role(column, fs_hz)
            if column is clock and signals
            else _left_out(column, kind)
            for column, kind in kinds.items()
            if kind is not _Kind.SIGNAL
        },
        rows=order if positions is None else positions[order],
    )


def is_clock(column: Column, *, is_first: bool) -> bool:
    """Answer "is this a clock?". Whatever it is called, it must rise, or else run backwards."""
    if column.is_time_of_day:
        return True
    values, name = _first_values(column), str(column.name)
    if _is_other(column) and not _is_sure_time(column):
        return False
    if _is_labelled_time(column):
        if names_time(column.sensor or name) and not names_ecg(column.sensor or name):
            return values.size < 3 or timing.advances(values)
        # `uS` and `mS` are siemens as often as they are time, and `QT (ms)` is an interval.
        return timing.rises_steadily(values) or timing.rises_steadily(-values)
    unlabelled = not (names_ecg(column.sensor or name) or names_counter(name))
    may_be = unlabelled and (is_first or isinstance(column.name, int))
    return may_be and not timing.counts_up(values) and timing.rises_steadily(values)


def _kind(column: Column, is_first: bool) -> _Kind:
    values = _first_values(column)
    # A channel may have been off at first.
    if values.size == 0 and not np.isfinite(column.values).any():
        return _Kind.EMPTY
    if is_clock(column, is_first=is_first):
        return _Kind.TIME
    # A column that is named as a count stays one, however many of its rows were lost.
    is_named = names_counter(str(column.name))
    if timing.counts_up(values, least_share=0.5 if is_named else 0.8):
        return _Kind.COUNTER
    is_lead = names_ecg(column.sensor or str(column.name))
    rises = is_named and not is_lead and timing.rises_steadily(values)
    return _Kind.COUNTER if rises else _Kind.SIGNAL


def _first_values(column: Column) -> Floats:
    values = column.values[:_TELLING_ROWS].astype(np.float64)
    return np.asarray(values[np.abs(values) < 1e30])


def _is_other(column: Column) -> bool:
    return names_other(f"{column.sensor or column.name} {column.unit or ''}")


def _is_labelled_time(column: Column) -> bool:
    """Tell whether the name or the unit suggests a time."""
    if column.is_time_of_day or seconds_in(column.stated_unit):
        return True
    return names_time(str(column.name)) and not millivolts_in(column.stated_unit)


def _is_sure_time(column: Column) -> bool:
    """Tell whether the name can only mean a time. `T` may as well be a temperature."""
    words = f"{column.name} {column.sensor}".casefold().replace("_", " ").split()
    return column.is_time_of_day or names_time(" ".join(word for word in words if word != "t"))


def _is_sure_counter(column: Column) -> bool:
    """Tell a counter from milliseconds that rise in ones: it wraps, or is named as a count."""
    return names_counter(str(column.name)) or bool((np.diff(column.values.astype(float)) < 0).any())


def _best_clock(times: Sequence[Column]) -> tuple[Column | None, Timing]:
    """Return the most trustworthy of the time columns that gives a rate, and its timing."""

    def distrust(column: Column) -> tuple[bool, ...]:
        is_named = column.is_time_of_day or names_time(column.sensor or str(column.name))
        return not is_named, seconds_in(column.stated_unit) is None, column.is_time_of_day

    timings = [(each, _measure(each, each.values)) for each in sorted(times, key=distrust)]
    fallback = timings[0] if timings else (None, Timing())
    return next((each for each in timings if each[1].fs_hz), fallback)


def _clock_role(clock: Column, fs_hz: float | None) -> ColumnRole:
    times = np.asarray(clock.values, np.float64)
    is_kept = fs_hz and np.abs(times * fs_hz - np.arange(times.size)).max() < 1e-3
    reason = "" if is_kept else "an output counts even seconds from 0 in its place"
    return ColumnRole(clock.name, Role.CLOCK, reason)


def _left_out(column: Column, kind: _Kind) -> ColumnRole:
    reasons = {
        _Kind.TIME: "times that are not the clock",
        _Kind.COUNTER: "counts the rows",
        _Kind.EMPTY: "empty",
    }
    return ColumnRole(column.name, Role.LEFT_OUT, reasons[kind])


def _measure(clock: Column, values: NDArray[Any]) -> Timing:
    return timing.measure(values, seconds_in(clock.stated_unit), clock.is_time_of_day)


def _row_positions(
    clock: Column | None,
    measured: Timing,
    counters: Sequence[Column],
    signals: Sequence[Column],
    order: slice,
) -> tuple[Positions | None, str]:
    """Return each row's place among the samples if any were lost, and the column that shows it."""
    sure = [each for each in counters if _is_sure_counter(each)]
    sources = [(each, "sample counter") for each in sure[:1]]
    if clock and (measured.fs_hz or timing.counts_up(clock.values[:200_000].astype(float))):
        sources.append((clock, "time column"))
    sources += [(each, "sample counter") for each in counters[:1] if not sure]
    for column, source in sources:
        first, values = timing.filled_times(column.values[order], column.is_time_of_day)
        if values.size < 2:
            continue
        if column in sure:
            first, lost = 0, lost_rows.by_counter(column.values[order].astype(np.float64))
        else:
            beside = [each.values[order][first : first + values.size] for each in signals]
            lost = lost_rows.by_times(values, beside)
        if lost.any():
            steps = np.ones(column.values.size, np.int64)
            steps[first + 1 : first + 1 + lost.size] += lost
            return np.cumsum(steps) - 1, source
    return None, ""


def _with_lost_rows(
    clock: Column | None, measured: Timing, positions: Positions, order: slice
) -> Timing:
    """Measure the times again, as they would be with the lost rows in them."""
    if clock is None:
        return measured
    first, times = timing.filled_times(clock.values[order], clock.is_time_of_day)
    steps, known = np.diff(times), positions[first : first + times.size]
    # Times that run evenly over a loss were made up from the row's number, at the true rate.
    if steps.size == 0 or np.ptp(steps) < 0.5 * np.median(steps):
        return measured
    return _measure(clock, np.interp(np.arange(known[0], known[-1] + 1), known, times)[order])


def _rate(stated_hz: float | None, measured: Timing) -> tuple[float | None, tuple[str, ...]]:
    if stated_hz is None:
        return measured.fs_hz, (*measured.rate_notes, *measured.row_notes)
    if measured.fs_hz and abs(measured.fs_hz / stated_hz - 1) > 0.02:
        return stated_hz, (
            f"The header says {stated_hz:g} Hz, which was taken, but the time column gives "
            f"{measured.fs_hz:.5g} Hz. Set the rate (fs) if the header is wrong.",
            *measured.row_notes,
        )
    return stated_hz, measured.row_notes
