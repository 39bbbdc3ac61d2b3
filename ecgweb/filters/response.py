"""Inspect a linear filter: its responses in frequency and in time, and its hum rejection."""

from collections.abc import Iterable

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.linear import Fir, Linear
from ecgweb.levels import DEEPEST_DB

_LONGEST_IMPULSE = 200_000


def frequency_grid_hz(
    design: Linear, top_hz: float, points: int = 240, *, log_from_hz: float | None = None
) -> Floats:
    """Return frequencies up to `top_hz`, dense wherever an even grid would step over a notch.

    With `log_from_hz` they start there, and suit a logarithmic axis.
    """
    steps = np.geomspace(0.002, 4, max(8, 36 // max(1, len(design.features_hz))))
    around = np.concatenate([-steps, [0], steps])
    dense = [center_hz + width_hz * around for center_hz, width_hz in design.features_hz]
    if log_from_hz:
        dense.append(np.geomspace(log_from_hz, top_hz, points // 2))
    grid_hz = np.unique(np.concatenate([np.linspace(0, top_hz, points), *dense]))
    return grid_hz[(grid_hz >= (log_from_hz or 0)) & (grid_hz <= top_hz)]


def gain_db(design: Linear, frequencies_hz: Floats) -> Floats:
    gain = np.abs(design.response(frequencies_hz))
    return 20 * np.log10(np.maximum(gain, 10 ** (-DEEPEST_DB / 20)))


def linear_phase_delay(design: Linear) -> float:
    """Return the delay, in samples, of those parts that delay every frequency alike."""
    return sum(part.exact_delay or 0.0 for part in design.parts)


def phase_deg(design: Linear, frequencies_hz: Floats) -> Floats:
    """Return the phase, in which a constant delay is a falling line; NaN where nothing passes."""
    delay_deg = 360 * frequencies_hz / design.fs_hz * linear_phase_delay(design)
    response = design.response(frequencies_hz) * np.exp(1j * np.radians(delay_deg))
    # Rounding would flicker a real, negative gain between +180° and −180°.
    degrees = np.angle(response + 1e-9j * np.abs(response), deg=True) - delay_deg
    return np.where(np.abs(response) > 1e-7, degrees, np.nan)


def group_delay_ms(design: Linear, frequencies_hz: Floats) -> Floats:
    """Return −dφ/dω; NaN at a null, where the phase jumps."""
    if design.exact_delay is not None:
        return np.full(frequencies_hz.shape, 1000 * design.exact_delay / design.fs_hz)
    step_hz = design.fs_hz * 1e-9
    turn = design.response(frequencies_hz + step_hz) * design.response(frequencies_hz).conj()
    delay_ms = -1000 * np.angle(turn) / (2 * np.pi * step_hz)
    return np.where(np.abs(turn) > 1e-9, delay_ms, np.nan)


def impulse_response(design: Linear) -> tuple[int, Floats]:
    """Return the index of the first sample, and the response for as long as it is visible."""
    # A high-pass adds a tail too low to see, and so long that it would crowd out the rest.
    quick = [part for part in design.parts if not part.highpass_hz]
    length = _visible_samples(quick or design.parts)
    impulse = np.zeros(2 * length + 1)
    impulse[length] = 1
    first = -length if design.zero_phase else 0
    return first, design.apply_steady_state(impulse)[length + first :]


def step_response(design: Linear) -> tuple[int, Floats]:
    """Return the index of the first sample, and the response to a unit step at index 0."""
    length = _visible_samples(design.parts)
    # A little of the time before the step shows where it rose from.
    before = length if design.zero_phase else max(length // 20, 2)
    # The backward pass starts from the far end, which must therefore have settled.
    after = min(design.memory, 4 * _LONGEST_IMPULSE) if design.zero_phase else 0
    step = np.repeat([0.0, 1.0], [before, length + 1 + after])
    return -before, design.apply_steady_state(step)[: before + length + 1]


def _visible_samples(parts: Iterable[Linear]) -> int:
    # A recursive tail is at 0.3% after a quarter of the time that it takes to vanish.
    visible = sum(part.memory if isinstance(part, Fir) else part.memory // 4 for part in parts)
    return min(max(visible, 8), _LONGEST_IMPULSE)


def rejection_db(design: Linear, mains_hz: float, stray_hz: float = 0) -> float:
    """Return the least attenuation within `stray_hz` of the mains; positive means removed."""
    band_hz = mains_hz + np.linspace(-stray_hz, stray_hz, 121 if stray_hz else 1)
    return 0.0 - float(gain_db(design, band_hz).max())
