"""No filter at all, for using the high-pass and the low-pass alone."""

from dataclasses import dataclass

import numpy as np

from ecgweb.filters.design import Family
from ecgweb.filters.linear import Fir


@dataclass(frozen=True)
class NoFilter(Family):
    name = "none"
    label = "High- and low-pass only"

    def design(self, fs_hz: float, mains_hz: float) -> Fir:
        return Fir(fs_hz=fs_hz, taps=np.ones(1), facts=(("Type", "No filter of its own"),))
