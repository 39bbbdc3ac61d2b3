"""The header is compiled as it is, and linked against Arm's own library."""

import ctypes
import shutil
import subprocess

import cmsisdsp_basic
import cmsisdsp_filtering
import numpy as np
import pytest

from ecgweb.errors import InputError
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.export import export
from ecgweb.filters.quantization.trial import trial_ecg_mv
from tests.filters.export.designs import (
    NAMES,
    by_scipy,
    design_in,
    ecg_mv,
    ecg_then_overload,
    simulated,
)
from tests.pipeline import designed

pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")

# The Python package holds the library's code but not its headers.
DECLARATIONS = """
typedef {c_type} {sample};
typedef struct {{ void *room[8]; }} arm_biquad_casd_df1_inst_{kind};
typedef struct {{ void *room[8]; }} arm_fir_instance_{kind};
void arm_biquad_cascade_df1_init_{kind}(
    arm_biquad_casd_df1_inst_{kind} *, uint8_t, const {sample} *, {sample} *{shift});
void arm_biquad_cascade_df1_{kind}(
    const arm_biquad_casd_df1_inst_{kind} *, const {sample} *, {sample} *, uint32_t);
void arm_fir_init_{kind}(
    arm_fir_instance_{kind} *, uint16_t, const {sample} *, {sample} *, uint32_t);
void arm_fir_{kind}(const arm_fir_instance_{kind} *, const {sample} *, {sample} *, uint32_t);
void arm_shift_{kind}(const {sample} *, int8_t, {sample} *, uint32_t);
"""
WORDS = {
    "q15": (np.int16, {"kind": "q15", "sample": "q15_t", "c_type": "int16_t"}),
    "q31": (np.int32, {"kind": "q31", "sample": "q31_t", "c_type": "int32_t"}),
    "float": (np.float32, {"kind": "f32", "sample": "float32_t", "c_type": "float"}),
}
PROGRAM = """
#include "filter.h"
void run(const {sample} *in, {sample} *out, uint32_t count) {{
    static ecg_filter filter;
    ecg_filter_init(&filter);
    ecg_filter_run(&filter, in, out, 45);
    ecg_filter_run(&filter, in + 45, out + 45, count - 45);
}}
"""


def on_arm(folder, design, word, signal):
    dtype, names = WORDS[word]
    shift = "" if word == "float" else ", int8_t"
    declarations = "#include <stdint.h>" + DECLARATIONS.format(shift=shift, **names)
    (folder / "arm_math.h").write_text(declarations)
    (folder / "filter.h").write_text(export(design, {"word": word}, "cmsis"), encoding="ascii")
    (folder / "run.c").write_text(PROGRAM.format(**names))
    strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
    library = [cmsisdsp_filtering.__file__, cmsisdsp_basic.__file__]
    subprocess.run(["gcc", *strict, "run.c", *library, "-o", "run.so"], cwd=folder, check=True)
    given = signal.astype(dtype)
    output = np.zeros_like(given)
    ctypes.CDLL(str(folder / "run.so")).run(given.ctypes, output.ctypes, given.size)
    return output


@pytest.mark.parametrize("word", ["q15", "q31"])
@pytest.mark.parametrize("name", NAMES)
def test_arms_library_gives_our_simulation_sample_for_sample(tmp_path, name, word):
    design, counts = design_in(word, name), ecg_then_overload(word)
    output = on_arm(tmp_path, design, word, counts)
    assert np.array_equal(output, simulated(design, counts))
    ecg = counts[: ecg_mv().size].astype(float)
    assert np.abs(output[: ecg.size] - by_scipy(design.exact, ecg)).max() < 0.1 * np.ptp(ecg)


@pytest.mark.parametrize("name", ["notches", "long-fir", "mixed", "odd-sections"])
def test_a_design_that_was_not_rounded_is_exported_in_float(tmp_path, name):
    design = design_in("double", name)
    output = on_arm(tmp_path, design, "float", ecg_mv())
    assert np.abs(output - by_scipy(design, ecg_mv())).max() < 1e-4


def test_the_reported_error_is_that_of_arms_library(tmp_path):
    design, trial_mv = designed(3000, q=50, word="q15"), trial_ecg_mv(3000)
    output_mv = on_arm(tmp_path, design, "q15", np.rint(trial_mv / 5 * 2**15)) / 2**15 * 5
    error_uv = 1000 * np.abs(output_mv - Coefficients.of(design).run(trial_mv)).max()
    assert f" {error_uv:.2g} µV at most" in dict(design.report())["Error of the arithmetic"]


def test_a_filter_too_fine_for_float_is_not_exported_in_it_unasked():
    with pytest.raises(InputError, match=r"in float, where .* Set the word to q31") as refusal:
        export(designed(2000, highpass=0.5), {}, "cmsis")
    assert designed(2000, highpass=0.5, **refusal.value.remedy.changes).remedies == ()
    with pytest.raises(InputError, match="Q31 cannot hold it either") as refusal:
        export(designed(10_000, highpass=0.05), {}, "cmsis")
    assert refusal.value.remedy is None
    assert "Rounding changes" in export(designed(2000, highpass=0.5, word="float"), {}, "cmsis")
