"""Round a numerator or a set of taps without moving its zeros at 0 Hz and at Nyquist.

Rounded one by one, a high-pass's 1, −2, 1 may no longer sum to zero. Its poles then amplify what
is left, and it passes the very offset that it should remove.
"""

import math

import numpy as np

from ecgweb.arrays import Floats

# Values that differ by less than this share of the largest differ only by a double's rounding.
_SYMMETRY_TOLERANCE = 1e-12


def round_to_integers(values: Floats) -> Floats:
    """Return nearby whole numbers that keep the values' symmetry and their zeros at z = ±1.

    A gain at z = ±1 that itself rounds to 0 counts as a zero. Keeping the symmetry keeps a
    section's other zeros on the unit circle.
    """
    mirror = _mirror_sign(values)
    if mirror:
        values = (values + mirror * values[::-1]) / 2
    whole = np.rint(values)
    for weights in _vanishing_sums(values):
        while excess := float(weights @ whole):
            _step_towards_zero(whole, values, weights, excess, mirror)
    return whole + 0.0


def round_to_floats(values: Floats) -> Floats:
    """Return nearby 32-bit floats that keep the zeros at z = ±1."""
    single = values.astype(np.float32).astype(float)
    # Whole multiples of the largest value's last place are all floats, and add up exactly.
    step = float(np.spacing(np.float32(np.abs(single).max(initial=0))))
    if any(math.fsum(weights * single) for weights in _vanishing_sums(values / step)):
        return step * round_to_integers(values / step)
    return single


def _mirror_sign(values: Floats) -> int:
    """Return 1 if the values are symmetric, −1 if they are antisymmetric, and otherwise 0."""
    tolerance = _SYMMETRY_TOLERANCE * np.abs(values).max(initial=0)
    for sign in (1, -1):
        if (np.abs(values - sign * values[::-1]) <= tolerance).all():
            return sign
    return 0


def _vanishing_sums(values: Floats) -> list[Floats]:
    """Return the weights of each sum of the values that must stay at zero."""
    at_dc: Floats = np.ones(values.size)
    at_nyquist: Floats = np.resize([1.0, -1.0], values.size)
    sums = [weights for weights in (at_dc, at_nyquist) if abs(weights @ values) < 0.5]
    if len(sums) == 2:
        # The even and the odd values then sum to zero separately, so neither disturbs the other.
        return [(at_dc + at_nyquist) / 2, (at_dc - at_nyquist) / 2]
    return sums


def _step_towards_zero(
    whole: Floats, values: Floats, weights: Floats, excess: float, mirror: int
) -> None:
    """Move by 1 the number, and its mirror image, that brings a sum nearer zero at least cost."""
    indices = np.arange(values.size)
    is_paired = (indices != indices[::-1]) & bool(mirror)
    changes = -np.sign(excess) * weights
    effects = changes * (weights + is_paired * mirror * weights[::-1])
    # A value that is exactly zero is padding, and moving it would raise the filter's order.
    helps = (np.abs(excess + effects) < abs(excess)) & (values != 0)
    if mirror and excess % 2 == 0:
        # Moving the middle value now would leave an odd sum, which only it could then mend.
        helps &= is_paired
    best = int(np.where(helps, np.abs(whole + changes - values), np.inf).argmin())
    whole[best] += changes[best]
    if is_paired[best]:
        whole[-1 - best] += mirror * changes[best]
