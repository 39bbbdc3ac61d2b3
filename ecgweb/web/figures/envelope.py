"""Decimate a signal for display by its minima and maxima, so that no peak is lost."""

import math
from typing import Any

import numpy as np

from ecgweb.arrays import Floats

MOST_POINTS = 1600
# Rounding keeps at least this many steps over the signal's range: more than a plot has pixels.
_VERTICAL_LEVELS = 2000


def envelope(samples: Floats, most: int = MOST_POINTS) -> tuple[Floats, float]:
    """Return at most `most` points to draw, and their spacing in samples.

    A long signal gives the minimum and maximum of each bin, in their order in time.
    """
    if samples.size <= most:
        return samples, 1.0
    bin_size = math.ceil(2 * samples.size / most)
    rows = np.pad(samples, (0, -samples.size % bin_size), mode="edge").reshape(-1, bin_size)
    missing = np.isnan(rows)
    lowest = np.where(missing, np.inf, rows).argmin(axis=1)
    highest = np.where(missing, -np.inf, rows).argmax(axis=1)
    chosen = np.sort(np.column_stack([lowest, highest]), axis=1)
    return np.take_along_axis(rows, chosen, axis=1).ravel(), bin_size / 2


def evenly_spaced(
    samples: Floats, first: float, step: float, magnified: float = 1
) -> dict[str, Any]:
    """Return a signal as Plotly's `x0`, `dx` and `y`, decimated and rounded for the screen.

    If the y axis shows only 1/N of the signal's range, pass `magnified=N` to keep more digits.
    """
    points, stride = envelope(samples)
    known = points[~np.isnan(points)]
    span = float(np.ptp(known)) if known.size else 0.0
    decimals = min(math.ceil(math.log10(_VERTICAL_LEVELS * magnified) - math.log10(span or 1)), 300)
    return {"x0": first + step * (stride - 1) / 2, "dx": step * stride, "y": points.round(decimals)}
