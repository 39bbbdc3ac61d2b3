"""Savitzky-Golay smoothing as a hum filter (Fernandes, Colletta and Ferreira, 2016)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.filters.design import Family, made_for
from ecgweb.filters.linear import Fir, IntegerTaps
from ecgweb.settings.declaring import Shortcut, Values, declare
from ecgweb.settings.kinds import Number

_MAX_LISTED_TAPS = 25


def _put_null_on(mains_hz: int, present: Values) -> Values:
    """Return the settings that resample the record so that the first null is on the mains."""
    rate_hz = SavitzkyGolay.read(present).rate_for_null_hz(mains_hz)
    return {"resample": round(rate_hz, 2), "mains": mains_hz}


@dataclass(frozen=True)
class SavitzkyGolay(Family):
    """A smoother that fits a polynomial to each window of samples, by least squares."""

    name = "savgol"
    label = "Savitzky-Golay"

    degree: int = declare(
        7,
        Number(0, 40, whole=True),
        "Degree",
        "The degree of the polynomial fitted to each window: a higher one smooths less.",
    )
    window: int = declare(
        11,
        Number(3, 1001, "samples", odd=True),
        "Window",
        "How many samples each fit spans. The buttons resample the record so that the first "
        "null falls on the mains.",
        shortcuts=(
            Shortcut("Null on 50 Hz", partial(_put_null_on, 50)),
            Shortcut("Null on 60 Hz", partial(_put_null_on, 60)),
            made_for(
                "Made for: a human at 192 Hz, with hum",
                record="mitdb-100",
                resample=192,
                mains=60,
                centers=None,
                hum=50,
            ),
        ),
    )

    def design(self, fs_hz: float, mains_hz: float) -> Fir:
        integers = self.integer_taps()
        taps = _as_floats(integers)
        null = first_null(taps)
        listed = ", ".join(map(str, integers.numerators[:_MAX_LISTED_TAPS]))
        if self.window > _MAX_LISTED_TAPS or len(listed) > 240:
            listed = listed[:240].rpartition(", ")[0] + ", … (all are in the export)"
        return Fir(
            fs_hz=fs_hz,
            taps=taps,
            integers=integers,
            length_setting="window",
            features_hz=((null * fs_hz, null * fs_hz / 4),) if null else (),
            facts=(
                ("Type", f"Degree-{self.degree} smoother over {self.window} samples"),
                ("First null", f"{null * fs_hz:.2f} Hz" if null else "none: it changes nothing"),
                ("Noise gain", f"{noise_gain(taps):.2%}"),
                ("Integer taps", listed),
                ("Divisor", str(integers.divisor)),
            ),
        )

    def integer_taps(self) -> IntegerTaps:
        """Return the taps exactly, as integers over a common divisor."""
        if self.degree >= self.window:
            raise InputError(
                f"A fit of degree {self.degree} needs more than {self.degree} samples; the window "
                f"has {self.window}. Widen the window, or choose a degree below {self.window}.",
                setting="degree",
            )
        return _exact_taps(self.degree, self.window)

    def rate_for_null_hz(self, mains_hz: float) -> float:
        """Return the sampling rate that puts the first null on the mains."""
        null = first_null(_as_floats(self.integer_taps()))
        if null is None:
            raise InputError(
                f"Degree {self.degree} fits {self.window} samples exactly, so there is no null. "
                f"Choose a degree below {self.window - 1}.",
                setting="degree",
            )
        return mains_hz / null


def noise_gain(taps: Floats) -> float:
    """Return the rms gain for white noise: √Σh²."""
    return float(np.linalg.norm(taps))


def first_null(taps: Floats) -> float | None:
    """Return the lowest frequency of zero gain as a fraction of the rate, if there is one."""
    offsets = np.arange(taps.size) - taps.size // 2
    size = 32 * taps.size
    centered = np.roll(np.pad(taps, (0, size - taps.size)), offsets[0])
    negative = np.flatnonzero(np.fft.rfft(centered).real < -1e-12)
    if negative.size == 0:
        return None
    return float(
        brentq(lambda cycles: taps @ np.cos(2 * np.pi * cycles * offsets), 0, negative[0] / size)
    )


@lru_cache(maxsize=32)
def _exact_taps(degree: int, window: int) -> IntegerTaps:
    """Return h(n) = Σ p(n) p(0) / ‖p‖² over the window's orthogonal (Gram) polynomials.

    SciPy solves for these in floats, which cannot give the integers.
    """
    offsets = range(window // 2 + 1)
    half = [Fraction(0)] * len(offsets)
    previous, polynomial = [Fraction(0)] * len(offsets), [Fraction(1)] * len(offsets)
    energy = Fraction(window)
    for k in range(degree + 1):
        # The coefficient of the three-term recurrence, which is also ‖p_k‖² / ‖p_(k−1)‖².
        step = Fraction(k**2 * (window**2 - k**2), 4 * (4 * k**2 - 1))
        energy *= step or 1
        weight = polynomial[0] / energy
        half = [tap + weight * value for tap, value in zip(half, polynomial, strict=True)]
        previous, polynomial = polynomial, [n * polynomial[n] - step * previous[n] for n in offsets]
    divisor = math.lcm(*(tap.denominator for tap in half))
    return IntegerTaps(tuple(int(tap * divisor) for tap in half[:0:-1] + half), divisor)


def _as_floats(integers: IntegerTaps) -> Floats:
    return np.array([numerator / integers.divisor for numerator in integers.numerators])
