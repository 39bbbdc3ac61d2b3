"""Coefficients as CMSIS-DSP stores them, in float, Q31 or Q15."""

import math
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.quantization.zeros import round_to_floats, round_to_integers

WORDS = {"double": "Double", "float": "Float", "q31": "Q31", "q15": "Q15"}
FRACTION_BITS = {"q31": 31, "q15": 15}
# Beyond these the library's shifted sum outgrows its register: 32 bits for Q15, and on Helium,
# which keeps 8 spare bits, 64 for Q31.
_LARGEST_SHIFT = {"q31": 23, "q15": 13}
# CMSIS-DSP adds its feedback terms, where SciPy subtracts them.
_SIGNS = np.array([1, 1, 1, -1, -1])


@dataclass(frozen=True, kw_only=True, eq=False)
class Stored:
    """A filter's coefficients in one word: whole numbers in Q31 and Q15, and floats otherwise.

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
        biquads, post_shift = _rounded(np.delete(exact.sos, 3, axis=1) * _SIGNS, 3, word)
        taps, taps_shift = _rounded(exact.taps[np.newaxis], exact.taps.size, word)
        return cls(
            word=word, biquads=biquads, post_shift=post_shift, taps=taps[0], taps_shift=taps_shift
        )

    @property
    def bits(self) -> int:
        """The number of bits after the point in a sample; 0 for floats."""
        return FRACTION_BITS.get(self.word, 0)

    @property
    def shifts_fit(self) -> bool:
        return max(self.post_shift, self.taps_shift) <= _LARGEST_SHIFT.get(self.word, 0)

    def values(self) -> Coefficients:
        """Return the coefficients as real numbers, in SciPy's layout and signs."""
        sections = self.biquads * _SIGNS * 2.0 ** (self.post_shift - self.bits) + 0.0
        taps = self.taps * 2.0 ** (self.taps_shift - self.bits) + 0.0
        return Coefficients(np.insert(sections, 3, 1, axis=1), taps)


def _rounded(rows: Floats, feed_forward: int, word: str) -> tuple[Floats, int]:
    """Return the rows as stored, and the least shift at which they all fit.

    The first `feed_forward` values of each row set its zeros, and are rounded so as to keep them.
    """
    if word not in FRACTION_BITS:
        stored = rows.astype(np.float32).astype(float)
        for row, exact in zip(stored, rows, strict=True):
            row[:feed_forward] = round_to_floats(exact[:feed_forward])
        return stored, 0
    bits = FRACTION_BITS[word]
    shift = max(0, math.frexp(np.abs(rows).max(initial=0))[1])
    while True:
        scaled = rows * 2.0 ** (bits - shift)
        stored = np.rint(scaled)
        for row, exact in zip(stored, scaled, strict=True):
            row[:feed_forward] = round_to_integers(exact[:feed_forward])
        if np.abs(stored).max(initial=0) < 2**bits:
            return stored, shift
        shift += 1
