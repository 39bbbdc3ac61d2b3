"""What the tracker returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from ecgweb.arrays import Floats, Indices
from ecgweb.hum.doubtful import DoubtfulStretch
from ecgweb.hum.tracker.knots import KNOT_RATE_HZ


@dataclass(frozen=True, kw_only=True)
class HumTrack:
    """The hum in a signal, and the course of its fundamental at about ten points a second."""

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

    @classmethod
    def of_no_hum(cls, n_samples: int, fs_hz: float) -> Self:
        time_s = np.arange(0, n_samples / fs_hz, 1 / KNOT_RATE_HZ)
        return cls(
            hum=np.zeros(n_samples),
            time_s=time_s,
            frequency_hz=np.full(time_s.size, np.nan),
            amplitude=np.zeros(time_s.size),
            harmonics=(),
        )

    @classmethod
    def joining(cls, pieces: Sequence[Self], fs_hz: float) -> Self:
        """Return the track of a signal, given those of its consecutive pieces."""
        edges_s = np.cumsum([0, *(piece.hum.size for piece in pieces)]) / fs_hz
        times_s = [piece.time_s + edges_s[index] for index, piece in enumerate(pieces)]
        # A piece's last point can lie past its end.
        inside = np.concatenate([t < end_s for t, end_s in zip(times_s, edges_s[1:], strict=True)])
        return cls(
            hum=np.concatenate([piece.hum for piece in pieces]),
            time_s=np.concatenate(times_s)[inside],
            frequency_hz=np.concatenate([piece.frequency_hz for piece in pieces])[inside],
            amplitude=np.concatenate([piece.amplitude for piece in pieces])[inside],
            harmonics=tuple(sorted({harmonic for piece in pieces for harmonic in piece.harmonics})),
        )
