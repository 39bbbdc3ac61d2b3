"""The values that a channel takes, to which a format's integers are fitted."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ecgweb.budget import check_budget
from ecgweb.records.channel import Channel

_BLOCK_SAMPLES = 1 << 18


@dataclass(frozen=True, kw_only=True)
class Extent:
    # Both 0 if the channel is all gap.
    lowest: float
    highest: float
    # The step between its values, if they lie on a grid. Keeping that grid keeps them exactly.
    step: float | None
    has_gaps: bool

    @classmethod
    def of(cls, channel: Channel) -> Self:
        lowest = highest = np.nan
        whole, has_gaps = True, False
        for start in range(0, channel.n_samples, _BLOCK_SAMPLES):
            check_budget()
            block = channel.read(start, start + _BLOCK_SAMPLES)
            lowest = np.fmin.reduce(block, initial=lowest)
            highest = np.fmax.reduce(block, initial=highest)
            whole = whole and np.array_equal(block, np.rint(block), equal_nan=True)
            has_gaps = has_gaps or bool(np.isnan(block).any())
        return cls(
            lowest=float(np.nan_to_num(lowest)),
            highest=float(np.nan_to_num(highest)),
            step=1.0 if whole else channel.resolution,
            has_gaps=has_gaps,
        )

    @property
    def span(self) -> float:
        return self.highest - self.lowest
