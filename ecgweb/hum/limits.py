"""Which frequencies the tracker can follow at a given sampling rate."""

import numpy as np

from ecgweb.arrays import Indices
from ecgweb.errors import InputError
from ecgweb.sampling import alias_hz

# A little wider than the ±5% that the mains may stray.
SEARCH_FRACTION = 0.055
# Nearer to Nyquist than this, a tone cannot be told from its own mirror image.
NYQUIST_MARGIN_HZ = 2.0
MAX_HARMONIC = 25
# Higher ones are faint, and once folded they would crowd the whole spectrum.
MAX_FOLDED_HARMONIC = 7
# A harmonic that folds below this is lost among the P and T waves.
LOWEST_LINE_HZ = 7.0
# With no fundamental to vouch for them, harmonics count only this near the nominal frequency.
NOMINAL_FRACTION = 0.01
# The multiples that can show a hum by themselves.
LOW_HARMONICS = 3


def highest_trackable_hz(fs_hz: float) -> float:
    """Return the highest frequency that can be followed at this rate."""
    return fs_hz / 2 - NYQUIST_MARGIN_HZ


def require_trackable(fs_hz: float, mains_hz: float) -> None:
    """Raise InputError unless a record at this rate can carry this mains frequency."""
    if not mains_hz <= highest_trackable_hz(fs_hz):
        raise InputError(
            f"Tracking {mains_hz:g} Hz hum needs a sampling rate of at least "
            f"{2 * (mains_hz + NYQUIST_MARGIN_HZ):g} Hz; this record has {fs_hz:g} Hz. "
            "Use a recording made at a higher rate, or choose another filter.",
            setting="mains",
        )


def search_range_hz(fs_hz: float, mains_hz: float, harmonic: int = 1) -> tuple[float, float]:
    """Return the lowest and highest fundamental that this harmonic may show by itself."""
    if harmonic == 1:
        reach_hz = SEARCH_FRACTION * mains_hz
        return mains_hz - reach_hz, min(mains_hz + reach_hz, highest_trackable_hz(fs_hz))
    return mains_hz * (1 - NOMINAL_FRACTION), mains_hz * (1 + NOMINAL_FRACTION)


def distinct_harmonics(fs_hz: float, fundamental_hz: float, apart_hz: float) -> Indices:
    """Return 1 and the multiples, folded ones too, that lie this far from each lower multiple."""
    kept, places_hz = [1], [alias_hz(fundamental_hz, fs_hz)]
    for harmonic in range(2, MAX_HARMONIC + 1):
        if harmonic > MAX_FOLDED_HARMONIC and harmonic * fundamental_hz > fs_hz / 2:
            break
        place_hz = alias_hz(harmonic * fundamental_hz, fs_hz)
        if place_hz >= LOWEST_LINE_HZ and all(abs(place_hz - hz) >= apart_hz for hz in places_hz):
            kept.append(harmonic)
            places_hz.append(place_hz)
    return np.array(kept)
