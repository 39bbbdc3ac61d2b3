"""`ecgweb.Stream`: filter a live signal, block by block."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ecgweb.arrays import Floats
from ecgweb.errors import FilterWarning, InputError
from ecgweb.experiment.mains import is_given, settings_given
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import as_samples, mark_gaps
from ecgweb.filters.blockwise import start_filter
from ecgweb.filters.cascade import adaptive_part
from ecgweb.filters.design import Adaptive, BlockFilter, Design
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.records.limits import MAX_CHANNELS


class Stream:
    """A causal filter that keeps its state from one block of samples to the next.

    Parameters
    ----------
    fs : float
        The sampling rate, in Hz.
    **settings
        The filter and its stages, as for `design`. The mains is 60 Hz unless `mains` is given.

    Attributes
    ----------
    delay_s : float or None
        How late the output is, or None where that depends on frequency. It is not removed.

    Raises
    ------
    InputError
        If a setting cannot be used, or if the filter needs samples that have not arrived yet.

    Warns
    -----
    FilterWarning
        For each setting that was ignored, and each note on the design.

    Examples
    --------
    >>> import numpy as np
    >>> stream = Stream(1000, filter="hum-canceller", mains=50, highpass=0.5)
    >>> stream.process(np.zeros((20, 3))).shape
    (20, 3)
    """

    def __init__(self, fs: float, **settings: Any) -> None:
        checked = settings_given({"fs": fs, **settings})
        self._design = design = checked.design_at_given_rate()
        if not design.is_causal:
            raise _not_causal(design, checked)
        delay = design.exact_delay
        self.delay_s = None if delay is None else delay / design.fs_hz
        self._gap_value = checked.excerpt.gap_value
        self._leads: list[BlockFilter] = []
        ignored = (
            f"The setting {name} does not apply to a stream, and was ignored."
            for name in _beyond_stream(checked)
            if is_given(settings, name)
        )
        for note in (*design.remedies, *ignored, *checked.notes_on(settings), *design.notes):
            warnings.warn(str(note), FilterWarning, stacklevel=2)

    def process(self, block: ArrayLike) -> Floats:
        """Filter the next samples.

        Parameters
        ----------
        block : array_like
            Any number of samples, in any unit: one lead in 1-D, or a row per sample and a column
            per lead in 2-D. A missing sample is NaN, infinite, masked or `gap_value`.

        Returns
        -------
        ndarray
            The filtered samples, in the same shape and unit, with NaN where one was missing.
        """
        samples = mark_gaps(_checked(block), self._gap_value)
        columns = samples if samples.ndim == 2 else samples.reshape(-1, 1)
        if not len(columns):
            return samples
        if not self._leads:
            self._leads = [start_filter(self._design) for _ in columns.T]
        if columns.shape[1] != len(self._leads):
            raise InputError(
                f"This block has the shape {samples.shape}, but the number of leads has been "
                f"{len(self._leads)}. Give a row per sample and a column per lead, or call reset() "
                "to begin another recording."
            )
        filtered = [run(lead) for run, lead in zip(self._leads, columns.T, strict=True)]
        return np.column_stack(filtered).reshape(samples.shape)

    def reset(self) -> None:
        """Forget all samples so far, and the number of leads."""
        self._leads = []


def _checked(block: ArrayLike) -> Floats:
    """Return a copy of a block as floats."""
    refusal = InputError("A block is an array of real numbers, with NaN for any that is missing.")
    # NumPy would take None, as from a read that failed, for one missing sample.
    if block is None:
        raise refusal
    try:
        samples = as_samples(block)
    except InputError:
        raise refusal from None
    if samples.ndim > 2 or (samples.ndim == 2 and not 0 < samples.shape[1] <= MAX_CHANNELS):
        raise InputError(
            f"This block has the shape {samples.shape}. Give one lead in 1-D, or a row per sample "
            f"and a column per lead in 2-D, for up to {MAX_CHANNELS} leads."
        )
    return samples.copy()


def _beyond_stream(settings: Settings) -> list[str]:
    """Return the names of the settings that have no effect on a stream of this filter."""
    names = [*settings.excerpt.declared(), *settings.interference.declared(), "delay"]
    names.remove("gap_value")
    # With zero phase a design is causal only if it has no part that could run backward.
    return [*names, "phase"] if settings.method.phase == "zero" else names


def _not_causal(design: Design, settings: Settings) -> InputError:
    first = adaptive_part(design)
    if isinstance(first, Adaptive) and not first.is_causal:
        return InputError(
            f"The filter {settings.family.name} needs later samples for each one that it returns, "
            f"and a stream does not have them yet. Use {HumCanceller.name} live, or filter_signal "
            "on a whole record.",
            setting="filter",
        )
    return InputError(
        "Zero phase runs a filter backward from the end of the record, which a stream does not "
        "have yet. Set phase to causal, or use filter_signal on a whole record.",
        setting="phase",
    )
