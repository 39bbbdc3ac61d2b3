"""C source for direct form I sections, which the fixed-point and the CMSIS-DSP headers share.

Its integer arithmetic is that of quantization/arithmetic.py, bit for bit.
"""

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.export.source_text import c_list
from ecgweb.filters.quantization.stored import Stored

_ARITHMETIC = {
    "q15": """\
typedef int64_t ecg_sum;

static inline ecg_sum ecg_product(int16_t a, int16_t b) { return (int32_t)a * b; }

/* Drop a sum's lowest bits. What is then too large saturates. */
static inline int16_t ecg_narrow(ecg_sum sum, int shift) {
    sum >>= shift;
    return (int16_t)(sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum);
}
""",
    "q31": """\
/* It is unsigned because a sum may wrap round, which C does not allow a signed one to do. */
typedef uint64_t ecg_sum;

static inline ecg_sum ecg_product(int32_t a, int32_t b) { return (ecg_sum)((int64_t)a * b); }

/* Drop a sum's lowest bits. What is then too large wraps round. */
static inline int32_t ecg_narrow(ecg_sum sum, int shift) { return (int32_t)(sum >> shift); }
""",
    "float": """\
typedef float ecg_sum;

static inline ecg_sum ecg_product(float a, float b) { return a * b; }
""",
}

_STEP = """\
/* Run one sample through the sections. Each keeps x[n-1], x[n-2], y[n-1] and y[n-2] in z. */
static inline {sample} ecg_sections_step({sample} *z, {sample} x) {{
    const {sample} *c = ecg_biquads;
    for (int i = 0; i < ECG_SECTIONS; i++, c += {width}, z += 4) {{
        ecg_sum sum = ecg_product(c[0], x);
        for (int k = 0; k < 4; k++) sum += ecg_product(c[k + {b1_index}], z[k]);
        z[1] = z[0];
        z[0] = x;
        z[3] = z[2];
        z[2] = x = {narrowed};
    }}
    return x;
}}
"""


def arithmetic(stored: Stored) -> str:
    """Return the type of a sum, and the functions that multiply and that narrow the result."""
    return _ARITHMETIC[stored.word]


def sections_table(stored: Stored, sample: str, *, padded: bool = False) -> str:
    """Return the array `ecg_biquads`. If `padded`, each section has a zero after b0."""
    rows = np.insert(stored.biquads, 1, 0, axis=1) if padded else stored.biquads
    lines = [f"#define ECG_SECTIONS {len(rows)}"]
    if stored.bits:
        lines.append(f"#define ECG_POST_SHIFT {stored.post_shift}")
    lines += [
        f"/* b0, {'0, ' if padded else ''}b1, b2, -a1, -a2 */",
        f"static const {sample} ecg_biquads[{rows.shape[1]} * ECG_SECTIONS] = {{",
        ",\n".join(literals(row, stored) for row in rows),
        "};\n",
    ]
    return "\n".join(lines)


def sections_step(stored: Stored, sample: str, *, padded: bool = False) -> str:
    """Return the function `ecg_sections_step`, which reads that array."""
    narrowed = f"ecg_narrow(sum, {stored.bits} - ECG_POST_SHIFT)" if stored.bits else "sum"
    width, b1_index = (6, 2) if padded else (5, 1)
    return _STEP.format(sample=sample, width=width, b1_index=b1_index, narrowed=narrowed)


def literals(values: Floats, stored: Stored) -> str:
    """Return stored values as the inside of a C array."""
    if stored.bits:
        return c_list(str(int(value)) for value in values)
    return c_list(f"{np.float32(value + 0.0)!s}f" for value in values)
