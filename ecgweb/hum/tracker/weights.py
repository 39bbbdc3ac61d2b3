"""Decide how far to trust each frame. The hum shows best between beats, where all else is quiet."""

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, percentile_filter, uniform_filter1d

from ecgweb.arrays import Complexes, Floats, Mask
from ecgweb.hum.tracker.bands import FRAMES_PER_CYCLE
from ecgweb.hum.tracker.smoothing import running_mean

# Even a mouse's heart leaves this share of the frames quiet.
QUIET_PERCENT = 10
# Quiet is judged over this many frames: about two seconds, which hold a whole beat.
STRETCH_FRAMES = 120 * FRAMES_PER_CYCLE + 1
# A frame this many times as loud as the quiet ones counts half, where beats fill most of the time.
STRICT_LOUDNESS = 3.0
# Where noise does, this much more is tolerated: less with more bands, whose sum is steadier.
NOISE_ALLOWANCE = 90.0
# For restless hum, quiet is judged over a third of a second, of which a QRS fills under half.
NEIGHBOURHOOD_FRAMES = 18 * FRAMES_PER_CYCLE + 1
NEIGHBOURS_PERCENT = 20
FLUTTER_LOUDNESS = 3.0
# A remainder is a tone if, over four cycles, it is this much louder than its own quick changes and
# than the typical remainder.
TONAL_FRAMES = 4 * FRAMES_PER_CYCLE + 1
TONE_TO_FLUTTER = 10.0
TONE_TO_TYPICAL = 100.0
# Keeps a noiseless signal from dividing by zero. Signals are scaled to a range of 1.
SILENCE = 1e-20


def weights_from_leftover(leftover: Complexes, usable: Mask) -> Floats:
    """Return a weight for each frame, given the phasors of all that is not hum."""
    return _weigh(np.abs(leftover) ** 2, usable)


def weights_from_change(phasors: Complexes, usable: Mask) -> Floats:
    """Return weights before the hum is known. It varies slowly, so a quick change is not hum."""
    steps = np.abs(np.diff(phasors, prepend=0, append=0)) ** 2
    return _weigh(steps[:, :-1] + steps[:, 1:], usable)


def weights_from_flutter(phasors: Complexes, usable: Mask) -> Floats:
    """Return weights that judge each frame against its near neighbours, by its quickest changes.

    Hum that swells within a beat does not lower these, and a QRS does.
    """
    flutter = np.abs(phasors - slow_part(phasors)) ** 2
    loudness = running_mean(_loudness(flutter.compress(usable, axis=1)), FRAMES_PER_CYCLE)
    size = min(NEIGHBOURHOOD_FRAMES, loudness.size)
    relative = loudness / (percentile_filter(loudness, NEIGHBOURS_PERCENT, size) + SILENCE)
    weights = np.zeros(usable.size)
    weights[usable] = 1 / (1 + (relative / FLUTTER_LOUDNESS) ** 2)
    return weights


def tonal_frames(leftover: Complexes) -> Mask:
    """Return the frames around a loud remainder that holds its phase for longer than a QRS does."""
    slow = slow_part(leftover)
    tone, flutter = running_mean(np.abs([slow, leftover - slow]) ** 2, TONAL_FRAMES)
    tonal = tone > np.maximum(TONE_TO_FLUTTER * flutter, TONE_TO_TYPICAL * np.median(tone))
    around: Mask = maximum_filter1d(tonal, 2 * TONAL_FRAMES)
    return around


def slow_part(phasors: Complexes) -> Complexes:
    """Return the phasors less what changes within two cycles of the mains."""
    slow: Complexes = uniform_filter1d(phasors, 2 * FRAMES_PER_CYCLE + 1, mode="nearest")
    return slow


def level_over_a_cycle(weights: Floats) -> Floats:
    """Give each frame the least weight within a cycle of the mains.

    Hum that is not yet subtracted leaks between bands, and makes the weights ripple in step with
    itself. They would then favour one part of its cycle, where the leak does not average out.
    """
    levelled: Floats = minimum_filter1d(weights, FRAMES_PER_CYCLE)
    return levelled


def _weigh(power: Floats, usable: Mask) -> Floats:
    loudness = _loudness(power.compress(usable, axis=1))
    size = min(STRETCH_FRAMES, loudness.size)
    quiet = np.maximum(percentile_filter(loudness, QUIET_PERCENT, size), 1)
    relative = loudness / quiet
    # If the typical frame is itself nearly quiet, then what varies is noise. To be strict would
    # waste frames, and pick out of the noise a line that is not there.
    tolerated = STRICT_LOUDNESS + NOISE_ALLOWANCE / len(power) / max(np.median(relative), 1)
    weights = np.zeros(usable.size)
    # Within a stretch the weight falls fast, since beats repeat and do not average out. Between
    # stretches it falls slowly, since a loud one may hold hum that the model has yet to reach.
    weights[usable] = 1 / (1 + (relative / tolerated) ** 2) / np.sqrt(quiet)
    return weights


def _loudness(power: Floats) -> Floats:
    """Return each frame's power over all bands, as a multiple of a quiet frame's."""
    # Each band gets an equal say. Judged by the fundamental alone, a frame would be trusted for
    # agreeing with the estimate, and a wrong estimate would confirm itself.
    return _against_quiet(_against_quiet(power).sum(axis=0))


def _against_quiet(power: Floats) -> Floats:
    rank = power.shape[-1] * QUIET_PERCENT // 100
    ratio: Floats = power / (np.partition(power, rank)[..., rank, np.newaxis] + SILENCE)
    return ratio
