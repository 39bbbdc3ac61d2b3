"""Find the samples that carry no hum: gaps, flat lines, and peaks clipped at a rail."""

import numpy as np

from ecgweb.arrays import Floats, Mask

# Hum cannot hold still for this long; a loose lead or an amplifier at its rail does.
FLAT_S = 0.05
# An extreme value is a rail if this many samples have it, and this many times as many as have the
# next value. The peaks of a signal that is not clipped thin out towards the top.
FEWEST_AT_RAIL = 4
PILE_UP_RATIO = 3


def dead_samples(signal: Floats, fs_hz: float) -> Mask:
    """Return which samples are missing, or part of a flat line."""
    dead: Mask = ~np.isfinite(signal)
    repeats = np.flatnonzero(np.diff(signal[1:] == signal[:-1], prepend=False, append=False))
    starts, stops = repeats[::2], repeats[1::2] + 1
    is_flat = stops - starts >= FLAT_S * fs_hz
    for start, stop in zip(starts[is_flat], stops[is_flat], strict=True):
        dead[start:stop] = True
    return dead


def clipped_samples(signal: Floats) -> Mask:
    """Return which samples lie at the upper or the lower rail."""
    clipped = np.zeros(signal.size, bool)
    finite = signal[np.isfinite(signal)]
    for sign in (1, -1):
        values = sign * finite
        rail = values.max(initial=-np.inf)
        n_at_rail = np.count_nonzero(values == rail)
        if FEWEST_AT_RAIL <= n_at_rail < values.size:
            n_at_next = np.count_nonzero(values == values[values < rail].max())
            if n_at_rail > PILE_UP_RATIO * n_at_next:
                clipped |= signal == sign * rail
    return clipped
