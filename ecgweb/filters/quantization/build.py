"""Build a design in one word, and measure whether that word holds it."""

from dataclasses import dataclass, replace

import numpy as np

from ecgweb.errors import InputError
from ecgweb.filters.cascade import in_series
from ecgweb.filters.coefficients import Coefficients, whole_band_hz
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.filters.quantization.stored import Stored
from ecgweb.filters.quantization.trial import Trial, microvolts, try_arithmetic

# A word holds a design if it stays within both limits. 30 µV is 0.3 mm on ECG paper, about the
# width of the trace. With the gain out by 5%, a notch still removes 26 dB.
MOST_ERROR_UV = 30.0
MOST_GAIN_CHANGE = 0.05


class RuinedByRoundingError(Exception):
    """Rounding leaves no filter to measure. The message is a clause, such as "is not stable"."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Build:
    """A design with its coefficients rounded, and what that costs."""

    design: Linear
    stored: Stored
    # The largest change in the gain, against a pass band of 1, and where it lies.
    gain_change: float
    gain_change_hz: float
    trial: Trial

    @classmethod
    def of(cls, exact: Linear, word: str) -> "Build":
        coefficients = Coefficients.of(exact)
        stored = Stored.of(coefficients, word)
        design = _with_values(exact, stored)
        gain_change, gain_change_hz = largest_gain_change(design, exact)
        return cls(
            design=design,
            stored=stored,
            gain_change=gain_change,
            gain_change_hz=gain_change_hz,
            trial=try_arithmetic(design, stored, coefficients),
        )

    @property
    def holds(self) -> bool:
        return self.trial.total_error_uv <= MOST_ERROR_UV and self.gain_change <= MOST_GAIN_CHANGE

    def cost_in_words(self) -> str:
        """Return a clause on its error, and on its gain if that is too far out."""
        error = f"the output is out by up to {microvolts(self.trial.total_error_uv)}"
        if self.gain_change <= MOST_GAIN_CHANGE:
            return error
        return f"{error}, and the gain by {self.gain_change:.0%} at {self.gain_change_hz:.3g} Hz"


def largest_gain_change(design: Linear, exact: Linear) -> tuple[float, float]:
    """Return the most that the two gains differ by, and the frequency at which they do."""
    grid_hz = np.union1d(whole_band_hz(exact), whole_band_hz(design))
    changes = np.abs(np.abs(design.response(grid_hz)) - np.abs(exact.response(grid_hz)))
    return float(changes.max()), float(grid_hz[changes.argmax()])


def _with_values(exact: Linear, stored: Stored) -> Linear:
    """Return the design with the stored values in place of its own, part by part."""
    if not stored.shifts_fit:
        raise RuinedByRoundingError("has a coefficient too large to store")
    values, first = stored.values(), 0
    parts: list[Iir | Fir] = []
    for part in exact.parts:
        if isinstance(part, Fir):
            parts.append(replace(part, taps=values.taps, integers=None, word=stored.word))
            continue
        sos = values.sos[first : first + len(part.sos)]
        first += len(sos)
        try:
            parts.append(replace(part, sos=sos, word=stored.word))
        except InputError:
            raise RuinedByRoundingError("is not stable") from None
    silent_taps = values.taps.size and not values.taps.any()
    if silent_taps or not values.sos[:, :3].any(axis=1).all():
        raise RuinedByRoundingError("passes nothing")
    return in_series(*parts)
