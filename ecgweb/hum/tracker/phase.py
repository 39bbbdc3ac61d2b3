"""A first estimate of the hum's phase, which needs no model and no unwrapping."""

import numpy as np

from ecgweb.arrays import Complexes, Floats
from ecgweb.hum.tracker.knots import SINGLE
from ecgweb.hum.tracker.smoothing import running_mean

# The frequency is measured over this lag, which is unambiguous up to 6 Hz from the carrier.
LAG_S = 0.08
SPAN_S = 2.0


def rough_phase_rad(phasors: Complexes, weights: Floats, frame_rate_hz: float) -> Floats:
    """Return the phase in each frame, as the integral of the phasors' local frequency."""
    lag = round(LAG_S * frame_rate_hz)
    smoothed = running_mean(phasors * weights, lag)
    turns = np.pad(smoothed[lag:] * smoothed[:-lag].conj(), (lag // 2, lag - lag // 2))
    return np.cumsum(np.angle(running_mean(turns, round(SPAN_S * frame_rate_hz)))) / lag


def unit_phasors(phase_rad: Floats) -> Complexes:
    """Return exp(j·phase) in single precision, in which the sines are many times as quick."""
    turns = phase_rad / (2 * np.pi)
    wrapped = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)
    phasors: Complexes = np.empty(wrapped.shape, SINGLE)
    phasors.real, phasors.imag = np.cos(wrapped), np.sin(wrapped)
    return phasors
