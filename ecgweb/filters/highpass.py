"""The high-pass stage, which settles so slowly that the ends of a signal need care."""

import math

import numpy as np

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.filters.butterworth import Stage

# Beyond this many time constants, a sample has no say in the baseline.
_BASELINE_REACH = 10


class HighPass(Stage):
    """A high-pass that assumes the signal lay at its baseline before its start and after its end.

    An end sample may be an R peak or a crest of hum. Held for ever, as other filters hold it, it
    would displace the output by its whole height for seconds.
    """

    setting = "highpass"
    label = "High-pass"
    orders = (1, 2, 4)

    def apply(self, signal: Floats) -> Floats:
        signal = bridge_gaps(signal)
        if not self.zero_phase:
            return self.forward_from(self.baseline(signal), signal)
        end = self.baseline(signal[::-1])
        held = np.append(signal, np.full(min(self.memory, signal.size), end))
        once = self.forward_from(self.baseline(signal), held)
        # A high-pass has no gain at 0 Hz, so the backward pass starts from a level of zero.
        return self.forward_from(0.0, once[::-1])[::-1][: signal.size]

    @property
    def baseline_samples(self) -> tuple[float, int]:
        """The time constant over which the baseline is averaged, and how many samples count."""
        constant = self.fs_hz / (2 * math.pi * self.cutoff_hz)
        return constant, math.ceil(_BASELINE_REACH * constant)

    def baseline(self, signal: Floats) -> float:
        """Return the level at the start: a mean whose weights fade as the filter's memory does."""
        constant, count = self.baseline_samples
        start = signal[:count]
        return float(np.average(start, weights=np.exp(-np.arange(start.size) / constant)))
