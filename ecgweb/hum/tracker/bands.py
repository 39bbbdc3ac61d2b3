"""Move between a signal and its phasors: its size and phase at each harmonic, frame by frame."""

import math
from dataclasses import dataclass
from itertools import accumulate, repeat

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgweb.arrays import Complexes, Floats, Indices, Mask, bridge_gaps
from ecgweb.hum.limits import distinct_harmonics
from ecgweb.lazy import cached_property
from ecgweb.sampling import alias_hz

FRAMES_PER_CYCLE = 3
# Short enough to fit between the beats of a mouse.
CYCLES_PER_WINDOW = 1.5
# At low rates the window grows, so as to hold enough samples to tell a tone from a baseline.
MIN_REACH_SAMPLES = 4
# A window that is rounded down further sees too much of the tone's mirror image.
MOST_SHORTFALL_SAMPLES = 0.3
# Each window is blind to a polynomial of this degree: the offset, wander and slow waves.
BASELINE_DEGREE = 2
# A frame survives a missing sample or two, if this much of its window is present.
MIN_COVERAGE = 0.9
LEAST_MIRROR_GAIN = 0.5
# This near to Nyquist, a tone and its mirror image are followed as one.
MERGED_WITH_MIRROR_HZ = 1.0
# Of two harmonics that fold nearer together than this, the lower one's envelope follows both.
APART_HZ = 3.0


@dataclass(frozen=True)
class Bands:
    """Demodulates a signal at multiples of a carrier, keeping about three frames a cycle."""

    fs_hz: float
    carrier_hz: float
    n_samples: int
    # A smoothed row loses a tone's mirror image by itself, unless the two lie close together.
    will_be_smoothed: bool = False

    @cached_property
    def hop(self) -> int:
        """The number of samples from one frame to the next."""
        return max(1, round(self.fs_hz / self.carrier_hz / FRAMES_PER_CYCLE))

    @property
    def frame_rate_hz(self) -> float:
        return self.fs_hz / self.hop

    @property
    def n_frames(self) -> int:
        """The first frame is centred on the first sample, and the last lies past the end."""
        return -(-self.n_samples // self.hop) + 1

    @cached_property
    def harmonics(self) -> Indices:
        """Every multiple of the carrier that can be followed at this rate, folded or not."""
        return distinct_harmonics(self.fs_hz, self.carrier_hz, APART_HZ)

    def places_hz(self, harmonics: Indices) -> Floats:
        """Return where these multiples appear in the signal."""
        places_hz: Floats = alias_hz(self.carrier_hz * harmonics.astype(float), self.fs_hz)
        return places_hz

    def clear_of_heart(self, harmonics: Indices) -> Mask:
        """Return which multiples do not fold below the fundamental, where the ECG is stronger."""
        clear: Mask = (harmonics == 1) | (self.places_hz(harmonics) >= self.carrier_hz)
        return clear

    def demodulate(self, signal: Floats, harmonics: Indices) -> Complexes:
        """Return a row of phasors for each harmonic. A steady tone gives a constant row."""
        if (key := harmonics.tobytes()) not in self._known_kernels:
            self._known_kernels[key] = self._kernels(harmonics)
        kernels = self._known_kernels[key]
        # Viewed as pairs of floats, the complex product needs no complex copy of the signal.
        phasors = self._frames(bridge_gaps(signal)) @ kernels.view(np.float64)
        return phasors.view(np.complex128).T * raise_to(self._carrier.conj(), harmonics)

    def modulate(self, phasors: Complexes, harmonics: Indices) -> Floats:
        """Return the sum of the tones that the phasors describe, joining frames linearly."""
        offsets = np.arange(-self.hop, self.hop)
        tones = self._tones(offsets, harmonics) * (1 - np.abs(offsets) / self.hop)[:, np.newaxis]
        turned = np.ascontiguousarray((phasors * raise_to(self._carrier, harmonics)).T)
        rising, falling = np.split(tones.conj().view(np.float64), 2)
        pairs = turned.view(np.float64)
        signal: Floats = pairs[:-1] @ falling.T + pairs[1:] @ rising.T
        return signal.ravel()[: self.n_samples]

    def usable_frames(self, signal: Floats) -> Mask:
        """Return which frames lie inside the signal and clear of all but the briefest gaps."""
        usable = np.ones(self.n_frames, bool)
        if (missing := np.isnan(signal)).any():
            present = self._frames(np.where(missing, 0.0, 1.0))
            usable &= present @ self._window >= MIN_COVERAGE * self._window.sum()
        usable[: self._reach // self.hop + 1] = False
        usable[(self.n_samples - self._reach) // self.hop :] = False
        return usable

    @property
    def window_frames(self) -> int:
        """How far apart two frames must be to share next to no samples."""
        return round(1.8 * self._reach / self.hop)

    @cached_property
    def _reach(self) -> int:
        """The number of samples on each side of a window's centre."""
        exact = CYCLES_PER_WINDOW / 2 * self.fs_hz / self.carrier_hz
        return max(MIN_REACH_SAMPLES, math.ceil(exact - MOST_SHORTFALL_SAMPLES))

    @cached_property
    def _window(self) -> Floats:
        return np.hanning(2 * self._reach + 1)

    @cached_property
    def _carrier(self) -> Complexes:
        # The product of a coarse and a fine table takes far fewer sines than one for each frame.
        side = math.isqrt(self.n_frames) + 1
        coarse, fine = self._tones(np.arange(side) * self.hop, np.array([side, 1])).T
        return np.outer(coarse, fine).ravel()[: self.n_frames]

    @cached_property
    def _known_kernels(self) -> dict[bytes, Complexes]:
        return {}

    def _tones(self, samples: Indices, harmonics: Indices) -> Complexes:
        tones: Complexes = np.exp(
            2j * np.pi * self.carrier_hz / self.fs_hz * np.outer(samples, harmonics)
        )
        return tones

    def _kernels(self, harmonics: Indices) -> Complexes:
        """Return a column for each harmonic that gives its phasor, and zero for a baseline."""
        offsets = np.arange(-self._reach, self._reach + 1)
        tones = self._tones(offsets, harmonics)
        baselines = np.vander(offsets / self._reach, BASELINE_DEGREE + 1)
        weighted = baselines.T * self._window
        shared = baselines @ np.linalg.solve(weighted @ baselines, weighted @ tones)
        kernels = (tones - shared).conj() * self._window[:, np.newaxis]
        kernels *= 2 / (kernels * tones).sum(axis=0)
        # So short a window also sees the tone's mirror image, which swells the cosine's share and
        # shrinks the sine's, or the reverse. At Nyquist one of the two cannot be seen at all.
        mirror = (kernels * tones.conj()).sum(axis=0).real / 2
        if self.will_be_smoothed:
            # Evening the two out lets in more of the ECG, so it is done only where it must be.
            mirror *= self.places_hz(harmonics) > (self.fs_hz - self.carrier_hz) / 2
        cosine_gain, sine_gain = np.maximum([1 + mirror, 1 - mirror], LEAST_MIRROR_GAIN)
        balanced: Complexes = kernels.real / cosine_gain + 1j * kernels.imag / sine_gain
        # Only there does a smoothed row keep the image, which then makes up the missing half.
        at_nyquist = self.places_hz(harmonics) > self.fs_hz / 2 - MERGED_WITH_MIRROR_HZ
        balanced *= np.where(at_nyquist, 1, 2 / (balanced * tones).sum(axis=0))
        return balanced

    def _frames(self, signal: Floats) -> Floats:
        before, after = (
            np.full(self._reach, signal[0]),
            np.full(self._reach + 2 * self.hop, signal[-1]),
        )
        padded = np.concatenate([before, signal, after])
        return sliding_window_view(padded, self._window.size)[:: self.hop][: self.n_frames]


def raise_to(rotation: Complexes, harmonics: Indices) -> Complexes:
    """Return a row for each harmonic: the fundamental's rotation, that many times as fast."""
    powers = list(accumulate(repeat(rotation, harmonics.max()), np.multiply))
    return np.array([powers[harmonic - 1] for harmonic in harmonics])
