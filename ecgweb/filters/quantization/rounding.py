"""A design with its coefficients rounded to a word, and a report of what that costs."""

from dataclasses import replace

import numpy as np

from ecgweb.errors import InputError
from ecgweb.filters.cascade import AdaptiveCascade, in_series
from ecgweb.filters.coefficients import Coefficients, whole_band_hz
from ecgweb.filters.design import Design, Fact
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.filters.quantization.stored import WORDS, Stored
from ecgweb.filters.quantization.trial import try_arithmetic

# A change of this much in the gain, against a pass band of 1, earns a note.
_NOTABLE_CHANGE = 0.01


def rounded(design: Design, word: str) -> Design:
    """Return the design as that word holds it. Its `exact` is the design that was given."""
    if word == "double":
        return design
    if isinstance(design, Linear):
        return rounded_linear(design, word)
    if isinstance(design, AdaptiveCascade):
        stages = rounded_linear(design.stages, word)
        note = f"Only the high-pass and low-pass were rounded to {WORDS[word]}."
        return replace(design, stages=stages, notes=(*design.notes, note, *stages.notes))
    note = "The setting word was ignored, because this filter has no coefficients to round."
    return replace(design, notes=(*design.notes, note))


def rounded_linear(exact: Linear, word: str) -> Linear:
    stored = Stored.of(Coefficients.of(exact), word)
    if fault := _fault(exact, stored):
        longer = "double" if _fault(exact, Stored.of(Coefficients.of(exact), "q31")) else "q31"
        raise InputError(
            f"Rounded to {WORDS[word]}, this filter {fault} at {exact.fs_hz:g} Hz. Set the word to "
            f"{longer}, or use a lower sampling rate, a wider notch or a higher cutoff.",
            setting="word",
        )
    design = _with_values(exact, stored)
    grid_hz = np.union1d(whole_band_hz(exact), whole_band_hz(design))
    changes = np.abs(np.abs(design.response(grid_hz)) - np.abs(exact.response(grid_hz)))
    share = float(changes.max())
    change = f"up to {100 * share:.3g}% of the input, at {grid_hz[changes.argmax()]:.4g} Hz"
    note = f"Rounding to {WORDS[word]} changes the gain by {change}."
    trial = try_arithmetic(design, stored)
    return replace(
        design,
        exact=exact,
        facts=(
            *design.facts,
            ("Word", _in_words(stored)),
            ("Rounding changes the gain", f"by {change}" if share else "not at all"),
            *trial.facts(),
        ),
        notes=(*design.notes, *([note] if share > _NOTABLE_CHANGE else []), *trial.notes()),
    )


def _fault(exact: Linear, stored: Stored) -> str | None:
    try:
        _with_values(exact, stored)
    except InputError:
        return "is not stable"
    values = stored.values()
    silent_taps = values.taps.size and not values.taps.any()
    if silent_taps or not values.sos[:, :3].any(axis=1).all():
        return "passes nothing"
    return None


def _with_values(exact: Linear, stored: Stored) -> Linear:
    values, first = stored.values(), 0
    parts: list[Iir | Fir] = []
    for part in exact.parts:
        if isinstance(part, Fir):
            parts.append(replace(part, taps=values.taps, integers=None, word=stored.word))
        else:
            sos = values.sos[first : first + len(part.sos)]
            parts.append(_with_nulls_moved(part, replace(part, sos=sos, word=stored.word)))
            first += len(sos)
    return in_series(*parts)


def _with_nulls_moved(exact: Iir, design: Iir) -> Iir:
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


def _in_words(stored: Stored) -> str:
    if not stored.bits:
        return "Float, with 24 significant bits"
    sections = f"{stored.bits - stored.post_shift} fractional bits (post-shift {stored.post_shift})"
    taps = f"{stored.bits - stored.taps_shift} fractional bits in the taps"
    kinds = ([sections] if stored.biquads.size else []) + ([taps] if stored.taps.size else [])
    return f"{WORDS[stored.word]}, with {' and '.join(kinds)}"
