"""A third-order tracking loop, as a Kalman filter whose bandwidth widens when it lags."""

from ecgweb.hum.canceller.tuning import (
    ADAPT_RATE,
    CLEAR_PRECISION,
    LAG_FADE,
    LAG_SCORE,
    MOST_AGILITY,
    TREND_S,
)


class Loop:
    """Follows a smooth quantity through its rate and its acceleration.

    The quantity itself is kept in the harmonics' phasors, so both methods return its change.
    `p00` to `p22` are the covariance of the quantity (0), its rate (1) and its acceleration (2).
    """

    def __init__(self, rate: float, rate_variance: float, noise: float) -> None:
        self.rate, self.acceleration = rate, 0.0
        self.p00 = self.p01 = self.p02 = self.p12 = self.p22 = 0.0
        self.p11 = rate_variance
        self.noise = noise
        # The factor by which the process noise is raised.
        self.agility = 1.0
        # Fading sums of the corrections and of their squares, and the recent mean precision.
        self._lag = self._chance = self._precision = 0.0

    def correct(self, pull: float, precision: float) -> float:
        """Take in a measured error of `pull / precision`, whose variance is `1 / precision`."""
        p00, p01, p02 = self.p00, self.p01, self.p02
        kept = 1 / (1 + precision * p00)
        step, gain = pull * kept, precision * kept
        self.rate += p01 * step
        self.acceleration += p02 * step
        self.p00, self.p01, self.p02 = p00 * kept, p01 * kept, p02 * kept
        self.p11 -= gain * p01 * p01
        self.p12 -= gain * p01 * p02
        self.p22 -= gain * p02 * p02
        self._lag = LAG_FADE * self._lag + step
        self._chance = LAG_FADE * LAG_FADE * self._chance + step * step
        self._precision += (1 - LAG_FADE) * (precision - self._precision)
        if step and self._chance:
            score = self._lag * self._lag / self._chance
            agility = self.agility * (1 + ADAPT_RATE * (score - LAG_SCORE))
            self.agility = min(agility, MOST_AGILITY) if agility > 1 else 1.0
        return p00 * step

    def advance(self, dt_s: float) -> float:
        """Move on in time."""
        change = self.rate * dt_s
        kept = 1 - dt_s / TREND_S
        self.rate += self.acceleration * dt_s
        self.acceleration *= kept
        p01, p02, p11, p12, p22 = self.p01, self.p02, self.p11, self.p12, self.p22
        self.p00 += dt_s * (2 * p01 + dt_s * p11)
        self.p01 = p01 + dt_s * (p11 + p02 + dt_s * p12)
        self.p02 = kept * (p02 + dt_s * p12)
        self.p11 = p11 + dt_s * (2 * p12 + dt_s * p22)
        self.p12 = kept * (p12 + dt_s * p22)
        clarity = self._precision / CLEAR_PRECISION
        noise = self.noise * self.agility * (clarity + 0.01 if clarity < 0.99 else 1.0)
        self.p22 = kept * kept * p22 + dt_s * noise
        return change
