"""The coarse grid on which the hum's slow changes are held."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from ecgweb.arrays import Complexes, Floats, Indices
from ecgweb.lazy import cached_property

Curve = TypeVar("Curve", Floats, Complexes)

KNOT_RATE_HZ = 10.0
CUBIC = 3


@dataclass(frozen=True)
class Knots:
    """Evenly spaced points from the first frame to the last. Time is a curve's last axis."""

    n_frames: int
    frame_rate_hz: float
    rate_hz: float = KNOT_RATE_HZ

    @property
    def size(self) -> int:
        return round(self.n_frames / self.frame_rate_hz * self.rate_hz) + 1

    @property
    def time_s(self) -> Floats:
        return np.linspace(0, (self.n_frames - 1) / self.frame_rate_hz, self.size)

    def pool(self, values: Curve) -> Curve:
        """Sum the frames nearest to each knot."""
        return np.add.reduceat(values, self._first_frames, axis=-1)

    def sample(self, values: Floats) -> Floats:
        """Return the value that the frames have at each knot."""
        sampled: Floats = np.interp(np.arange(self.size), self._positions, values)
        return sampled

    def spread(self, curve: Curve) -> Curve:
        """Return, at every frame, the cubic B-spline that has this curve for coefficients."""
        before = 2 * curve[..., :1] - curve[..., 1:2]
        after = 2 * curve[..., -1:] - curve[..., -2:-1]
        values: Curve = (self._basis @ np.concatenate([before, curve, after], axis=-1).T).T
        return values

    @cached_property
    def _positions(self) -> Floats:
        """Where each frame lies, counted in knots."""
        return np.linspace(0, self.size - 1, self.n_frames)

    @cached_property
    def _first_frames(self) -> Indices:
        return np.searchsorted(self._positions, np.arange(self.size) - 0.5)

    @cached_property
    def _basis(self) -> csr_array:
        breaks = np.arange(-CUBIC, self.size + CUBIC, dtype=float)
        # Extrapolation is never needed, but allowing it skips a slow check of the bounds.
        return BSpline.design_matrix(self._positions, breaks, CUBIC, extrapolate=True)
