"""A header for Arm's CMSIS-DSP: the coefficient arrays, and the calls that start and run them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.export.source_text import BOTH_WAYS, c_comment, c_list, title
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.rounding import rounded_linear
from ecgweb.filters.quantization.stored import Stored
from ecgweb.filters.quantization.trial import float_fault

# Q15 needs an even number of taps, and Helium processors read them eight at a time.
_TAPS_STEP = 8

_HEADER = """\
{comment}
#ifndef ECG_CMSIS_H
#define ECG_CMSIS_H

#include "arm_math.h"

#define ECG_FS_HZ {fs_hz!r}
/* The most samples that the library is given at once. */
#ifndef ECG_BLOCK
#define ECG_BLOCK 32
#endif

{tables}
typedef struct {{
{fields}}} ecg_filter;

static inline void ecg_filter_init(ecg_filter *filter) {{
{starts}}}

static inline void ecg_filter_run(
    ecg_filter *filter, const {sample} *in, {sample} *out, uint32_t count) {{
    for (uint32_t block; count > 0; in += block, out += block, count -= block) {{
        block = count < ECG_BLOCK ? count : ECG_BLOCK;
{steps}    }}
}}

#endif
"""


@dataclass(frozen=True)
class _Piece:
    """The biquads' or the FIR's share of each part of the header."""

    tables: str
    fields: list[str]
    start: str
    steps: list[str]


def cmsis_header(design: Linear, settings: Mapping[str, str]) -> str:
    """Return the header in the design's word, or in float if it has not been rounded."""
    if design.word == "double":
        if fault := float_fault(design):
            raise InputError(
                f"CMSIS-DSP would run this filter in float, where {fault}. Set the word to q31, "
                "or to float to have it all the same, or take the C header, which uses double.",
                setting="word",
            )
        design = rounded_linear(design, "float")
    stored = Stored.of(Coefficients.of(design), design.word)
    suffix, sample = (stored.word, f"{stored.word}_t") if stored.bits else ("f32", "float32_t")
    mixed = bool(stored.biquads.size and stored.taps.size)
    pieces = []
    if stored.biquads.size:
        pieces.append(_biquads(stored, suffix, sample, "filter->between" if mixed else "out"))
    if stored.taps.size:
        pieces.append(_fir(stored, suffix, sample, "filter->between" if mixed else "in"))
    fields = [field for piece in pieces for field in piece.fields]
    return _HEADER.format(
        comment=c_comment(
            title(design, settings),
            "Call ecg_filter_init once, and then ecg_filter_run on each run of samples.",
            *([BOTH_WAYS] if design.zero_phase else []),
            *(f"{what}: {value}." for what, value in design.facts),
            *(f"Note: {note}" for note in design.notes),
        ),
        fs_hz=design.fs_hz,
        sample=sample,
        tables="\n".join(piece.tables for piece in pieces),
        fields=_lines(fields + ([f"{sample} between[ECG_BLOCK];"] if mixed else []), 4),
        starts=_lines([piece.start for piece in pieces], 4),
        steps=_lines([step for piece in pieces for step in piece.steps], 8),
    )


def _biquads(stored: Stored, suffix: str, sample: str, target: str) -> _Piece:
    # In Q15 the library reads the coefficients in pairs, and wants a zero after b0.
    padded = stored.word == "q15"
    rows = np.insert(stored.biquads, 1, 0, axis=1) if padded else stored.biquads
    listed = ",\n".join(_literals(row, stored) for row in rows)
    return _Piece(
        tables=(
            f"#define ECG_SECTIONS {len(rows)}\n"
            + (f"#define ECG_POST_SHIFT {stored.post_shift}\n" if stored.bits else "")
            + f"/* b0, {'0, ' * padded}b1, b2, -a1, -a2 */\n"
            + f"static const {sample} ecg_biquads[{rows.shape[1]} * ECG_SECTIONS] = {{\n"
            + f"{listed}\n}};\n"
        ),
        fields=[
            f"arm_biquad_casd_df1_inst_{suffix} biquads;",
            f"{sample} biquad_state[4 * ECG_SECTIONS];",
        ],
        start=(
            f"arm_biquad_cascade_df1_init_{suffix}(\n        &filter->biquads, ECG_SECTIONS, "
            f"ecg_biquads, filter->biquad_state{', ECG_POST_SHIFT' * bool(stored.bits)});"
        ),
        steps=[f"arm_biquad_cascade_df1_{suffix}(&filter->biquads, in, {target}, block);"],
    )


def _fir(stored: Stored, suffix: str, sample: str, source: str) -> _Piece:
    taps = np.pad(stored.taps, (0, -stored.taps.size % _TAPS_STEP))[::-1]
    shifted = stored.taps_shift > 0
    return _Piece(
        tables=(
            f"#define ECG_TAPS {taps.size}\n"
            + (f"#define ECG_TAPS_SHIFT {stored.taps_shift}\n" if shifted else "")
            + "/* The last tap comes first. Zeros fill the array to a multiple of eight. */\n"
            + f"static const {sample} ecg_taps[ECG_TAPS] = {{\n{_literals(taps, stored)}\n}};\n"
        ),
        fields=[
            f"arm_fir_instance_{suffix} fir;",
            f"{sample} fir_state[ECG_TAPS + 3 * ECG_BLOCK + 8]; /* enough for Helium too */",
        ],
        start=(
            f"arm_fir_init_{suffix}"
            "(&filter->fir, ECG_TAPS, ecg_taps, filter->fir_state, ECG_BLOCK);"
        ),
        steps=[
            f"arm_fir_{suffix}(&filter->fir, {source}, out, block);",
            *([f"arm_shift_{suffix}(out, ECG_TAPS_SHIFT, out, block);"] if shifted else []),
        ],
    )


def _literals(values: Floats, stored: Stored) -> str:
    if stored.bits:
        return c_list(str(int(value)) for value in values)
    return c_list(f"{np.float32(value + 0.0)!s}f" for value in values)


def _lines(lines: list[str], indent: int) -> str:
    return "".join(f"{' ' * indent}{line}\n" for line in lines)
