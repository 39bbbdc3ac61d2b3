"""The coarse grid on which the hum's slow changes are held."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import BSpline

from ecgweb.arrays import Complexes, Floats, Indices, Mask
from ecgweb.lazy import cached_property

Curve = TypeVar("Curve", Floats, Complexes)

# Single precision is ample for a residual, and twice as quick. To a type checker it is complex.
SINGLE: Any = np.complex64
_CUBIC_SPLINE = BSpline.basis_element(np.arange(-2, 3))


@dataclass(frozen=True)
class Knots:
    """A point every few frames, from the first to past the last. Time is a curve's last axis."""

    n_frames: int
    frame_rate_hz: float
    nominal_rate_hz: float

    @cached_property
    def step(self) -> int:
        """The number of frames from one knot to the next."""
        return round(self.frame_rate_hz / self.nominal_rate_hz)

    @property
    def rate_hz(self) -> float:
        return self.frame_rate_hz / self.step

    @property
    def size(self) -> int:
        return (self.n_frames - 1) // self.step + 2

    @property
    def frames(self) -> Indices:
        """The frame at which each knot lies."""
        return np.arange(self.size) * self.step

    @property
    def time_s(self) -> Floats:
        return np.arange(self.size, dtype=float) / self.rate_hz

    def pool(self, values: Curve, weights: Floats | None = None) -> Curve:
        """Sum the frames nearest to each knot, each times its weight if there are any."""
        padded = np.zeros((*values.shape[:-1], self.size * self.step), values.dtype)
        inside = padded[..., self.step // 2 : self.step // 2 + self.n_frames]
        np.multiply(values, 1 if weights is None else weights.astype(values.dtype), out=inside)
        sums: Curve = padded.reshape(-1, self.step) @ np.ones(self.step, values.dtype)
        return sums.reshape(*values.shape[:-1], -1)

    def sample(self, values: Floats) -> Floats:
        """Return the value that the frames have at each knot."""
        return values[np.minimum(self.frames, self.n_frames - 1)]

    def to_samples(self, marked: Mask, hop: int, n_samples: int) -> Mask:
        """Mark each sample whose nearest knot is marked. `hop` is the samples per frame."""
        return marked.repeat(self.step * hop)[self.step // 2 * hop :][:n_samples]

    def spread(self, curve: Curve) -> Curve:
        """Return, at every frame, the cubic B-spline that has this curve for coefficients."""
        before = 2 * curve[..., :1] - curve[..., 1:2]
        after = 2 * curve[..., -1:] - curve[..., -2:-1]
        # A phase grows large, and needs double precision.
        dtype = SINGLE if np.iscomplexobj(curve) else float
        padded = np.concatenate([before, curve, after], axis=-1).astype(dtype)
        nearest = sliding_window_view(padded, 4, axis=-1).reshape(-1, 4)
        values: Curve = np.ascontiguousarray(nearest) @ self._basis.astype(dtype)
        return values.reshape(*curve.shape[:-1], -1)[..., : self.n_frames]

    @cached_property
    def _basis(self) -> Floats:
        """The share of each of the four nearest knots in each frame between two of them."""
        basis: Floats = _CUBIC_SPLINE(np.arange(self.step) / self.step - np.arange(-1, 3)[:, None])
        return basis
