"""A power spectrum, and how far a line stands out in it. Nothing here models the hum."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats, Mask
from ecgweb.hum.limits import LOW_HARMONICS, NOMINAL_FRACTION, SEARCH_FRACTION, distinct_harmonics
from ecgweb.lazy import cached_property
from ecgweb.sampling import alias_hz

# Long enough to lift a faint line out of noise, short enough that a drifting one stays sharp.
SEGMENT_S = 4.0
# A line's top is sought this near its place, and a little farther for each higher harmonic.
PEAK_REACH_HZ = 0.5
PEAK_REACH_PER_HARMONIC_HZ = 0.05
# A line's background is the median of the spectrum at these distances from it.
BACKGROUND_HZ = (1.5, 8.0)
# A steady heart's harmonics form a comb. These distances hold a tooth on each side even for a
# mouse, and lie beyond the sidebands that an uneven clock gives to the hum itself.
COMB_HZ = (5.0, 15.0)
# At a low frequency the nearest tooth is sought from this share of it.
NEAREST_TOOTH_SHARE = 0.15
# A prominent line is this far above its background, and more in a short, noisier spectrum.
PROMINENT_DB = 6.0
ONE_SEGMENT_EXTRA_DB = 7.0
# It also has this many times the power of the comb: 5 in one segment, and 1.5 in very many.
COMB_RATIO = 1.5
ONE_SEGMENT_EXTRA_RATIO = 3.5
WANDER_HZ = 1.0
FUNDAMENTAL_STEP_HZ = 0.05
TINY = 1e-300


def power_by_line(power: Floats, frequency_hz: Floats, places_hz: Floats) -> Floats:
    """Give each bin of a spectrum to the nearest line. The spectrum must hold nothing but hum."""
    order = np.argsort(places_hz, kind="stable")
    borders_hz = (places_hz[order][1:] + places_hz[order][:-1]) / 2
    nearest = order[np.searchsorted(borders_hz, frequency_hz)]
    return np.asarray(np.bincount(nearest, power, places_hz.size), float)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power from 0 Hz to Nyquist. A tone's bins sum to the square of its peak size."""

    power: Floats
    fs_hz: float
    n_segments: float
    # Half the width of a steady tone's peak, which is wider in a record of under one segment.
    lobe_hz: float = 2 / SEGMENT_S

    @cached_property
    def frequency_hz(self) -> Floats:
        return np.linspace(0, self.fs_hz / 2, self.power.size)

    @cached_property
    def total_power(self) -> float:
        """The power of the whole signal, less its baseline wander."""
        return float(self.power[self.frequency_hz > WANDER_HZ].sum())

    def harmonic_peaks(self, fundamental_hz: float) -> dict[int, "Peak"]:
        """Return the place of each harmonic. Of two that fold together, the lower is kept."""
        # At low rates the harmonics fold in among each other, and are no comb of the heart's.
        low_hz = alias_hz(fundamental_hz * np.arange(1.0, LOW_HARMONICS + 1), self.fs_hz)
        return {
            k: Peak(self, alias_hz(k * fundamental_hz, self.fs_hz), k, tuple(low_hz))
            for k in distinct_harmonics(self.fs_hz, fundamental_hz, BACKGROUND_HZ[0]).tolist()
        }

    def fundamental_hz(self, mains_hz: float) -> float:
        """Return the frequency near the mains whose lowest harmonics stand out most."""
        steps = round(SEARCH_FRACTION * mains_hz / FUNDAMENTAL_STEP_HZ)
        offsets_hz = FUNDAMENTAL_STEP_HZ * np.arange(-steps, steps + 1)
        nominal = np.abs(offsets_hz) <= NOMINAL_FRACTION * mains_hz
        score = np.zeros(offsets_hz.size)
        for harmonic, peak in self.harmonic_peaks(mains_hz).items():
            if harmonic > LOW_HARMONICS:
                break
            places_hz = alias_hz(harmonic * (mains_hz + offsets_hz), self.fs_hz)
            ratio = np.interp(places_hz, self.frequency_hz, self.power) / peak.prominent_power
            # A weak line counts only where the mains should be, and a lone harmonic likewise.
            counts = nominal | (ratio > 1 if harmonic == 1 else score > 0)
            score += counts * np.log(np.maximum(ratio, 1))
        return mains_hz + float(offsets_hz[np.argmax(score)]) if score.any() else mains_hz


@dataclass(frozen=True, eq=False)
class Peak:
    """The spectrum around one frequency, whether or not a line stands there."""

    spectrum: Spectrum
    place_hz: float
    harmonic: int = 1
    # Known lines, which are not to be taken for the heart's comb.
    other_lines_hz: tuple[float, ...] = ()

    @cached_property
    def top(self) -> float:
        return float(self.spectrum.power[np.abs(self._offsets_hz) <= self._reach_hz].max())

    @cached_property
    def background(self) -> float:
        """The median of the spectrum beside the line."""
        near_hz, far_hz = BACKGROUND_HZ
        distance_hz = np.abs(self._offsets_hz)
        near_hz = max(near_hz, self._reach_hz, self.spectrum.lobe_hz)
        beside = (distance_hz >= near_hz) & (distance_hz <= far_hz)
        return float(np.median(self.spectrum.power[beside])) + TINY if beside.any() else TINY

    @cached_property
    def comb(self) -> float:
        """The power of the heart's harmonics here: the geometric mean of a peak on each side."""
        near_hz, far_hz = COMB_HZ
        near_hz = min(near_hz, NEAREST_TOOTH_SHARE * self.place_hz)
        spectrum = self.spectrum
        free = np.ones(spectrum.power.size, bool)
        for line_hz in self.other_lines_hz:
            free &= np.abs(spectrum.frequency_hz - line_hz) > 2 * spectrum.lobe_hz
        below, above = (
            free & (offsets_hz >= near_hz) & (offsets_hz <= far_hz)
            for offsets_hz in (-self._offsets_hz, self._offsets_hz)
        )
        # A side that is cut short by Nyquist may miss its tooth, and is left out.
        sides = [below, above] if above.sum() >= below.sum() / 2 else [below]
        tallest = [spectrum.power[side].max(initial=TINY) for side in sides]
        return float(np.exp(np.log(tallest).mean()))

    @property
    def height_db(self) -> float:
        return float(10 * (np.log10(self.top + TINY) - np.log10(self.background)))

    @property
    def prominent_power(self) -> float:
        """The power from which a peak is neither noise nor a harmonic of the heart."""
        count = max(self.spectrum.n_segments, 1)
        height_db = PROMINENT_DB + ONE_SEGMENT_EXTRA_DB / count
        ratio = COMB_RATIO + ONE_SEGMENT_EXTRA_RATIO / count**0.5
        return float(max(10 ** (height_db / 10) * self.background, ratio * self.comb))

    @property
    def is_prominent(self) -> bool:
        return self.top > self.prominent_power

    @property
    def amplitude(self) -> float:
        """The peak size of a steady tone with the power that stands above the background."""
        return float(np.sqrt(max(self._excess.sum(), 0)))

    @property
    def centroid_hz(self) -> float:
        """The mean frequency of that power."""
        shares = np.maximum(self._excess, TINY)
        return float(np.average(self.spectrum.frequency_hz[self._line_bins], weights=shares))

    @cached_property
    def _offsets_hz(self) -> Floats:
        return self.spectrum.frequency_hz - self.place_hz

    @property
    def _reach_hz(self) -> float:
        return PEAK_REACH_HZ + PEAK_REACH_PER_HARMONIC_HZ * (self.harmonic - 1)

    @cached_property
    def _line_bins(self) -> Mask:
        return np.abs(self._offsets_hz) <= self._reach_hz + self.spectrum.lobe_hz

    @cached_property
    def _excess(self) -> Floats:
        return self.spectrum.power[self._line_bins] - self.background
