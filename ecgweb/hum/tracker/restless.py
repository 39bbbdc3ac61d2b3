"""Follow hum that changes within a beat: in a burst, on a loose lead, or by an uneven clock."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgweb.arrays import Floats, runs
from ecgweb.hum.tracker.evidence import Evidence
from ecgweb.hum.tracker.fitting import Fit, Pace, Problem
from ecgweb.hum.tracker.smoothing import Smoother, weighted_median
from ecgweb.hum.tracker.weights import SILENCE, tonal_frames, weights_from_flutter

# Second differences cross a QRS more calmly than third ones.
RESTLESS = Pace(Smoother(50.0, order=2, lowest_hz=0.2, highest_hz=13.0), weights_from_flutter)
ROUNDS = 4

# A steady estimate has missed if it leaves a tone with this share of the heart's power.
MISFIT_TO_HEART = 0.02
MARGIN_S = 0.3
SHORTEST_CALM_S = 1.5

# A tone with this many times the heart's power needs no other proof.
BEYOND_DOUBT_TO_HEART = 20.0
# So free a model makes hum of any noise. It needs this many times the power that it leaves over.
CLEAR = 120.0
# Less will do for hum that holds this share of the signal's power, as no quiet band's noise does.
LARGE_SHARE = 0.02
CLEAR_IF_LARGE = 20.0
# A jolt rings at any pitch, so the briefer a tone, the nearer the mains it must stay.
BRIEF_OFF_HZ = 1.0
OFF_HZ_PER_S = 1.0
# It replaces a steady estimate that leaves this many times as much, and a share of the heart's
# power besides: a fast heart's P wave is a tone too.
LEAST_GAIN = 1.5
LEAST_GAIN_TO_HEART = 0.05


def restless_stretches(given: Evidence, hum: Floats) -> list[slice]:
    """Return the stretches of samples with loud hum that this estimate misses."""
    problem, row = given.problem, given.loudest_row
    bands = problem.bands
    missed = loud = given.loud[row]
    if not loud.any():
        return []
    if hum.any():
        left = Evidence(problem, bands.demodulate(problem.signal - hum, problem.watched))
        lopsided = left.lopsided(row, given.phasors[row] - left.phasors[row])
        lopsided &= left.power(row) > MISFIT_TO_HEART * left.heart
        missed = loud & (lopsided | left.tones(MISFIT_TO_HEART)[row])
    calm = round(SHORTEST_CALM_S * bands.frame_rate_hz)
    margin = round(MARGIN_S * bands.frame_rate_hz)
    marked = maximum_filter1d(loud & maximum_filter1d(missed, calm), 2 * margin + 1)
    if marked.any():
        for run in runs(~marked):
            marked[run] = run.stop - run.start < calm
    return [slice(run.start * bands.hop, run.stop * bands.hop) for run in runs(marked)]


def fit_restlessly(problem: Problem) -> Fit:
    """Fit a model whose phase and size may change many times a second."""
    phasors = problem.phasors
    fit = Fit(problem.empty_model(RESTLESS), phasors, weights_from_flutter(phasors, problem.usable))
    for _ in range(ROUNDS):
        fit = problem.fit(fit.improved_model())
    # A burst of a few cycles is distrusted like a QRS, until it is all that is left.
    if (tonal := tonal_frames(fit.leftover[0]) & problem.usable).any():
        fit = problem.fit(replace(fit.model, trusted=tonal))
        for _ in range(ROUNDS):
            fit = problem.fit(fit.improved_model())
    return fit


def is_credible(problem: Problem, fit: Fit) -> bool:
    """Return whether the fitted hum is too clear and too true in pitch to be noise or the heart."""
    hum = np.average(np.abs(fit.model.phasors[0]) ** 2, weights=fit.weights)
    leftover = np.abs(fit.leftover[0]) ** 2
    if Evidence(problem, problem.phasors).tones(BEYOND_DOUBT_TO_HEART)[0].any():
        return True
    is_large = hum / 2 > LARGE_SHARE * np.nanvar(problem.signal)
    # The median, since a mouse's beats spill into all but the very quietest frames.
    least = weighted_median(leftover, fit.weights) * (CLEAR_IF_LARGE if is_large else CLEAR)
    power = np.abs(fit.model.envelopes[0]) ** 2 + SILENCE
    off_hz = np.sqrt(np.average(fit.model.offset_hz**2, weights=power))
    return bool(hum > least and off_hz < BRIEF_OFF_HZ + OFF_HZ_PER_S * problem.usable_s)


def improves_on(problem: Problem, fit: Fit, steady_hum: Floats) -> bool:
    """Return whether the fit leaves so much less than this estimate that its freedom pays."""
    steady_left = problem.bands.demodulate(problem.signal - steady_hum, problem.watched[:1])
    power = np.abs([steady_left[0], fit.leftover[0]]) ** 2
    before, after = np.average(power, axis=1, weights=fit.weights)
    heart = power[1, problem.usable].mean()
    return bool(before > LEAST_GAIN * after + LEAST_GAIN_TO_HEART * heart)
