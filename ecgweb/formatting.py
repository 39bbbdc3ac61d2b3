"""Numbers as text, with the digits and signs that the page and the commands share."""

from collections.abc import Iterable

from ecgweb.levels import DEEPEST_DB


def epsilon(value: float) -> str:
    """Return a share of energy to three figures, or with an exponent if it is small."""
    if abs(value) < 1e-12:
        return "0"
    if value < 0:
        return f"−{epsilon(-value)}"
    if value >= 1e-4:
        return f"{value:#.3g}".rstrip(".") if value < 999 else f"{value:.0f}"
    mantissa, exponent = f"{value:.1e}".split("e-")
    return f"{mantissa}e−{int(exponent)}"


def percent(fraction: float) -> str:
    """Return a fraction as a percentage, to about two figures."""
    if fraction < 0.0001:
        return "under 0.01%"
    return f"{fraction:.0%}" if fraction >= 0.0995 else f"{100 * fraction:.2g}%"


def decibels(value_db: float) -> str:
    """Return a level in dB. A true null is said to be at least DEEPEST_DB."""
    return f"≥ {DEEPEST_DB:g} dB" if value_db >= DEEPEST_DB - 1e-6 else signed(value_db, "dB")


def signed(value: float, unit: str, *, plus: bool = False) -> str:
    """Return a value to about two figures, with its unit."""
    return f"{fixed(value, 0 if abs(value) >= 9.95 else 1, plus=plus)} {unit}"


def fixed(value: float, places: int, *, plus: bool = False) -> str:
    """Return a value to so many decimal places, with a true minus sign and never as −0."""
    rounded = round(value, places)
    sign = "−" if rounded < 0 else "+" if plus and rounded > 0 else ""
    return f"{sign}{abs(rounded):.{places}f}"


def small_amplitude(value: float, units: str | None, *, plus: bool = False) -> str:
    """Return a signal's size in µV, or as it is if its unit is unknown."""
    if units == "mV":
        return signed(1000 * value, "µV", plus=plus)
    if value and not 0.01 <= abs(value) < 1e5:
        mantissa, exponent = f"{value:.1e}".split("e")
        return f"{mantissa}e{int(exponent)} units".replace("-", "−")
    return f"{float(f'{value:.3g}'):g} units".replace("-", "−")


def joined(words: Iterable[str], conjunction: str = "and") -> str:
    """Return words as a list in a sentence: "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def frequencies(values_hz: Iterable[float]) -> str:
    """Return frequencies as a list in a sentence: "50, 150 and 250 Hz"."""
    return f"{joined(f'{hz:g}' for hz in values_hz)} Hz"
