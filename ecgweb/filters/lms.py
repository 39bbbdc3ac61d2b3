"""Widrow's adaptive canceller, with two weights on a cosine and a sine at the mains.

With r the two references, each sample gives e = u − w·r and then w ← w + 2μ·e·r. Because r is a
pure tone, that loop is exactly the second-order notch

    H(z) = (1 − 2·cos ω·z⁻¹ + z⁻²) / (1 − 2(1 − μ)·cos ω·z⁻¹ + (1 − 2μ)·z⁻²)

(Widrow et al., Proceedings of the IEEE 63(12), 1975). It runs as that notch, from a state of zero.
"""

import math
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.errors import InputError
from ecgweb.filters.design import Curve, Family, Sketch
from ecgweb.filters.linear import Iir
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Number

# The weights are drawn for so many time constants, and for at least so long: a few heartbeats.
_SHOWN_TIME_CONSTANTS, _LEAST_SHOWN_S = 8, 1.0
_MOST_POINTS = 800


@dataclass(frozen=True, kw_only=True, eq=False)
class LmsNotch(Iir):
    """The canceller's equivalent notch, which also knows the weights that it stands for."""

    mains_hz: float
    mu: float

    @property
    def adapts(self) -> bool:
        return True

    def initial_level(self, signal: Floats) -> float:
        # The weights start at zero, as if nothing had come before.
        return 0.0

    def weights(self, signal: Floats) -> Floats:
        """Return the cosine's weight and the sine's, as two rows, after each sample."""
        angle = 2 * np.pi * self.mains_hz / self.fs_hz * np.arange(signal.size)
        steps = 2 * self.mu * self.forward(signal) * np.array([np.cos(angle), np.sin(angle)])
        return np.cumsum(steps, axis=1)

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        count = round(max(_SHOWN_TIME_CONSTANTS / self.mu, _LEAST_SHOWN_S * self.fs_hz))
        weights = self.weights(bridge_gaps(signal[:count]))
        shown = np.arange(0, weights.shape[1], 1 + weights.shape[1] // _MOST_POINTS)
        curves = tuple(
            Curve(name, start_s + shown / self.fs_hz, row[shown])
            for name, row in zip(("Cosine's weight", "Sine's weight"), weights, strict=True)
        )
        return (Sketch("Weights", "Time (s)", f"Weight ({unit})", curves),)


@dataclass(frozen=True)
class Lms(Family):
    name = "lms"
    label = "LMS canceller"

    mu: float = declare(
        0.005,
        Number(0.00001, 0.4, slider=True, slider_span=(0.0001, 0.1)),
        "Step size μ",
        "How far each sample moves the weights: a larger step converges sooner, and makes a wider "
        "notch.",
    )

    def design(self, fs_hz: float, mains_hz: float) -> LmsNotch:
        if mains_hz >= 0.495 * fs_hz:
            raise InputError(
                f"A reference at {mains_hz:g} Hz needs a sampling rate above "
                f"{mains_hz / 0.495:.4g} Hz; this record has {fs_hz:g} Hz. Resample it higher.",
                setting="mains",
            )
        mu, cosine = self.mu, math.cos(2 * math.pi * mains_hz / fs_hz)
        # Between the points that lie 3 dB under the pass band.
        width_hz = math.atan(mu / (1 - mu)) * fs_hz / math.pi
        return LmsNotch(
            fs_hz=fs_hz,
            mains_hz=mains_hz,
            mu=mu,
            sos=np.array([[1, -2 * cosine, 1, 1, -2 * (1 - mu) * cosine, 1 - 2 * mu]]),
            features_hz=((mains_hz, width_hz),),
            facts=(
                ("Type", f"Two weights on a cosine and a sine at {mains_hz:g} Hz"),
                ("Equivalent notch", f"Q = {mains_hz / width_hz:.3g}, {width_hz:.3g} Hz wide"),
                ("Time constant", f"{1000 / (mu * fs_hz):.3g} ms, to converge and to ring"),
                ("Pass-band gain", f"{1 / (1 - mu):.4f}"),
            ),
        )
