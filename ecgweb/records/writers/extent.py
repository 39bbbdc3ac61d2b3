"""Measure the range and the gaps of channels, so that a format's integers can be fitted to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ecgweb.arrays import Floats, runs
from ecgweb.budget import check_budget
from ecgweb.records.channel import Channel

_BLOCK_SAMPLES = 1 << 18
_FEWEST_A_READ = 1 << 13
_MOST_DECIMALS = 9
# More than this, and the channel is sparse rather than interrupted.
MOST_GAPS = 10_000


@dataclass
class Extent:
    """The values that one channel takes."""

    # Both 0 if the channel is all gap.
    lowest: float = math.nan
    highest: float = math.nan
    # The step between its values, if they lie on a grid. Keeping that grid keeps them exactly.
    step: float | None = None
    # The start and stop of each, in samples. The last of `MOST_GAPS` takes in all later ones.
    gaps: list[tuple[int, int]] = field(default_factory=list)

    @property
    def span(self) -> float:
        return self.highest - self.lowest


def block_samples(n_channels: int) -> int:
    """Return how many samples of all channels together to hold, so that no read is a tiny one."""
    return max(_BLOCK_SAMPLES, _FEWEST_A_READ * n_channels)


def measure_extents(channels: Sequence[Channel]) -> list[Extent]:
    """Go through all the channels side by side, as a file holds them."""
    extents = [Extent() for _ in channels]
    # A filter leaves no grid, but a flat lead or one in counts may still be whole numbers.
    decimals = [[*range(_MOST_DECIMALS + 1)] if c.carried_over else [0] for c in channels]
    n_blocks = math.ceil(sum(c.n_samples for c in channels) / block_samples(len(channels)))
    for block in range(n_blocks):
        check_budget()
        for channel, extent, possible in zip(channels, extents, decimals, strict=True):
            start, stop = (channel.n_samples * each // n_blocks for each in (block, block + 1))
            values = channel.read(start, stop)
            extent.lowest = float(np.fmin.reduce(values, initial=extent.lowest))
            extent.highest = float(np.fmax.reduce(values, initial=extent.highest))
            _add_gaps(extent.gaps, values, start)
            if channel.resolution:
                del possible[1:]
            while possible and not _is_whole(values * 10 ** possible[0]):
                del possible[0]
    for channel, extent, possible in zip(channels, extents, decimals, strict=True):
        extent.lowest, extent.highest = np.nan_to_num([extent.lowest, extent.highest]).tolist()
        extent.step = 10.0 ** -possible[0] if possible else channel.resolution
    return extents


def _is_whole(values: Floats) -> bool:
    # A change of unit and back leaves an error in the last digit.
    return not (np.abs(values - np.rint(values)) > 1e-14 * np.abs(values)).any()


def _add_gaps(gaps: list[tuple[int, int]], values: Floats, offset: int) -> None:
    for run in runs(np.isnan(values)):
        start, stop = offset + run.start, offset + run.stop
        if gaps and (gaps[-1][1] == start or len(gaps) == MOST_GAPS):
            start, _ = gaps.pop()
        gaps.append((start, stop))
