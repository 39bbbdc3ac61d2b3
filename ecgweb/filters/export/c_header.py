"""A C header that holds a filter's coefficients and runs it one sample at a time."""

from collections.abc import Mapping

from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.export.fixed_point import fixed_point_header
from ecgweb.filters.export.source_text import STEP_USAGE, c_comment, c_list, opening_comment
from ecgweb.filters.linear import Fir, IntegerTaps, Linear
from ecgweb.filters.quantization.stored import FRACTION_BITS
from ecgweb.filters.quantization.trial import float_fault

_HEADER = """\
{comment}
#ifndef ECG_FILTER_H
#define ECG_FILTER_H

#include <stdint.h>

{real}

#define ECG_FS_HZ {fs_hz!r}
{tables}
typedef struct {{ {state} }} ecg_filter;

static inline {sum_type} ecg_filter_step(ecg_filter *filter, {sample_type} x) {{
{steps}    return {result};
}}

#endif
"""

_FLOAT = """\
/* This filter was tried in float, which is accurate enough for it. */
#ifndef ECG_REAL
#define ECG_REAL float
#endif"""

_DOUBLE = """\
{why}
#ifndef ECG_REAL
#define ECG_REAL double
/* This line stops a compiler whose double has only 32 bits, as on an 8-bit Arduino. */
typedef char ecg_needs_a_64_bit_double[sizeof(double) >= 8 ? 1 : -1];
#endif"""

_SECTIONS = """\
#define ECG_SECTIONS {count}

/* b0, b1, b2, a0, a1, a2 */
static const ECG_REAL ecg_sos[ECG_SECTIONS][6] = {{
{rows}
}};
"""
_SECTIONS_STATE = "ECG_REAL state[ECG_SECTIONS][2];"
_SECTIONS_STEP = """\
    for (int i = 0; i < ECG_SECTIONS; i++) {
        const ECG_REAL *c = ecg_sos[i];
        ECG_REAL *z = filter->state[i];
        ECG_REAL y = c[0] * x + z[0];
        z[0] = c[1] * x - c[4] * y + z[1];
        z[1] = c[2] * x - c[5] * y;
        x = y;
    }
"""

_TAPS = """\
#define ECG_TAPS {count}
{defines}
static const {sum_type} ecg_taps[ECG_TAPS] = {{
{rows}
}};
"""
_TAPS_STATE = "{sample_type} past[ECG_TAPS]; int newest;"
_TAPS_STEP = """\
    {sum_type} sum = 0;
    filter->newest = (filter->newest ? filter->newest : ECG_TAPS) - 1;
    filter->past[filter->newest] = x;
    for (int i = 0, at = filter->newest; i < ECG_TAPS; i++, at = at + 1 < ECG_TAPS ? at + 1 : 0)
        sum += ecg_taps[i] * filter->past[at];
"""


def c_header(design: Linear, settings: Mapping[str, str]) -> str:
    """Return the header: in integers if the design is in them, else in float if that will do."""
    if design.word in FRACTION_BITS:
        return fixed_point_header(design, settings)
    advice = [STEP_USAGE]
    integers = design.integers if isinstance(design, Fir) else None
    if integers and (bits := integers.accumulator_bits()) > 64:
        advice.append(f"The exact integers need a {bits}-bit sum, so these taps are floats.")
        integers = None
    fault = None if integers else float_fault(design)
    why = c_comment(f"This filter needs double, because in float {fault}.")
    return _HEADER.format(
        comment=opening_comment(design, settings, *advice),
        real=_DOUBLE.format(why=why) if fault else _FLOAT,
        fs_hz=design.fs_hz,
        **(_in_integers(integers) if integers else _in_reals(Coefficients.of(design))),
    )


def _in_reals(coefficients: Coefficients) -> dict[str, str]:
    types = {"sum_type": "ECG_REAL", "sample_type": "ECG_REAL"}
    sos, taps = coefficients.sos.tolist(), coefficients.taps.tolist()
    pieces = []
    if sos:
        rows = "\n".join(f"    {{{', '.join(map(repr, row))}}}," for row in sos)
        table = _SECTIONS.format(count=len(sos), rows=rows)
        pieces.append((table, _SECTIONS_STATE, _SECTIONS_STEP))
    if taps:
        pieces.append(_tap_pieces(taps, "", types))
    tables, state, steps = zip(*pieces, strict=True)
    return types | {
        "tables": "\n".join(tables),
        "state": " ".join(state),
        "steps": "".join(steps),
        "result": "sum" if taps else "x",
    }


def _in_integers(integers: IntegerTaps) -> dict[str, str]:
    bits = integers.accumulator_bits()
    types = {"sum_type": "int32_t" if bits <= 32 else "int64_t", "sample_type": "int16_t"}
    defines = (
        f"#define ECG_DIVISOR {integers.divisor}\n"
        f"#define ECG_ACCUMULATOR_BITS {bits} /* for 16-bit samples */\n"
    )
    table, state, step = _tap_pieces(list(integers.numerators), defines, types)
    result = "(sum + (sum < 0 ? -ECG_DIVISOR : ECG_DIVISOR) / 2) / ECG_DIVISOR"
    return types | {"tables": table, "state": state, "steps": step, "result": result}


def _tap_pieces(taps: list[float], defines: str, types: dict[str, str]) -> tuple[str, str, str]:
    """Return the table, the state and the step of an FIR filter."""
    table = _TAPS.format(count=len(taps), defines=defines, rows=c_list(map(repr, taps)), **types)
    return table, _TAPS_STATE.format(**types), _TAPS_STEP.format(**types)
