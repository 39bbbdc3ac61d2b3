"""Find the steady tones in a spectrum, at any frequency, and the pulse trains that they form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ecgweb.arrays import Floats, Mask, bridge_gaps
from ecgweb.hum.meter import LineMeter
from ecgweb.hum.spectrum import BACKGROUND_HZ, PEAK_REACH_HZ, TINY, Peak, Spectrum

# Above the fastest normal heart, a mouse's at 14 beats a second, and below the railways' 16.7 Hz.
LOWEST_TONE_HZ = 15.0
# With no mains to say where to look, a peak needs this many times the power that a hum line does.
SEARCH_PENALTY = 2.0
# A tone with less than this share of the signal's power cannot be seen on a trace.
VISIBLE_POWER_SHARE = 1e-3
# A sample counts half if the slope's power over a QRS's length is this many times its median.
QRS_S = 0.06
QRS_LOUDNESS = 3.0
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

    def train_has_line_at(self, frequency_hz: float) -> bool:
        """Return whether this tone belongs to a pulse train with a harmonic at that frequency."""
        if not self.train_hz:
            return False
        return abs(math.remainder(frequency_hz, self.train_hz)) <= PEAK_REACH_HZ


class ToneFinder:
    """Finds the tones in consecutive chunks of a lead, even one that shows only between beats."""

    def __init__(self, meter: LineMeter) -> None:
        # The caller gives the chunks to this one.
        self._meter = meter
        self._between_beats = LineMeter(meter.fs_hz)

    def add(self, chunk: Floats) -> None:
        # The slope has little of the slow waves, and its power marks the QRS.
        slope = np.diff(bridge_gaps(chunk), prepend=np.nan)
        slope[:1] = 0
        power = uniform_filter1d(slope**2, max(round(QRS_S * self._meter.fs_hz), 1))
        loudness = power / (QRS_LOUDNESS * np.median(power[:: 1 + power.size // 1000]) + TINY)
        weights = 1 / (1 + np.clip(loudness, 0, 1e6) ** 2)
        self._between_beats.add(slope * weights / weights.mean())

    def tones(self) -> tuple[Tone, ...]:
        """Return the tones that are large enough to see, lowest first."""
        whole, slopes = self._meter.spectrum(), self._between_beats.spectrum()
        if whole is None or slopes is None:
            return ()
        if tones := find_tones(whole):
            return tones
        gain = (2 * np.sin(np.pi * np.maximum(slopes.frequency_hz, 1) / slopes.fs_hz)) ** 2
        faint = find_tones(replace(slopes, power=slopes.power / gain), whole.total_power)
        # Leaving out the beats gives a tone sidebands, so only the largest can be trusted.
        return tuple(
            replace(x, train_hz=None) for x in sorted(faint, key=lambda x: x.amplitude)[-1:]
        )


def find_tones(spectrum: Spectrum, signal_power: float | None = None) -> tuple[Tone, ...]:
    """Return the tones that are large enough to see, lowest first."""
    power, frequency_hz = spectrum.power, spectrum.frequency_hz
    reach = round(BACKGROUND_HZ[0] / frequency_hz[1])
    candidates = (power == maximum_filter1d(power, 2 * reach + 1)) & (
        power > VISIBLE_POWER_SHARE * (signal_power or spectrum.total_power)
    )
    places_hz = [hz for hz in frequency_hz[candidates].tolist() if hz >= LOWEST_TONE_HZ]
    peaks = _tone_peaks(spectrum, places_hz, ())
    # A large tone can hide a smaller one, by passing for the heart's comb beside it.
    if peaks:
        peaks = _tone_peaks(spectrum, places_hz, tuple(peak.place_hz for peak in peaks))
    return _with_train([Tone(frequency_hz=x.centroid_hz, amplitude=x.amplitude) for x in peaks])


def _tone_peaks(
    spectrum: Spectrum, places_hz: list[float], known_hz: tuple[float, ...]
) -> list[Peak]:
    peaks = (Peak(spectrum, hz, other_lines_hz=known_hz) for hz in places_hz)
    return [peak for peak in peaks if peak.top > SEARCH_PENALTY * peak.prominent_power]


def _with_train(tones: Sequence[Tone]) -> tuple[Tone, ...]:
    """Mark the tones that are consecutive multiples of one rate."""
    places_hz = np.array([tone.frequency_hz for tone in tones])
    # The heart's own harmonics can hide a train's first line, so the spacings are tried too.
    for rate_hz in np.sort(np.append(places_hz[:1], np.diff(places_hz))):
        multiples, on_train = _multiples_of(rate_hz, places_hz)
        n_adjacent = np.count_nonzero(np.diff(multiples[on_train]) == 1)
        if rate_hz >= LOWEST_TONE_HZ and n_adjacent + 1 >= FEWEST_TRAIN_LINES:
            train_hz = float(places_hz[on_train].sum() / multiples[on_train].sum())
            # One spacing is too rough a rate to reach the higher lines.
            on_train |= _multiples_of(train_hz, places_hz)[1]
            return tuple(
                replace(tone, train_hz=train_hz) if is_on else tone
                for tone, is_on in zip(tones, on_train, strict=True)
            )
    return tuple(tones)


def _multiples_of(rate_hz: float, places_hz: Floats) -> tuple[Floats, Mask]:
    """Return the nearest multiple of the rate to each place, and whether the place lies on it."""
    multiples = np.rint(places_hz / rate_hz)
    is_close = np.abs(places_hz / np.maximum(multiples, 1) / rate_hz - 1) < TRAIN_TOLERANCE
    return multiples, is_close & (np.abs(places_hz / rate_hz - multiples) < 0.1)
