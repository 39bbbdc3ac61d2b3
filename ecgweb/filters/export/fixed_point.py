"""A C header that runs a Q15 or Q31 filter in integers alone, exactly as it was simulated."""

from collections.abc import Mapping

from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.export import direct_form
from ecgweb.filters.export.source_text import STEP_USAGE, opening_comment
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.stored import Stored
from ecgweb.filters.quantization.trial import FULL_SCALE_MV

_HEADER = """\
{comment}
#ifndef ECG_FILTER_H
#define ECG_FILTER_H

#include <stdint.h>

#define ECG_FS_HZ {fs_hz!r}

/* This line stops a compiler whose >> does not keep the sign. */
typedef char ecg_needs_an_arithmetic_shift[-1 >> 1 == -1 ? 1 : -1];

{definitions}
typedef struct {{ {state} }} ecg_filter;

static inline {sample} ecg_filter_step(ecg_filter *filter, {sample} x) {{
{steps}    return x;
}}

#endif
"""

_TAPS = """\
#define ECG_TAPS {count}
#define ECG_TAPS_SHIFT {shift}
static const {sample} ecg_taps[ECG_TAPS] = {{
{taps}
}};
"""
_TAPS_STEP = """\
    ecg_sum sum = 0;
    filter->newest = (filter->newest ? filter->newest : ECG_TAPS) - 1;
    filter->past[filter->newest] = x;
    for (int i = 0, at = filter->newest; i < ECG_TAPS; i++, at = at + 1 < ECG_TAPS ? at + 1 : 0)
        sum += ecg_product(ecg_taps[i], filter->past[at]);
    x = ecg_narrow(sum, {bits});
"""
_TAPS_SHIFT_STEP = """\
    /* The taps are stored too small by this factor. What is then too large saturates. */
    int64_t y = x * ((int64_t)1 << ECG_TAPS_SHIFT);
    x = ({sample})(y > {limit}_MAX ? {limit}_MAX : y < {limit}_MIN ? {limit}_MIN : y);
"""


def fixed_point_header(design: Linear, settings: Mapping[str, str]) -> str:
    """Return the header of a design that was rounded to Q15 or Q31."""
    stored = Stored.of(Coefficients.of(design), design.word)
    width = stored.bits + 1
    sample = f"int{width}_t"
    definitions, state, steps = [direct_form.arithmetic(stored)], [], []
    if stored.biquads.size:
        definitions.append(direct_form.sections_table(stored, sample))
        definitions.append(direct_form.sections_step(stored, sample))
        state.append(f"{sample} state[4 * ECG_SECTIONS];")
        steps.append("    x = ecg_sections_step(filter->state, x);\n")
    if stored.taps.size:
        taps = direct_form.literals(stored.taps, stored)
        definitions.append(
            _TAPS.format(count=stored.taps.size, shift=stored.taps_shift, sample=sample, taps=taps)
        )
        state.append(f"{sample} past[ECG_TAPS]; int newest;")
        steps.append(_TAPS_STEP.format(bits=stored.bits))
        if stored.taps_shift:
            steps.append(_TAPS_SHIFT_STEP.format(sample=sample, limit=f"INT{width}"))
    scale = (
        f"Samples are {sample}. The errors below are for a scale on which {FULL_SCALE_MV:g} mV "
        f"is 2^{stored.bits}; shift a shorter converter's counts up to fill the word."
    )
    return _HEADER.format(
        comment=opening_comment(design, settings, STEP_USAGE, scale),
        fs_hz=design.fs_hz,
        sample=sample,
        definitions="\n".join(definitions),
        state=" ".join(state),
        steps="".join(steps),
    )
