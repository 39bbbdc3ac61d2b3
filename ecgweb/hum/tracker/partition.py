"""Divide a signal into steady and unsteady stretches, and fit the hum in each."""

from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgweb.arrays import Floats, Mask, runs
from ecgweb.hum.tracker.fitting import Problem
from ecgweb.hum.tracker.misfit import find_misfit
from ecgweb.hum.tracker.segment import Segment, fit_fast, fit_slowly
from ecgweb.hum.tracker.smoothing import weighted_median
from ecgweb.hum.tracker.steps import STEP_S, find_jumps_in_gaps, find_steps, find_swells, place_step
from ecgweb.hum.tracker.weights import power_of

# A slow fit is led astray this far on each side of the misfit that shows.
MARGIN_S = 0.25
# A shorter steady stretch is fitted together with the unsteady ones beside it.
SHORTEST_STEADY_S = 1.0
# An unsteady stretch up to this long may be one step, which the fits beside it can reach.
LONGEST_STEP_S = 2.5
# A large change hides smaller ones, which show once it has been cut out.
SPLIT_ROUNDS = 3
# A tone that shows for this share of the time is there throughout, but for the beats.
THROUGHOUT_SHARE = 0.75
# A lone burst is mostly this close to the mains, and reaches this share of the lead's range.
BURST_OFFSET_HZ = 1.5
LEAST_BURST_SIZE = 0.02

# Consecutive stretches, each with its fit or with no hum.
Fits = list[tuple[slice, Segment | None]]


@dataclass(frozen=True, eq=False)
class Piece:
    """A stretch of the signal, and the fit that gives its hum."""

    samples: slice
    segment: Segment


@dataclass(eq=False)
class Partition:
    """The hum of every lead, and the fits that it is made of."""

    hum: Floats
    pieces: list[Piece] = field(default_factory=list)
    # Where the hum changes too fast for the slow model: followed by another, or not at all.
    followed: list[slice] = field(default_factory=list)
    missed: list[slice] = field(default_factory=list)

    def add(self, samples: slice, segment: Segment | None) -> None:
        if segment and samples.stop > samples.start:
            self.hum[:, samples] = segment.hum_in(samples)
            self.pieces.append(Piece(samples, segment))


def fit_partition(problem: Problem, missing: Mask) -> Partition:
    """Fit the slow model throughout. Where it misses a tone, cut there and fit again."""
    everything = slice(0, problem.bands.n_samples)
    whole = fit_slowly(problem, everything, missing)
    unsteady = np.zeros(missing.size, bool)
    found = None if whole else _find_unsteady(problem, [], unsteady)
    # A perfectly regular heart can make true hum look like its own harmonic.
    if found is not None and found.mean() > THROUGHOUT_SHARE:
        whole, found = fit_slowly(problem, everything, missing, is_certain=True), None
    tuned = problem
    if whole:
        # A misfit shows best at the hum's own frequency, and in its reference harmonic.
        bands = replace(problem.bands, carrier_hz=whole.model.bands.carrier_hz)
        tuned = replace(problem, bands=bands, reference=int(whole.model.harmonics[0]))
    cuts = find_jumps_in_gaps(whole, missing) if whole else []
    steady: Fits = [(everything, whole)]
    if cuts:
        steady = _fit_steady_stretches(problem, unsteady, missing, cuts)
    for _ in range(SPLIT_ROUNDS):
        if found is None:
            found = _find_unsteady(tuned, steady, unsteady)
        if not found.any():
            break
        unsteady = _with_margins(found, unsteady, problem.bands.fs_hz)
        steady, found = _fit_steady_stretches(problem, unsteady, missing, cuts), None

    partition = Partition(np.zeros(problem.leads.shape))
    ends, starts = {x.stop: fit for x, fit in steady}, {x.start: fit for x, fit in steady}
    fits = list(steady)
    for stretch in runs(unsteady):
        found_fits = _fit_unsteady(
            tuned, stretch, ends.get(stretch.start), starts.get(stretch.stop), missing
        )
        (partition.followed if found_fits else partition.missed).append(stretch)
        fits += found_fits or [(stretch, whole)]
    fits.sort(key=lambda fit: (fit[0].start, fit[0].stop))
    for segment, group in groupby(fits, key=lambda fit: fit[1]):
        parts = [samples for samples, _ in group]
        samples = slice(parts[0].start, parts[-1].stop)
        # A steady fit that was carried up to a step is more exact once it has seen those samples.
        refit = fit_slowly(problem, samples, missing) if segment and parts[1:] else None
        partition.add(samples, refit or segment)
    return partition


def _find_unsteady(problem: Problem, steady: Fits, known: Mask) -> Mask:
    """Return the samples at which the steady fits leave a tone, or else themselves change fast."""
    partition = Partition(np.zeros(problem.leads.shape))
    swells = np.zeros(known.size, bool)
    for samples, segment in steady:
        partition.add(samples, segment)
        if segment:
            first = segment.samples.start
            swells[samples] = find_swells(segment)[samples.start - first : samples.stop - first]
    misfit = find_misfit(replace(problem, ignored=problem.ignored | known), partition.hum)
    # A fit that has been loosened by one step swells with the noise everywhere else.
    return misfit if misfit.any() else swells & ~problem.ignored


def _with_margins(found: Mask, known: Mask, fs_hz: float) -> Mask:
    """Add the stretches that were found to those known, with margins. Join those that are close."""
    widened: Mask = known | maximum_filter1d(found, 2 * round(MARGIN_S * fs_hz) + 1)
    for steady in runs(~widened):
        widened[steady] = steady.stop - steady.start < SHORTEST_STEADY_S * fs_hz
    return widened


def _fit_steady_stretches(problem: Problem, unsteady: Mask, missing: Mask, cuts: list[int]) -> Fits:
    """Fit each steady stretch alone. Its model runs on into any brief unsteady one beside it."""
    problem = replace(problem, ignored=problem.ignored | unsteady)
    brief = [x for x in runs(unsteady) if x.stop - x.start <= LONGEST_STEP_S * problem.bands.fs_hz]
    earlier, later = {x.stop: x.start for x in brief}, {x.start: x.stop for x in brief}
    stretches = [
        slice(*bounds)
        for x in runs(~unsteady)
        for bounds in pairwise([x.start, *(cut for cut in cuts if x.start < cut < x.stop), x.stop])
    ]
    reaches = [slice(earlier.get(x.start, x.start), later.get(x.stop, x.stop)) for x in stretches]
    fits = [fit_slowly(problem, reach, missing) for reach in reaches]
    shown = list(filter(None, fits))
    long = [x for x in runs(unsteady) if x not in brief]
    long_starts, long_stops = {x.start for x in long}, {x.stop for x in long}
    # A short stretch may not prove a faint hum by itself, and need not if another one has.
    for index, reach in enumerate(reaches):
        # Between two long unsteady stretches, it is better fitted together with them.
        is_island = reach.start in long_stops and reach.stop in long_starts
        if shown and not fits[index] and not is_island:
            faint = fit_slowly(problem, reach, missing, is_certain=True)
            fits[index] = faint if faint and any(map(faint.resembles, shown)) else None
    return list(zip(stretches, fits, strict=True))


def _fit_unsteady(
    problem: Problem, stretch: slice, before: Segment | None, after: Segment | None, missing: Mask
) -> Fits:
    """Return fits that cover the stretch, given the steady ones beside it; or none."""
    fs_hz = problem.bands.fs_hz
    is_brief = stretch.stop - stretch.start <= LONGEST_STEP_S * fs_hz
    if is_brief and (before or after):
        fits = _joined(problem, stretch, [before, after], [stretch])
        if _leaves_no_misfit(problem, fits):
            return fits
    fast = fit_fast(problem, stretch, missing)
    if not (fast and is_brief):
        return [(stretch, fast)] if fast else []
    if not (before or after or _is_clear_burst(fast)):
        return []
    reach = round(STEP_S * fs_hz)
    steps = [
        step for step in find_steps(fast) if stretch.start + reach < step < stretch.stop - reach
    ]
    if not steps:
        return [(stretch, fast)]

    # Between its steps the hum may be calm enough to be averaged, and then takes in less ECG.
    near_step = np.zeros(missing.size, bool)
    for step in steps:
        near_step[step - reach // 3 : step + reach // 3] = True
    between = replace(problem, ignored=problem.ignored | near_step)
    segments: list[Segment | None] = []
    for start, stop in pairwise([stretch.start, *steps, stretch.stop]):
        own = np.zeros(missing.size, bool)
        own[start:stop] = True
        alone = replace(between, ignored=between.ignored | ~own)
        samples = slice(max(start - reach, stretch.start), min(stop + reach, stretch.stop))
        is_end = start == stretch.start or stop == stretch.stop
        beside = before if start == stretch.start else after
        if is_end and _leaves_no_misfit(alone, [(samples, beside)]):
            segments.append(beside)
        elif segment := fit_fast(alone, samples, missing):
            segments.append(segment)
        else:
            segments.append(None if _leaves_no_misfit(alone, [(samples, None)]) else fast)
    return _joined(problem, stretch, segments, [slice(x - reach, x + reach) for x in steps])


def _is_clear_burst(segment: Segment) -> bool:
    """With no hum on either side, a small or wavering tone is more likely noise or a jolt."""
    model = segment.model
    power = power_of(model.envelopes[0]).max(axis=0) * segment.observed
    offset_hz = weighted_median(np.abs(model.frequency_hz - model.bands.carrier_hz), power)
    return bool(offset_hz < BURST_OFFSET_HZ and power.max() > LEAST_BURST_SIZE**2)


def _joined(
    problem: Problem, stretch: slice, segments: list[Segment | None], steps: list[slice]
) -> Fits:
    """Switch from each fit to the next at one sample, within each of these ranges."""
    bounds = [stretch.start]
    for (early, late), step in zip(pairwise(segments), steps, strict=True):
        hums = (_hum_of(problem, [(step, each)]) for each in (early, late))
        bounds.append(max(step.start + place_step(problem.leads[:, step], *hums), bounds[-1]))
    return list(zip((slice(*x) for x in pairwise([*bounds, stretch.stop])), segments, strict=True))


def _hum_of(problem: Problem, fits: Fits) -> Floats:
    return np.hstack(
        [
            segment.hum_in(samples) if segment else np.zeros_like(problem.leads[:, samples])
            for samples, segment in fits
        ]
    )


def _leaves_no_misfit(problem: Problem, fits: Fits) -> bool:
    samples = slice(fits[0][0].start, fits[-1][0].stop)
    return (
        samples.start == samples.stop
        or not find_misfit(problem.part(samples), _hum_of(problem, fits)).any()
    )
