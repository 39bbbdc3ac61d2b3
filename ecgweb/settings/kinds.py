"""The kinds of value that a setting can hold, and how each is parsed and written as text."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ecgweb.formatting import joined

# 49,9 and 59,94 may be decimals. 50,60 and 50,150 are surely lists.
_LOOKS_DECIMAL = re.compile(r"\d+,(\d|\d[1-9]|00)")


class KindError(ValueError):
    """A value is invalid for its kind. `Setting.read` turns this into a message for the user."""


class AmbiguousNumberError(KindError):
    """A number such as 1,000, which is a thousand in some countries and one in others."""

    def __init__(self, *readings: float) -> None:
        super().__init__(*readings)
        self.readings = readings


@dataclass(frozen=True)
class Number:
    """A finite number from `low` to `high`."""

    low: float
    high: float
    unit: str = ""
    whole: bool = False
    odd: bool = False
    # Gives the control a logarithmic slider.
    slider: bool = False
    # Where the slider's ends are, if it covers less than may be typed.
    slider_span: tuple[float, float] | None = None

    def read(self, value: Any) -> float:
        try:
            number = float(_normalize_number(value, self.unit) if isinstance(value, str) else value)
        except AmbiguousNumberError:
            raise
        except (TypeError, ValueError, OverflowError):
            raise KindError from None
        if isinstance(value, bool) or not math.isfinite(number):
            raise KindError
        if not self.low <= number <= self.high:
            raise KindError
        if not (self.whole or self.odd):
            return number
        if not number.is_integer() or (self.odd and number % 2 == 0):
            raise KindError
        return int(number)

    @property
    def span(self) -> str:
        """The allowed range in words, such as "from 1 to 100 Hz"."""
        return f"from {write(self.low)} to {write(self.high)} {self.unit}".strip()

    def describe(self) -> str:
        if self.odd:
            return f"an odd number {self.span}"
        if self.whole:
            return f"a whole number {self.span}"
        return f"a number {self.span}"


@dataclass(frozen=True)
class Numbers:
    """A short list of numbers."""

    each: Number
    most: int
    # One number is the usual value, so that "49,9" may well have been meant as one.
    often_one: bool = False

    @property
    def unit(self) -> str:
        return self.each.unit

    def read(self, value: Any) -> tuple[float, ...]:
        if isinstance(value, str):
            value = re.findall(r"[^,;\s]+", _without_unit(value, self.unit))
        try:
            items = list(value)
        except TypeError:
            items = [value]
        if not 1 <= len(items) <= self.most:
            raise KindError
        return tuple(self.each.read(item) for item in items)

    def with_decimal_commas(self, text: str) -> tuple[float, ...] | None:
        """Return what the text means if its commas are decimal, where that is plausible."""
        items = [item.strip(",") for item in re.findall(r"[^;\s]+", _without_unit(text, self.unit))]
        with_comma = [item for item in items if "," in item]
        if not (self.often_one and with_comma and all(map(_LOOKS_DECIMAL.fullmatch, with_comma))):
            return None
        try:
            return self.read([item.replace(",", ".") for item in items if item])
        except KindError:
            return None

    def describe(self) -> str:
        return f"up to {self.most} numbers {self.each.span}, with commas between them"


@dataclass(frozen=True)
class Choice:
    """One of a few values, each with a label for the page."""

    labels: Mapping[Any, str]
    unit: str = ""

    def read(self, value: Any) -> Any:
        typed = write(value).strip().casefold()
        for option, label in self.labels.items():
            # The label of a number, such as "50 Hz", is that number with its unit.
            with_unit = isinstance(option, int) and _without_spaces(label) == _without_spaces(typed)
            if with_unit or write(option).casefold() == typed:
                return option
        raise KindError

    def describe(self) -> str:
        return joined(map(write, self.labels), "or")


@dataclass(frozen=True)
class Text:
    """A name, whose meaning is checked where it is used."""

    longest: int = 4096
    unit: str = ""

    def read(self, value: Any) -> str:
        text = write(value) if isinstance(value, tuple | list) else str(value)
        if not 0 < len(text) <= self.longest or "\0" in text:
            raise KindError
        return text

    def describe(self) -> str:
        return f"a name of at most {self.longest} characters"


@dataclass(frozen=True)
class Parsed:
    """A value with a custom parser, typed as several lines of text or passed from Python.

    `parse` raises a KindError that says what is wrong. It must accept `str` of its result.
    """

    parse: Callable[[Any], Any]
    expected: str
    unit: str = ""

    def read(self, value: Any) -> Any:
        return self.parse(value)

    def describe(self) -> str:
        return self.expected


# Each has `read`, which parses a value or raises KindError, and `describe`, which says in words
# what it accepts.
Kind = Number | Numbers | Choice | Text | Parsed


def _normalize_number(text: str, unit: str) -> str:
    """Return a typed number as `float` reads it: with no unit, and a point for a decimal comma."""
    text = _without_unit(text, unit).replace("−", "-").strip()
    grouped, decimal = text.replace(",", ""), text.replace(",", ".")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise AmbiguousNumberError(float(grouped), float(decimal))
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", text):
        return grouped
    return decimal if re.fullmatch(r"[-+]?\d+,\d+", text) else text


def _without_unit(text: str, unit: str) -> str:
    """Return the text with the unit removed wherever it follows a number."""
    if not unit:
        return text
    return re.sub(rf"(?<=[\d.])\s*{re.escape(unit)}(?=[,;\s]|$)", "", text, flags=re.IGNORECASE)


def _without_spaces(text: str) -> str:
    return "".join(text.split()).casefold()


def write(value: Any) -> str:
    """Return a value as text for a URL or the command line."""
    if value is None:
        return ""
    if isinstance(value, tuple | list):
        return ",".join(write(item) for item in value)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)
