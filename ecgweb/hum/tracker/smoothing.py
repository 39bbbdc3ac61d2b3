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
    def stiffnesses(self) -> Floats:
        cutoffs_hz = np.geomspace(self.lowest_hz, self.highest_hz, N_CUTOFFS)
        return (self.rate_hz / (2 * np.pi * cutoffs_hz)) ** (2 * self.order)

    def __call__(self, values: Curve, weights: Floats) -> Curve:
        """Return the curve c that minimises Σ w|values − c|² + λ Σ |Δᵒʳᵈᵉʳc|².

        `values` has three axes: groups, rows and time. Each group gets, of several stiffnesses λ,
        the one under which its rows are most likely. So the smoother follows a large, changing
        hum closely and averages a faint one at length, and is one linear filter within a group.
        """
        weights = weights / weights.mean()
        rows = values.reshape(-1, weights.size)
        curves, log_determinants = self._solve_each(rows, weights)
        roughness = _energy(np.diff(curves, self.order)) + RIDGE * _energy(curves)
        errors = rows[:, np.newaxis] - curves
        misfit = np.vecdot(errors, weights * errors).real + self.stiffnesses * roughness
        # Minus twice the log likelihood, with each row's unknown noise level at its best value.
        deviance = (
            (np.count_nonzero(weights) - self.order) * np.log(misfit + np.finfo(float).tiny)
            + log_determinants
            - (weights.size - self.order) * np.log(self.stiffnesses)
        )
        choices = deviance.reshape(*values.shape[:2], -1).sum(axis=1).argmin(axis=1)
        best: Curve = curves[np.arange(len(rows)), choices.repeat(values.shape[1])]
        return best.reshape(values.shape)

    def _solve_each(self, rows: Curve, weights: Floats) -> tuple[Curve, Floats]:
        """Return a curve for each row and stiffness, and each system's log determinant."""
        # Laid end to end, the systems form one banded matrix and need one factorisation.
        diagonals = _penalties(self, weights.size).copy(order="F")
        diagonals[0] += np.tile(weights, N_CUTOFFS)
        factor = cholesky_banded(diagonals, overwrite_ab=True, lower=True, check_finite=False)
        targets = np.tile(weights * rows, N_CUTOFFS)
        curves = cho_solve_banded((factor, True), targets.T, check_finite=False).T
        log_determinants = 2 * np.log(factor[0]).reshape(N_CUTOFFS, -1).sum(axis=1)
        return curves.reshape(len(rows), N_CUTOFFS, -1), log_determinants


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
