"""Turn a user's recursive filter into checked sections, or say why it cannot run."""

from collections.abc import Callable

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.errors import InputError, Remedy
from ecgweb.filters.linear import LARGEST_POLE, roots_of
from ecgweb.settings.kinds import write

MOST_SECTIONS = 64
# Above this order one polynomial is so sensitive that rounding alone can move a pole outside.
_HIGH_ORDER = 4
# MATLAB prints five significant digits by default, and C's %g six.
_FEW_DIGITS = 6
# Sections must match the response of the `b` and `a` that they came from to this share of its peak.
_CONVERSION_ERROR = 1e-4


def checked_sections(sos: Floats, fs_hz: float, setting: str) -> Floats:
    """Return the sections with each a0 at 1, if they are stable."""
    if len(sos) > MOST_SECTIONS:
        raise InputError(
            f"There are {len(sos)} sections, and the limit is {MOST_SECTIONS}.", setting=setting
        )
    _require_leading_term(sos[:, 3], setting)
    _require_stable(sos[:, 3:], fs_hz, setting, lambda flipped: np.hstack([sos[:, :3], flipped]))
    return sos / sos[:, 3:4]


def sections_of(b: Floats, a: Floats, fs_hz: float, setting: str) -> Floats:
    """Return a transfer function as sections, if it is stable and they can hold it."""
    if (order := max(b.size, a.size) - 1) > 2 * MOST_SECTIONS:
        raise InputError(
            f"This recursive filter has order {order}, and the limit is {2 * MOST_SECTIONS}.",
            setting=setting,
        )
    _require_leading_term(a[:1], setting)
    _require_stable(a[np.newaxis], fs_hz, setting, lambda flipped: flipped)
    b, a = b / a[0], a / a[0]
    if order <= 2:
        return np.concatenate([np.pad(x, (0, 3 - x.size)) for x in (b, a)])[np.newaxis]
    # Leading zeros of b are a delay, which its roots do not hold.
    numerator = np.trim_zeros(b, "f")
    delays = [[0, 1, 0, 1, 0, 0]] * (b.size - numerator.size)
    sos = np.vstack([dsp.zpk2sos(np.roots(numerator), np.roots(a), numerator[0]), *delays])
    wanted, reached = dsp.freqz(b, a)[1], dsp.freqz_sos(sos)[1]
    if not np.abs(reached - wanted).max() <= _CONVERSION_ERROR * np.abs(wanted).max():
        raise InputError(
            f"As b and a, a filter of order {order} is too sensitive to rounding to be run. "
            "Design it as second-order sections, and give those as sos.",
            setting=setting,
        )
    return sos


def has_few_digits(values: Floats) -> bool:
    """Return whether the values look rounded for printing, rather than chosen to be short."""
    short = [all(float(f"{x:.{digits}g}") == x for x in values.flat) for digits in (3, _FEW_DIGITS)]
    return short == [False, True]


def _require_leading_term(a0: Floats, setting: str) -> None:
    if not a0.all():
        raise InputError(
            "A denominator starts with 0, and must start with 1 or another divisor. A section "
            "is b0, b1, b2, a0, a1, a2.",
            setting=setting,
        )


def _require_stable(
    denominators: Floats, fs_hz: float, setting: str, complete: Callable[[Floats], Floats]
) -> None:
    """Refuse denominators, one a row, that have a pole on or outside the unit circle.

    `complete` gives the setting's value with other denominators.
    """
    poles = roots_of(denominators)
    if np.abs(poles).max(initial=0) < LARGEST_POLE:
        return
    worst = poles[np.argmax(np.abs(poles))]
    fault = (
        f"This filter is not stable: it has a pole of size {abs(worst):.6f} at "
        f"{abs(np.angle(worst)) * fs_hz / (2 * np.pi):.4g} Hz, and every pole must be below 1."
    )
    flipped = np.hstack([denominators[:, :1], -denominators[:, 1:]])
    if np.abs(roots_of(flipped)).max() < LARGEST_POLE:
        cause = "The feedback terms may have CMSIS-DSP's signs, which are opposite to SciPy's."
        values = write(complete(flipped).ravel().tolist())
        remedy = Remedy(cause, "Reverse those signs", {setting: values})
        raise InputError(f"{fault} {cause} Reverse them.", setting=setting, remedy=remedy)
    raise InputError(f"{fault} {_likely_cause(denominators)}", setting=setting)


def _likely_cause(denominators: Floats) -> str:
    causes = []
    if has_few_digits(denominators):
        causes.append(
            "The coefficients may have too few digits: copy them all, with `format long` in "
            "MATLAB or `.tolist()` in NumPy."
        )
    if (order := denominators.shape[1] - 1) > _HIGH_ORDER:
        causes.append(
            f"Order {order} is high for b and a, where the least rounding moves the poles: design "
            "it as second-order sections, and give those as sos."
        )
    return " ".join(causes) or "Check that b and a are not swapped, and that no sign was lost."
