"""Fit a model of the hum to one or more leads, by iteratively reweighted least squares.

Each lead's hum is Re Σ envelope_k(t) · exp(j·k·(2π·carrier·t + phase(t))) over the harmonics k.
With the drift held in the one shared phase, each envelope is nearly constant and can be averaged
at length. The leads also share their weights and smoothing, so the fit is linear in each lead.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ecgweb.arrays import Complexes, Floats, Indices, Mask
from ecgweb.budget import check_budget
from ecgweb.hum.limits import LOW_HARMONICS, highest_trackable_hz
from ecgweb.hum.tracker.bands import Bands, raise_to
from ecgweb.hum.tracker.knots import Knots
from ecgweb.hum.tracker.phase import unit_phasors
from ecgweb.hum.tracker.smoothing import Smoother
from ecgweb.hum.tracker.weights import (
    TINY_POWER,
    power_of,
    weights_from_flutter,
    weights_from_residual,
)
from ecgweb.lazy import cached_property

# A curve must explain this many knots' worth of noise more than one number does, or it is dropped.
CURVE_PENALTY_KNOTS = 20.0
# However short the signal, it is kept if it explains this share more.
MOST_CURVE_PENALTY = 0.15
# A harmonic's cutoff is at most this share of its distance from another. At 0.7 the slow model,
# whose harmonics lie 3 Hz apart or more, is never held back.
MOST_CUTOFF_SHARE = 0.7


@dataclass(frozen=True)
class FitMethod:
    """How quickly a model's phase and envelopes may change, and how its frames are weighted."""

    smooth: Smoother
    weigh: Callable[[Complexes, Mask], Floats]


# Penalising third differences lets a steadily changing frequency pass untouched.
SLOW = FitMethod(Smoother(10.0, order=3, lowest_hz=0.04, highest_hz=2.0), weights_from_residual)
# Second differences cross a QRS with less overshoot than third ones.
FAST = FitMethod(Smoother(50.0, order=2, lowest_hz=0.2, highest_hz=13.0), weights_from_flutter)


@dataclass(frozen=True)
class Model:
    """The hum on the knots: a phase, and an envelope for each harmonic and lead."""

    method: FitMethod
    bands: Bands
    knots: Knots
    # The phase is read from the first.
    harmonics: Indices
    phase_rad: Floats
    # Harmonics by leads by knots.
    envelopes: Complexes

    @property
    def frequency_hz(self) -> Floats:
        """The fundamental's frequency at each knot."""
        turn_rad_s: Floats = np.gradient(self.phase_rad, self.knots.time_s)
        return self.bands.carrier_hz + turn_rad_s / (2 * np.pi)

    @cached_property
    def drift(self) -> Complexes:
        """The fundamental's rotation away from the carrier, in each frame."""
        return unit_phasors(self.knots.spread(self.phase_rad))

    @cached_property
    def rotation(self) -> Complexes:
        """Each harmonic's whole rotation, in each frame."""
        return raise_to(self.bands.carrier * self.drift, self.harmonics)

    @property
    def distances_hz(self) -> Floats:
        """How far each harmonic appears from the nearest one before it."""
        places_hz = self.bands.places_hz(self.harmonics)
        return np.array(
            [np.abs(places_hz[:row] - hz).min(initial=np.inf) for row, hz in enumerate(places_hz)]
        )

    def hum(self) -> Floats:
        """Return a row for each lead, at the signal's rate."""
        rows = np.flatnonzero(self.envelopes.any(axis=(1, 2)))
        hum = np.zeros((self.envelopes.shape[1], self.bands.n_samples))
        if rows.size:
            rotation, harmonics = self.rotation[rows], self.harmonics[rows]
            for lead, envelopes in zip(hum, self.envelopes[rows].swapaxes(0, 1), strict=True):
                lead[:] = self.bands.modulate(self.knots.spread(envelopes) * rotation, harmonics)
        return hum

    def with_harmonics(self, harmonics: Indices) -> "Model":
        """Return a model of these harmonics only. Those that are new start from zero."""
        known = dict(zip(self.harmonics, self.envelopes, strict=True))
        nothing = np.zeros_like(self.envelopes[0])
        envelopes = np.array([known.get(harmonic, nothing) for harmonic in harmonics])
        return replace(self, harmonics=harmonics, envelopes=envelopes)


@dataclass(frozen=True)
class Fit:
    """A model, what it leaves unexplained, and how far each frame is trusted."""

    model: Model
    # Harmonics by leads by frames, with the drift undone, so that any hum in it stands still.
    residual: Complexes
    weights: Floats

    @cached_property
    def knot_weights(self) -> Floats:
        return self.model.knots.pool(self.weights)

    @cached_property
    def observed(self) -> Complexes:
        """The envelopes as the frames around each knot alone would give them."""
        weights = self.knot_weights
        errors = self.model.knots.pool(self.residual, self.weights)
        observed: Complexes = self.model.envelopes + errors / np.where(weights > 0, weights, 1)
        return observed

    def improved_model(self, *, final: bool = False) -> Model:
        """Return the model after one step of weighted least squares."""
        model, weights = self.model, self.knot_weights
        smooth = model.method.smooth
        stiffness = smooth.likeliest_stiffness(self.observed[0], weights)
        phase_rad = _follow_phase(model, self.observed[0], weights, stiffness)
        turn = raise_to(np.exp(1j * (model.phase_rad - phase_rad)), model.harmonics)
        observed = self.observed * turn[:, np.newaxis]
        if final:
            # Only the last envelopes are kept, so only they are worth a stiffness each.
            first = _smooth_or_scale(smooth, observed[0], np.ones(weights.size), weights)
            size = np.sqrt(power_of(first).sum(axis=0))
            others = [_smooth_or_scale(smooth, each, size, weights) for each in observed[1:]]
            envelopes = np.array([first, *others])
        else:
            envelopes = smooth(observed, weights, stiffness)
        # Two free curves would both fit one tone, if a harmonic folds to near an earlier one.
        for row, cutoff_hz in enumerate(MOST_CUTOFF_SHARE * model.distances_hz):
            if cutoff_hz < smooth.cutoffs_hz[stiffness]:
                envelopes[row] = replace(smooth, lowest_hz=cutoff_hz)(observed[row], weights, 0)
        return replace(model, phase_rad=phase_rad, envelopes=envelopes)


@dataclass(frozen=True)
class Problem:
    """Leads in rows, the bands through which they are seen, and the frames that may be used."""

    # With any gaps bridged.
    leads: Floats
    # The samples that are not to be fitted: gaps, and stretches that hold something else.
    ignored: Mask
    bands: Bands
    # The harmonic from which the phase is read.
    reference: int = 1

    @cached_property
    def usable(self) -> Mask:
        return self.bands.usable_frames(self.ignored)

    @property
    def usable_s(self) -> float:
        return int(np.count_nonzero(self.usable)) / self.bands.frame_rate_hz

    @cached_property
    def even_weights(self) -> Floats:
        """Weights that trust every usable frame alike, beats and all."""
        return self.usable.astype(float)

    @cached_property
    def low_harmonics(self) -> Indices:
        """The reference, and then the others that are always fitted, since they show the beats."""
        bands = self.bands
        low = bands.harmonics[bands.harmonics <= LOW_HARMONICS]
        seen = (bands.places_hz(low) <= highest_trackable_hz(bands.fs_hz)) | (low == 1)
        return np.append(self.reference, low[seen & (low != self.reference)])

    @cached_property
    def phasors(self) -> Complexes:
        """The leads in the low harmonics' bands: harmonics by leads by frames."""
        rotation = raise_to(self.bands.carrier, self.low_harmonics)
        return self.bands.demodulate(self.leads, self.low_harmonics, rotation)

    def part(self, samples: slice) -> "Problem":
        """Return the same problem for a stretch of the signal."""
        ignored = self.ignored[samples]
        bands = replace(self.bands, n_samples=ignored.size)
        return Problem(self.leads[:, samples], ignored, bands, self.reference)

    def one_lead(self, row: int) -> "Problem":
        return self if len(self.leads) == 1 else replace(self, leads=self.leads[row : row + 1])

    def empty_model(self, method: FitMethod) -> Model:
        knots = Knots(self.bands.n_frames, self.bands.frame_rate_hz, method.smooth.rate_hz)
        envelopes = np.zeros((self.low_harmonics.size, len(self.leads), knots.size), complex)
        return Model(method, self.bands, knots, self.low_harmonics, np.zeros(knots.size), envelopes)

    def fit(self, model: Model, weights: Floats | None = None) -> Fit:
        """Subtract the model's hum. Unless weights are given, they come from what is left."""
        check_budget()
        # Subtracting at the full rate also cancels what leaks from one band into another.
        residual = self.bands.demodulate(self.leads - model.hum(), model.harmonics, model.rotation)
        if weights is None:
            weights = model.method.weigh(residual[: self.low_harmonics.size], self.usable)
        return Fit(model, residual, weights)


def _follow_phase(model: Model, observed: Complexes, weights: Floats, stiffness: int) -> Floats:
    """Return the phase, with the rotation that the leads' envelopes have in common added."""
    # Only a smoothed envelope unwraps safely; what smoothing missed goes back as a small angle.
    envelopes = model.method.smooth(observed, weights, stiffness)
    # Each lead counts by the inverse of its noise.
    trust = 1 / (power_of(observed - envelopes) @ weights + TINY_POWER)
    trust /= trust.max()
    power = trust @ power_of(envelopes) + TINY_POWER
    missed_rad = trust @ (observed * envelopes.conj()).imag / power
    steps_rad = np.angle(trust @ (envelopes[:, 1:] * envelopes[:, :-1].conj()))
    turn_rad = np.append(0, np.cumsum(steps_rad)) + missed_rad
    phase_rad = model.phase_rad + turn_rad / model.harmonics[0]
    smoothed: Floats = model.method.smooth(phase_rad, weights * power)
    return smoothed


def _smooth_or_scale(
    smooth: Smoother, observed: Complexes, shape: Floats, weights: Floats
) -> Complexes:
    """Return a fixed multiple of the shape for each lead, unless smooth curves fit clearly better.

    Most hum holds its size, and most harmonics swell and fade with the fundamental. One number
    then takes in far less of the ECG than a curve does.
    """
    curves = smooth(observed, weights)
    scaled = np.outer(observed @ (weights * shape) / (weights @ shape**2 + TINY_POWER), shape)
    misfit, least = (power_of(observed - each) @ weights + TINY_POWER for each in (scaled, curves))
    penalty = min(CURVE_PENALTY_KNOTS / np.count_nonzero(weights), MOST_CURVE_PENALTY)
    return scaled if np.mean(misfit / least) < 1 + penalty else curves
