"""Find the hum's spectral lines, and tell them from noise and from the heart's harmonics.

These spectra are of the phasors between the beats, where a line shows that is far too faint for
the spectrum of the whole signal. Unless it says otherwise, a function here looks at one lead.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import fft, fftfreq, next_fast_len

from ecgweb.arrays import Complexes, Floats, Mask
from ecgweb.hum.limits import search_range_hz
from ecgweb.hum.spectrum import COMB_HZ, SEGMENT_S
from ecgweb.hum.tracker.fitting import Fit, Problem
from ecgweb.hum.tracker.phase import rough_phase_rad, unit_phasors
from ecgweb.hum.tracker.weights import TINY_POWER, power_of, weights_from_change

# A line's own drift and changes of size spread it this far.
LINE_REACH_HZ = 0.75
# How many times the power of the peaks beside it a line needs: 4.5 in 30 s, and 13.5 in 1 s, whose
# spectrum is noisier. A harmonic needs less, because the fundamental has said exactly where it is.
LONG_RECORD_PROMINENCE = 2.5
ONE_SECOND_EXTRA_PROMINENCE = 11.0
HARMONIC_PROMINENCE = 1.5
# Before any fit the weights are rough, so a line with this share of that prominence is tried.
PROMISING_SHARE = 0.4
# A phase that is free to wander makes a line even of noise, so that line counts for less.
TRACKED_LINE_PENALTY = 3.0
# The rough phase is trusted only if it makes the line this many times as tall.
ROUGH_PHASE_GAIN = 1.4
# Weights that ripple in step with a strong tone can make a line where the signal has none.
MOST_GAIN_FROM_WEIGHTS = 3.0
# A mean envelope needs this many times its own variance. Noise reaches that once in 400 times.
LEAST_MEAN_TO_VARIANCE = 6.0


@dataclass(frozen=True)
class Candidate:
    """The harmonic that shows the hum best, and the fundamental's frequency according to it."""

    harmonic: int
    fundamental_hz: float
    # Whether it stands out enough to be worth a fit.
    is_promising: bool


def strongest_line(nominal: Problem) -> Candidate:
    """Return the tallest line between the beats, of the fundamental or of a low harmonic."""
    bands, needed = nominal.bands, _required_prominence(nominal)
    weights = weights_from_change(nominal.phasors, nominal.usable)
    offsets_hz, spectra = _spectrum(nominal.phasors[:, 0], weights, bands.frame_rate_hz, padding=2)
    # Weights that fall at every beat give any line sidebands, with this share of its power.
    steady_line = np.ones(weights.size, complex)
    sidebands = _power_beside(*_spectrum(steady_line, weights, bands.frame_rate_hz))
    found = []
    for harmonic, power in zip(nominal.low_harmonics.tolist(), spectra, strict=True):
        # A lone line could be the folded harmonic of some mains, but is more likely another tone.
        if harmonic * bands.carrier_hz > bands.fs_hz / 2:
            continue
        fundamental_hz = bands.carrier_hz + offsets_hz / harmonic
        low_hz, high_hz = search_range_hz(bands.fs_hz, bands.carrier_hz, harmonic)
        inside = np.flatnonzero((low_hz <= fundamental_hz) & (fundamental_hz <= high_hz))
        if not inside.size:
            continue
        peak = inside[np.argmax(power[inside])]
        top, comb = power[peak], _power_beside(offsets_hz - offsets_hz[peak], power) + TINY_POWER
        is_prominent = top > needed * comb
        if is_prominent or harmonic == 1:
            is_promising = top > needed * min(PROMISING_SHARE * comb, comb - sidebands * top)
            candidate = Candidate(harmonic, float(fundamental_hz[peak]), bool(is_promising))
            found.append((is_prominent, top, candidate))
    return max(found, key=lambda each: each[:2])[2]


def starting_phase_rad(problem: Problem, weights: Floats) -> Floats | None:
    """Return a first guess at the hum's phase in each frame, or None if a steady tone will do."""
    phasors, rate_hz = problem.phasors[0, 0], problem.bands.frame_rate_hz
    phase_rad = rough_phase_rad(phasors, weights, rate_hz)
    both = np.array([phasors, phasors * unit_phasors(-phase_rad)])
    fixed, tracked = _line_heights(*_spectrum(both, weights, rate_hz))
    return phase_rad if tracked > ROUGH_PHASE_GAIN * fixed else None


def is_significant(problem: Problem, fit: Fit) -> bool:
    """Return whether the fitted line is taller than both the noise and the heart's harmonic."""
    model, rate_hz = fit.model, problem.bands.frame_rate_hz
    residual = fit.residual[0, 0]
    tracked = residual + model.knots.spread(model.envelopes[0, 0])
    rows = np.array([tracked * model.drift**problem.reference, tracked, residual])
    offsets_hz, between_beats = _spectrum(rows, fit.weights, rate_hz)
    _, with_beats = _spectrum(rows[:2], problem.even_weights, rate_hz)
    fixed_height, tracked_height = _line_heights(offsets_hz, between_beats[:2])
    unweighted_height = _line_heights(offsets_hz, with_beats).max()
    if max(fixed_height, tracked_height) > MOST_GAIN_FROM_WEIGHTS * unweighted_height:
        return False
    height = max(fixed_height, tracked_height / TRACKED_LINE_PENALTY)
    least_power = _required_prominence(problem) * _power_beside(offsets_hz, between_beats[2])
    return bool(height > max(np.sqrt(least_power), _heart_in_step(problem, fit)))


def lines_present(problem: Problem, fit: Fit) -> Mask:
    """Return which harmonics of which leads keep step with the phase: harmonics by leads."""
    weights, rate_hz = fit.knot_weights, problem.bands.frame_rate_hz
    means = fit.observed @ weights / weights.sum()
    scatter = power_of(fit.observed - means[..., np.newaxis]) @ weights / weights.sum()
    scores = power_of(means) * np.count_nonzero(weights) / (scatter + TINY_POWER)
    present: Mask = scores > LEAST_MEAN_TO_VARIANCE
    present[0, scores[0].argmax()] = True
    # The clearest lead must also show each harmonic above the peaks beside it.
    rows = np.flatnonzero(present[1:].any(axis=1)) + 1
    if rows.size:
        leads = scores[rows].argmax(axis=1)
        residual, heights = fit.residual[rows, leads], np.abs(means[rows, leads])
        centred = residual - (residual @ fit.weights / fit.weights.sum())[:, np.newaxis]
        comb = _power_beside(*_spectrum(centred, fit.weights, rate_hz))
        whole = residual + fit.model.knots.spread(fit.model.envelopes[rows, leads])
        is_line = (heights**2 > HARMONIC_PROMINENCE * comb) & ~_is_in_train(problem, whole)
        present[rows] &= is_line[:, np.newaxis]
    return present


def _required_prominence(problem: Problem) -> float:
    """Return how many times the power of the peaks beside it a line needs."""
    return float(LONG_RECORD_PROMINENCE + ONE_SECOND_EXTRA_PROMINENCE / np.sqrt(problem.usable_s))


def _line_heights(offsets_hz: Floats, power: Floats) -> Floats:
    """Return, for each row, the height of the line at the carrier."""
    heights: Floats = np.sqrt(power[:, np.abs(offsets_hz) <= LINE_REACH_HZ].max(axis=1))
    return heights


def _heart_in_step(problem: Problem, fit: Fit) -> float:
    """Return the size of the heart's harmonic at the line, times how well the two keep step.

    A very fast heart is never quiet, and its P wave can pass for hum. Unlike hum, the P wave then
    keeps step with the QRS.
    """
    knots = fit.model.knots
    pooled = knots.pool(fit.residual[0, 0], problem.even_weights)
    pooled = pooled * np.exp(-1j * np.angle(fit.model.envelopes[0, 0]))
    counts = knots.pool(problem.even_weights)
    size = np.abs(pooled.sum()) / counts.sum()
    power = (power_of(pooled) / np.maximum(counts, 1)).sum() / counts.sum()
    return float(size**3 / (power + TINY_POWER))


def _is_in_train(problem: Problem, phasors: Complexes) -> Mask:
    """Return which rows have a line like their own on both sides, farther out than the heart's."""
    fundamental_hz = problem.bands.carrier_hz
    offsets_hz, power = _spectrum(phasors, problem.even_weights, problem.bands.frame_rate_hz)
    is_far = (np.abs(offsets_hz) > COMB_HZ[1]) & (
        np.abs(offsets_hz) < fundamental_hz / 2 + LINE_REACH_HZ
    )
    sides = [power[:, is_far & (sign * offsets_hz > 0)].max(axis=1, initial=0) for sign in (1, -1)]
    teeth = np.min(sides, axis=0)
    # The band passes about half of a line's power at that distance.
    in_train: Mask = (teeth > power[:, 0] / 4) & (teeth > 2 * _power_beside(offsets_hz, power))
    return in_train


def _power_beside(offsets_hz: Floats, power: Floats) -> Floats:
    """Return, for each row, the geometric mean of the tallest peaks below and above its line.

    Noise and a comb lie on both sides. A lone tone, such as the other mains, thus counts for less.
    """
    beside = (np.abs(offsets_hz) > LINE_REACH_HZ) & (np.abs(offsets_hz) < COMB_HZ[1])
    below, above = power[..., beside & (offsets_hz < 0)], power[..., beside & (offsets_hz > 0)]
    comb: Floats = np.sqrt(below.max(axis=-1, initial=0) * above.max(axis=-1, initial=0))
    return comb


def _spectrum(
    phasors: Complexes, weights: Floats, frame_rate_hz: float, padding: int = 1
) -> tuple[Floats, Floats]:
    """Return offsets from the carrier and the power there, which is 1 for a tone of amplitude 1.

    This is Welch's method with weights, so that loud or missing segments count for little.
    """
    size = min(round(SEGMENT_S * frame_rate_hz), weights.size)
    starts = np.linspace(0, weights.size - size, -(-2 * weights.size // size) - 1).astype(np.intp)
    tapers = sliding_window_view(weights, size)[starts] * np.hanning(size)
    # Single precision is ample for comparing heights, and twice as quick.
    single = phasors.astype(np.complex64, copy=False)
    segments = sliding_window_view(single, size, axis=-1)[..., starts, :]
    segments *= (tapers / np.sqrt((tapers.sum(axis=1) ** 2).sum())).astype(np.float32)
    parts = fft(segments, next_fast_len(padding * size), overwrite_x=True).view(np.float32)
    squares = np.einsum("...ij,...ij->...j", parts, parts).astype(float)
    power = squares[..., ::2] + squares[..., 1::2]
    return fftfreq(power.shape[-1], 1 / frame_rate_hz), power
