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
from ecgweb.filters.quantization.arithmetic import run_in_integers
from ecgweb.filters.quantization.stored import Stored
from ecgweb.filters.quantization.trial import FULL_SCALE_MV, trial_ecg_mv
from tests.pipeline import designed, samples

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
FILTERS = [
    {"centers": "60,120", "order": 4},
    {"filter": "ellip-lowpass", "passband": 40, "stopband": 60},
    {"filter": "none", "highpass": 2, "highpass_order": 1, "lowpass": 40, "lowpass_order": 1},
    {"filter": "fir-notch"},
    {"filter": "fuzzy"},
    {"filter": "none"},
    {"filter": "savgol", "highpass": 2, "lowpass": 100},
]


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
@pytest.mark.parametrize("values", FILTERS)
def test_arms_library_gives_our_simulation_sample_for_sample(tmp_path, values, word):
    design = designed(360, word=word, **values)
    stored = Stored.of(Coefficients.of(design), word)
    top = 2**stored.bits
    ecg = np.rint(samples("mitdb-100", 4)[0] / FULL_SCALE_MV * top)
    # Noise at full scale makes the sums overflow, which must be simulated too.
    loud = np.random.default_rng(0).choice([-top, top - 1], 300).repeat(3)
    counts = np.concatenate([ecg, loud]).astype(np.int64)
    output = on_arm(tmp_path, design, word, counts)
    assert np.array_equal(output, run_in_integers(stored, counts).output)
    expected = Coefficients.of(design).run(ecg)
    assert np.abs(output[: ecg.size] - expected).max() < 0.1 * np.ptp(ecg)


@pytest.mark.parametrize("values", FILTERS[::3])
def test_a_design_that_was_not_rounded_is_exported_in_float(tmp_path, values):
    signal = samples("mitdb-100", 4)[0]
    design = designed(360, **values)
    output = on_arm(tmp_path, design, "float", signal - signal[0])
    assert np.abs(output - design.forward(signal - signal[0])).max() < 1e-4


def test_the_reported_error_is_that_of_arms_library(tmp_path):
    design, ecg_mv = designed(3000, q=50, word="q15"), trial_ecg_mv(3000)
    output_mv = on_arm(tmp_path, design, "q15", np.rint(ecg_mv / 5 * 2**15)) / 2**15 * 5
    error_uv = 1000 * np.abs(output_mv - Coefficients.of(design).run(ecg_mv)).max()
    assert f" {error_uv:.2g} µV at most" in dict(design.report())["Error of the arithmetic"]


def test_a_filter_too_fine_for_float_is_not_exported_in_it_unasked():
    with pytest.raises(InputError, match=r"in float, where .* Set the word to q31"):
        export(designed(2000, highpass=0.5), {}, "cmsis")
    assert "Rounding changes" in export(designed(2000, highpass=0.5, word="float"), {}, "cmsis")
