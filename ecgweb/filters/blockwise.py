"""Run a causal design on one lead as its samples arrive, block by block."""

from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.filters.cascade import AdaptiveCascade
from ecgweb.filters.design import BlockFilter, CausalAdaptive, Design
from ecgweb.filters.linear import Fir, Iir, Linear


def start_filter(design: Design) -> BlockFilter:
    """Return a causal design in its initial state, to be given consecutive blocks."""
    assert design.is_causal
    if isinstance(design, CausalAdaptive):
        return design.start()
    if isinstance(design, AdaptiveCascade):
        return _InSeries(start_filter(design.adaptive), start_filter(design.stages))
    assert isinstance(design, Linear)
    return _LinearBlocks(design)


@dataclass(frozen=True)
class _InSeries:
    first: BlockFilter
    second: BlockFilter

    def __call__(self, block: Floats) -> Floats:
        return self.second(self.first(block))


class _LinearBlocks:
    """Starts as if the first sample had always been there, and holds the last one across a gap.

    A whole record has a line drawn across each gap, and its high-pass starts from the mean of its
    first seconds. Both need later samples.
    """

    def __init__(self, design: Linear) -> None:
        self._parts = design.parts
        self._running: list[BlockFilter] = []
        self._held = np.nan

    def __call__(self, block: Floats) -> Floats:
        present = ~np.isnan(block)
        first = 0
        if not self._running:
            if not present.any():
                return block.copy()
            first = int(present.argmax())
            self._running = [_start_part(part) for part in self._parts]
        if not block.size:
            return block.copy()
        latest = np.maximum.accumulate(np.where(present, np.arange(block.size), -1))
        passed: Floats = np.where(latest < 0, self._held, block[latest])[first:]
        self._held = passed[-1]
        for run in self._running:
            passed = run(passed)
        return np.where(present, np.concatenate([block[:first], passed]), np.nan)


def _start_part(part: Iir | Fir) -> BlockFilter:
    return _IirBlocks(part) if isinstance(part, Iir) else _FirBlocks(part)


class _IirBlocks:
    def __init__(self, design: Iir) -> None:
        self._design, self._gain_at_dc = design, design.gain_at_dc
        self._state = np.zeros((len(design.sos), 2))
        self._level: float | None = None

    def __call__(self, block: Floats) -> Floats:
        if self._level is None:
            self._level = self._design.initial_level(block[:1])
        # Filtering the departure from that level is a start from the steady state.
        output, self._state = dsp.sosfilt(self._design.sos, block - self._level, zi=self._state)
        return np.asarray(output + self._gain_at_dc * self._level)


class _FirBlocks:
    def __init__(self, design: Fir) -> None:
        self._taps = design.taps
        self._past: Floats | None = None

    def __call__(self, block: Floats) -> Floats:
        if self._past is None:
            self._past = np.full(self._taps.size - 1, block[0])
        samples = np.concatenate([self._past, block])
        self._past = samples[block.size :].copy()
        # Not by FFT, whose rounding would depend on the block and on later samples.
        return np.convolve(samples, self._taps, mode="valid")
