"""Coefficients as CMSIS-DSP stores them, in float, Q31 or Q15."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.coefficients import Coefficients

WORDS = {"double": "Double", "float": "Float", "q31": "Q31", "q15": "Q15"}
_FRACTION_BITS = {"q31": 31, "q15": 15}
# CMSIS-DSP adds its feedback terms, where SciPy subtracts them.
_SIGNS = np.array([1, 1, 1, -1, -1])


@dataclass(frozen=True, kw_only=True, eq=False)
class Stored:
    """Whole numbers in Q31 and Q15, and floats otherwise.

    Those two hold only values below 1, so larger ones are stored 2^shift times too small, and
    each sum is shifted back. All the sections share one shift.
    """

    word: str
    # A row of b0, b1, b2, −a1, −a2 for each section.
    biquads: Floats
    post_shift: int
    taps: Floats
    taps_shift: int

    @classmethod
    def of(cls, exact: Coefficients, word: str) -> "Stored":
        biquads, post_shift = _rounded(np.delete(exact.sos, 3, axis=1) * _SIGNS, word)
        taps, taps_shift = _rounded(exact.taps, word)
        return cls(
            word=word, biquads=biquads, post_shift=post_shift, taps=taps, taps_shift=taps_shift
        )

    @property
    def bits(self) -> int:
        """The number of bits after the point in a sample; 0 for floats."""
        return _FRACTION_BITS.get(self.word, 0)

    def values(self) -> Coefficients:
        """Return the numbers that these stand for."""
        sections = self.biquads * _SIGNS * 2.0 ** (self.post_shift - self.bits) + 0.0
        taps = self.taps * 2.0 ** (self.taps_shift - self.bits) + 0.0
        return Coefficients(np.insert(sections, 3, 1, axis=1), taps)


def _rounded(values: Floats, word: str) -> tuple[Floats, int]:
    """Return the values as stored, and the least shift at which they all fit."""
    if word not in _FRACTION_BITS:
        return values.astype(np.float32).astype(float), 0
    bits, largest = _FRACTION_BITS[word], np.abs(values).max(initial=0)
    shift = next(shift for shift in count() if np.rint(largest * 2.0 ** (bits - shift)) < 2**bits)
    return np.rint(values * 2.0 ** (bits - shift)), shift
