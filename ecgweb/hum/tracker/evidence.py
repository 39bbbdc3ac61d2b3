"""See, without any model, where a band holds a loud tone. It may be brief, and it may wander."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ecgweb.arrays import Complexes, Floats, Mask
from ecgweb.hum.limits import can_lead
from ecgweb.hum.tracker.fitting import Problem
from ecgweb.hum.tracker.knots import Curve
from ecgweb.hum.tracker.smoothing import running_mean
from ecgweb.hum.tracker.weights import SILENCE, slow_part, weights_from_flutter
from ecgweb.lazy import cached_property


class Foresight(NamedTuple):
    """How well a tone's phase must foretell itself: over what span, and how many windows ahead."""

    span_s: float
    n_lags: int
    least: float


BURST = Foresight(span_s=0.25, n_lags=3, least=0.7)
WANDERING = Foresight(span_s=2.0, n_lags=1, least=0.55)
LEAST_USABLE_SHARE = 0.4
# The farthest that the tone may lie from its place, as a share of the mains frequency.
FASTEST_TURN = 0.07
# Fainter hum costs less to leave than to chase, and could be the ringing of an earlier notch.
LOUD_TO_HEART = 0.3
# Directions are lopsided from this bias, which is 0 for noise and 1 for those along one axis.
LEAST_BIAS = 0.3
# Long enough to hold a few beats.
HEART_S = 4.0
# Keeps a span with no usable frames from dividing by zero.
NO_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Evidence:
    """What shows in a row of phasors for each of a problem's watched bands."""

    problem: Problem
    phasors: Complexes

    @cached_property
    def weights(self) -> Floats:
        return weights_from_flutter(self.phasors, self.problem.usable)

    @cached_property
    def level(self) -> Floats:
        """The power in each band that lasts from one window to the next, between the beats."""
        span, lag = self._frames(BURST.span_s), self.problem.bands.window_frames
        power = np.abs(running_mean(_turns(self.weights * self.phasors, lag, 2), span))
        level: Floats = power / (running_mean(_turns(self.weights, lag, 2), span) + NO_WEIGHT)
        return level

    @cached_property
    def heart(self) -> Floats:
        """The mean power of all that is not a tone, beats included, in the lowest band."""
        phasors, usable = self.phasors[self.problem.watched.argmin()], self.problem.even_weights
        power: Floats = np.abs(phasors - slow_part(phasors)) ** 2
        return self._mean(power, usable, HEART_S)

    @cached_property
    def coherent(self) -> Mask:
        """Where each band holds a tone, of whatever size."""
        bands = self.problem.bands
        lag = bands.window_frames
        directions = self.phasors * (self.weights / (np.abs(self.phasors) + SILENCE))
        coherent = np.zeros(directions.shape, bool)
        for span_s, n_lags, least in (BURST, WANDERING):
            span = self._frames(span_s)
            mean = running_mean(_turns(directions, lag, n_lags), span)
            most = running_mean(_turns(self.weights, lag, n_lags), span)
            size = np.abs(mean)
            mean_lag_s = (n_lags + 1) / 2 * lag / bands.frame_rate_hz
            fastest_rad = 2 * np.pi * FASTEST_TURN * bands.carrier_hz * mean_lag_s
            near = mean.real > np.cos(min(fastest_rad, np.pi / 2)) * size
            enough = running_mean(self.problem.even_weights, span) > LEAST_USABLE_SHARE
            coherent |= enough & near & (size > least * most)
        return coherent

    @cached_property
    def loud(self) -> Mask:
        """Where each band holds a tone that is worth chasing."""
        return self.tones(LOUD_TO_HEART)

    @cached_property
    def loudest_row(self) -> int:
        """The band with the most energy in loud tones, or the first if there are none."""
        bands, harmonics = self.problem.bands, self.problem.watched
        allowed = [can_lead(bands.fs_hz, bands.carrier_hz, k) for k in harmonics.tolist()]
        energy = (self.level * self.loud).sum(axis=1)
        return int(np.argmax(energy * allowed * bands.clear_of_heart(harmonics)))

    def lopsided(self, row: int, hum: Complexes) -> Mask:
        """Return where what a band holds lies along this hum or across it, as noise does not."""
        relative = self.phasors[row] * hum.conj()
        directions = relative / (np.abs(relative) + SILENCE)
        bias: Floats = np.abs(self._mean(directions**2, self.weights, WANDERING.span_s))
        return bias > LEAST_BIAS

    def power(self, row: int) -> Floats:
        """Return a band's mean power between the beats."""
        power: Floats = np.abs(self.phasors[row]) ** 2
        return self._mean(power, self.weights, WANDERING.span_s)

    def tones(self, share_of_heart: float) -> Mask:
        """Return where each band holds a tone with more than this share of the heart's power."""
        loud = self.level > share_of_heart * self.heart
        return loud & self.coherent if loud.any() else loud

    def _mean(self, values: Curve, weights: Floats, span_s: float) -> Curve:
        span = self._frames(span_s)
        total = running_mean(weights, span) + NO_WEIGHT
        mean: Curve = running_mean(weights * values, span) / total
        return mean

    def _frames(self, duration_s: float) -> int:
        return round(duration_s * self.problem.bands.frame_rate_hz)


def _turns(values: Curve, lag: int, n_lags: int) -> Curve:
    """Return each value times the conjugates of those some lags before it, centred on the pair."""
    turns = np.zeros_like(values)
    for apart in range(lag, min(n_lags * lag + 1, values.shape[-1]), lag):
        centred = slice(apart // 2, apart // 2 - apart)
        turns[..., centred] += values[..., apart:] * values[..., :-apart].conj()
    return turns
