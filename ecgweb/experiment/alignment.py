"""Run a filter, measure its delay, and line its output up with its input."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ecgweb.analysis.delay import SINC_REACH, advance, peak_offset
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.budget import check_budget
from ecgweb.experiment.reference import Reference
from ecgweb.filters.cascade import AdaptiveCascade
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear

# A notch can make a trace lead by a few milliseconds; no filter makes it lead by this much.
_SLACK_S = 0.03
# No filter for an ECG delays it by more.
_LONGEST_DELAY_S, _LONGEST_DELAY = 5, 100_000


@dataclass(frozen=True, eq=False)
class FilterRun:
    """One signal before and after a filter. All are as long as the excerpt, and NaN in gaps."""

    input: Floats
    output: Floats
    # The output with the delay removed.
    aligned: Floats

    @classmethod
    def of(cls, given: Floats, output: Floats, delay: float, reference: Reference) -> Self:
        """Return the run, given an output that may go on past the input's end."""
        aligned = advance(output, delay)[: given.size]
        return cls(given, reference.with_gaps(output[: given.size]), reference.with_gaps(aligned))


def apply_with_tail(design: Design, signal: Floats, delay: float) -> Floats:
    """Filter, and let the linear part run past the end, so that removing a delay loses nothing."""
    check_budget()
    if isinstance(design, AdaptiveCascade):
        return apply_with_tail(design.stages, design.adaptive.apply(signal), delay)
    if delay > 0 and isinstance(design, Linear):
        signal = np.pad(signal, (0, math.ceil(delay) + SINC_REACH), mode="edge")
    return design.apply(signal)


def measure_delay(
    method: str, design: Design, reference: Reference, signal: Floats
) -> tuple[float, Floats]:
    """Return the delay, in samples, that the filter gives this signal, and its output for it."""
    exact = design.exact_delay
    if method == "none" or (method == "auto" and exact is not None):
        delay = 0.0 if method == "none" else exact or 0.0
        return delay, apply_with_tail(design, signal, delay)
    # An ECG repeats, so a search over lags that cannot occur could settle on the next beat.
    slack = max(3, round(_SLACK_S * reference.fs_hz))
    earliest, latest = (0, _bulk_delay(design, signal)) if exact is None else (int(exact),) * 2
    output = apply_with_tail(design, signal, latest + slack)
    lag = reference.correlator.lag(output, earliest - slack, latest + slack)
    if method == "peak" and reference.beats:
        reach = reference.beats.reach(reference.fs_hz) + 1
        lag = peak_offset(bridge_gaps(signal), output, reference.beats, lag, reach)
    return lag, output


def _bulk_delay(design: Design, signal: Floats) -> int:
    """Return the number of samples within which 90% of an impulse's energy comes out."""
    if isinstance(design, AdaptiveCascade):
        return _bulk_delay(design.adaptive, signal) + _bulk_delay(design.stages, signal)
    longest = min(round(_LONGEST_DELAY_S * design.fs_hz), _LONGEST_DELAY)
    if isinstance(design, Linear):
        impulse = np.zeros(min(design.memory, longest) + 2)
        impulse[1] = 1
        response = design.forward(impulse)
    elif design.exact_delay is not None:
        return round(design.exact_delay)
    else:
        # A filter that is not linear may make nothing of a bare impulse, so this rides on the ECG.
        signal, middle = bridge_gaps(signal), signal.size // 2
        nudged = signal + np.ptp(signal) * (np.arange(signal.size) == middle)
        response = (design.apply(nudged) - design.apply(signal))[middle : middle + longest]
    arrived = np.cumsum(response**2)
    return int(np.searchsorted(arrived, 0.9 * arrived[-1]))
