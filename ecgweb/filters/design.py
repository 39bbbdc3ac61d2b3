"""The base classes: a `Family` holds a filter's settings, and makes a `Design` for a rate."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.errors import Remedy
from ecgweb.settings.declaring import Group, Shortcut

# One line of a design's report: a label, and its value as text.
Fact = tuple[str, str]
# Filters the next block of one lead, and remembers its state. NaN goes in and out at a gap.
BlockFilter = Callable[[Floats], Floats]
_STREAM_CHUNK = 500_000


@dataclass(frozen=True)
class Curve:
    """One line, or set of points, in a `Sketch`."""

    name: str
    x: Floats
    y: Floats
    style: Literal["line", "dashed", "dots"] = "line"


@dataclass(frozen=True)
class Sketch:
    """A small plot that explains a filter, as plain data for the page to draw."""

    title: str
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    y_range: tuple[float, float] | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Design(ABC):
    """A filter made for one sampling rate."""

    fs_hz: float
    facts: tuple[Fact, ...] = ()
    notes: tuple[str, ...] = ()
    # Warnings about the design, each with the settings that would fix it.
    remedies: tuple[Remedy, ...] = ()
    # Returns plots that explain the design. It is a function, so that they are computed on demand.
    sketch: Callable[[], tuple[Sketch, ...]] = tuple
    # The cutoff of its high-pass stage, if it has one.
    highpass_hz: float | None = None

    @abstractmethod
    def apply(self, signal: Floats) -> Floats:
        """Return the filtered signal. Gaps are interpolated, and the caller restores them."""

    @property
    @abstractmethod
    def exact_delay(self) -> float | None:
        """The delay in samples, or None where it depends on frequency."""

    @property
    def is_causal(self) -> bool:
        """Whether an output sample depends only on that input sample and earlier ones."""
        return False

    def report(self) -> tuple[Fact, ...]:
        """Return labelled lines that describe the filter as designed."""
        return self.facts

    @property
    def adapts(self) -> bool:
        """Whether the filter adapts to the signal, so that `sketch_on` has plots to show."""
        return False

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        """Return plots of how it adapts to this signal, if it does."""
        return ()

    def require_length(self, n_samples: int) -> None:  # noqa: B027 (most designs suit any length)
        """Refuse a signal too short for this filter."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Adaptive(Design):
    """A filter that adapts to the signal, and so has no fixed response or coefficients."""

    @property
    def adapts(self) -> bool:
        return True

    @property
    def passes_clean_signal(self) -> bool:
        """Whether a signal without hum passes unchanged, so that it distorts only under hum."""
        return True

    @abstractmethod
    def stream(self, read: Callable[[int, int], Floats], n_samples: int) -> Iterator[Floats]:
        """Filter a long signal, read by `read(start, stop)`, and yield chunks with their gaps."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CausalAdaptive(Adaptive):
    """An adaptive filter that can run live, and subtracts its estimate with no delay."""

    @abstractmethod
    def start(self) -> BlockFilter:
        """Return the filter in its initial state, to be given consecutive blocks of one lead."""

    @property
    def is_causal(self) -> bool:
        return True

    @property
    def exact_delay(self) -> float:
        return 0.0

    def apply(self, signal: Floats) -> Floats:
        return bridge_gaps(self.start()(np.asarray(signal, float)))

    def stream(self, read: Callable[[int, int], Floats], n_samples: int) -> Iterator[Floats]:
        process = self.start()
        for first in range(0, n_samples, _STREAM_CHUNK):
            yield process(read(first, min(first + _STREAM_CHUNK, n_samples)))


@dataclass(frozen=True)
class Family(Group, ABC):
    """One kind of filter: its settings as fields, and `design` to build it for a rate."""

    name: ClassVar[str]
    label: ClassVar[str]

    @property
    def required_fs_hz(self) -> float | None:
        """The only sampling rate that it supports, if any. An excerpt is resampled to it."""
        return None

    @abstractmethod
    def design(self, fs_hz: float, mains_hz: float) -> Design:
        """Return the filter for this rate, or raise an InputError that gives the remedy."""


def made_for(label: str, **settings: Any) -> Shortcut:
    """Return a button that opens the record, rate and interference that a family was made for."""
    # Reset these, since they describe the current record and would be wrong for the new one.
    record_settings = ("channel", "fs", "unit", "gap_value", "species", "start", "zoom", "resample")
    return Shortcut.to(label, **dict.fromkeys(record_settings) | {"preprocess": "none"} | settings)
