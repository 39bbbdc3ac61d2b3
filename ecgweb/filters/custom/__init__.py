"""The user's own coefficients, pasted as text or given as arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.errors import InputError, Remedy
from ecgweb.filters.cascade import in_series
from ecgweb.filters.custom.pasted import Pasted
from ecgweb.filters.custom.reading import read_coefficients
from ecgweb.filters.custom.sections import checked_sections, has_few_digits, sections_of
from ecgweb.filters.design import Fact, Family
from ecgweb.filters.linear import MOST_TAPS, Fir, Iir, Linear
from ecgweb.filters.response import gain_db
from ecgweb.formatting import frequencies
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Number, Parsed

# Resampling reaches a rate to within 1 part in 4000.
_SAME_RATE = 1e-3
# Far enough from overflow that a signal's energy can still be summed.
_MOST_GAIN = 1e12
_MOST_LISTED = 12
_GRID_POINTS = 8192
# A dip counts as a notch from this depth. Plots sample the first few densely.
_NOTCH_DB, _MOST_NOTCHES = 6, 4
# A filter is a high-pass if its gain at 0 Hz is this far under that in the QRS's band.
_HIGHPASS_DB, _QRS_HZ = 20, 15


def _box(setting: str, holds: str) -> Parsed:
    expected = f"{holds}, as NumPy, MATLAB, C or a spreadsheet prints them, or one of our exports"
    return Parsed(partial(read_coefficients, setting=setting), expected)


@dataclass(frozen=True)
class Custom(Family):
    name = "custom"
    label = "Your own coefficients"

    b: Pasted | None = declare(
        None,
        _box("b", "the numerator's coefficients"),
        "Numerator b",
        "The numerator, or an FIR filter's taps. Text that names b and a may hold both.",
        blank="paste b, or b and a",
    )
    a: Pasted | None = declare(
        None,
        _box("a", "the denominator's coefficients"),
        "Denominator a",
        "The denominator, in SciPy's and MATLAB's signs. An FIR filter has none.",
        blank="none, for taps alone",
    )
    sos: Pasted | None = declare(
        None,
        _box("sos", "rows of b0, b1, b2, a0, a1, a2"),
        "Sections",
        "In place of b and a: a row of b0, b1, b2, a0, a1, a2 for each second-order section, with "
        "any of MATLAB's gains.",
        blank="or paste an sos matrix",
    )
    design_fs: float | None = declare(
        None,
        Number(20, 50_000, "Hz"),
        "Designed for",
        "The sampling rate that the coefficients were made for. The record is resampled to it.",
        blank="the record's rate",
    )

    @property
    def required_fs_hz(self) -> float | None:
        stated_hz = (each.fs_hz for each in self._given if each.fs_hz)
        return self.design_fs or next(stated_hz, None)

    def design(self, fs_hz: float, mains_hz: float) -> Linear:
        if not self._given:
            note = "No coefficients have been given yet, so nothing is filtered."
            return Fir(fs_hz=fs_hz, taps=np.ones(1), notes=(note,), facts=(("Type", "None yet"),))
        self._require_rate(fs_hz)
        first, *others = self._parts(fs_hz)
        design = in_series(first, *others)
        grid_hz = np.linspace(0, fs_hz / 2, _GRID_POINTS)
        self._require_usable_gain(np.abs(design.response(grid_hz)).max())
        notches = _notches(design, grid_hz)
        facts = [*self._facts()]
        if notches:
            facts.append(("First dips", frequencies(round(hz, 2) for hz, _ in notches)))
        first = replace(
            first,
            features_hz=notches,
            highpass_hz=_highpass_hz(design),
            facts=tuple(facts),
            notes=tuple(self._notes(fs_hz)),
        )
        return in_series(first, *others)

    @property
    def _given(self) -> list[Pasted]:
        return [each for each in (self.sos, self.b, self.a) if each]

    def _values(self, role: str) -> tuple[Floats, str]:
        """Return the numbers given for `sos`, `b` or `a`, and the setting that holds them."""
        holders = [each for each in self._given if getattr(each, role)]
        if len(holders) > 1:
            raise InputError(
                f"Both {holders[0].setting} and {holders[1].setting} give {role}. Empty one.",
                setting=holders[1].setting,
            )
        if not holders:
            return np.empty(0), role
        return np.array(getattr(holders[0], role)), holders[0].setting

    def _parts(self, fs_hz: float) -> Iterator[Iir | Fir]:
        """Yield the recursive part and the finite one. Only an export may hold both."""
        (sos, in_sos), (b, in_b), (a, in_a) = map(self._values, ("sos", "b", "a"))
        if sos.size and (a.size or (b.size and in_b != in_sos)):
            raise InputError("Give either sections or b and a, and not both.", setting=in_sos)
        if a.size and not b.size:
            raise InputError("There is a denominator a, but no numerator. Give b.", setting="b")
        if b.size and not b.any():
            raise InputError("Every number in b is 0. Copy them with more digits.", setting=in_b)
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                if sos.size:
                    yield Iir(fs_hz=fs_hz, sos=checked_sections(sos.reshape(-1, 6), fs_hz, in_sos))
                if a[1:].any() or (a.size and not a[0]):
                    yield Iir(fs_hz=fs_hz, sos=sections_of(b, a, fs_hz, in_a))
                elif b.size:
                    yield _fir(b / a[0] if a.size else b, fs_hz, in_b)
        except (FloatingPointError, np.linalg.LinAlgError):
            raise self._refusal("These coefficients are too large or too small to run.") from None

    def _require_rate(self, fs_hz: float) -> None:
        required_hz = self.required_fs_hz
        if required_hz and abs(fs_hz / required_hz - 1) > _SAME_RATE:
            fault = f"These coefficients were made for {required_hz:g} Hz, not for {fs_hz:g} Hz."
            raise InputError(
                f"{fault} An excerpt is resampled for them unless resample is set, but a whole "
                f"record is not. Design them for {fs_hz:g} Hz, or leave resample out.",
                setting="design_fs",
                remedy=Remedy(fault, f"Use {required_hz:g} Hz", {"resample": f"{required_hz:g}"}),
            )

    def _require_usable_gain(self, peak: float) -> None:
        if not 1 / _MOST_GAIN < peak < _MOST_GAIN:
            raise self._refusal(
                f"This filter's highest gain is {peak:.3g}, and it should be near 1. Check that a "
                "scale factor or a divisor was not left out."
            )

    def _refusal(self, message: str) -> InputError:
        return InputError(message, setting=self._given[0].setting)

    def _facts(self) -> Iterator[Fact]:
        """Yield the coefficients as they were understood."""
        sections = self._values("sos")[0].reshape(-1, 6)
        for number, row in enumerate(sections[:_MOST_LISTED], start=1):
            yield (
                f"Section {number} of {len(sections)}",
                f"b = {_listed(row[:3])}; a = {_listed(row[3:])}",
            )
        for role in ("b", "a"):
            if (values := self._values(role)[0]).size:
                yield f"{role}, as read", _listed(values)

    def _notes(self, fs_hz: float) -> Iterator[str]:
        for each in self._given:
            yield from each.notes
        if not self.required_fs_hz:
            yield (
                f"The coefficients are taken to be for {fs_hz:g} Hz. If they were made for "
                "another rate, give it as “Designed for” (design_fs)."
            )
        if has_few_digits(np.concatenate([self._values("sos")[0], self._values("a")[0]])):
            yield (
                "The coefficients have six digits or fewer, which can move a narrow notch or a low "
                "cutoff. Copy all their digits."
            )


def _fir(taps: Floats, fs_hz: float, setting: str) -> Fir:
    if taps.size > MOST_TAPS:
        raise InputError(
            f"There are {taps.size} taps, and the limit is {MOST_TAPS}.", setting=setting
        )
    return Fir(fs_hz=fs_hz, taps=taps, length_setting=setting)


def _listed(values: Floats) -> str:
    shown = ", ".join(f"{value:.10g}" for value in values[:_MOST_LISTED])
    return f"{shown}, … ({values.size} in all)" if values.size > _MOST_LISTED else shown


def _notches(design: Linear, grid_hz: Floats) -> tuple[tuple[float, float], ...]:
    """Return the centre and the width of the first dips in the gain."""
    # A narrow notch could lie between two points of the grid.
    zeros = [part.zeros_and_poles()[0] for part in design.parts if isinstance(part, Iir)]
    zeros_hz = np.abs(np.angle(np.concatenate([[], *zeros]))) * design.fs_hz / (2 * np.pi)
    grid_hz = np.union1d(grid_hz, zeros_hz)
    loss_db = -gain_db(design, grid_hz)
    dips = dsp.find_peaks(loss_db, prominence=_NOTCH_DB)[0][:_MOST_NOTCHES]
    # Half-way down in power is the −3 dB width.
    edges = dsp.peak_widths(-(10 ** (-loss_db / 10)), dips)[2:]
    low_hz, high_hz = (np.interp(edge, np.arange(grid_hz.size), grid_hz) for edge in edges)
    return tuple(zip(grid_hz[dips].tolist(), (high_hz - low_hz).tolist(), strict=True))


def _highpass_hz(design: Linear) -> float | None:
    """Return where the gain has risen to 3 dB under the QRS band's, if it blocks 0 Hz."""
    qrs_hz = min(_QRS_HZ, design.fs_hz / 4)
    at_dc, in_band = gain_db(design, np.array([0, qrs_hz]))
    if in_band - at_dc < _HIGHPASS_DB:
        return None
    cutoff_hz = optimize.brentq(
        lambda hz: gain_db(design, np.array([hz]))[0] - in_band + 3, 0, qrs_hz
    )
    return float(f"{cutoff_hz:.2g}")
