"""Describe a rounded filter as it was built, which may be far from how it was designed."""

from dataclasses import replace

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.butterworth import Stage
from ecgweb.filters.cascade import in_series
from ecgweb.filters.coefficients import whole_band_hz
from ecgweb.filters.design import Fact
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.filters.quantization.build import Build, largest_gain_change
from ecgweb.filters.quantization.stored import WORDS, Stored
from ecgweb.filters.quantization.trial import TRIAL_PEAK_TO_PEAK_MV, microvolts

# The lines of the report that sum up what a word costs.
COST_FACTS = TOTAL_ERROR, GAIN_CHANGE = "Error on a device", "Rounding changes the gain"
# A change of this much in the gain, against a pass band of 1, earns a note.
_NOTABLE_CHANGE = 0.01
_HALF_POWER = 0.5**0.5
# Each pass narrows the interval about a −3 dB point to one of this many parts.
_SEARCH_PARTS, _SEARCH_PASSES = 64, 3


def described(build: Build, exact: Linear) -> Linear:
    """Return the rounded design, with the facts and notes that are true of it."""
    is_notable = build.gain_change > _NOTABLE_CHANGE
    parts = []
    for part, before in zip(build.design.parts, exact.parts, strict=True):
        has_changed = is_notable and largest_gain_change(part, before)[0] > _NOTABLE_CHANGE
        parts.append(_described_part(part, before, has_changed=has_changed))
    design = in_series(*parts)
    change = f"up to {100 * build.gain_change:.3g}% of the input, at {build.gain_change_hz:.4g} Hz"
    notes = list(design.notes)
    if is_notable:
        notes.append(f"Rounding to {WORDS[design.word]} changes the gain by {change}.")
    total = (
        f"up to {microvolts(build.trial.total_error_uv)} from the exact design, on a made-up ECG "
        f"of {TRIAL_PEAK_TO_PEAK_MV:g} mV"
    )
    return replace(
        design,
        exact=exact,
        facts=(
            *design.facts,
            ("Word", _word_in_words(build.stored)),
            (TOTAL_ERROR, total),
            (GAIN_CHANGE, f"by {change}" if build.gain_change else "not at all"),
            *build.trial.facts(),
        ),
        notes=(*notes, *build.trial.notes()),
    )


def _described_part(part: Iir | Fir, exact: Iir | Fir, *, has_changed: bool) -> Iir | Fir:
    if isinstance(part, Stage):
        return replace(part, facts=(part.fact_once_rounded(_half_power_in_words(part)),))
    if has_changed:
        # A family's figures are those of its exact design.
        facts = [
            (what, value if what == "Type" else f"{value}, before rounding")
            for what, value in part.facts
        ]
        if isinstance(part, Iir):
            facts.append(("−3 dB once rounded", _half_power_in_words(part)))
        part = replace(part, facts=tuple(facts))
    return _with_nulls_moved(part, exact) if isinstance(part, Iir) else part


def _half_power_in_words(part: Iir) -> str:
    """Return where the gain of one pass crosses −3 dB, such as "at 0.62 Hz"."""
    grid_hz = whole_band_hz(part)
    crossings_hz = []
    for index in _crossings(part, grid_hz):
        low_hz, high_hz = grid_hz[index : index + 2]
        for _ in range(_SEARCH_PASSES):
            finer_hz = np.linspace(low_hz, high_hz, _SEARCH_PARTS + 1)
            first = min(_crossings(part, finer_hz), default=0)
            low_hz, high_hz = finer_hz[first : first + 2]
        crossings_hz.append((low_hz + high_hz) / 2)
    if not crossings_hz:
        return "at no frequency"
    return f"at {', '.join(f'{hz:.4g}' for hz in crossings_hz)} Hz"


def _crossings(part: Iir, grid_hz: Floats) -> list[int]:
    """Return each index after which the gain crosses −3 dB."""
    passes = np.abs(part.forward_response(grid_hz)) > _HALF_POWER
    return [int(index) for index in np.flatnonzero(passes[1:] != passes[:-1])]


def _with_nulls_moved(design: Iir, exact: Linear) -> Iir:
    """Return the design with its notches' features where they now lie, for plots to find."""
    if not exact.features_hz:
        return design
    centers_hz, widths_hz = np.transpose(exact.features_hz)
    if np.abs(exact.response(centers_hz)).max() > 1e-6:
        return design
    zeros_hz = np.abs(np.angle(design.zeros_and_poles()[0])) * design.fs_hz / (2 * np.pi)
    nulls_hz = zeros_hz[np.abs(zeros_hz - centers_hz[:, np.newaxis]).argmin(axis=1)].tolist()
    fact: Fact = ("Null once rounded", ", ".join(f"{null:.2f}" for null in nulls_hz) + " Hz")
    features_hz = tuple(zip(nulls_hz, widths_hz.tolist(), strict=True))
    return replace(design, features_hz=features_hz, facts=(*design.facts, fact))


def _word_in_words(stored: Stored) -> str:
    if not stored.bits:
        return "Float, with 24 significant bits"
    kinds = []
    if stored.biquads.size:
        shift = stored.post_shift
        kinds.append(f"{stored.bits - shift} fractional bits (post-shift {shift})")
    if stored.taps.size:
        kinds.append(f"{stored.bits - stored.taps_shift} fractional bits in the taps")
    return f"{WORDS[stored.word]}, with {' and '.join(kinds)}"
