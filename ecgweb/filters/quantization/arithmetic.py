"""Run a filter as CMSIS-DSP's direct form I biquads and FIRs do, from a state of zero."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.filters.quantization.stored import Stored

Counts = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class IntegerRun:
    """The output of a fixed-point filter, and how near it came to overflow."""

    output: Counts
    # The largest sum that had to be stored, against full scale. Above 1, it overflowed.
    peak_level: float


def run_in_integers(stored: Stored, samples: Counts) -> IntegerRun:
    """Return what the library gives in Q15 or Q31, bit for bit.

    It sums in 64 bits, and truncates each sum. What is then too large saturates in Q15, and wraps
    round in Q31.
    """
    bits, largest = stored.bits, 0
    for section in stored.biquads.astype(np.int64).tolist():
        check_budget()
        samples, peak = _biquad(section, samples, bits, stored.post_shift)
        largest = max(largest, peak)
    if stored.taps.size:
        sums = np.convolve(samples, stored.taps.astype(np.int64))[: samples.size] >> bits
        largest = max(largest, int(np.abs(sums).max()) << stored.taps_shift)
        fitted = _saturated(sums, bits) if bits == 15 else sums.astype(np.int32).astype(np.int64)
        samples = _saturated(fitted << stored.taps_shift, bits)
    return IntegerRun(samples, largest / 2**bits)


def run_in_floats(stored: Stored, samples: Floats) -> Floats:
    """Return what the library gives in float, but for the order in which it adds."""
    passed = samples.astype(np.float32)
    for b0, b1, b2, a1, a2 in stored.biquads.astype(np.float32):
        fed_forward = np.convolve(passed, [b0, b1, b2])[: samples.size]
        passed = dsp.sosfilt(np.array([[1, 0, 0, 1, -a1, -a2]], np.float32), fed_forward)
    if stored.taps.size:
        passed = np.convolve(passed, stored.taps.astype(np.float32))[: samples.size]
    return passed.astype(float)


def _biquad(section: list[int], samples: Counts, bits: int, post_shift: int) -> tuple[Counts, int]:
    """Return one section's output, and the size of its largest sum before that was made to fit."""
    b0, b1, b2, a1, a2 = section
    shift, top = bits - post_shift, 1 << bits
    y1 = y2 = largest = 0
    output = []
    # Each sum is truncated before it is fed back, so no array operation can do the feedback.
    for fed_forward in np.convolve(samples, [b0, b1, b2])[: samples.size].tolist():
        y = (fed_forward + a1 * y1 + a2 * y2) >> shift
        if not -top <= y < top:
            largest = max(largest, abs(y) + 1)
            y = max(-top, min(y, top - 1)) if bits == 15 else (y + top) % (2 * top) - top
        output.append(y)
        y1, y2 = y, y1
    counts = np.array(output, np.int64)
    return counts, max(largest, int(np.abs(counts).max()))


def _saturated(values: Counts, bits: int) -> Counts:
    return np.clip(values, -(1 << bits), (1 << bits) - 1)
