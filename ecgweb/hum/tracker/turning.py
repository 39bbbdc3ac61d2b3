"""A rough phase for the hum, which needs no model and no unwrapping."""

import numpy as np

from ecgweb.arrays import Complexes, Floats
from ecgweb.hum.tracker.smoothing import running_mean

# The turn is measured over this lag, which is unambiguous up to 6 Hz from the carrier.
LAG_S = 0.08
SPAN_S = 2.0


def rough_phase_rad(phasors: Complexes, weights: Floats, frame_rate_hz: float) -> Floats:
    """Return how far the phasors have turned by each frame, going by their local frequency."""
    lag = round(LAG_S * frame_rate_hz)
    trusted = running_mean(phasors * weights, lag)
    turns = np.pad(trusted[lag:] * trusted[:-lag].conj(), (lag // 2, lag - lag // 2))
    return np.cumsum(np.angle(running_mean(turns, round(SPAN_S * frame_rate_hz)))) / lag
