"""Recognise a converter's signed counts that were saved as if they were unsigned."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Narrower converters are unsigned by design, and their signal may well swing from rail to rail.
_FEWEST_BITS, _MOST_BITS = 12, 32
# A flag or a trigger that takes both extremes has no more levels than this at either.
_MOST_FLAG_LEVELS = 3


def as_signed(values: NDArray[Any]) -> tuple[NDArray[Any], tuple[str, ...]]:
    """Return the values, as two's complement and with a note if they wrap round at zero."""
    lowest, highest = (float(each.reduce(values)) for each in (np.fmin, np.fmax))
    if not (lowest >= 0 and 2 ** (_FEWEST_BITS - 1) <= highest < 2**_MOST_BITS):
        return values, ()
    bits = int(highest).bit_length()
    half = 2 ** (bits - 1)
    if highest - lowest < 1.5 * half:
        return values, ()
    counts = values.astype(np.float64)
    signed = np.where(counts >= half, counts - 2 * half, counts)
    # Read rightly, a signal never leaps over half its range in one sample.
    wraps, leaps = (np.count_nonzero(np.abs(np.diff(each)) > half) for each in (counts, signed))
    if wraps < 2 or leaps > wraps / 20 or not np.array_equal(counts, np.rint(counts), True):
        return values, ()
    if min(np.unique(signed[side]).size for side in (signed < 0, signed >= 0)) <= _MOST_FLAG_LEVELS:
        return values, ()
    return signed, (
        f"The counts wrap round between 0 and {2 * half - 1:,}, so they were read as signed "
        f"{bits}-bit numbers.",
    )
