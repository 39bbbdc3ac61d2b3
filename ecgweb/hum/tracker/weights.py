"""Decide how far to trust each frame. The hum shows best between beats, where all else is quiet.

Phasors come with frames along the last axis, and every band of every lead has an equal say.
"""

import numpy as np
from scipy.ndimage import minimum_filter1d, percentile_filter

from ecgweb.arrays import Complexes, Floats, Indices, Mask
from ecgweb.hum.tracker.bands import FRAMES_PER_CYCLE
from ecgweb.hum.tracker.smoothing import running_mean

# Even a mouse's heart leaves this share of the frames quiet.
QUIET_PERCENT = 10
# Quiet is judged over this many frames: about two seconds, which hold a whole beat.
STRETCH_FRAMES = 120 * FRAMES_PER_CYCLE + 1
# A frame this many times as loud as the quiet ones counts half, where beats fill most of the time.
HALF_WEIGHT_LOUDNESS = 3.0
# Where noise does, this much more is tolerated: less with more bands, whose sum is steadier.
NOISE_ALLOWANCE = 90.0
# For hum that changes fast, quiet is judged over a third of a second: over twice a QRS.
NEIGHBOURHOOD_FRAMES = 18 * FRAMES_PER_CYCLE + 1
NEIGHBOURS_PERCENT = 20
# Keeps a noiseless signal from dividing by zero. Signals are scaled to a range of 1.
TINY_POWER = 1e-16


def weights_from_residual(residual: Complexes, usable: Mask) -> Floats:
    """Return a weight for each frame, given the phasors of all that is not hum."""
    return _weigh(power_of(residual), usable)


def weights_from_change(phasors: Complexes, usable: Mask) -> Floats:
    """Return weights before the hum is known. It varies slowly, so a quick change is not hum."""
    steps = power_of(np.diff(phasors))
    power = np.zeros(phasors.shape, steps.dtype)
    power[..., 1:-1] = steps[..., :-1] + steps[..., 1:]
    return _weigh(power, usable)


def weights_from_flutter(phasors: Complexes, usable: Mask) -> Floats:
    """Return weights that judge each frame against its near neighbours, by its quickest changes.

    Hum that swells within a beat does not lower these, and a QRS does.
    """
    return local_weights(flutter_power(phasors), usable)


def flutter_power(phasors: Complexes) -> Floats:
    """Return the power of what changes within two cycles of the mains, as hum does not."""
    reach, n_frames = FRAMES_PER_CYCLE, phasors.shape[-1]
    padded = np.concatenate(
        [phasors[..., [0] * reach], phasors, phasors[..., [-1] * reach]], axis=-1
    )
    # For so short a window, adding shifted copies is quicker than a running sum.
    total = padded[..., :n_frames].copy()
    for shift in range(1, 2 * reach + 1):
        total += padded[..., shift : shift + n_frames]
    return power_of(phasors - total * (1 / (2 * reach + 1)))


def local_weights(power: Floats, usable: Mask) -> Floats:
    """Return weights that fall where this power rises above that of the nearby frames."""
    loudness = running_mean(_loudness(power, usable), FRAMES_PER_CYCLE)
    size = min(NEIGHBOURHOOD_FRAMES, loudness.size)
    relative = loudness / (percentile_filter(loudness, NEIGHBOURS_PERCENT, size) + TINY_POWER)
    weights = np.zeros(usable.size)
    weights[usable] = 1 / (1 + (relative / HALF_WEIGHT_LOUDNESS) ** 2)
    return weights


def level_over_a_cycle(weights: Floats) -> Floats:
    """Give each frame the least weight within a cycle of the mains.

    Hum that is not yet subtracted leaks between bands, and makes the weights ripple in step with
    itself. They would then favour one part of its cycle, where the leak does not average out.
    """
    levelled: Floats = minimum_filter1d(weights, FRAMES_PER_CYCLE)
    return levelled


def power_of(phasors: Complexes) -> Floats:
    power: Floats = np.abs(phasors)
    power *= power
    return power


def _weigh(power: Floats, usable: Mask) -> Floats:
    loudness = _loudness(power, usable)
    relative = loudness / (quiet := np.maximum(_running_quiet(loudness), 1))
    # If the typical frame is itself nearly quiet, then what varies is noise. To be strict would
    # waste frames, and pick out of the noise a line that is not there.
    typical = max(float(np.median(relative)), 1)
    tolerated = HALF_WEIGHT_LOUDNESS + NOISE_ALLOWANCE / len(power) / typical
    weights = np.zeros(usable.size)
    # Within a stretch the weight falls fast, since beats repeat and do not average out. Between
    # stretches it falls slowly, since a loud one may hold hum that the model has yet to reach.
    weights[usable] = 1 / (1 + (relative / tolerated) ** 2) / np.sqrt(quiet)
    return weights


def _running_quiet(loudness: Floats) -> Floats:
    """Return the loudness of the quiet frames around each frame."""
    # One frame a cycle is enough for so long a stretch.
    sampled = loudness[::FRAMES_PER_CYCLE]
    size = min(STRETCH_FRAMES // FRAMES_PER_CYCLE, sampled.size)
    quiet: Floats = percentile_filter(sampled, QUIET_PERCENT, size).repeat(FRAMES_PER_CYCLE)
    return quiet[: loudness.size]


def _loudness(power: Floats, usable: Mask) -> Floats:
    """Return each usable frame's power over all bands, as a multiple of a quiet frame's."""
    # Judged by the fundamental alone, a frame would be trusted for agreeing with the estimate, and
    # a wrong estimate would confirm itself.
    rows = power.reshape(-1, usable.size)
    frames = np.flatnonzero(usable)
    total = ((1 / _quiet(rows, frames)) @ rows).astype(float)
    loudness: Floats = total[frames] / _quiet(total, frames)
    return loudness


def _quiet(power: Floats, frames: Indices) -> Floats:
    # A few thousand frames give the percentile well enough.
    sampled = power[..., frames[:: frames.size // 4096 + 1]]
    rank = sampled.shape[-1] * QUIET_PERCENT // 100
    quiet: Floats = np.partition(sampled, rank)[..., rank] + TINY_POWER
    return quiet
