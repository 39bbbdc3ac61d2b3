"""What the tracker returns."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ecgweb.arrays import Floats, Indices
from ecgweb.hum.doubtful import DoubtfulStretch

POINTS_PER_S = 10


@dataclass(frozen=True, kw_only=True)
class HumTrack:
    """The hum in a signal, and the course of its fundamental at ten points a second."""

    hum: Floats
    """The estimate to subtract: as long as the signal, finite, and zero in gaps."""
    time_s: Floats
    frequency_hz: Floats
    """NaN where no hum is found."""
    amplitude: Floats
    """The lowest harmonic's peak, in the signal's unit; zero where no hum is found."""
    harmonics: tuple[int, ...]
    """The multiples of the fundamental that make up `hum`; empty if there is none."""
    doubtful: tuple[DoubtfulStretch, ...] = ()
    """Where the signal less `hum` may be visibly wrong, or holds a tone that was left."""
    clipped: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    """The samples at the amplifier's rail from which the hum was not subtracted."""
    clipped_hum: Floats = field(default_factory=lambda: np.empty(0))
    """The hum at those samples."""

    @classmethod
    def of_no_hum(cls, n_samples: int, fs_hz: float) -> Self:
        time_s = np.arange(0, n_samples / fs_hz, 1 / POINTS_PER_S)
        return cls(
            hum=np.zeros(n_samples),
            time_s=time_s,
            frequency_hz=np.full(time_s.size, np.nan),
            amplitude=np.zeros(time_s.size),
            harmonics=(),
        )
