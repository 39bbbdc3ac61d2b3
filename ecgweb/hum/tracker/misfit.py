"""Find where a fit has missed a tone near the mains: the hum jumped, or came in a burst."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from ecgweb.arrays import Complexes, Floats, Mask
from ecgweb.hum.limits import SEARCH_FRACTION
from ecgweb.hum.tracker.bands import raise_to
from ecgweb.hum.tracker.fitting import FAST, Problem
from ecgweb.hum.tracker.knots import Curve, Knots
from ecgweb.hum.tracker.smoothing import running_mean
from ecgweb.hum.tracker.weights import TINY_POWER, flutter_power, local_weights, power_of
from ecgweb.lazy import cached_property

# The residual is averaged over each of these spans: for a sharp step, and for a small one.
SPANS_S = (0.14, 0.4)
# The noise is measured over at least this long, to be known well.
NOISE_SPAN_S = 0.6
# The mean's power, times the span in seconds, must be this many times that of the noise. White
# noise stays under half of it.
LEAST_SIGNAL_TO_NOISE_S = 0.8
# The noise of a bedside monitor is narrow enough to reach 3, but is small. So a tone of this share
# of the ECG's range needs twice as much, and a smaller one more still.
SMALL_SHARE_OF_ECG = 0.04
# A smaller misfit does not matter: as a share of the ECG's range, and of the hum.
SHARE_OF_ECG = 0.008
SHARE_OF_HUM = 0.035
# A span with less weight than this lies mostly in a QRS or a gap.
LEAST_MEAN_WEIGHT = 0.15
# A residual is aligned with the hum if its mean doubled angle to it, over this long, has this
# length. That is 1 along one axis, and about 0.2 for noise.
ALIGNMENT_SPAN_S = 4.0
LEAST_ALIGNMENT = 0.35


@dataclass(frozen=True, eq=False)
class _Averager:
    """Takes running means of frames between the beats, and gives them on knots."""

    knots: Knots
    weights: Floats

    def size(self, span_s: float) -> int:
        return round(span_s * self.knots.rate_hz) | 1

    def pool(self, frames: Curve) -> Curve:
        return self.knots.pool(frames, self.weights)

    def weight(self, span_s: float) -> Floats:
        return running_mean(self._pooled_weights, self.size(span_s)) + 1e-9

    def mean(self, pooled: Curve, span_s: float) -> Curve:
        means: Curve = running_mean(pooled, self.size(span_s)) / self.weight(span_s)
        return means

    @cached_property
    def _pooled_weights(self) -> Floats:
        return self.knots.pool(self.weights)


def find_misfit(problem: Problem, hum: Floats) -> Mask:
    """Return the samples around which any lead less this hum still holds a tone."""
    bands, harmonic = problem.bands, np.array([problem.reference])
    if not problem.usable.any():
        return np.zeros(bands.n_samples, bool)
    output, rotation = problem.leads - hum, raise_to(bands.carrier, harmonic)
    frames = bands.demodulate(output, harmonic, rotation)[0]
    flutter = flutter_power(frames)
    knots = Knots(bands.n_frames, bands.frame_rate_hz, FAST.smooth.rate_hz)
    averager = _Averager(knots, local_weights(flutter, problem.usable))
    first_samples = (np.arange(knots.size) * bands.n_samples) // knots.size

    ecg_size = _typical_range(output, bands.fs_hz)
    hum_size = np.maximum.reduceat(np.abs(hum), first_samples, axis=1)
    least_power = np.maximum(SHARE_OF_ECG * ecg_size, SHARE_OF_HUM * hum_size) ** 2
    small_power = (SMALL_SHARE_OF_ECG * ecg_size) ** 2
    # A burst of a few cycles is weighted down like a QRS, so even weights are tried too.
    even = _Averager(knots, problem.even_weights)
    misfit = np.zeros(hum_size.shape, bool)
    for each, spans_s in ((averager, SPANS_S), (even, SPANS_S[:1])):
        # Through a longer window, noise of the same density flutters less.
        residual, noise = each.pool(frames), each.pool(flutter) * bands.window_stretch**2
        is_tone = np.zeros_like(misfit)
        for span_s in spans_s:
            power = power_of(each.mean(residual, span_s))
            if (is_large := power > least_power).any():
                noise_power = np.maximum(each.mean(noise, span_s), each.mean(noise, NOISE_SPAN_S))
                noise_power *= 1 + small_power / (power + TINY_POWER)
                is_seen = each.weight(span_s) > LEAST_MEAN_WEIGHT * bands.n_frames / knots.size
                is_tone |= (
                    is_large & is_seen & (power * span_s > LEAST_SIGNAL_TO_NOISE_S * noise_power)
                )
        if is_tone.any():
            misfit |= is_tone & _is_near_carrier(residual, each, bands.carrier_hz)
    mean = averager.mean(averager.pool(frames), SPANS_S[0])
    if hum.any() and (power_of(mean) > least_power).any():
        fitted = averager.pool(bands.demodulate(hum, harmonic, rotation)[0])
        misfit |= _is_aligned(mean, averager.mean(fitted, SPANS_S[0]), least_power, averager)
    samples: Mask = misfit.any(axis=0).repeat(np.diff(first_samples, append=bands.n_samples))
    return samples & ~problem.ignored


def _is_near_carrier(residual: Complexes, averager: _Averager, carrier_hz: float) -> Mask:
    """A tone beyond the search range, such as the other mains, is no misfit."""
    turns = np.pad(residual[:, 1:] * residual[:, :-1].conj(), [(0, 0), (0, 1)], mode="edge")
    turn_rad = np.angle(running_mean(turns, averager.size(NOISE_SPAN_S)))
    is_near: Mask = (
        np.abs(turn_rad) * averager.knots.rate_hz < 2 * np.pi * SEARCH_FRACTION * carrier_hz
    )
    return is_near


def _is_aligned(
    residual: Complexes, hum: Complexes, least_power: Floats, averager: _Averager
) -> Mask:
    """Return where the residual lies along the hum or across it, as noise and the heart do not.

    The hum's size, or its phase, then changes faster than the fit. This shows even under a mouse's
    heart, which leaves no quiet in which to see a tone.
    """
    size = averager.size(ALIGNMENT_SPAN_S)
    if residual.shape[1] < size / 2:
        return np.zeros(residual.shape, bool)
    relative = (residual * hum.conj()) ** 2
    is_large = power_of(residual) > least_power
    directions = is_large * relative / (np.abs(relative) + TINY_POWER**2)
    is_aligned: Mask = np.abs(uniform_filter1d(directions, size)) > LEAST_ALIGNMENT
    return is_aligned


def _typical_range(leads: Floats, fs_hz: float) -> Floats:
    """Return a column with each lead's median peak-to-peak over 2 s, which holds a beat."""
    starts = np.arange(0, leads.shape[1], round(2 * fs_hz))
    ranges = np.maximum.reduceat(leads, starts, axis=1) - np.minimum.reduceat(leads, starts, axis=1)
    typical: Floats = np.median(ranges, axis=1, keepdims=True)
    return typical
