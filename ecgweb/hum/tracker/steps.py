"""Find the steps in a fitted hum, and place each to the sample, even inside a QRS."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import find_peaks

from ecgweb.arrays import Floats, Mask
from ecgweb.hum.tracker.segment import Segment

# Hum that changes by this share within this long is not steady. Hum that swings by 30% over 7 s
# changes by 9%.
LEAST_CHANGE = 0.22
SWELL_S = 0.4
# The change is also this share of the lead's range, which the ECG's leak into a faint hum is not.
SHARE_OF_RANGE = 0.015
# A step is such a change within the length of a broad QRS, which may hide its course.
STEP_S = 0.12
# Of the change over three times as long, a ramp makes a third and a step nearly all.
STEP_SHARPNESS = 0.45
# The ECG is predicted from this many earlier samples. A step cannot be, and so stands out.
PREDICTION_ORDER = 8


def find_swells(segment: Segment) -> Mask:
    """Return the segment's samples at which the slow model's hum changes fast in any lead."""
    swells: Mask = _changes(segment, SWELL_S, LEAST_CHANGE).max(axis=0) > 0
    n_samples = segment.model.bands.n_samples
    if not swells.any():
        return np.zeros(n_samples, bool)
    return swells.take(np.linspace(0, swells.size - 1, n_samples).round().astype(np.intp))


def find_steps(segment: Segment) -> list[int]:
    """Return the samples near which the fast model's hum changes abruptly in any lead."""
    knots = segment.model.knots
    steps = _changes(segment, STEP_S, LEAST_CHANGE)
    steps *= steps > STEP_SHARPNESS * _changes(segment, 3 * STEP_S, 0)
    peaks, _ = find_peaks(steps.max(axis=0), distance=1.5 * STEP_S * knots.rate_hz)
    samples = np.rint(knots.time_s[peaks] * segment.model.bands.fs_hz).astype(int)
    return [segment.samples.start + sample for sample in samples.tolist()]


def _changes(segment: Segment, span_s: float, least_share: float) -> Floats:
    """Return each lead's change in size over a span around each knot, or zero if it is small."""
    sizes = np.abs(segment.model.envelopes[0])
    reach = round(span_s / 2 * segment.model.knots.rate_hz)
    padded = np.pad(sizes, [(0, 0), (reach, reach)], mode="edge")
    changes: Floats = np.abs(padded[:, 2 * reach :] - padded[:, : -2 * reach])
    least = np.maximum(least_share * maximum_filter1d(sizes, 20 * reach + 1), SHARE_OF_RANGE)
    changes *= (changes > least) & minimum_filter1d(segment.in_reach, 2 * reach + 1)
    return changes


def place_step(leads: Floats, before: Floats, after: Floats) -> int:
    """Return the sample at which to switch between two hums, to leave the smoothest ECG."""
    n_samples: int = leads.shape[1]
    split = n_samples // 2
    if n_samples < 4 * PREDICTION_ORDER:
        return split
    # The predictor is fitted to what a split leaves, so a second round starts from a better one.
    for _ in range(2):
        output = leads - np.where(np.arange(n_samples) < split, before, after)
        costs = sum(map(_split_costs, leads - before, leads - after, output))
        split = PREDICTION_ORDER + int(np.argmin(costs))
    return split


def _split_costs(early: Floats, late: Floats, output: Floats) -> Floats:
    """Return the log of the prediction error's energy, for each start of `late`."""
    order = PREDICTION_ORDER
    level = output.mean()
    past, early_rows, late_rows = (
        sliding_window_view(each - level, order + 1) for each in (output, early, late)
    )
    whitener = np.append(-np.linalg.lstsq(past[:, :-1], past[:, -1])[0], 1)
    early_errors, late_errors = early_rows @ whitener, late_rows @ whitener
    n_splits = early_errors.size - order
    energy = np.append(0, np.cumsum(early_errors**2))[:n_splits]
    energy += np.cumsum(late_errors[::-1] ** 2)[::-1][order:]
    # For the next few samples, the prediction reaches back across the step.
    change = late_rows - early_rows
    for lag in range(order):
        across = early_errors + change[:, order - lag :] @ whitener[order - lag :]
        energy += across[lag : lag + n_splits] ** 2
    costs: Floats = np.log(energy + np.finfo(float).tiny)
    return costs
