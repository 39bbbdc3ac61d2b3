"""A user's Python function as a filter. It is in no table, since no link can name it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.errors import InputError
from ecgweb.filters.design import Adaptive, Family
from ecgweb.settings.declaring import quoted

FilterFunction = Callable[[Floats, float], ArrayLike]


@dataclass(frozen=True, kw_only=True, eq=False)
class FunctionDesign(Adaptive):
    """Nothing is known of the function, so it is taken to be neither linear nor causal."""

    function: FilterFunction

    @property
    def exact_delay(self) -> None:
        return None

    @property
    def passes_clean_signal(self) -> bool:
        return False

    def apply(self, signal: Floats) -> Floats:
        try:
            # It gets a copy, which it may change in place.
            returned = self.function(bridge_gaps(signal).copy(), self.fs_hz)
        except Exception as error:
            raise self._refusal(f"raised {type(error).__name__}: {error}") from error
        return self._checked(returned, signal.size)

    def stream(self, read: Callable[[int, int], Floats], n_samples: int) -> Iterator[Floats]:
        signal = read(0, n_samples)
        yield np.where(np.isnan(signal), np.nan, self.apply(signal))

    def _checked(self, returned: ArrayLike, n_samples: int) -> Floats:
        """Return a copy of what the function gave, if that is one finite number a sample."""
        try:
            if returned is None or np.iscomplexobj(returned):
                raise TypeError
            filled: Floats = np.ma.filled(np.ma.asarray(returned, float), np.nan)
            output: Floats = np.array(np.squeeze(filled), ndmin=1)
        except (TypeError, ValueError):
            kind = "None" if returned is None else f"a {type(returned).__name__}"
            raise self._refusal(f"returned {kind} that is no array of real numbers") from None
        if output.shape != (n_samples,):
            raise self._refusal(f"returned the shape {output.shape} for {n_samples} samples")
        if (bad := np.flatnonzero(~np.isfinite(output))).size:
            raise self._refusal(
                f"returned NaN or infinity for {bad.size} of {n_samples} samples, "
                f"first at sample {bad[0]}"
            )
        return output

    def _refusal(self, what: str) -> InputError:
        name = quoted(getattr(self.function, "__name__", type(self.function).__name__))
        return InputError(
            f"The filter function {name} {what}. It is called as function(signal, fs), and must "
            "return one finite number for each sample.",
            setting="filter",
        )


@dataclass(frozen=True)
class FunctionFilter(Family):
    name = "a function"
    label = "Your function"

    function: FilterFunction

    def design(self, fs_hz: float, mains_hz: float) -> FunctionDesign:
        note = (
            "A function is treated as not linear: its rejection is measured by adding a known hum, "
            "and it is run as it is, whatever the phase."
        )
        return FunctionDesign(fs_hz=fs_hz, function=self.function, notes=(note,))
