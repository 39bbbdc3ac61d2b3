import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.filters.export import export
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.trial import trial_ecg_mv
from tests.filters.export.designs import (
    NAMES,
    by_scipy,
    design_in,
    ecg_mv,
    ecg_then_overload,
    simulated,
)
from tests.pipeline import designed, samples

LINEAR = [name for name in FAMILIES if isinstance(designed(500, filter=name), Linear)]
pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")

PROGRAM = """
#include <stdio.h>
#include "filter.h"
int main(void) {
    static ecg_filter filter;
    double x;
    while (scanf("%lf", &x) == 1) printf("%.17g\\n", (double)ecg_filter_step(&filter, x));
    return 0;
}
"""


def run_in_c(folder, design, signal, *flags):
    (folder / "filter.h").write_text(export(design, {"filter": "any"}, "c"), encoding="ascii")
    (folder / "main.c").write_text(PROGRAM)
    strict = [
        "-std=c99",
        "-pedantic",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=undefined",
        "-fsanitize-undefined-trap-on-error",
    ]
    subprocess.run(["gcc", *strict, *flags, "main.c", "-o", "main"], cwd=folder, check=True)
    printed = subprocess.check_output(
        [folder / "main"], input=" ".join(map(str, signal)), text=True
    )
    return np.array(printed.split(), float)


@pytest.mark.parametrize(
    ("values", "flags", "tolerance_mv"),
    [
        ({"centers": "60,120"}, [], 1e-5),
        ({"filter": "ellip-lowpass"}, [], 1e-5),
        ({"filter": "fir-notch"}, [], 1e-5),
        ({"filter": "fuzzy", "taps": 5}, [], 1e-5),
        ({"filter": "savgol", "degree": 20, "window": 101}, [], 1e-5),
        ({"filter": "none"}, [], 1e-5),
        ({"filter": "savgol", "lowpass": 40}, [], 1e-5),
        ({"q": 100, "order": 8}, ["-DECG_REAL=double"], 1e-12),
    ],
)
def test_the_compiled_filter_gives_pythons_output(tmp_path, values, flags, tolerance_mv):
    signal, fs_hz = samples("mitdb-100", 5)
    signal -= signal[0]
    design = designed(fs_hz, **values)
    error_mv = run_in_c(tmp_path, design, signal, *flags) - design.apply(signal)
    assert np.abs(error_mv).max() < tolerance_mv


@pytest.mark.parametrize(("degree", "window", "bits"), [(7, 11, 28), (8, 25, 40)])
def test_integer_taps_round_correctly_and_need_exactly_the_stated_accumulator(
    tmp_path, degree, window, bits
):
    design = designed(192, filter="savgol", degree=degree, window=window)
    worst = np.where(design.taps > 0, -32768, 32767)
    counts = np.concatenate(
        [[0], worst, -1 - worst, np.random.default_rng(0).integers(-99, 99, 99)]
    )
    assert np.array_equal(run_in_c(tmp_path, design, counts), np.round(design.apply(counts * 1.0)))
    largest = int(np.abs(np.convolve(counts, design.integers.numerators)).max())
    assert largest.bit_length() + 1 == design.integers.accumulator_bits() == bits


def random_filter(seed):
    """Return a rate, and settings from all over their useful ranges."""
    chance = np.random.default_rng(seed)
    fs_hz = round(10 ** chance.uniform(2.3, 4), 3)
    edge_hz = chance.uniform(15, min(0.3 * fs_hz, 250))
    values = {
        "filter": LINEAR[seed % len(LINEAR)],
        "q": 10 ** chance.uniform(0, 2),
        "centers": [50, 100, 150][: chance.integers(1, 4)],
        "order": int(chance.choice([2, 4, 6, 8])),
        "passband": edge_hz,
        "stopband": edge_hz * chance.uniform(1.25, 1.6),
        "attenuation": chance.uniform(20, 70),
        "window": 2 * chance.integers(5, 60) + 1,
    }
    if chance.random() < 0.4:
        values |= {"highpass": 10 ** chance.uniform(-2, 0.5)}
        values |= {"highpass_order": int(chance.choice([1, 2, 4]))}
    if chance.random() < 0.4:
        values |= {"lowpass": edge_hz, "lowpass_order": int(chance.choice([1, 2, 4, 8]))}
    return fs_hz, values


@pytest.mark.parametrize("seed", range(40))
def test_any_header_is_within_half_a_percent_of_scipy(tmp_path, seed):
    fs_hz, values = random_filter(seed)
    ecg, ecg_fs_hz = samples("mitdb-100", 6)
    # Whole counts on an offset, as a converter gives them.
    signal = np.rint(1024 + 200 * dsp.resample(ecg, round(ecg.size * fs_hz / ecg_fs_hz)))
    design = designed(fs_hz, **values)
    error = run_in_c(tmp_path, design, signal) - by_scipy(design, signal)
    assert np.abs(error).max() < 0.005 * np.ptp(signal)


@pytest.mark.parametrize("word", ["q15", "q31"])
@pytest.mark.parametrize("name", NAMES)
def test_a_fixed_point_header_is_integer_code_that_gives_the_simulation(tmp_path, name, word):
    design, counts = design_in(word, name), ecg_then_overload(word)
    assert np.array_equal(run_in_c(tmp_path, design, counts), simulated(design, counts))
    code = re.sub(r"/\*.*?\*/", "", (tmp_path / "filter.h").read_text(), flags=re.DOTALL)
    assert re.findall(r"float|double|#include.*", code) == ["#include <stdint.h>"]


@pytest.mark.parametrize("name", ["lopsided-taps", "odd-sections"])
def test_a_users_own_coefficients_run_in_their_order(tmp_path, name):
    design = design_in("double", name)
    assert np.abs(run_in_c(tmp_path, design, ecg_mv()) - by_scipy(design, ecg_mv())).max() < 1e-5


@pytest.mark.parametrize("format_name", ["c", "cmsis"])
def test_a_header_opens_with_the_warning_that_its_word_cannot_hold_it(format_name):
    header = export(designed(500, highpass=0.5, word="q15"), {}, format_name)
    assert header.splitlines()[1].startswith(" * Warning: Q15 cannot hold this filter at 500 Hz")


def test_a_gain_too_small_for_a_float_does_not_give_zeros(tmp_path):
    design = designed(2000, filter="butter-lowpass", passband=40, stopband=50, attenuation=60)
    signal = trial_ecg_mv(2000)
    output = run_in_c(tmp_path, design, signal, "-DECG_REAL=float")
    assert np.abs(output - dsp.sosfilt(design.sos, signal)).max() < 0.005 * np.ptp(signal)


def test_a_header_uses_double_only_where_it_must_and_says_why():
    assert "#define ECG_REAL float" in export(designed(500), {}, "c")
    slow = export(designed(10_000, highpass=0.05), {}, "c")
    assert "#define ECG_REAL double" in slow
    assert "needs double, because in float its gain would be out by" in slow
