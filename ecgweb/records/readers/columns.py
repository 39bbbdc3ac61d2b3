"""Sort the columns of a table into times, counters and channels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgweb.records.readers import lost_rows, timing
from ecgweb.records.readers.choice import names_ecg
from ecgweb.records.readers.parsed import RawChannel
from ecgweb.records.readers.placing import Places, placed
from ecgweb.records.readers.timing import Timing
from ecgweb.records.units import millivolts_in, seconds_in, unit_in_name

_TIME = re.compile(
    r"time|stamp|elapsed|epoch|\b(t|tm|ts|date|clock|zeit\w*|temps|tiempo|tempo|tijd|tid|czas"
    r"|время|时间|時間)\b"
)
_COUNTER = re.compile(r"#|\b(n|no|nr|id|idx|index|n?seq\w*|count(er)?|samples?|frame|row|packet)\b")


@dataclass(frozen=True, eq=False)
class Column:
    # Its position in the table where it has no name.
    name: str | int
    values: NDArray[Any]
    unit: str | None = None
    sensor: str = ""
    # The values are seconds, from times of day or durations such as 0:01.250.
    is_clock: bool = False

    @property
    def stated_unit(self) -> str | None:
        if self.is_clock:
            return "s"
        is_known = millivolts_in(self.unit) or seconds_in(self.unit)
        return self.unit if is_known else unit_in_name(str(self.name)) or self.unit

    @property
    def words(self) -> str:
        return str(self.name).casefold().replace("_", " ")


def channels_of(columns: Sequence[Column], stated_hz: float | None) -> list[RawChannel]:
    """Return the columns that are signals, at the stated rate or else that of the time column."""
    roles = [(each, _role(each, place == 0)) for place, each in enumerate(columns)]
    signals = [column for column, role in roles if role == "signal"]
    doubts: tuple[str, ...] = ()
    if not signals and roles and roles[-1][1] != "empty" and not _is_named_time(columns[-1]):
        signals, roles = [columns[-1]], roles[:-1]
        doubts = ("This channel only rises, like a time or a counter, but the file has no other.",)
    times = [column for column, role in roles if role == "time"]
    times.sort(key=lambda each: (seconds_in(each.stated_unit) is None, each.is_clock))
    timings = [(each, _measure(each, each.values)) for each in times]
    clock, measured = next(
        (each for each in timings if each[1].fs_hz), timings[0] if timings else (None, Timing())
    )
    order = slice(None, None, -1 if measured.backwards else 1)
    counters = [column for column, role in roles if role == "counter"]
    places, witness = _places(clock, measured, counters, signals, order)
    if places is not None:
        measured = _with_lost_rows(clock, measured, places, order)
        lost = int(places[-1]) + 1 - places.size
        doubts += (
            f"The {witness} shows that {lost:,} {'row is' if lost == 1 else 'rows are'} missing, "
            f"which {'was' if lost == 1 else 'were'} read as gaps.",
        )
    fs_hz, notes = _rate(stated_hz, measured)
    channels = [
        RawChannel.holding(
            column.values[order],
            name=column.name,
            fs_hz=fs_hz,
            fs_source="the header" if stated_hz else "the time column",
            unit=column.stated_unit,
            sensor=column.sensor,
            notes=(*doubts, *notes),
        )
        for column in signals
    ]
    return channels if places is None else [placed(each, places) for each in channels]


def names_time(name: str) -> bool:
    return bool(_TIME.search(name.rpartition(".")[2].casefold().replace("_", " ")))


def _measure(clock: Column, values: NDArray[Any]) -> Timing:
    return timing.measure(values, seconds_in(clock.stated_unit), clock.is_clock)


def _places(
    clock: Column | None,
    measured: Timing,
    counters: Sequence[Column],
    signals: Sequence[Column],
    order: slice,
) -> tuple[Places | None, str]:
    """Return each row's place among the samples if any were lost, and the column that shows it."""
    # Numbers that rise in ones may be milliseconds, unless they wrap or are named as a count.
    sure = [
        c
        for c in counters
        if _COUNTER.search(c.words) or (np.diff(c.values[order].astype(float)) < 0).any()
    ]
    witnesses = [(each, "sample counter") for each in sure[:1]]
    if clock and (measured.fs_hz or timing.counts(clock.values[:200_000].astype(float))):
        witnesses.append((clock, "time column"))
    witnesses += [(each, "sample counter") for each in counters[:1] if not sure]
    for column, witness in witnesses:
        first, values = timing.known(column.values[order], column.is_clock)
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
            return np.cumsum(steps) - 1, witness
    return None, ""


def _with_lost_rows(clock: Column | None, measured: Timing, places: Places, order: slice) -> Timing:
    """Measure the times again, as they would be with the lost rows in them."""
    if clock is None:
        return measured
    first, times = timing.known(clock.values[order], clock.is_clock)
    steps, known = np.diff(times), places[first : first + times.size]
    # Times that run evenly over a loss were made up from the row's number, at the true rate.
    if steps.size == 0 or np.ptp(steps) < 0.5 * np.median(steps):
        return measured
    return _measure(clock, np.interp(np.arange(known[0], known[-1] + 1), known, times)[order])


def _rate(stated_hz: float | None, measured: Timing) -> tuple[float | None, tuple[str, ...]]:
    if stated_hz is None:
        return measured.fs_hz, (*measured.doubts, *measured.faults)
    if measured.fs_hz and abs(measured.fs_hz / stated_hz - 1) > 0.02:
        return stated_hz, (
            f"The header says {stated_hz:g} Hz, which was taken, but the time column gives "
            f"{measured.fs_hz:.5g} Hz. Set the rate (fs) if the header is wrong.",
            *measured.faults,
        )
    return stated_hz, measured.faults


def _is_named_time(column: Column) -> bool:
    if column.is_clock or seconds_in(column.stated_unit):
        return True
    return bool(_TIME.search(column.words)) and not millivolts_in(column.stated_unit)


def _role(column: Column, is_first: bool) -> str:
    # The start of a long column tells enough, unless the channel was off at first.
    values = column.values[:200_000].astype(np.float64)
    values = values[np.abs(values) < 1e30]
    if values.size == 0 and not np.isfinite(column.values).any():
        return "empty"
    is_lead = names_ecg(str(column.sensor or column.name))
    if _is_named_time(column) and (not is_lead or timing.rises_steadily(values)):
        return "time"
    # A column that is named as a count stays one, however many of its rows were lost.
    if timing.counts(values, least_share=0.5 if _COUNTER.search(column.words) else 0.8):
        return "counter"
    if is_lead or not timing.rises_steadily(values):
        return "signal"
    if _COUNTER.search(column.words):
        return "counter"
    return "time" if is_first or isinstance(column.name, int) else "signal"
