"""Find where the hum starts, stops or jumps. No smooth curve can follow it there."""

import numpy as np
from scipy.ndimage import median_filter, percentile_filter
from scipy.signal import find_peaks

from ecgweb.arrays import Complexes, Mask
from ecgweb.hum.tracker.bands import FRAMES_PER_CYCLE
from ecgweb.hum.tracker.evidence import Evidence
from ecgweb.hum.tracker.smoothing import running_mean
from ecgweb.hum.tracker.turning import rough_phase_rad
from ecgweb.hum.tracker.weights import SILENCE

# The hum is compared over this long on each side of a moment, which is twice a broad QRS.
SIDE_S = 0.3
# Scatter is the distance from a side's median within which this share of its frames lie.
SCATTER_SHARE = 0.25
# A break is a step of this many times the scatter of its two sides together. A ramp gives 2.
STEP_TO_SCATTER = 3.5
# It is also this share of the hum, since a smaller step does less harm than a cut.
STEP_TO_HUM = 0.3
SHORTEST_PIECE_S = 0.15


def find_breaks(given: Evidence) -> list[int]:
    """Return the samples at which the hum changes abruptly, in order."""
    problem = given.problem
    rate_hz = problem.bands.frame_rate_hz
    # Averaging over a cycle cancels what leaks between the bands.
    phasors = running_mean(given.phasors[given.loudest_row], FRAMES_PER_CYCLE)
    steady = phasors * np.exp(-1j * rough_phase_rad(phasors, given.weights, rate_hz))

    side = round(SIDE_S * rate_hz) | 1
    # A median keeps a step sharp, and takes no notice of a QRS.
    level = median_filter(steady.real, side) + 1j * median_filter(steady.imag, side)
    reach = side // 4
    before, after = level[: -2 * reach], level[2 * reach :]
    steps = np.abs(after - before)
    steps[steps < STEP_TO_HUM * np.maximum(np.abs(before), np.abs(after))] = 0
    if not steps.any():
        return []
    noise = percentile_filter(np.abs(steady - level), 100 * SCATTER_SHARE, side)[reach:-reach]
    shortest = SHORTEST_PIECE_S * rate_hz
    peaks, _ = find_peaks(steps, 2 * noise, distance=shortest)

    frames = [0]
    for peak in peaks.tolist():
        first = max(peak + reach - side // 2, frames[-1])
        frame = first + _best_split(steady[first : first + side], before[peak], after[peak])
        spaced = frames[-1] + shortest / 2 <= frame <= steady.size - shortest
        sides = slice(max(frame - side, 0), frame), slice(frame, frame + side)
        if spaced and steps[peak] > STEP_TO_SCATTER * sum(
            _scatter(steady[each], problem.usable[each]) for each in sides
        ):
            frames.append(frame)
    return [frame * problem.bands.hop for frame in frames[1:]]


def _scatter(phasors: Complexes, usable: Mask) -> float:
    """Return how far the calmer phasors lie from their median; without end if most are missing."""
    if 2 * np.count_nonzero(usable) < usable.size:
        return np.inf
    distances = np.abs(phasors - complex(np.median(phasors.real), np.median(phasors.imag)))
    return float(np.sort(distances)[int(SCATTER_SHARE * distances.size)])


def _best_split(phasors: Complexes, before: complex, after: complex) -> int:
    """Return the frame from which the phasors lie nearer to `after` than to `before`."""
    to_before, to_after = np.abs(phasors - before), np.abs(phasors - after)
    # A frame that is far from both holds a QRS, and so has little say.
    votes = (to_before - to_after) / (to_before + to_after + SILENCE) ** 2
    return int(np.argmin(np.cumsum(votes)))
