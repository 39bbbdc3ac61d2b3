"""Count the rows that a table has lost, where a counter or an exact clock pins them down.

Each function returns, for every step from one row to the next, the number lost within it.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ecgweb.arrays import Floats, Mask

Counts = NDArray[np.int64]
# Gaps may come to this many times the rows that are there.
_MOST_MISSING = 4
# Beyond this many steps, a wait that fits no whole number of them is a pause and not jitter.
_PAUSE_STEPS = 10
# Among this many stamps, at least one is on time.
_BLOCK_ROWS = 100
# A computer's clock wanders by two or three steps against a device's, with no row lost.
_MOST_WANDER_STEPS = 3.5


def by_counter(counter: Floats) -> Counts:
    """Count the rows that a sample counter skips.

    The counter may wrap. A restart, a repeated row or a garbled count is not a loss.
    """
    known = np.flatnonzero(np.abs(counter) < 1e15)
    lost = np.zeros(counter.size - 1, np.int64)
    ahead, period = counter[known] - known, _period(counter[known])
    if period:
        ahead %= period
    # A median over five rows removes garbled counts. It matters only near a skip.
    near = np.flatnonzero(ndimage.binary_dilation(np.diff(ahead) != 0, iterations=2))
    around = ahead[np.clip(near[:, None] + np.arange(-2, 3), 0, ahead.size - 1)] - ahead[near, None]
    ahead[near] += np.median((around + period / 2) % period - period / 2 if period else around, 1)
    skips = np.diff(ahead)
    if period:
        skips = (skips + 1) % period - 1
    lost[known[1:] - 1] = np.maximum(np.round(skips), 0)
    return _without_long_pauses(lost)


def by_times(times: Floats, signals: Sequence[NDArray[Any]]) -> Counts:
    """Count the rows that are missing between evenly spaced times.

    A late stamp is not a loss: the rows after it catch up, or it fits no whole number of steps.
    """
    steps = np.diff(times)
    lost = np.zeros(steps.size, np.int64)
    usual = float(np.median(steps)) if steps.size >= 20 else 0.0
    long = steps >= 1.49 * usual
    if not (usual > 0 and long.any()):
        return lost
    tick = _tick(steps, usual)
    doubles = long & (steps < 2.5 * usual)
    if tick > 0.9 * usual and not _doubles_are_losses(doubles, signals):
        long &= ~doubles
    ordinary = steps[~long & (steps > -usual)]
    step, spread = float(ordinary.mean()), float(np.ptp(np.quantile(ordinary, [0.005, 0.995])))
    if (
        spread > max(0.55 * step, 1.02 * tick)
        or ordinary.min(initial=step) <= 0 < spread - step / 2
    ):
        return lost
    at = np.flatnonzero(long)
    multiples = np.maximum(np.round(steps / step), 1) * long + ~long
    # With the rows on either side, which would be early after a late stamp.
    misfits = ndimage.uniform_filter1d(steps - multiples * step, 5, mode="constant")[at] * 5
    # The step is known only so well, and a long gap multiplies its error.
    drift = multiples[at] * spread * np.sqrt(at.size + 1) / ordinary.size
    rounding = tick if spread > tick / 2 else 0.0
    allowed = max(rounding, min(2 * spread, 0.3 * step), 0.1 * step)
    pinned = (np.abs(misfits) <= allowed + drift) & (drift < 0.3 * step) & _in_order(times, at)
    # No rows lie beyond the first stamp or the last to bear it out, so it needs other losses.
    pinned &= bool(pinned[(at > 0) & (at < steps.size - 1)].any())
    brief = multiples[at] <= _PAUSE_STEPS
    if pinned[brief].sum() >= 0.9 * brief.sum():
        lost[at[pinned]] = np.minimum(multiples[at[pinned]] - 1, 2**40)
    return _without_long_pauses(lost)


def hidden_by_jitter(times: Floats) -> bool:
    """Tell whether rows seem to be lost, in times that are too uneven to show where."""
    steps = np.diff(times)
    usual = float(np.median(steps)) if steps.size >= _BLOCK_ROWS else 0.0
    mean = float(steps.mean()) if steps.size else 0.0
    # A pause or a restart has a note of its own.
    if mean <= 0 or np.abs(steps).max() > _PAUSE_STEPS * max(mean, np.quantile(steps, 0.99)):
        return False
    if usual > mean / 2:
        if np.ptp(steps) < 1.5 * _tick(steps, usual):
            return False
        # After a late stamp comes a short step. After a lost row none does.
        long, short = (np.count_nonzero(x) for x in (steps > 1.5 * usual, steps < 0.5 * usual))
        if long > 1.5 * short + 3 * np.sqrt(long):
            return True
    n_blocks = min(times.size // _BLOCK_ROWS, 40)
    if n_blocks < 4 or steps.max() < 1.5 * mean:
        return False
    # A stamp is late but never early, so the earliest in each block lie on a line if none is lost.
    lateness = times - times[0] - mean * np.arange(times.size)
    blocks = np.array_split(np.arange(times.size), n_blocks)
    earliest = np.array([rows[np.argmin(lateness[rows])] for rows in blocks])
    line = np.polyval(np.polyfit(earliest, lateness[earliest], 1), earliest)
    return bool(np.ptp(lateness[earliest] - line) > _MOST_WANDER_STEPS * mean - min(steps.min(), 0))


def note(source: str, n_lost: int) -> str:
    """Say how many rows were lost, and which column shows it."""
    rows, were = ("row is", "was") if n_lost == 1 else ("rows are", "were")
    return f"The {source} shows that {n_lost:,} {rows} missing, which {were} read as gaps."


def _period(counter: Floats) -> float | None:
    """Return the length of the counter's cycle, or None if it never wraps."""
    falls = np.flatnonzero(np.diff(counter) < -1)
    if falls.size == 0:
        return None
    spans, counts = np.unique(counter[falls] - counter[falls + 1] + 1, return_counts=True)
    span = float(spans[counts == counts.max()].max())
    # One fall may as well be a restart, unless it comes just where a binary counter ends.
    is_cycle = counts.max() > 1 or np.log2(span).is_integer()
    return (
        span
        if is_cycle and np.mean(counter - np.median(counter[falls + 1]) < span) > 0.99
        else None
    )


def _tick(steps: Floats, usual: float) -> float:
    """Return the power of ten to which the times were rounded, or 0 if it is too fine to matter."""
    for tick in 10.0 ** (np.floor(np.log10(usual) + 0.01) - np.arange(2)):
        if np.mean(np.abs(steps / tick - np.round(steps / tick)) < 0.02) > 0.99:
            return float(tick)
    return 0.0


def _doubles_are_losses(doubles: Mask, signals: Sequence[NDArray[Any]]) -> bool:
    """Tell whether steps of twice the usual length are lost rows, or come from rounding.

    In whole milliseconds, 1000 Hz with every twelfth row lost has the same times as 917 Hz.
    The signal tells them apart: over a lost row it moves twice as far as its slope predicts.
    """
    for signal in signals[:4]:
        moves = np.diff(np.clip(np.nan_to_num(signal[:1_000_000].astype(np.float64)), -1e30, 1e30))
        # Two rows away, so that the prediction shares no noise with the move.
        slopes, moves, over = (moves[:-4] + moves[4:]) / 2, moves[2:-2], doubles[2 : moves.size - 2]
        usual, _ = _regression(slopes[~over], moves[~over])
        doubled, error = _regression(slopes[over], moves[over])
        if usual > max(5 * error, 0.3):
            return doubled > 1.5 * usual
    # Failing that: rounding spaces its double steps evenly, and a radio its losses at random.
    spacing = np.diff(np.flatnonzero(doubles))
    return bool(spacing.size < 2 or spacing.std() > 0.5 * spacing.mean())


def _regression(x: Floats, y: Floats) -> tuple[float, float]:
    """Return the slope of a line through the origin, and its standard error."""
    if x.size < 10 or (energy := float(x @ x)) < 1e-60:
        return 0.0, np.inf
    slope = float(x @ y) / energy
    misses = (y - slope * x) ** 2
    return slope, float(np.sqrt(max(misses.mean() * energy, misses @ x**2))) / energy


def _in_order(times: Floats, at: Counts) -> Mask:
    """Tell for each of these steps whether no row elsewhere in the file falls within it."""
    middles = (times[at] + times[at + 1]) / 2
    latest, earliest = np.maximum.accumulate(times), np.minimum.accumulate(times[::-1])[::-1]
    return np.asarray((latest[at] < middles) & (earliest[at + 1] > middles))


def _without_long_pauses(lost: Counts) -> Counts:
    """Leave out any pause that is longer than all the rows together."""
    lost[lost > lost.size] = 0
    return lost if lost.sum() <= _MOST_MISSING * lost.size else np.zeros_like(lost)
