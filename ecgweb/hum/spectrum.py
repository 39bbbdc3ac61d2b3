"""A plain power spectrum, and how far a line stands out in it. Nothing here models the hum."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import next_fast_len

from ecgweb.arrays import Floats, Mask
from ecgweb.hum.limits import (
    LEADING_HARMONICS,
    NOMINAL_FRACTION,
    SEARCH_FRACTION,
    distinct_harmonics,
)
from ecgweb.lazy import cached_property
from ecgweb.sampling import alias_hz

SEGMENT_S = 4.0
# A line's peak is sought this near its place, and a little farther for each higher harmonic.
PEAK_REACH_HZ = 0.5
PEAK_REACH_PER_HARMONIC_HZ = 0.05
# "The spectrum beside a line" is the median at these distances from it.
BESIDE_HZ = (1.5, 8.0)
# A steady heart's harmonics form a comb. These distances hold a tooth on each side even for a
# mouse, and lie beyond the sidebands that an uneven clock gives to the hum itself.
RIVALS_HZ = (5.0, 18.0)
NEAREST_RIVAL_SHARE = 0.15
PLAIN_HEIGHT_DB = 6.0
# The two sides of a line may differ by about twice this at no cost to it.
SLOPE_DB = 2.0
# Chance has a freer hand in a short record.
ONE_SEGMENT_EXTRA_HEIGHT_DB = 7.0
# How many times the power of its rivals a line needs: 5 in one segment, and 1.5 in very many.
LONG_RECORD_PROMINENCE = 1.5
ONE_SEGMENT_EXTRA_PROMINENCE = 3.5
WANDER_HZ = 1.0
FUNDAMENTAL_STEP_HZ = 0.05
TINY = 1e-300


def segment_hop(fs_hz: float) -> int:
    """Return half the length of a segment, in samples."""
    return int(next_fast_len(round(SEGMENT_S * fs_hz / 2), real=True))


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power from 0 Hz to Nyquist along the last axis. A tone's bins sum to its peak squared."""

    power: Floats
    fs_hz: float
    n_segments: float
    # Half the width of a steady tone's peak, which is wider in a record of under one segment.
    lobe_hz: float = 2 / SEGMENT_S

    @cached_property
    def frequency_hz(self) -> Floats:
        return np.linspace(0, self.fs_hz / 2, self.power.shape[-1])

    @cached_property
    def typical_power(self) -> float:
        """The whole power of a typical row, less its wander."""
        return float(np.median(self.power[..., self.frequency_hz > WANDER_HZ].sum(axis=-1)))

    def places_hz(self, fundamental_hz: float) -> dict[int, float]:
        """Return where each harmonic appears. Of two that fold together, the lower is named."""
        harmonics = distinct_harmonics(self.fs_hz, fundamental_hz, BESIDE_HZ[0]).tolist()
        return {k: alias_hz(k * fundamental_hz, self.fs_hz) for k in harmonics}

    def peaks(self, fundamental_hz: float) -> dict[int, "Peak"]:
        """Return the place of each harmonic, whether or not a line stands there."""
        places_hz = self.places_hz(fundamental_hz)
        # At low rates the harmonics fold in among each other, and are no comb of the heart's.
        free = np.ones(self.frequency_hz.size, bool)
        for harmonic in range(1, LEADING_HARMONICS + 1):
            place_hz = alias_hz(harmonic * fundamental_hz, self.fs_hz)
            free &= np.abs(self.frequency_hz - place_hz) > 2 * self.lobe_hz
        return {k: Peak(self, k, place_hz, free) for k, place_hz in places_hz.items()}

    def fundamental_hz(self, mains_hz: float) -> float:
        """Return the frequency near the mains whose lowest harmonics stand out most."""
        steps = round(SEARCH_FRACTION * mains_hz / FUNDAMENTAL_STEP_HZ)
        offsets_hz = FUNDAMENTAL_STEP_HZ * np.arange(-steps, steps + 1)
        nominal = np.abs(offsets_hz) <= NOMINAL_FRACTION * mains_hz
        evidence = np.zeros(offsets_hz.size)
        for harmonic, peak in self.peaks(mains_hz).items():
            if harmonic > LEADING_HARMONICS:
                break
            places_hz = alias_hz(harmonic * (mains_hz + offsets_hz), self.fs_hz)
            ratio = np.interp(places_hz, self.frequency_hz, self.power) / peak.least_plain_power
            # A weak line counts only where the mains should be, and a lone harmonic likewise.
            counts = nominal | (ratio > 1 if harmonic == 1 else evidence > 0)
            evidence += counts * np.log(np.maximum(ratio, 1))
        return mains_hz + float(offsets_hz[np.argmax(evidence)]) if evidence.any() else mains_hz


@dataclass(frozen=True, eq=False)
class Peak:
    """The surroundings of one harmonic. Each figure has a value for each row of the spectrum."""

    spectrum: Spectrum
    harmonic: int
    place_hz: float
    free: Mask

    def within(self, spectrum: Spectrum) -> "Peak":
        """Return the same place in another spectrum of the same bins."""
        return Peak(spectrum, self.harmonic, self.place_hz, self.free)

    @cached_property
    def offsets_hz(self) -> Floats:
        return self.spectrum.frequency_hz - self.place_hz

    @property
    def reach_hz(self) -> float:
        return PEAK_REACH_HZ + PEAK_REACH_PER_HARMONIC_HZ * (self.harmonic - 1)

    @cached_property
    def top(self) -> Floats:
        top: Floats = self.spectrum.power[..., np.abs(self.offsets_hz) <= self.reach_hz].max(-1)
        return top

    @cached_property
    def beside(self) -> Floats:
        return self._median_of(self._bins_beside)

    @cached_property
    def higher_side(self) -> Floats:
        """The median of the louder side, which at a low-pass filter's edge is far above both's."""
        sides = [self._bins_beside & (sign * self.offsets_hz > 0) for sign in (1, -1)]
        higher: Floats = np.max([self._median_of(side) for side in sides if side.any()], axis=0)
        return higher

    @cached_property
    def rival(self) -> Floats:
        """The geometric mean of the tallest peak below the line and the tallest above it."""
        near_hz, far_hz = RIVALS_HZ
        # A harmonic that folds to a few hertz lies on the crest of the heart's own spectrum.
        near_hz = min(near_hz, NEAREST_RIVAL_SHARE * self.place_hz)
        below, above = (
            self.free & (offsets_hz >= near_hz) & (offsets_hz <= far_hz)
            for offsets_hz in (-self.offsets_hz, self.offsets_hz)
        )
        # A side that is cut short by Nyquist may miss its tooth, and is left out.
        sides = [below, above] if above.sum() >= below.sum() / 2 else [below]
        tallest = [self.spectrum.power[..., side].max(-1, initial=TINY) for side in sides]
        rival: Floats = np.exp(np.log(tallest).mean(axis=0))
        return rival

    @property
    def height_db(self) -> Floats:
        height_db: Floats = 10 * (np.log10(self.top + TINY) - np.log10(self.beside))
        return height_db

    @property
    def least_plain_power(self) -> Floats:
        """The power from which a peak is neither noise nor a harmonic of the heart."""
        count = max(self.spectrum.n_segments, 1)
        height_db = PLAIN_HEIGHT_DB + ONE_SEGMENT_EXTRA_HEIGHT_DB / count
        prominence = LONG_RECORD_PROMINENCE + ONE_SEGMENT_EXTRA_PROMINENCE / np.sqrt(count)
        floor = np.maximum(self.beside, 10 ** (-SLOPE_DB / 10) * self.higher_side)
        least: Floats = np.maximum(10 ** (height_db / 10) * floor, prominence * self.rival)
        return least

    @property
    def is_plain(self) -> Mask:
        return self.top > self.least_plain_power

    @cached_property
    def _bins_beside(self) -> Mask:
        near_hz, far_hz = BESIDE_HZ
        distance_hz = np.abs(self.offsets_hz)
        return (distance_hz >= max(near_hz, self.reach_hz)) & (distance_hz <= far_hz)

    def _median_of(self, bins: Mask) -> Floats:
        median: Floats = np.median(self.spectrum.power[..., bins], axis=-1) + TINY
        return median
