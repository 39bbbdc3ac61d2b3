"""Find the steps in a fitted hum, and place each to the sample, even inside a QRS."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import find_peaks

from ecgweb.arrays import Floats, Indices, Mask, runs
from ecgweb.hum.tracker.fitting import Model
from ecgweb.hum.tracker.segment import Segment

# Hum is unsteady if its size changes, or bends, by this share within this long on each side. Hum
# that swings by 100% over 7 s changes by 27% and bends by 6%.
LEAST_CHANGE = 0.3
LEAST_BEND = 0.1
SWELL_S = 0.3
# The size is the largest within this long on each side, so that a trough is not held to its own.
SIZE_REACH_S = 2.0
# A change is also this share of the lead's range, which the ECG's leak into a faint hum is not.
SHARE_OF_RANGE = 0.01
# A step is such a change within the length of a broad QRS, which may hide its course.
STEP_S = 0.12
# A fit smooths a jump over about this long on each side of a gap.
JUMP_REACH_S = 0.5
# A jump is measured between the middle two of these multiples of its reach.
JUMP_POINTS = np.array([-2, -1, 1, 2])
# A jump of this share of the hum leaves half of that as error on each side.
LEAST_JUMP = 0.15
# The ECG is predicted from this many earlier samples. A step cannot be, and so stands out.
PREDICTION_ORDER = 8


def find_swells(segment: Segment) -> Mask:
    """Return the segment's samples at which its hum swells, fades or jumps."""
    before, now, after = _amplitudes_around(segment, SWELL_S)
    bends = _significant_changes(np.abs(before - 2 * now + after), segment, LEAST_BEND, SWELL_S)
    changes = _significant_changes(np.abs(after - before), segment, LEAST_CHANGE, SWELL_S)
    # A slow fit can take up a jump in phase, even a reversal, with no change in its size.
    reach = round(SWELL_S * segment.model.knots.rate_hz)
    inner = np.arange(2 * reach, now.shape[1] - 2 * reach)
    jumps = np.zeros(now.shape)
    jumps[:, inner] = _jump_sizes(segment.model, inner[:, np.newaxis] + reach * JUMP_POINTS)
    jumps = _significant_changes(jumps, segment, LEAST_CHANGE, 2 * SWELL_S)
    swells: Mask = (bends + changes + jumps).max(axis=0) > 0
    bands = segment.model.bands
    return segment.model.knots.to_samples(swells, bands.hop, bands.n_samples)


def find_steps(segment: Segment) -> list[int]:
    """Return the samples near which the segment's hum changes abruptly in any lead."""
    knots = segment.model.knots
    before, _, after = _amplitudes_around(segment, STEP_S / 2)
    steps = _significant_changes(np.abs(after - before), segment, LEAST_CHANGE, STEP_S / 2)
    peaks, _ = find_peaks(steps.max(axis=0), distance=1.5 * STEP_S * knots.rate_hz)
    samples = np.rint(knots.time_s[peaks] * segment.model.bands.fs_hz).astype(int)
    return [segment.samples.start + sample for sample in samples.tolist()]


def find_jumps_in_gaps(segment: Segment, missing: Mask) -> list[int]:
    """Return the middle of each gap after which the hum does not go on as it went before.

    A recorder that loses samples seldom knows exactly how many, so the phase may jump.
    """
    model, fs_hz = segment.model, segment.model.bands.fs_hz
    # Each side must be long enough for a fit of its own.
    side = round(2 * JUMP_REACH_S * fs_hz)
    gaps = [x for x in runs(missing) if side <= x.start and x.stop <= missing.size - side]
    if not gaps:
        return []
    edges_s = np.array([(x.start, x.start, x.stop, x.stop) for x in gaps]) / fs_hz
    knots = np.rint((edges_s + JUMP_REACH_S * JUMP_POINTS) * model.knots.rate_hz)
    points = np.minimum(knots, model.knots.size - 1).astype(np.intp)
    jumps = _jump_sizes(model, points)
    size = np.abs(model.envelopes[0][:, points[:, 1:3]]).max(axis=-1)
    jumps *= jumps > np.maximum(LEAST_JUMP * size, SHARE_OF_RANGE)
    by_sample = np.zeros(missing.size)
    by_sample[[(x.start + x.stop) // 2 for x in gaps]] = jumps.max(axis=0)
    # One jump shows at every gap near it.
    middles: list[int] = find_peaks(by_sample, distance=side)[0].tolist()
    return middles


def _jump_sizes(model: Model, points: Indices) -> Floats:
    """Return how far each lead's hum moves, in size and phase, beyond the trend beside the move.

    Each row of `points` has four knots. The move is between the middle two.
    """
    earlier, before, after, later = points.T

    def beyond_trend(curves: Floats) -> Floats:
        beside = curves[:, before] - curves[:, earlier] + curves[:, later] - curves[:, after]
        slope = beside / (before - earlier + later - after)
        excess: Floats = curves[:, after] - curves[:, before] - slope * (after - before)
        return excess

    sizes = np.abs(model.envelopes[0])
    phase_rad = np.unwrap(np.angle(model.envelopes[0])) + model.harmonics[0] * model.phase_rad
    # Where the hum fades to nothing, its phase means nothing.
    size = sizes[:, points].min(axis=-1)
    jumps: Floats = np.hypot(beyond_trend(sizes), size * beyond_trend(phase_rad))
    return jumps


def _amplitudes_around(segment: Segment, reach_s: float) -> tuple[Floats, Floats, Floats]:
    """Return each lead's size of hum this long before each knot, at it, and this long after."""
    sizes = np.abs(segment.model.envelopes[0])
    reach = round(reach_s * segment.model.knots.rate_hz)
    padded = np.pad(sizes, [(0, 0), (reach, reach)], mode="reflect", reflect_type="odd")
    return padded[:, : -2 * reach], sizes, padded[:, 2 * reach :]


def _significant_changes(changes: Floats, segment: Segment, share: float, reach_s: float) -> Floats:
    """Zero the changes that are under this share of the hum, or that reach into a gap."""
    rate_hz = segment.model.knots.rate_hz
    size = maximum_filter1d(np.abs(segment.model.envelopes[0]), round(2 * SIZE_REACH_S * rate_hz))
    is_seen = minimum_filter1d(segment.in_reach, 2 * round(reach_s * rate_hz) + 1)
    large: Floats = changes * (is_seen & (changes > np.maximum(share * size, SHARE_OF_RANGE)))
    return large


def place_step(leads: Floats, before: Floats, after: Floats) -> int:
    """Return the sample at which to switch between two hums, to leave the smoothest ECG."""
    n_samples: int = leads.shape[1]
    split = n_samples // 2
    if n_samples < 4 * PREDICTION_ORDER:
        return split
    # The predictor is fitted to what a split leaves, so a second round starts from a better one.
    for _ in range(2):
        training = leads - np.where(np.arange(n_samples) < split, before, after)
        costs = sum(map(_change_point_costs, leads - before, leads - after, training))
        split = PREDICTION_ORDER + int(np.argmin(costs))
    return split


def _change_point_costs(cleaned_before: Floats, cleaned_after: Floats, training: Floats) -> Floats:
    """Return the log residual energy of an AR model of `training`, for each change point."""
    order = PREDICTION_ORDER
    level = training.mean()
    past, early_rows, late_rows = (
        sliding_window_view(each - level, order + 1)
        for each in (training, cleaned_before, cleaned_after)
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
