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

    def mean(self, pooled: Curve, span_s: float) -> Curve:
        weight = running_mean(self._pooled_weights, self.size(span_s)) + 1e-9
        means: Curve = running_mean(pooled, self.size(span_s)) / weight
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
    quiet = _Averager(knots, local_weights(flutter, problem.usable))
    # A burst of a few cycles is weighted down like a QRS, so even weights are tried too.
    even = _Averager(knots, problem.even_weights)

    # A mean over a few cycles is enough to give the fitted hum's size and phase.
    fitted = even.mean(even.pool(bands.demodulate(hum, harmonic, rotation)[0]), SPANS_S[0])
    ecg_power = _typical_range(output, bands.fs_hz) ** 2
    least_power = np.maximum(SHARE_OF_ECG**2 * ecg_power, SHARE_OF_HUM**2 * power_of(fitted))
    misfit = np.zeros(fitted.shape, bool)
    for averager, spans_s in ((quiet, SPANS_S), (even, SPANS_S[:1])):
        residual = averager.pool(frames)
        # Through a longer window, noise of the same density flutters less.
        noise = averager.pool(flutter) * bands.window_stretch**2
        means = [averager.mean(residual, span_s) for span_s in spans_s]
        is_tone = np.zeros_like(misfit)
        for span_s, mean in zip(spans_s, means, strict=True):
            power = power_of(mean)
            if (is_large := power > least_power).any():
                is_tone |= is_large & _stands_above_noise(power, noise, ecg_power, averager, span_s)
        if is_tone.any():
            misfit |= is_tone & _is_near_carrier(residual, averager, bands.carrier_hz)
        if averager is quiet:
            misfit |= _is_aligned(means[0], fitted, least_power, averager)
    return knots.to_samples(misfit.max(axis=0), bands.hop, bands.n_samples) & ~problem.ignored


def _stands_above_noise(
    power: Floats, noise: Floats, ecg_power: Floats, averager: _Averager, span_s: float
) -> Mask:
    """Return where the power of a mean over this span is too large for the pooled noise."""
    noise_power = np.maximum(averager.mean(noise, span_s), averager.mean(noise, NOISE_SPAN_S))
    noise_power *= 1 + SMALL_SHARE_OF_ECG**2 * ecg_power / (power + TINY_POWER)
    return power * span_s > LEAST_SIGNAL_TO_NOISE_S * noise_power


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
    is_large = power_of(residual) > least_power
    if is_large.sum(axis=1).max() < LEAST_ALIGNMENT * size / 2:
        return np.zeros(residual.shape, bool)
    relative = (residual * hum.conj()) ** 2
    directions = is_large * relative / (np.abs(relative) + TINY_POWER**2)
    is_aligned: Mask = np.abs(uniform_filter1d(directions, size)) > LEAST_ALIGNMENT
    return is_aligned & is_large


def _typical_range(leads: Floats, fs_hz: float) -> Floats:
    """Return a column with each lead's median peak-to-peak over 2 s, which holds a beat."""
    starts = np.arange(0, leads.shape[1], round(2 * fs_hz))
    ranges = np.maximum.reduceat(leads, starts, axis=1) - np.minimum.reduceat(leads, starts, axis=1)
    typical: Floats = np.median(ranges, axis=1, keepdims=True)
    return typical
