"""The coarse grid on which the hum's slow changes are held."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

from ecgweb.arrays import Complexes, Floats, Indices
from ecgweb.lazy import cached_property

Curve = TypeVar("Curve", Floats, Complexes)

CUBIC = 3


@dataclass(frozen=True)
class Knots:
    """Evenly spaced points from the first frame to the last. Time is a curve's last axis."""

    n_frames: int
    frame_rate_hz: float
    rate_hz: float

    @property
    def size(self) -> int:
        return round(self.n_frames / self.frame_rate_hz * self.rate_hz) + 1

    @property
    def time_s(self) -> Floats:
        return np.linspace(0, (self.n_frames - 1) / self.frame_rate_hz, self.size)

    def pool(self, values: Curve, weights: Floats | None = None) -> Curve:
        """Sum the frames nearest to each knot, each times its weight if there are any."""
        if weights is not None:
            values = values * weights.astype(np.float32)
        return np.add.reduceat(values, self._first_frames, axis=-1)

    def sample(self, values: Floats) -> Floats:
        """Return the value that the frames have at each knot."""
        sampled: Floats = np.interp(np.arange(self.size), self._positions, values)
        return sampled

    def spread(self, curve: Curve) -> Curve:
        """Return, at every frame, the cubic B-spline that has this curve for coefficients."""
        before = 2 * curve[..., :1] - curve[..., 1:2]
        after = 2 * curve[..., -1:] - curve[..., -2:-1]
        padded = np.concatenate([before, curve, after], axis=-1).T
        if not np.iscomplexobj(curve):
            values: Curve = (self._basis @ padded).T
            return values
        # As pairs of single floats, which is several times as quick.
        pairs = np.ascontiguousarray(padded, np.complex64).reshape(len(padded), -1).view(np.float32)
        spread: Curve = (self._single_basis @ pairs).view(np.complex64).T
        return spread.reshape(*curve.shape[:-1], -1)

    @cached_property
    def _positions(self) -> Floats:
        """Where each frame lies, counted in knots."""
        return np.linspace(0, self.size - 1, self.n_frames)

    @cached_property
    def _first_frames(self) -> Indices:
        return np.searchsorted(self._positions, np.arange(self.size) - 0.5)

    @cached_property
    def _basis(self) -> csr_array:
        return _spline_basis(self.n_frames, self.size)[0]

    @cached_property
    def _single_basis(self) -> csr_array:
        return _spline_basis(self.n_frames, self.size)[1]


@lru_cache(maxsize=2)
def _spline_basis(n_frames: int, n_knots: int) -> tuple[csr_array, csr_array]:
    """Return the matrix from coefficients to frames, in double and in single precision."""
    breaks = np.arange(-CUBIC, n_knots + CUBIC, dtype=float)
    positions = np.linspace(0, n_knots - 1, n_frames)
    # Extrapolation is never needed, but allowing it skips a slow check of the bounds.
    basis = BSpline.design_matrix(positions, breaks, CUBIC, extrapolate=True)
    return basis, basis.astype(np.float32)
