"""The harness itself: it returns what the core computed, counts rightly, and reports a crash."""

import numpy as np
import pytest

from tests.firmware.qemu import CORES, run_header

cores = pytest.mark.parametrize("core", CORES)


def header(statement):
    return f"""
typedef struct {{ float total; }} ecg_filter;
static inline float ecg_filter_step(ecg_filter *filter, float x) {{
    {statement};
    return filter->total += x;
}}
"""


@cores
def test_the_output_and_the_count_of_instructions_are_the_cores(core):
    samples = np.arange(200, dtype=np.float32)
    plain = run_header(core, header(""), samples)
    padded = run_header(core, header(r'__asm__ volatile(".rept 500\nnop\n.endr")'), samples)
    assert np.array_equal(plain.output, np.cumsum(samples))
    assert plain.instructions.max() < 20
    assert np.abs(padded.instructions - plain.instructions - 500).max() <= 1


@cores
def test_a_crash_is_an_error(core):
    with pytest.raises(RuntimeError, match="crashed"):
        run_header(core, header("__builtin_trap()"), np.zeros(1, np.float32))
