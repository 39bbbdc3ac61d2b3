"""Find the hum's spectral lines, and tell them from noise and from the heart's harmonics."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import fft, fftfreq, next_fast_len

from ecgweb.arrays import Complexes, Floats, Indices
from ecgweb.hum.limits import can_lead, search_range_hz
from ecgweb.hum.tracker.bands import Bands
from ecgweb.hum.tracker.fitting import Fit, Problem
from ecgweb.hum.tracker.turning import rough_phase_rad
from ecgweb.hum.tracker.weights import SILENCE

# Long enough to lift a faint line out of noise, short enough that a drifting one stays sharp.
SEGMENT_S = 4.0
# The heart's harmonics form a comb, and this reaches the next tooth even for a mouse.
RIVAL_REACH_HZ = 15.0
# A line's own drift and changes of size spread it this far.
LINE_REACH_HZ = 0.75
# How many times the power of its rivals a line needs: 4.5 in 30 s, and 13.5 in 1 s, where chance
# has a freer hand. A harmonic needs less, because the fundamental has said exactly where it is.
LONG_RECORD_PROMINENCE = 2.5
ONE_SECOND_EXTRA_PROMINENCE = 11.0
HARMONIC_PROMINENCE = 1.5
ONE_SECOND_EXTRA_HARMONIC_PROMINENCE = 3.0
# Before any fit the weights are rough, so a line with this share of that prominence is tried.
PROMISING_SHARE = 0.4
# The share of the heart's power near a line that may survive even in the quietest frames.
HEART_LEAKAGE = 0.005
# A phase that is free to wander makes a line even of noise, so that line counts for less.
FOLLOWED_LINE_HANDICAP = 3.0
# So does a lone harmonic that has folded down among the heart's strongest.
LOW_FOLD_HANDICAP = 3.0
# The rough phase is trusted only if it makes the line this many times as tall.
WANDERING_GAIN = 1.4
# Weights that ripple in step with a strong tone can make a line where the signal has none.
MOST_GAIN_FROM_WEIGHTS = 3.0


@dataclass(frozen=True)
class Candidate:
    """The harmonic that shows the hum best, and the fundamental's frequency according to it."""

    harmonic: int
    fundamental_hz: float
    promising: bool


def strongest_line(nominal: Problem) -> Candidate:
    """Return the tallest line between the beats, of the fundamental or of a low harmonic."""
    bands, fit = nominal.bands, nominal.first_fit
    offsets_hz, spectra = _spectrum(fit.leftover, fit.weights, bands.frame_rate_hz, padding=2)
    found = []
    for harmonic, power in zip(nominal.watched.tolist(), spectra, strict=True):
        fundamental_hz = bands.carrier_hz + offsets_hz / harmonic
        low_hz, high_hz = search_range_hz(bands.fs_hz, bands.carrier_hz, harmonic)
        inside = np.flatnonzero((low_hz <= fundamental_hz) & (fundamental_hz <= high_hz))
        if not (inside.size and can_lead(bands.fs_hz, bands.carrier_hz, harmonic)):
            continue
        peak = inside[np.argmax(power[inside])]
        prominence = power[peak] / (_tallest_beside(offsets_hz - offsets_hz[peak], power) + SILENCE)
        promising = prominence > (PROMISING_SHARE if harmonic == 1 else 1) * _prominence(nominal)
        if promising or harmonic == 1:
            candidate = Candidate(harmonic, float(fundamental_hz[peak]), bool(promising))
            found.append((prominence > _prominence(nominal), power[peak], candidate))
    return max(found, key=lambda each: each[:2])[2]


def line_amplitude(problem: Problem, fit: Fit) -> float:
    """Return the height of the lead's line in the spectrum between the beats."""
    phasors = fit.leftover[0] + fit.model.phasors[0]
    drift = fit.model.drift**problem.lead
    fixed, followed = _line_heights(phasors, drift, fit.weights, problem.bands)
    unweighted = _line_heights(phasors, drift, problem.even_weights, problem.bands)
    if max(fixed, followed) > MOST_GAIN_FROM_WEIGHTS * max(unweighted):
        return 0.0
    return max(fixed, followed / FOLLOWED_LINE_HANDICAP)


def starting_phase_rad(problem: Problem) -> Floats:
    """Return a phase for each frame: zero, unless the hum wanders too far to form one line."""
    fit = problem.first_fit
    phase_rad = rough_phase_rad(fit.leftover[0], fit.weights, problem.bands.frame_rate_hz)
    drift = np.exp(1j * phase_rad)
    fixed, followed = _line_heights(fit.leftover[0], drift, fit.weights, problem.bands)
    return phase_rad if followed > WANDERING_GAIN * fixed else np.zeros_like(phase_rad)


def faintest_credible_amplitude(problem: Problem, fit: Fit) -> float:
    """Return the height below which a line could as well be noise, or a harmonic of the heart."""
    rate_hz = problem.bands.frame_rate_hz
    between_beats = _rival_power(fit.leftover[0], fit.weights, rate_hz)
    with_beats = _rival_power(fit.leftover[0], problem.even_weights, rate_hz)
    prominence = _prominence(problem)
    if not problem.bands.clear_of_heart(problem.watched)[0]:
        prominence *= LOW_FOLD_HANDICAP
    power = max(prominence * between_beats, HEART_LEAKAGE * with_beats)
    return max(float(np.sqrt(power)), _heart_in_step(problem, fit))


def harmonics_present(problem: Problem, fit: Fit) -> Indices:
    """Return the lead, and then each multiple that keeps step with it."""
    model, bands = fit.model, problem.bands
    harmonics = np.append(model.harmonics, np.setdiff1d(bands.harmonics, model.harmonics))
    phasors = bands.demodulate(problem.signal - problem.hum(model), harmonics)
    steady = model.steady(phasors, harmonics)
    means = steady @ fit.weights / fit.weights.sum()
    rivals = _rival_power(steady - means[:, np.newaxis], fit.weights, bands.frame_rate_hz)
    steady[: model.harmonics.size] += model.knots.spread(model.envelopes)
    heights = np.abs(steady @ fit.weights) / fit.weights.sum()
    prominence = HARMONIC_PROMINENCE + ONE_SECOND_EXTRA_HARMONIC_PROMINENCE / problem.usable_s
    rows = np.flatnonzero(heights**2 > prominence * rivals)
    _, unweighted = _spectrum(steady[rows], problem.even_weights, bands.frame_rate_hz)
    real = heights[rows] < MOST_GAIN_FROM_WEIGHTS * np.sqrt(unweighted[:, 0])
    return harmonics[np.union1d(0, rows[real])]


def _prominence(problem: Problem) -> float:
    return float(LONG_RECORD_PROMINENCE + ONE_SECOND_EXTRA_PROMINENCE / np.sqrt(problem.usable_s))


def _line_heights(
    phasors: Complexes, drift: Complexes, weights: Floats, bands: Bands
) -> tuple[float, float]:
    """Return the height of the line at the carrier, before and after the drift is undone."""
    both = np.array([phasors, phasors * drift.conj()])
    offsets_hz, power = _spectrum(both, weights, bands.frame_rate_hz)
    fixed, followed = np.sqrt(power[:, np.abs(offsets_hz) <= LINE_REACH_HZ].max(axis=1))
    return fixed, followed


def _heart_in_step(problem: Problem, fit: Fit) -> float:
    """Return the size of the heart's harmonic at the line, times how well the two keep step.

    A very fast heart is never quiet, and its P wave can pass for hum. Unlike hum, the P wave then
    keeps step with the QRS.
    """
    knots = fit.model.knots
    against_hum = fit.leftover[0] * np.exp(-1j * np.angle(fit.model.phasors[0]))
    pooled = knots.pool(against_hum * problem.usable)
    counts = knots.pool(problem.even_weights)
    size = np.abs(pooled.sum()) / counts.sum()
    power = (np.abs(pooled) ** 2 / np.maximum(counts, 1)).sum() / counts.sum()
    return float(size**3 / (power + SILENCE))


def _rival_power(leftover: Complexes, weights: Floats, frame_rate_hz: float) -> Floats:
    return _tallest_beside(*_spectrum(leftover, weights, frame_rate_hz))


def _tallest_beside(offsets_hz: Floats, power: Floats) -> Floats:
    """Return, for each row, the geometric mean of the tallest peaks below and above its line.

    Noise and a comb lie on both sides. A lone tone, such as the other mains, thus counts for less.
    """
    beside = (np.abs(offsets_hz) > LINE_REACH_HZ) & (np.abs(offsets_hz) < RIVAL_REACH_HZ)
    below, above = power[..., beside & (offsets_hz < 0)], power[..., beside & (offsets_hz > 0)]
    rival: Floats = np.sqrt(below.max(axis=-1) * above.max(axis=-1))
    return rival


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
    segments = sliding_window_view(phasors.astype(np.complex64), size, axis=-1)[..., starts, :]
    segments *= (tapers / np.sqrt((tapers.sum(axis=1) ** 2).sum())).astype(np.float32)
    spectra = fft(segments, next_fast_len(padding * size), overwrite_x=True)
    power = (spectra.real**2 + spectra.imag**2).sum(axis=-2, dtype=float)
    return fftfreq(power.shape[-1], 1 / frame_rate_hz), power
