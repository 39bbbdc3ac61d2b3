"""Take a sampling rate from times that may be rounded, jittery, paused or out of order."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ecgweb.arrays import Floats, Mask
from ecgweb.records.limits import is_usable_rate

_UNITS_S = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
# The units lie 1000 apart, so just one gives a rate from this to 1000 times this.
_LOWEST_LIKELY_HZ = 20
_DAY_S = 86_400.0
# A step this many times the usual one is a pause or a restart.
_BREAK_STEPS = 10


@dataclass(frozen=True, kw_only=True)
class Timing:
    """The rate that a time column gives, and what is wrong with it."""

    fs_hz: float | None = None
    backwards: bool = False
    # Notes on the rate, which a stated one makes needless, and on the rows themselves.
    rate_notes: tuple[str, ...] = ()
    row_notes: tuple[str, ...] = ()


def counts_up(values: Floats, least_share: float = 0.8) -> bool:
    """Tell whether the values go up by one, perhaps wrapping or skipping."""
    return values.size > 1 and bool(np.mean(np.diff(values) == 1) >= least_share)


def rises_steadily(values: Floats) -> bool:
    """Tell whether the values rise at a roughly constant pace, as a clock's do."""
    if values.size < 3:
        return values.size == 2 and bool(values[1] > values[0])
    steps = np.diff(values)
    usual = np.median(steps)
    if usual > 0 and np.mean(np.abs(steps - usual) <= 0.55 * usual) >= 0.9:
        return True
    # Stamps that come in bursts rise only when seen from afar, but then they always do.
    strides = np.diff(values[:: max(1, values.size // 12)])
    return bool(np.mean(steps >= 0) >= 0.8 and strides.min() > 0)


def advances(values: Floats) -> bool:
    """Tell whether the values move one way, as times do despite bursts, strays and restarts."""
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if max(rises, falls) > 3 * min(rises, falls):
        return True
    # Jitter of several steps hides the rise from one row to the next, but not from afar.
    return values.size >= 48 and bool((_strides(values) > 0).all())


def measure(column: NDArray[Any], unit_s: float | None, is_time_of_day: bool) -> Timing:
    """Return the rate from the span of the times, less any pauses."""
    _, times = filled_times(column, is_time_of_day)
    if times.size < 2:
        return Timing()
    if np.median(_strides(times)) < 0 and np.mean(np.diff(times) > 0) < 0.01:
        forward = measure(column[::-1], unit_s, is_time_of_day)
        note = "The times run backwards, so the rows were read from last to first."
        return dataclasses.replace(forward, backwards=True, row_notes=(*forward.row_notes, note))
    step, uncertainty, row_notes = _mean_step(times)
    if step <= 0:
        return Timing(rate_notes=("The time column does not advance, so it gives no rate.",))
    if unit_s is None and step == 1 and times[0] < 1e12:
        return Timing(
            rate_notes=("The time column has no unit and counts in ones, so gives no rate.",)
        )
    rate_notes: tuple[str, ...] = ()
    if unit_s is None:
        unit, unit_s = _likely_unit(step, times[0])
        if unit != "seconds":
            rate_notes = (f"The time column gives no unit, and was taken to be in {unit}.",)
    fs_hz = 1 / max(step * unit_s, 1e-30)
    nearest = round(fs_hz)
    fs_hz = nearest if abs(nearest / fs_hz - 1) <= uncertainty else float(f"{fs_hz:.9g}")
    if not is_usable_rate(fs_hz):
        return Timing(
            rate_notes=(f"The time column gives {fs_hz:.3g} Hz, which is no ECG's rate.",)
        )
    return Timing(fs_hz=float(fs_hz), rate_notes=rate_notes, row_notes=row_notes)


def filled_times(column: NDArray[Any], is_time_of_day: bool) -> tuple[int, Floats]:
    """Return the first row with a time, and the times from there to the last, none missing."""
    times = np.asarray(column, dtype=np.float64)
    usable = np.abs(times) < 1e30
    if not usable.any():
        return 0, np.empty(0)
    present = times if usable.all() else times[usable]
    if is_time_of_day:
        present = np.unwrap(present, period=_DAY_S)
    if usable.all():
        return 0, present
    rows = np.flatnonzero(usable)
    return int(rows[0]), np.interp(np.arange(rows[0], rows[-1] + 1), rows, present)


def _strides(times: Floats) -> Floats:
    """Return the mean step in each of some two dozen stretches."""
    stride = max(1, times.size // 24)
    return np.diff(times[::stride]) / stride


def _mean_step(times: Floats) -> tuple[float, float, tuple[str, ...]]:
    """Return the step, the share by which rounding leaves it uncertain, and notes on faults."""
    row_notes = []
    if (disordered := int((np.diff(times) < 0).sum())) and times.size > 20:
        # Leaves rising times as they are, and removes strays.
        times = ndimage.median_filter(times, 5)[2:-2]
    steps = np.diff(times)
    usual = float(np.median(_strides(times)))
    moving = np.flatnonzero(np.abs(steps) > usual / 4)
    if 2 <= moving.size < 0.7 * steps.size:
        # Rows are stamped in bursts, so the span runs from the start of one to that of another.
        steps = steps[moving[0] + 1 : moving[-1] + 1]
    breaks = _breaks(steps, usual)
    if count := int(breaks.sum()):
        disordered -= int((steps[breaks] < 0).sum())
        # The median has blunted the steps on either side.
        steps = steps[~ndimage.binary_dilation(breaks, iterations=3)]
        row_notes.append(
            f"The time column jumps {'once' if count == 1 else f'{count} times'}. The samples "
            "were joined there, and a filter may ring at a joint."
        )
    if disordered > 0:
        row_notes.append(
            f"{disordered:,} of the times {'is' if disordered == 1 else 'are'} out of order. "
            "The rows were kept in the file's order."
        )
    span = float(steps.sum())
    if span <= 0:
        return 0.0, 0.0, ()
    return span / steps.size, min(float(np.ptp(steps)) / span, 1e-3), tuple(row_notes)


def _breaks(steps: Floats, usual: float) -> Mask:
    """Mark the steps that are pauses or restarts, rather than the wait between two bursts."""
    rising = steps[steps > 0]
    if usual <= 0 or rising.size == 0:
        return steps < 0
    jumps = np.abs(steps) > _BREAK_STEPS * max(usual, float(np.median(rising)))
    if not jumps.any() or jumps.all():
        return np.zeros(steps.size, bool)
    # Bursts are many and alike; only a wait far longer than theirs is a pause.
    if jumps.sum() >= 8 and steps[~jumps].mean() < 0.5 * usual:
        return np.asarray(np.abs(steps) > 5 * np.median(np.abs(steps[jumps])))
    return jumps


def _likely_unit(step: float, first: float) -> tuple[str, float]:
    # Spreadsheets and MATLAB count days.
    if step < 1e-6 and first > 30_000:
        return "days", _DAY_S
    for unit, unit_s in _UNITS_S.items():
        is_unix_time = 1e9 < first * unit_s < 3e9 and first > 1e12
        if is_unix_time or step * unit_s <= 1 / _LOWEST_LIKELY_HZ:
            return unit, unit_s
    return "seconds", 1.0
