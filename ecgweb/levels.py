"""Levels in decibels."""

import math

# An exact null is infinitely deep; no recording could tell it from this.
DEEPEST_DB = 120.0


def decibels_removed(left: float) -> float:
    """Return in dB how far an rms has fallen, given the share of it that is left."""
    return 0.0 - 20 * math.log10(max(left, 10 ** (-DEEPEST_DB / 20)))
