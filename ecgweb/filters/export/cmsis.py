"""A header for Arm's CMSIS-DSP: the coefficient arrays, and the calls that start and run them.

On a Helium core (Cortex-M55, M85) the library runs other code, which has needs and faults of its
own. The header's comments say which each of its Helium branches is for.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecgweb.errors import InputError, Remedy
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.export import direct_form
from ecgweb.filters.export.source_text import opening_comment
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.alternatives import with_other_word
from ecgweb.filters.quantization.rounding import rounded_linear
from ecgweb.filters.quantization.stored import Stored
from ecgweb.filters.quantization.trial import float_fault

# Q15 needs an even number of taps, and Helium processors read them eight at a time.
_TAPS_MULTIPLE = 8
_USAGE = "Call ecg_filter_init once, and then ecg_filter_run on each run of samples."

_HEADER = """\
{comment}
#ifndef ECG_CMSIS_H
#define ECG_CMSIS_H

#include <string.h>

#include "arm_math.h"

#define ECG_FS_HZ {fs_hz!r}
/* The most samples that the library is given at once. */
#ifndef ECG_BLOCK
#define ECG_BLOCK 32
#endif
#if defined({vector_macro}) && !defined(ARM_MATH_AUTOVECTORIZE)
#define ECG_HELIUM
#endif

{definitions}
typedef struct {{
{fields}\
    /* On Helium the library reads before and beyond its input, so that is copied here. */
    {sample} padded[8 + 2 * ECG_BLOCK + 8];
}} ecg_filter;

static inline void ecg_filter_init(ecg_filter *filter) {{
    memset(filter, 0, sizeof *filter);
{init}}}

static inline void ecg_filter_run(
    ecg_filter *filter, const {sample} *in, {sample} *out, uint32_t count) {{
    {sample} *work = filter->padded + 8;
    for (uint32_t block; count > 0; in += block, out += block, count -= block) {{
        block = count < ECG_BLOCK ? count : ECG_BLOCK;
#ifdef ECG_HELIUM
        /* The library's Q15 FIR is wrong on the last 2 or 3 samples of a block, so give it none. */
        block = block < 4 ? 1 : block - block % 4;
#endif
        memcpy(work, in, block * sizeof *in);
{run}    }}
}}

#endif
"""

_BIQUAD_FIELDS = """\
    arm_biquad_casd_df1_inst_{suffix} biquads;
    {sample} biquad_state[4 * ECG_SECTIONS];
"""
_FLOAT_BIQUAD_FIELDS = """\
#ifdef ECG_HELIUM
    arm_biquad_mod_coef_f32 vector_biquads[ECG_SECTIONS];
#endif
"""
_INTEGER_BIQUAD_INIT = """\
    arm_biquad_cascade_df1_init_{suffix}(
        &filter->biquads, ECG_SECTIONS, ecg_biquads, filter->biquad_state, ECG_POST_SHIFT);
"""
_FLOAT_BIQUAD_INIT = """\
#ifdef ECG_HELIUM
    arm_biquad_cascade_df1_mve_init_f32(
        &filter->biquads, ECG_SECTIONS, ecg_biquads, filter->vector_biquads, filter->biquad_state);
#else
    arm_biquad_cascade_df1_init_f32(
        &filter->biquads, ECG_SECTIONS, ecg_biquads, filter->biquad_state);
#endif
"""
_BIQUAD_RUN = """\
#ifdef ECG_HELIUM
        /* On so short a block the library's biquads lose their state, or overrun it. */
        if (block == 1) *work = ecg_sections_step(filter->biquad_state, *work);
        else
#endif
        arm_biquad_cascade_df1_{suffix}(&filter->biquads, work, work, block);
"""

_TAPS = """\
#define ECG_TAPS {count}
{shift}/* The last tap comes first. Zeros fill the array to a multiple of eight. */
static const {sample} ecg_taps[ECG_TAPS] = {{
{taps}
}};
"""
_FIR_FIELDS = """\
    arm_fir_instance_{suffix} fir;
    {sample} fir_state[ECG_TAPS + 3 * ECG_BLOCK + 16]; /* enough for Helium too */
"""
_FIR_INIT = """\
    arm_fir_init_{suffix}(&filter->fir, ECG_TAPS, ecg_taps, filter->fir_state, ECG_BLOCK);
"""
_FIR_KEEP_HISTORY = """\
#ifdef ECG_HELIUM
        /* The history follows a scratch area whose size depends on the block's. Keep it still. */
        filter->fir.pState = filter->fir_state + {unused_scratch};
#endif
"""
# How much less scratch space this block needs than the largest does. The Q15 FIR uses none.
_UNUSED_SCRATCH = {
    "float": "(ECG_BLOCK - block)",
    "q31": "8 * ((ECG_BLOCK + 3) / 4 - (block + 3) / 4)",
}
_FIR_RUN = "        arm_fir_{suffix}(&filter->fir, work, out, block);\n"
_FIR_SHIFT = "        arm_shift_{suffix}(out, ECG_TAPS_SHIFT, out, block);\n"
_COPY_OUT = "        memcpy(out, work, block * sizeof *out);\n"


@dataclass
class _Source:
    """The text that the biquads or the FIR add to each part of the header."""

    definitions: str = ""
    fields: str = ""
    init: str = ""
    run: str = ""


def cmsis_header(design: Linear, settings: Mapping[str, str]) -> str:
    """Return the header in the design's word, or in float if it has not been rounded."""
    if design.word == "double":
        _require_float(design)
        design = rounded_linear(design, "float")
    stored = Stored.of(Coefficients.of(design), design.word)
    suffix, sample = (stored.word, f"{stored.word}_t") if stored.bits else ("f32", "float32_t")
    biquads = _biquads(stored, suffix, sample) if stored.biquads.size else _Source()
    fir = _fir(stored, suffix, sample) if stored.taps.size else _Source(run=_COPY_OUT)
    return _HEADER.format(
        comment=opening_comment(design, settings, _USAGE),
        fs_hz=design.fs_hz,
        vector_macro="ARM_MATH_MVEI" if stored.bits else "ARM_MATH_MVEF",
        sample=sample,
        definitions="\n".join(filter(None, [biquads.definitions, fir.definitions])),
        fields=biquads.fields + fir.fields,
        init=biquads.init + fir.init,
        run=biquads.run + fir.run,
    )


def _require_float(design: Linear) -> None:
    """Refuse a design that float would spoil, and offer Q31 if that holds it."""
    if not (fault := float_fault(design)):
        return
    problem = f"CMSIS-DSP would run this filter in float, where {fault}."
    offer = with_other_word(design, "float")
    if offer.changes["word"] != "q31":
        raise InputError(
            f"{problem} Q31 cannot hold it either. Take the C header, which uses double, or use a "
            "lower sampling rate or a lower order.",
            setting="word",
        )
    raise InputError(
        f"{problem} Set the word to q31, or to float to have it all the same, or take the C "
        "header, which uses double.",
        setting="word",
        remedy=Remedy(f"{problem} {offer.outcome}", offer.label, offer.changes),
    )


def _biquads(stored: Stored, suffix: str, sample: str) -> _Source:
    # In Q15 the library reads the coefficients in pairs, and wants a zero after b0.
    padded = stored.word == "q15"
    table = direct_form.sections_table(stored, sample, padded=padded)
    step = direct_form.sections_step(stored, sample, padded=padded)
    source = _Source(
        definitions=f"{table}\n#ifdef ECG_HELIUM\n{direct_form.arithmetic(stored)}\n{step}#endif\n",
        fields=_BIQUAD_FIELDS.format(suffix=suffix, sample=sample),
        init=_INTEGER_BIQUAD_INIT.format(suffix=suffix) if stored.bits else _FLOAT_BIQUAD_INIT,
        run=_BIQUAD_RUN.format(suffix=suffix),
    )
    if not stored.bits:
        source.fields += _FLOAT_BIQUAD_FIELDS
    return source


def _fir(stored: Stored, suffix: str, sample: str) -> _Source:
    taps = np.pad(stored.taps, (0, -stored.taps.size % _TAPS_MULTIPLE))[::-1]
    shift, run = "", _FIR_RUN.format(suffix=suffix)
    if stored.word in _UNUSED_SCRATCH:
        run = _FIR_KEEP_HISTORY.format(unused_scratch=_UNUSED_SCRATCH[stored.word]) + run
    if stored.taps_shift:
        shift = f"#define ECG_TAPS_SHIFT {stored.taps_shift}\n"
        run += _FIR_SHIFT.format(suffix=suffix)
    listed = direct_form.literals(taps, stored)
    return _Source(
        definitions=_TAPS.format(count=taps.size, shift=shift, sample=sample, taps=listed),
        fields=_FIR_FIELDS.format(suffix=suffix, sample=sample),
        init=_FIR_INIT.format(suffix=suffix),
        run=run,
    )
