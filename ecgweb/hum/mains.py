"""The two mains frequencies, how far they stray, and which of them a notch is aimed at."""

import math
from collections.abc import Sequence

MAINS_HZ = (50, 60)
# What a link means if it names no mains, and what is assumed of a record that shows none.
USUAL_MAINS_HZ = 60
# The notch paper lets the mains lie anywhere from 57 to 63 Hz.
MAINS_TOLERANCE = 0.05
# A healthy grid stays this close to its nominal frequency.
GRID_TOLERANCE_HZ = 0.2
# A harmonic that was typed to three figures is within this share of its place.
_HARMONIC_TOLERANCE = 0.005


def other_mains_hz(mains_hz: int) -> int:
    """Return 50 for 60, and 60 for 50."""
    return sum(MAINS_HZ) - mains_hz


def is_near(frequency_hz: float, other_hz: float) -> bool:
    """Return whether two frequencies are as close as a mains may be to its nominal value."""
    return math.isclose(frequency_hz, other_hz, rel_tol=MAINS_TOLERANCE)


def aimed_mains_hz(centers_hz: Sequence[float]) -> int | None:
    """Return the mains that these notch centres cover, or None if they cover both or neither."""
    covered = [hz for hz in MAINS_HZ if any(is_near(hz, center) for center in centers_hz)]
    return covered[0] if len(covered) == 1 else None


def move_centers(centers_hz: Sequence[float], to_hz: int) -> tuple[float, ...]:
    """Return the centres with those on the other mains and its harmonics moved to this one."""
    if any(is_near(to_hz, center) for center in centers_hz):
        return tuple(centers_hz)
    nominal_hz = other_mains_hz(to_hz)
    tuned_hz = next((center for center in centers_hz if is_near(nominal_hz, center)), nominal_hz)

    def moved(center_hz: float) -> float:
        harmonic = round(center_hz / tuned_hz)
        is_harmonic = any(
            math.isclose(center_hz, harmonic * hz, rel_tol=_HARMONIC_TOLERANCE)
            for hz in (tuned_hz, nominal_hz)
        )
        return harmonic * to_hz if is_harmonic else center_hz

    return tuple(map(moved, centers_hz))
