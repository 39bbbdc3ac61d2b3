"""Levels in decibels."""

import math

# An exact null is infinitely deep; no recording could tell it from this.
DEEPEST_DB = 120.0
# Hum that keeps more than this share of its rms (a fall of under 14 dB) has not been removed.
MUCH_LEFT = 0.2


def decibels_removed(left: float) -> float:
    """Return in dB how far an rms has fallen, given the share of it that is left."""
    return 0.0 - 20 * math.log10(max(left, 10 ** (-DEEPEST_DB / 20)))


def share_left(removed_db: float) -> float:
    """Return the share of an rms that is left after a fall of so many dB."""
    return float(10 ** (-removed_db / 20))
