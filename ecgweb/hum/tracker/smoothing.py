"""A weighted smoother that chooses its own bandwidth."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.ndimage import uniform_filter1d

from ecgweb.arrays import Floats
from ecgweb.hum.tracker.knots import Curve
from ecgweb.lazy import cached_property

N_CUTOFFS = 7
# A faint pull towards zero keeps the equations solvable across a gap of any length.
RIDGE = 1e-13


@dataclass(frozen=True)
class Smoother:
    """Whittaker's smoother, for values at this rate, with a cutoff between these two."""

    rate_hz: float
    order: int
    lowest_hz: float
    highest_hz: float

    @cached_property
    def cutoffs_hz(self) -> Floats:
        return np.geomspace(self.lowest_hz, self.highest_hz, N_CUTOFFS)

    @cached_property
    def stiffnesses(self) -> Floats:
        return (self.rate_hz / (2 * np.pi * self.cutoffs_hz)) ** (2 * self.order)

    def __call__(self, values: Curve, weights: Floats, stiffness: int | None = None) -> Curve:
        """Return, for each row, the curve c that minimises Σ w|values − c|² + λ Σ |Δᵒʳᵈᵉʳc|².

        Time is the last axis. All rows get one λ, by its index, so the same linear filter.
        """
        if stiffness is None:
            stiffness = self.likeliest_stiffness(values, weights)
        weights, size = weights / weights.mean(), weights.size
        factor = _factor(
            _penalties(self, size)[:, stiffness * size : (stiffness + 1) * size], weights
        )
        rows: Curve = values.reshape(-1, size) * weights
        return _solve(factor, rows).reshape(values.shape)

    def likeliest_stiffness(self, values: Curve, weights: Floats) -> int:
        """Return the index of the λ under which the most changeable row is most likely.

        So a large, changing hum is followed closely, and a faint one is averaged at length.
        """
        weights = weights / weights.mean()
        row = _most_changeable(values.reshape(-1, weights.size), weights)
        # Laid end to end, the systems form one banded matrix and need one factorisation.
        factor = _factor(_penalties(self, weights.size), np.tile(weights, N_CUTOFFS))
        curves = _solve(factor, np.tile(weights * row, (1, N_CUTOFFS))).reshape(N_CUTOFFS, -1)
        roughness = _energy(np.diff(curves, self.order)) + RIDGE * _energy(curves)
        errors = row - curves
        misfit = np.vecdot(errors, weights * errors).real + self.stiffnesses * roughness
        # Minus twice the log likelihood, with the unknown noise level at its best value.
        deviance = (
            (np.count_nonzero(weights) - self.order) * np.log(misfit + np.finfo(float).tiny)
            + 2 * np.log(factor[0]).reshape(N_CUTOFFS, -1).sum(axis=1)
            - (weights.size - self.order) * np.log(self.stiffnesses)
        )
        return int(deviance.argmin())


def _factor(penalties: Floats, weights: Floats) -> Floats:
    diagonals = penalties.copy(order="F")
    diagonals[0] += weights
    factor: Floats = cholesky_banded(diagonals, overwrite_ab=True, lower=True, check_finite=False)
    return factor


def _most_changeable(rows: Curve, weights: Floats) -> Curve:
    """Return the row that strays farthest from its mean, against its noise from knot to knot."""
    index = 0
    if len(rows) > 1:
        centred = (rows - (rows @ weights / weights.sum())[:, np.newaxis]) * np.sqrt(weights)
        index = int(
            np.argmax(_energy(centred) / (_energy(np.diff(centred)) + np.finfo(float).tiny))
        )
    row: Curve = rows[index]
    return row


def _solve(factor: Floats, rows: Curve) -> Curve:
    """Solve for each row. Real and imaginary parts go apart, which takes half the time."""
    is_complex = np.iscomplexobj(rows)
    parts = np.concatenate([rows.real, rows.imag]) if is_complex else rows
    solved = cho_solve_banded((factor, True), parts.T, check_finite=False).T
    curves: Curve = solved[: len(rows)] + 1j * solved[len(rows) :] if is_complex else solved
    return curves


def running_mean(values: Curve, size: int) -> Curve:
    """Return the centred mean of `size` values along the last axis, with zeros beyond the ends."""
    means: Curve = uniform_filter1d(values, size, mode="constant")
    return means


def weighted_median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


@lru_cache(maxsize=2)
def _penalties(smoother: Smoother, size: int) -> Floats:
    """Return the lower diagonals of λ·DᵀD for each λ in turn, where D takes differences."""
    order = smoother.order
    stencil = np.diff(np.eye(order + 1), order)[:, 0]
    diagonals = np.zeros((order + 1, size))
    for lag in range(order + 1):
        products = stencil[lag:] * stencil[: stencil.size - lag]
        diagonals[lag, : size - lag] = np.convolve(np.ones(size - order), products)
    diagonals[0] += RIDGE
    return np.asfortranarray(np.hstack([each * diagonals for each in smoother.stiffnesses]))


def _energy(rows: Curve) -> Floats:
    energy: Floats = np.vecdot(rows, rows).real
    return energy
