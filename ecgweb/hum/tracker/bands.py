"""Move between a signal and its phasors: its size and phase at each harmonic, frame by frame."""

import math
from dataclasses import dataclass
from itertools import accumulate, repeat

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgweb.arrays import Complexes, Floats, Indices, Mask
from ecgweb.hum.limits import distinct_harmonics
from ecgweb.hum.tracker.knots import SINGLE
from ecgweb.hum.tracker.phase import unit_phasors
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
        cycle = self.fs_hz / self.carrier_hz
        # Just over two frames a cycle are as accurate as four, and a Holter's rate allows no three.
        return max(round(cycle / FRAMES_PER_CYCLE), 2 if cycle > 4.1 else 1)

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

    def demodulate(self, leads: Floats, harmonics: Indices, rotation: Complexes) -> Complexes:
        """Return phasors, as harmonics by leads by frames, with each harmonic's rotation undone."""
        if (key := harmonics.tobytes()) not in self._known_kernels:
            self._known_kernels[key] = self._kernels(harmonics).astype(np.complex64)
        # Viewed as pairs of floats, the complex product needs no complex copy of the signal.
        kernels, backward = self._known_kernels[key].view(np.float32), rotation.conj()
        phasors: Complexes = np.empty((harmonics.size, len(leads), self.n_frames), SINGLE)
        for row, lead in enumerate(leads):
            rotating = (self._frames(lead) @ kernels).view(np.complex64)
            np.multiply(rotating.T, backward, out=phasors[:, row])
        return phasors

    def modulate(self, phasors: Complexes, harmonics: Indices) -> Floats:
        """Return the sum of the tones that rotating phasors describe, joining frames linearly."""
        if self.hop == 1:
            signal: Floats = phasors.real.sum(axis=0)
            return signal[: self.n_samples]
        offsets = np.arange(-self.hop, self.hop)
        tones = self._tones(offsets, harmonics) * (1 - np.abs(offsets) / self.hop)[:, np.newaxis]
        rising, falling = np.split(tones.conj().astype(np.complex64).view(np.float32), 2)
        pairs = np.ascontiguousarray(phasors.T, np.complex64).view(np.float32)
        signal = pairs[:-1] @ falling.T + pairs[1:] @ rising.T
        return signal.ravel()[: self.n_samples]

    def usable_frames(self, missing: Mask) -> Mask:
        """Return which frames lie inside the signal and clear of all but the briefest gaps."""
        usable = np.ones(self.n_frames, bool)
        if missing.any():
            window = self._window.astype(np.float32)
            usable &= (
                self._frames(np.where(missing, 0.0, 1.0)) @ window >= MIN_COVERAGE * window.sum()
            )
        usable[: self._reach // self.hop + 1] = False
        usable[max(self.n_samples - self._reach, 0) // self.hop :] = False
        return usable

    @property
    def window_stretch(self) -> float:
        """How many times its usual length the window is, which is over 1 at low rates."""
        return 2 * self._reach * self.carrier_hz / self.fs_hz / CYCLES_PER_WINDOW

    @cached_property
    def carrier(self) -> Complexes:
        """The fundamental's rotation in each frame, if it had no drift."""
        step_rad = 2 * np.pi * self.carrier_hz / self.frame_rate_hz
        return unit_phasors(step_rad * np.arange(self.n_frames, dtype=float))

    @cached_property
    def _reach(self) -> int:
        """The number of samples on each side of a window's centre."""
        exact = CYCLES_PER_WINDOW / 2 * self.fs_hz / self.carrier_hz
        return max(MIN_REACH_SAMPLES, math.ceil(exact - MOST_SHORTFALL_SAMPLES))

    @cached_property
    def _window(self) -> Floats:
        return np.hanning(2 * self._reach + 1)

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
        padded = np.empty(signal.size + 2 * (self._reach + self.hop), np.float32)
        padded[: self._reach], padded[self._reach + signal.size :] = signal[0], signal[-1]
        padded[self._reach : self._reach + signal.size] = signal
        frames = sliding_window_view(padded, self._window.size)[:: self.hop][: self.n_frames]
        # A copy is quickest along its longer runs of consecutive samples.
        return np.asfortranarray(frames) if self.hop == 1 else np.ascontiguousarray(frames)


def raise_to(rotation: Complexes, harmonics: Indices) -> Complexes:
    """Return a row for each harmonic: the fundamental's rotation, that many times as fast."""
    powers = list(accumulate(repeat(rotation, harmonics.max()), np.multiply))
    return np.array([powers[harmonic - 1] for harmonic in harmonics])
