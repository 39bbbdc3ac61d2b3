"""Linear filters, as second-order sections or FIR taps, run causally or with zero phase."""

import math
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Complexes, Floats, bridge_gaps
from ecgweb.errors import InputError
from ecgweb.filters.design import Design, Fact
from ecgweb.lazy import cached_property

# A start-up transient counts as gone once it has fallen this far.
_SETTLED = 1e-10
# Any nearer the unit circle, rounding decides whether a pole is stable.
LARGEST_POLE = 1 - 1e-9
# This keeps a design, and the plots of its response, quick enough for a public server.
MOST_TAPS = 4001
# Taps that differ by this share of the largest are equal but for rounding to a float.
_SYMMETRY_TOLERANCE = 1e-7


@dataclass(frozen=True, kw_only=True, eq=False)
class Linear(Design):
    """A filter with a fixed frequency response."""

    zero_phase: bool = False
    # The (centre, width) of each notch or steep edge. Plots sample the response densely there.
    features_hz: tuple[tuple[float, float], ...] = ()
    # The number format that the coefficients were rounded to, and the design before rounding.
    word: str = "double"
    exact: "Linear | None" = None

    @property
    @abstractmethod
    def order(self) -> int: ...

    @property
    @abstractmethod
    def memory(self) -> int:
        """The effective length of the impulse response, in samples."""

    @property
    @abstractmethod
    def parts(self) -> "tuple[Iir | Fir, ...]":
        """The IIR and FIR filters that it consists of, in the order in which they run."""

    @abstractmethod
    def forward(self, signal: Floats) -> Floats:
        """Filter in one causal pass, starting from a steady state."""

    @abstractmethod
    def forward_response(self, frequencies_hz: Floats) -> Complexes:
        """Return the complex gain of one pass."""

    @abstractmethod
    def zeros_and_poles(self) -> tuple[Complexes, Complexes]:
        """Return the zeros and the poles of one pass."""

    @property
    def is_causal(self) -> bool:
        return not self.zero_phase

    def apply(self, signal: Floats) -> Floats:
        return self.apply_steady_state(bridge_gaps(signal))

    def apply_steady_state(self, signal: Floats) -> Floats:
        """Filter a signal without gaps, extending it at both ends with its end values."""
        if not self.zero_phase:
            return self.forward(signal)
        # Let the forward pass ring out, or the backward pass would start from a cut-off tail.
        padded = np.pad(signal, (0, min(self.memory, signal.size)), mode="edge")
        return self.forward(self.forward(padded)[::-1])[::-1][: signal.size]

    def response(self, frequencies_hz: Floats) -> Complexes:
        """Return the complex gain as applied. Above Nyquist it repeats, as an alias would."""
        once = self.forward_response(frequencies_hz)
        return once * once.conj() if self.zero_phase else once

    def report(self) -> tuple[Fact, ...]:
        direction = "forward and backward: gain squared" if self.zero_phase else "forward (causal)"
        return (*self.facts, ("Runs", f"{direction}, at {self.fs_hz:g} Hz"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Iir(Linear):
    """A recursive filter, as second-order sections, which stay accurate at high orders."""

    sos: Floats

    def __post_init__(self) -> None:
        if not np.isfinite(self.sos).all() or self.pole_radius >= LARGEST_POLE:
            raise InputError(
                f"These settings give a filter that is not stable at {self.fs_hz:g} Hz. Move its "
                f"edges further from 0 Hz and from {self.fs_hz / 2:g} Hz, or lower its order.",
                setting="filter",
            )

    @property
    def parts(self) -> "tuple[Iir]":
        return (self,)

    @cached_property
    def pole_radius(self) -> float:
        """The magnitude of the largest pole."""
        return float(np.abs(roots_of(self.sos[:, 3:])).max())

    @property
    def gain_at_dc(self) -> float:
        return float(np.prod(self.sos[:, :3].sum(axis=1) / self.sos[:, 3:].sum(axis=1)))

    @property
    def order(self) -> int:
        first_order = (self.sos[:, 2] == 0).any() and (self.sos[:, 5] == 0).any()
        return 2 * len(self.sos) - int(first_order)

    @property
    def exact_delay(self) -> float | None:
        return 0.0 if self.zero_phase else None

    @property
    def memory(self) -> int:
        return self.order + math.ceil(math.log(_SETTLED, max(self.pole_radius, 0.1)))

    def forward(self, signal: Floats) -> Floats:
        return self.forward_from(self.initial_level(signal), signal)

    def initial_level(self, signal: Floats) -> float:
        """Return the constant input that is assumed to precede the signal."""
        return float(signal[0])

    def forward_from(self, level: float, signal: Floats) -> Floats:
        """Filter in one causal pass, from the steady state for a constant input of `level`."""
        # By linearity, filtering `signal - level` from rest equals a start from the steady state.
        output: Floats = dsp.sosfilt(self.sos, signal - level)
        output += self.gain_at_dc * level
        return output

    def forward_response(self, frequencies_hz: Floats) -> Complexes:
        return np.asarray(dsp.freqz_sos(self.sos, frequencies_hz, fs=self.fs_hz)[1])

    def zeros_and_poles(self) -> tuple[Complexes, Complexes]:
        return roots_of(self.sos[:, :3]), roots_of(self.sos[:, 3:])

    def report(self) -> tuple[Fact, ...]:
        return (*super().report(), stability_fact(self.pole_radius))


@dataclass(frozen=True)
class IntegerTaps:
    """Taps that are exactly these integers over one divisor."""

    numerators: tuple[int, ...]
    divisor: int

    def accumulator_bits(self, sample_bits: int = 16) -> int:
        """Return the width of a signed sum that no input can overflow, rounding included."""
        worst = (sum(map(abs, self.numerators)) << (sample_bits - 1)) + self.divisor // 2
        return worst.bit_length() + 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Fir(Linear):
    """An FIR filter. If its taps are symmetric, its delay is the same at every frequency."""

    taps: Floats
    integers: IntegerTaps | None = None
    # The setting that the error names when a record is shorter than the filter.
    length_setting: str = "taps"

    @property
    def parts(self) -> "tuple[Fir]":
        return (self,)

    @property
    def order(self) -> int:
        return self.taps.size - 1

    @cached_property
    def exact_delay(self) -> float | None:
        if self.zero_phase:
            return 0.0
        # Zeros before the first tap are a plain delay.
        first, last = np.flatnonzero(self.taps)[[0, -1]] if self.taps.any() else (0, 0)
        taps = self.taps[first : last + 1]
        is_symmetric = np.abs(taps - taps[::-1]).max() <= _SYMMETRY_TOLERANCE * np.abs(taps).max()
        return float(first + last) / 2 if is_symmetric else None

    @property
    def memory(self) -> int:
        return self.order

    def forward(self, signal: Floats) -> Floats:
        padded = np.pad(signal, (self.order, 0), mode="edge")
        convolve = np.convolve if self.taps.size < 64 else dsp.oaconvolve
        return np.asarray(convolve(padded, self.taps, mode="valid"))

    def forward_response(self, frequencies_hz: Floats) -> Complexes:
        # SciPy's freqz loops over the taps. Folded into a square, they take one matrix product.
        side = math.isqrt(self.order) + 1
        square = np.pad(self.taps, (0, side**2 - self.taps.size)).reshape(side, side)
        phases = -2j * np.pi * np.outer(frequencies_hz / self.fs_hz, np.arange(side))
        return np.asarray(np.sum(np.exp(side * phases) * (np.exp(phases) @ square.T), axis=1))

    def zeros_and_poles(self) -> tuple[Complexes, Complexes]:
        # End taps that are zero but for rounding would put zeros near infinity.
        significant = np.where(np.abs(self.taps) > 1e-14, self.taps, 0)
        return np.roots(significant).astype(complex), np.zeros(1, complex)

    def require_length(self, n_samples: int) -> None:
        if n_samples < self.taps.size:
            needed_s = math.ceil(100 * self.taps.size / self.fs_hz) / 100
            raise InputError(
                f"This filter is {self.taps.size} samples long, and the signal only {n_samples}. "
                f"Shorten the filter, or take at least {needed_s:g} s.",
                setting=self.length_setting,
            )


def stability_fact(pole_radius: float) -> Fact:
    """Return the line of a report that gives the largest pole."""
    # A slow high-pass has a pole that six decimals would round to 1.
    decimals = 6 if pole_radius < 0.999999 else 10
    return "Largest pole", f"{pole_radius:.{decimals}f} (stable below 1)"


def roots_of(polynomials: Floats) -> Complexes:
    """Return the roots of all the polynomials, which are given one per row."""
    return np.concatenate([np.roots(row) for row in polynomials]).astype(complex)
