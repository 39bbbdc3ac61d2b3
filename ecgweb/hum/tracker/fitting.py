"""Fit a model of the hum to a signal by reweighted least squares.

The model is Re Σ envelope_k(t) · exp(j·k·(2π·carrier·t + phase(t))) over the harmonics k. With the
drift held in the one shared phase, each envelope is nearly constant and can be averaged at length.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecgweb.arrays import Complexes, Floats, Indices, Mask
from ecgweb.budget import check_budget
from ecgweb.hum.limits import LOW_HARMONICS, highest_trackable_hz
from ecgweb.hum.tracker.bands import Bands, raise_to
from ecgweb.hum.tracker.knots import KNOT_RATE_HZ, Knots
from ecgweb.hum.tracker.smoothing import Smoother
from ecgweb.hum.tracker.weights import (
    SILENCE,
    level_over_a_cycle,
    weights_from_change,
    weights_from_leftover,
)
from ecgweb.lazy import cached_property

# The lowest harmonics are always fitted, since it is in their bands that the beats are seen.
# Those that fold below this share of the fundamental are not: their bands are too noisy.
LOWEST_WATCHED_SHARE = 0.3
# A curve must explain this many knots' worth of noise more than one number does, or it is dropped.
SIMPLICITY = 20.0
# However short the signal, it is kept if it explains this share more.
MOST_ALLOWANCE = 0.15


@dataclass(frozen=True)
class Pace:
    """How quickly a model's phase and envelopes may change, and how its frames are weighed."""

    smooth: Smoother
    weigh: Callable[[Complexes, Mask], Floats]


# Penalising third differences lets a steadily changing frequency pass untouched.
STEADY = Pace(
    Smoother(KNOT_RATE_HZ, order=3, lowest_hz=0.04, highest_hz=2.0), weights_from_leftover
)


@dataclass(frozen=True)
class Model:
    """The hum on the knots: a phase, and a row of envelopes for each harmonic, the lead first."""

    pace: Pace
    knots: Knots
    harmonics: Indices
    phase_rad: Floats
    envelopes: Complexes
    # The frames that get full weight whatever is left in them.
    trusted: Mask | None = None

    @property
    def lead(self) -> int:
        """The harmonic from which the phase is read."""
        return int(self.harmonics[0])

    @property
    def offset_hz(self) -> Floats:
        """The fundamental's distance from the carrier, at each knot."""
        turn_rad_s: Floats = np.gradient(self.phase_rad, self.knots.time_s)
        return turn_rad_s / (2 * np.pi)

    @cached_property
    def drift(self) -> Complexes:
        """The fundamental's turn away from the carrier, in each frame."""
        phasors: Complexes = np.exp(1j * self.knots.spread(self.phase_rad))
        return phasors

    @cached_property
    def phasors(self) -> Complexes:
        """The hum as `Bands` would see it."""
        return self.knots.spread(self.envelopes) * raise_to(self.drift, self.harmonics)

    def steady(self, phasors: Complexes, harmonics: Indices) -> Complexes:
        """Undo the drift in phasors, so that any hum in them stands still."""
        return phasors * raise_to(self.drift.conj(), harmonics)

    def with_harmonics(self, harmonics: Indices) -> "Model":
        """Return a model of these harmonics only. Those that are new start from zero."""
        known = dict(zip(self.harmonics, self.envelopes, strict=True))
        nothing = np.zeros(self.knots.size, complex)
        envelopes = np.array([known.get(harmonic, nothing) for harmonic in harmonics])
        return replace(self, harmonics=harmonics, envelopes=envelopes)


@dataclass(frozen=True)
class Fit:
    """A model, the phasors that it leaves unexplained, and how far each frame is trusted."""

    model: Model
    leftover: Complexes
    weights: Floats

    def levelled(self) -> "Fit":
        """Return the fit with blunter weights, which are safe while the model is still rough."""
        return replace(self, weights=level_over_a_cycle(self.weights))

    def starting_from(self, phase_rad: Floats) -> "Fit":
        """Return a fit of no hum with a first guess at the lead's phase, given for each frame."""
        on_knots = self.model.knots.sample(phase_rad) / self.model.lead
        return replace(self, model=replace(self.model, phase_rad=on_knots))

    def improved_model(self, *, simplified: bool = False) -> Model:
        """Return the model after one step of weighted least squares."""
        model, knots = self.model, self.model.knots
        weights = knots.pool(self.weights)
        errors = knots.pool(model.steady(self.leftover, model.harmonics) * self.weights)
        observed = model.envelopes + errors / np.where(weights > 0, weights, 1)
        phase_rad = _follow_phase(model, observed[0], weights)
        observed *= raise_to(np.exp(1j * (model.phase_rad - phase_rad)), model.harmonics)
        envelopes = model.pace.smooth(observed, weights)
        if simplified:
            envelopes[0] = _simplest(observed[0], envelopes[0], np.ones(knots.size), weights)
            for row in range(1, len(envelopes)):
                envelopes[row] = _simplest(
                    observed[row], envelopes[row], np.abs(envelopes[0]), weights
                )
        return replace(model, phase_rad=phase_rad, envelopes=envelopes)


@dataclass(frozen=True)
class Problem:
    """A signal, the bands through which it is seen, and the harmonic that leads the fit."""

    signal: Floats
    bands: Bands
    lead: int = 1

    @cached_property
    def usable(self) -> Mask:
        return self.bands.usable_frames(self.signal)

    @property
    def usable_s(self) -> float:
        return int(np.count_nonzero(self.usable)) / self.bands.frame_rate_hz

    @cached_property
    def even_weights(self) -> Floats:
        """Weights that trust every usable frame alike, beats and all."""
        return self.usable.astype(float)

    @cached_property
    def watched(self) -> Indices:
        """The lead, and then the other low harmonics."""
        bands = self.bands
        low = bands.harmonics[bands.harmonics <= LOW_HARMONICS]
        places_hz = bands.places_hz(low)
        seen = places_hz >= LOWEST_WATCHED_SHARE * bands.carrier_hz
        seen &= (places_hz <= highest_trackable_hz(bands.fs_hz)) | (low == 1)
        return np.append(self.lead, low[seen & (low != self.lead)])

    @cached_property
    def first_fit(self) -> Fit:
        """The fit of no hum at all."""
        weights = weights_from_change(self.phasors, self.usable)
        return Fit(self.empty_model(STEADY), self.phasors, weights)

    @cached_property
    def phasors(self) -> Complexes:
        """The signal in each watched band."""
        return self.bands.demodulate(self.signal, self.watched)

    def part(self, samples: slice) -> "Problem":
        """Return the same problem for a stretch of the signal."""
        signal = self.signal[samples]
        return Problem(signal, replace(self.bands, n_samples=signal.size), self.lead)

    def empty_model(self, pace: Pace) -> Model:
        knots = Knots(self.bands.n_frames, self.bands.frame_rate_hz, pace.smooth.rate_hz)
        envelopes = np.zeros((self.watched.size, knots.size), complex)
        return Model(pace, knots, self.watched, np.zeros(knots.size), envelopes)

    def fit(self, model: Model) -> Fit:
        """Subtract the model's hum, and weigh the frames by what is left."""
        check_budget()
        # Subtracting at the full rate also cancels what leaks from one band into another.
        leftover = self.bands.demodulate(self.signal - self.hum(model), model.harmonics)
        weights = model.pace.weigh(leftover[: self.watched.size], self.usable)
        if model.trusted is not None:
            weights[model.trusted] = 1
        return Fit(model, leftover, weights)

    def hum(self, model: Model) -> Floats:
        """Return the model's hum at the signal's rate."""
        return self.bands.modulate(model.phasors, model.harmonics)


def _follow_phase(model: Model, observed: Complexes, weights: Floats) -> Floats:
    """Return the phase, with the turning that remains in the lead's envelope added."""
    # Only a smoothed envelope unwraps safely; what smoothing missed goes back as a small angle.
    envelope = model.pace.smooth(observed, weights)
    power = np.abs(envelope) ** 2 + SILENCE
    missed_rad = (observed * envelope.conj()).imag / power
    turn_rad = np.unwrap(np.angle(envelope)) + missed_rad
    phase_rad: Floats = model.pace.smooth(model.phase_rad + turn_rad / model.lead, weights * power)
    return phase_rad


def _simplest(observed: Complexes, smooth: Complexes, shape: Floats, weights: Floats) -> Complexes:
    """Return a fixed multiple of the shape, unless the smooth curve fits clearly better.

    Most hum holds its size, and most harmonics swell and fade with the lead. One number then
    takes in far less of the ECG than a curve does.
    """
    simple = shape * ((weights * shape) @ observed / (weights @ shape**2 + SILENCE))
    misfit, least = (weights @ np.abs(observed - curve) ** 2 for curve in (simple, smooth))
    allowance = min(SIMPLICITY / np.count_nonzero(weights), MOST_ALLOWANCE)
    return simple if misfit < least * (1 + allowance) else smooth
