"""Find the steady tones in a spectrum, at any frequency, and the pulse trains that they form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgweb.hum.spectrum import BACKGROUND_HZ, Peak, Spectrum

# Above the fastest normal heart, a mouse's at 14 beats a second, and below the railways' 16.7 Hz.
LOWEST_TONE_HZ = 15.0
# With no mains to say where to look, a peak needs this many times the power that a hum line does.
SEARCH_PENALTY = 2.0
# A tone with less than this share of the signal's power cannot be seen on a trace.
VISIBLE_POWER_SHARE = 1e-3
# A train has at least this many lines, each this close to a multiple of its rate.
FEWEST_TRAIN_LINES = 3
TRAIN_TOLERANCE = 0.02


@dataclass(frozen=True, kw_only=True)
class Tone:
    """A narrow line in the spectrum that is neither noise nor a harmonic of the heart."""

    frequency_hz: float
    amplitude: float
    """Its peak size in the signal's unit, as if it were steady throughout."""
    train_hz: float | None = None
    """The rate of the pulse train that it is a harmonic of, if it is one."""


def find_tones(spectrum: Spectrum | None) -> tuple[Tone, ...]:
    """Return the tones that are large enough to see, lowest first."""
    if spectrum is None:
        return ()
    power, frequency_hz = spectrum.power, spectrum.frequency_hz
    reach = round(BACKGROUND_HZ[0] / frequency_hz[1])
    candidates = (power == maximum_filter1d(power, 2 * reach + 1)) & (
        power > VISIBLE_POWER_SHARE * spectrum.total_power
    )
    peaks = [Peak(spectrum, float(hz)) for hz in frequency_hz[candidates] if hz >= LOWEST_TONE_HZ]
    tones = [
        Tone(frequency_hz=peak.centroid_hz, amplitude=peak.amplitude)
        for peak in peaks
        if peak.top > SEARCH_PENALTY * peak.prominent_power
    ]
    return _with_train(tones)


def _with_train(tones: Sequence[Tone]) -> tuple[Tone, ...]:
    """Mark the tones that are consecutive multiples of one rate."""
    places_hz = np.array([tone.frequency_hz for tone in tones])
    # The heart's own harmonics can hide a train's first line, so the spacings are tried too.
    for rate_hz in np.sort(np.append(places_hz[:1], np.diff(places_hz))):
        multiples = np.rint(places_hz / rate_hz)
        on_train = np.abs(places_hz / np.maximum(multiples, 1) / rate_hz - 1) < TRAIN_TOLERANCE
        on_train &= np.abs(places_hz / rate_hz - multiples) < 0.1
        n_adjacent = np.count_nonzero(np.diff(multiples[on_train]) == 1)
        if rate_hz >= LOWEST_TONE_HZ and n_adjacent + 1 >= FEWEST_TRAIN_LINES:
            train_hz = float(places_hz[on_train].sum() / multiples[on_train].sum())
            return tuple(
                replace(tone, train_hz=train_hz) if is_on else tone
                for tone, is_on in zip(tones, on_train, strict=True)
            )
    return tuple(tones)
