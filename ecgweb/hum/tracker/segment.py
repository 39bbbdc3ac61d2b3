"""Fit the hum of every lead in one segment of time: slowly if it is steady, or else fast.

The lead that shows the hum best, the pilot, gives the frequency, a first phase and the verdict on
whether there is hum at all. The other leads then cost little more than a linear filter each.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgweb.arrays import Complexes, Floats, Mask
from ecgweb.hum.limits import LOW_HARMONICS, search_range_hz
from ecgweb.hum.meter import meter_of
from ecgweb.hum.tracker.bands import Bands
from ecgweb.hum.tracker.fitting import FAST, SLOW, Fit, Model, Problem
from ecgweb.hum.tracker.significance import (
    LINE_REACH_HZ,
    is_significant,
    lines_present,
    starting_phase_rad,
    strongest_line,
)
from ecgweb.hum.tracker.smoothing import weighted_median
from ecgweb.hum.tracker.weights import (
    TINY_POWER,
    level_over_a_cycle,
    power_of,
    weights_from_change,
)
from ecgweb.lazy import cached_property

SHORTEST_SLOW_S = 0.5
SHORTEST_FAST_S = 0.1
SLOW_ROUNDS = 2
FAST_ROUNDS = 4
# The fast model is flexible enough to fit noise, so its hum needs this many times the power that
# it leaves over.
FAST_SIGNAL_TO_NOISE = 10.0
# Where beats leave less weight than this, as a mouse's do, the hum shows only in a glimpse after
# each. Ten glimpses a second cannot support an envelope faster than this.
CROWDED_MEAN_WEIGHT = 0.45
CROWDED_HIGHEST_HZ = 3.5
# An envelope is carried this far into a gap. Farther in, it could grow without bound.
EXTRAPOLATION_S = 0.3
# A line that is a smaller share than this of a known hum may be what the heart leaks there.
SAME_HUM_SIZE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Segment:
    """The fitted hum in a stretch of samples."""

    samples: slice
    model: Model
    # The knots that have frames to go by.
    observed: Mask
    # Those that are not so deep in a gap that their envelopes were set to zero.
    in_reach: Mask

    @cached_property
    def hum(self) -> Floats:
        return self.model.hum()

    @cached_property
    def frequency_hz(self) -> float:
        """The fundamental's typical frequency where the hum is large."""
        power = power_of(self.model.envelopes[0]).sum(axis=0)
        return weighted_median(self.model.frequency_hz, power * self.observed + TINY_POWER)

    @cached_property
    def size(self) -> float:
        """The fundamental's typical size, over all leads."""
        return float(np.median(np.linalg.norm(self.model.envelopes[0], axis=0)[self.observed]))

    def resembles(self, other: "Segment") -> bool:
        """Return whether the two could be one hum, at different times."""
        return (
            self.model.harmonics[0] == other.model.harmonics[0]
            and abs(self.frequency_hz - other.frequency_hz) < LINE_REACH_HZ
            and self.size > SAME_HUM_SIZE_SHARE * other.size
        )

    def hum_in(self, samples: slice) -> Floats:
        """Return a part of the hum. The samples are counted from the start of the signal."""
        return self.hum[:, samples.start - self.samples.start : samples.stop - self.samples.start]


def fit_slowly(
    whole: Problem, samples: slice, missing: Mask, *, is_certain: bool = False
) -> Segment | None:
    """Return the steady or drifting hum in these samples, or None if none can be shown.

    If `is_certain`, the caller has other evidence, and the strongest line need not stand out.
    """
    nominal = whole.part(samples)
    if nominal.usable_s < SHORTEST_SLOW_S:
        return None
    row = _pilot_row(nominal)
    line = strongest_line(nominal.one_lead(row))
    bands = replace(nominal.bands, carrier_hz=line.fundamental_hz, will_be_smoothed=True)
    problem = Problem(nominal.leads, nominal.ignored, bands, line.harmonic)
    if problem.usable_s < SHORTEST_SLOW_S:
        return None
    pilot = problem.one_lead(row)
    weights = weights_from_change(pilot.phasors, pilot.usable)
    model = pilot.empty_model(SLOW)
    if (phase_rad := starting_phase_rad(pilot, weights)) is not None:
        model = replace(model, phase_rad=model.knots.sample(phase_rad) / line.harmonic)
        fit = pilot.fit(model, weights)
    elif line.is_promising or is_certain:
        fit = Fit(model, pilot.phasors, weights)
    else:
        return None
    for _ in range(SLOW_ROUNDS):
        fit = pilot.fit(replace(fit, weights=level_over_a_cycle(fit.weights)).improved_model())
    if not (is_certain or is_significant(pilot, fit)):
        return None
    return _if_in_range(_fit_every_lead(problem, fit, samples, missing), nominal.bands)


def fit_fast(whole: Problem, samples: slice, missing: Mask) -> Segment | None:
    """Return hum whose phase and size may change many times a second, if it is clearly there."""
    problem = whole.part(samples)
    if problem.usable_s < SHORTEST_FAST_S:
        return None
    pilot = problem.one_lead(_pilot_row(problem))
    weights = FAST.weigh(pilot.phasors, pilot.usable)
    is_crowded = weights[pilot.usable].mean() < CROWDED_MEAN_WEIGHT
    smooth = replace(FAST.smooth, highest_hz=CROWDED_HIGHEST_HZ) if is_crowded else FAST.smooth
    fit = Fit(pilot.empty_model(replace(FAST, smooth=smooth)), pilot.phasors, weights)
    for _ in range(FAST_ROUNDS):
        fit = pilot.fit(fit.improved_model())
    hum_power = np.average(power_of(fit.model.envelopes[0, 0]), weights=fit.knot_weights)
    # The median, since a mouse's beats spill into all but the very quietest frames.
    noise_power = weighted_median(power_of(fit.residual[0, 0]), fit.weights)
    if hum_power < FAST_SIGNAL_TO_NOISE * noise_power:
        return None
    return _if_in_range(_fit_every_lead(problem, fit, samples, missing), problem.bands)


def _if_in_range(segment: Segment, bands: Bands) -> Segment | None:
    """A strong tone outside the search range can draw the phase over to itself."""
    reference = int(segment.model.harmonics[0])
    low_hz, high_hz = search_range_hz(bands.fs_hz, bands.carrier_hz, reference)
    slack_hz = LINE_REACH_HZ / reference
    return segment if low_hz - slack_hz < segment.frequency_hz < high_hz + slack_hz else None


def _pilot_row(problem: Problem) -> int:
    """Return the lead in whose spectrum a low harmonic stands highest."""
    if len(problem.leads) == 1:
        return 0
    fs_hz, mains_hz = problem.bands.fs_hz, problem.bands.carrier_hz
    heights = np.zeros(len(problem.leads))
    for row, lead in enumerate(problem.leads):
        if (spectrum := meter_of(lead, fs_hz).spectrum()) is None:
            return int(power_of(problem.phasors[0]).sum(axis=1).argmax())
        for harmonic in range(1, LOW_HARMONICS + 1):
            low_hz, high_hz = search_range_hz(fs_hz, mains_hz, harmonic)
            offsets_hz = np.abs(spectrum.frequency_hz - harmonic * mains_hz)
            if (inside := offsets_hz <= harmonic * (high_hz - low_hz) / 2).any():
                background = np.median(spectrum.power[offsets_hz < mains_hz / 4]) + TINY_POWER
                heights[row] = max(heights[row], spectrum.power[inside].max() / background)
    return int(heights.argmax())


def _fit_every_lead(problem: Problem, pilot: Fit, samples: slice, missing: Mask) -> Segment:
    """Starting from the pilot's phase and weights, fit every harmonic that each lead holds."""
    if len(problem.leads) == 1:
        model = pilot.improved_model()
    else:
        # The pilot starts from zero like the others, or the fit would not be linear across leads.
        model = replace(pilot.model, envelopes=problem.empty_model(pilot.model.method).envelopes)
        model = problem.fit(model, level_over_a_cycle(pilot.weights)).improved_model()
    higher = np.setdiff1d(problem.bands.harmonics, model.harmonics)
    fit = problem.fit(model.with_harmonics(np.append(model.harmonics, higher)))
    present = lines_present(problem, fit)
    # The low harmonics stay in the fit even if absent, since the weights come from their bands.
    kept = present.any(axis=1) | np.isin(fit.model.harmonics, model.harmonics)
    model = Fit(
        fit.model.with_harmonics(fit.model.harmonics[kept]), fit.residual[kept], fit.weights
    ).improved_model()
    present = present[kept]
    is_held = present.max(axis=1)
    model = replace(model, envelopes=model.envelopes * is_held[:, np.newaxis, np.newaxis])
    fit = problem.fit(model)
    model = fit.improved_model(final=True)
    noise = (fit.observed - fit.model.envelopes) * np.sqrt(fit.knot_weights)
    envelopes = np.array(list(map(_without_absent_leads, model.envelopes, present, noise)))
    has_signal = model.knots.pool(problem.bands.usable_frames(missing[samples]).astype(float)) > 0
    reach = round(EXTRAPOLATION_S * model.knots.rate_hz)
    in_reach = maximum_filter1d(has_signal, 2 * reach + 1)
    envelopes *= in_reach
    model = replace(model, envelopes=envelopes).with_harmonics(model.harmonics[is_held])
    return Segment(samples, model, fit.knot_weights > 0, in_reach)


def _without_absent_leads(envelopes: Complexes, present: Mask, noise: Complexes) -> Complexes:
    """Zero one harmonic in the leads that lack it, and keep any linear relation between leads.

    What was fitted to such a lead is noise. The other leads' share of that noise, by regression,
    is taken from them too. If III = II − I and III has no hum, then I and II get the same hum.
    """
    if present.all() or not present.any():
        return envelopes * present[:, np.newaxis]
    covariance = (noise @ noise.conj().T).real
    absent = ~present
    # Limb leads are collinear but for their rounding, which is no basis for a regression.
    inverse = np.linalg.pinv(covariance[np.ix_(absent, absent)], rtol=1e-3, hermitian=True)
    corrected: Complexes = envelopes - covariance[:, absent] @ inverse @ envelopes[absent]
    corrected[absent] = 0
    return corrected
