"""Track the hum in a signal that fits in memory."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import binary_dilation, uniform_filter1d

from ecgweb.arrays import Floats, Mask
from ecgweb.hum.limits import require_trackable, search_range_hz
from ecgweb.hum.tracker.bands import Bands
from ecgweb.hum.tracker.breaks import find_breaks
from ecgweb.hum.tracker.evidence import Evidence
from ecgweb.hum.tracker.fitting import Fit, Model, Problem
from ecgweb.hum.tracker.knots import KNOT_RATE_HZ
from ecgweb.hum.tracker.lines import (
    LINE_REACH_HZ,
    Candidate,
    faintest_credible_amplitude,
    harmonics_present,
    line_amplitude,
    starting_phase_rad,
    strongest_line,
)
from ecgweb.hum.tracker.restless import (
    RESTLESS,
    fit_restlessly,
    improves_on,
    is_credible,
    restless_stretches,
)
from ecgweb.hum.tracker.smoothing import weighted_median
from ecgweb.hum.tracker.track import HumTrack
from ecgweb.hum.tracker.weights import SILENCE

SHORTEST_STEADY_S = 0.5
SHORTEST_RESTLESS_S = 0.1
# Hum cannot hold still for this long; a loose lead or an amplifier at its rail does.
FLAT_S = 0.05
ROUGH_ROUNDS = 2
# Restless hum is reported as gone where it falls well below this share of its mean size.
FAINTEST_RESTLESS_SHARE = 0.2
FARTHEST_GUESS_S = 0.3
HARMFUL_POWER_GAIN = 2.0


def track_hum(signal: Floats, fs_hz: float, mains_hz: float) -> HumTrack:
    """Estimate the hum within 5.5% of the mains frequency, and its harmonics. NaN marks a gap.

    The estimate is neither linear nor causal. It is exactly zero if no hum can be shown.
    """
    require_trackable(fs_hz, mains_hz)
    live = _live_samples(signal, fs_hz)
    if not live.any():
        return HumTrack.of_no_hum(signal.size, fs_hz)
    scaled = np.where(live, signal, np.float64(np.nan))
    scaled -= np.nanmin(scaled)
    scale = np.nanmax(scaled) or 1.0
    scaled /= scale

    whole = Problem(scaled, Bands(fs_hz, mains_hz, signal.size))
    if whole.usable_s < SHORTEST_STEADY_S:
        return HumTrack.of_no_hum(signal.size, fs_hz)
    given = Evidence(whole, whole.phasors)
    if breaks := find_breaks(given):
        pieces = [whole.part(slice(*ends)) for ends in pairwise([0, *breaks, signal.size])]
        track = HumTrack.joining([_track_piece(piece) for piece in pieces], fs_hz)
    else:
        track = _track_unbroken(given)
    return replace(track, hum=scale * track.hum, amplitude=scale * track.amplitude)


def _tuned(nominal: Problem, line: Candidate) -> Problem:
    bands = replace(nominal.bands, carrier_hz=line.fundamental_hz, will_be_smoothed=True)
    return Problem(nominal.signal, bands, line.harmonic)


def _no_hum(problem: Problem) -> HumTrack:
    return HumTrack.of_no_hum(problem.signal.size, problem.bands.fs_hz)


def _track_piece(nominal: Problem) -> HumTrack:
    if nominal.usable_s < SHORTEST_RESTLESS_S:
        return _no_hum(nominal)
    return _track_unbroken(Evidence(nominal, nominal.phasors))


def _track_unbroken(given: Evidence) -> HumTrack:
    """Track a hum that makes no jump: steadily if that will do, and restlessly where it fails."""
    nominal = given.problem
    steady = _track_steadily(nominal, given)
    lead = int(nominal.watched[given.loudest_row])
    tracks, done = [], 0
    for stretch in restless_stretches(given, steady.hum):
        if restless := _track_restlessly(nominal.part(stretch), lead, steady.hum[stretch]):
            tracks += [_track_steadily(nominal.part(slice(done, stretch.start))), restless]
            done = stretch.stop
    if not tracks:
        return steady
    tracks.append(_track_steadily(nominal.part(slice(done, None))))
    return HumTrack.joining(tracks, nominal.bands.fs_hz)


def _track_steadily(nominal: Problem, given: Evidence | None = None) -> HumTrack:
    if nominal.usable_s < SHORTEST_STEADY_S:
        return _no_hum(nominal)
    line = strongest_line(nominal)
    # Most of the cost is in the fit, and most clean signals show nothing to fit.
    if given and not line.promising and not given.coherent[0].any():
        return _no_hum(nominal)
    problem = _tuned(nominal, line)
    if problem.usable_s < SHORTEST_STEADY_S:
        return _no_hum(nominal)
    fit = _fit_lowest_harmonics(problem)
    faintest = faintest_credible_amplitude(problem, fit)
    if line_amplitude(problem, fit) <= faintest or _has_strayed(nominal, problem, fit.model):
        return _no_hum(nominal)
    return _describe(problem, fit, faintest)


def _track_restlessly(nominal: Problem, lead: int, steady_hum: Floats) -> HumTrack | None:
    if nominal.usable_s < SHORTEST_RESTLESS_S:
        return None
    problem = replace(nominal, lead=lead)
    fit = fit_restlessly(problem)
    if not (is_credible(problem, fit) and improves_on(problem, fit, steady_hum)):
        return None
    if _has_strayed(nominal, problem, fit.model):
        return None
    return _describe(problem, fit, FAINTEST_RESTLESS_SHARE * np.abs(fit.model.envelopes[0]).mean())


def _has_strayed(nominal: Problem, problem: Problem, model: Model) -> bool:
    """Return whether a strong tone outside the search range has drawn the phase over to itself."""
    low_hz, high_hz = search_range_hz(nominal.bands.fs_hz, nominal.bands.carrier_hz, problem.lead)
    weights = np.abs(model.envelopes[0]) * _in_view(problem, model) + SILENCE
    typical_hz = weighted_median(_frequency_hz(problem, model), weights)
    slack_hz = LINE_REACH_HZ / problem.lead
    return not low_hz - slack_hz < typical_hz < high_hz + slack_hz


def _fit_lowest_harmonics(problem: Problem) -> Fit:
    fit = problem.first_fit.starting_from(starting_phase_rad(problem))
    for _ in range(ROUGH_ROUNDS):
        fit = problem.fit(fit.levelled().improved_model())
    return problem.fit(fit.improved_model())


def _fit_every_harmonic(problem: Problem, fit: Fit) -> Model:
    present = harmonics_present(problem, fit)
    if (new := np.setdiff1d(present, fit.model.harmonics)).size:
        fit = problem.fit(fit.model.with_harmonics(np.append(fit.model.harmonics, new)))
        fit = problem.fit(fit.improved_model())
    absent = np.isin(fit.model.harmonics, present, invert=True)
    if fit.model.pace is RESTLESS and absent.any():
        # So quick an envelope takes a share of its neighbour's line, which must be handed back.
        fit = problem.fit(
            replace(fit.model, envelopes=fit.model.envelopes * ~absent[:, np.newaxis])
        )
    return fit.improved_model(simplified=True).with_harmonics(present)


def _borne_out(problem: Problem, fit: Fit) -> Mask:
    """Return the knots near which subtracting the model does no plain harm.

    Carried deep into a gap, an envelope can grow without bound, and would ruin stray samples there.
    """
    bands = np.array([problem.first_fit.leftover[0], fit.leftover[0]])
    before, after = fit.model.knots.pool(np.abs(bands) ** 2 * problem.usable)
    reach = round(FARTHEST_GUESS_S * fit.model.knots.rate_hz)
    near: Mask = binary_dilation(after < HARMFUL_POWER_GAIN * before, iterations=reach)
    return near


def _live_samples(signal: Floats, fs_hz: float) -> Mask:
    """Return which samples are neither missing nor part of a flat line."""
    changes = np.flatnonzero(signal[1:] != signal[:-1]) + 1
    lengths = np.diff(changes, prepend=0, append=signal.size)
    live: Mask = np.isfinite(signal) & np.repeat(lengths < FLAT_S * fs_hz, lengths)
    return live


def _in_view(problem: Problem, model: Model) -> Mask:
    """Return which knots have usable frames."""
    return model.knots.pool(problem.even_weights) > 0


def _frequency_hz(problem: Problem, model: Model) -> Floats:
    return problem.bands.carrier_hz + model.offset_hz


def _describe(problem: Problem, fit: Fit, faintest: float) -> HumTrack:
    model = _fit_every_harmonic(problem, fit)
    model = replace(model, envelopes=model.envelopes * _borne_out(problem, fit))
    seen = _in_view(problem, model) & (np.abs(model.envelopes[0]) > faintest / 2)
    amplitude = np.abs(model.envelopes[model.harmonics.argmin()])
    shown = slice(None, None, round(model.knots.rate_hz / KNOT_RATE_HZ))
    frequency_hz = uniform_filter1d(_frequency_hz(problem, model), shown.step)
    return HumTrack(
        hum=np.where(np.isnan(problem.signal), 0.0, problem.hum(model)),
        time_s=model.knots.time_s[shown],
        frequency_hz=np.where(seen, frequency_hz, np.nan)[shown],
        amplitude=np.where(seen, amplitude, 0.0)[shown],
        harmonics=tuple(sorted(model.harmonics.tolist())),
    )
