import re
import shutil
import subprocess

import numpy as np
import pytest

import ecgweb
from ecgweb.errors import InputError
from ecgweb.filters.export import FORMATS, can_export, export
from tests.hum.signals import CASES, hum_for, recorded, simulated
from tests.pipeline import designed

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="gcc is not installed")

PROGRAM = """
#include <stdio.h>
#include "filter.h"
int main(void) {
    static ecg_filter filter;
    float x;
    size_t tables = sizeof ecg_harmonics + sizeof ecg_blind_bands + sizeof ecg_meters
        + sizeof ecg_basis + sizeof ecg_bins;
#ifdef ECG_SECTIONS
    tables += sizeof ecg_sections;
#endif
    fprintf(stderr, "%zu %zu", sizeof filter, tables);
    while (fread(&x, sizeof x, 1, stdin)) {
        x = ecg_filter_step(&filter, x);
        fwrite(&x, sizeof x, 1, stdout);
    }
    return 0;
}
"""
STRICT = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wdouble-promotion", "-Wvla", "-Werror"]
CHECKED = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]


def header_for(fs_hz, **settings):
    return export(designed(fs_hz, filter="hum-canceller", **settings), {"filter": "any"}, "c")


def run_in_c(folder, header, signal, flags=CHECKED):
    """Return the compiled header's output, after checking the memory that its comment states."""
    (folder / "filter.h").write_text(header, encoding="ascii")
    (folder / "main.c").write_text(PROGRAM)
    subprocess.run(["gcc", *STRICT, *flags, "main.c", "-lm", "-o", "main"], cwd=folder, check=True)
    given = signal.astype(np.float32).tobytes()
    done = subprocess.run([folder / "main"], input=given, capture_output=True, check=True)
    comment = header.partition("*/")[0].replace("\n *", "")
    assert re.findall(r"(\d+) bytes", comment) == done.stderr.decode().split()
    return np.frombuffer(done.stdout, np.float32)


def assert_matches_python(folder, ecg, given, fs_hz, **settings):
    expected = ecgweb.Stream(fs_hz, filter="hum-canceller", **settings).process(given)
    output = run_in_c(folder, header_for(fs_hz, **settings), given)
    assert output == pytest.approx(expected, abs=0.005 * np.ptp(ecg), nan_ok=True)


@needs_gcc
@pytest.mark.parametrize(
    ("name", "mains_hz"), [("rat-uaem", 60), ("mouse", 50), ("rabbit", 60), ("dog", 50)]
)
def test_it_gives_pythons_output_on_a_real_animal(tmp_path, outside_data, name, mains_hz):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / name, 15)
    given = ecg + hum_for(ecg, fs_hz, mains_hz, **CASES["drifting"])
    assert_matches_python(tmp_path, ecg, given, fs_hz, mains=mains_hz)


@needs_gcc
@pytest.mark.parametrize(
    ("fs_hz", "settings"),
    [
        (200, {"mains": 50}),
        (250, {"mains": 60, "lowpass": 40, "lowpass_order": 1}),
        (513.625, {"mains": 50, "highpass": 0.5, "lowpass": 150}),
        (10_000, {"mains": 60, "highpass": 0.05, "highpass_order": 4}),
    ],
)
def test_it_gives_pythons_output_through_gaps_steps_pulses_and_clipping(tmp_path, fs_hz, settings):
    ecg = simulated("rabbit", fs_hz, 12)
    second = np.arange(ecg.size) / fs_hz
    hum = hum_for(ecg, fs_hz, settings["mains"], off=-0.02) * np.where(second > 3, 2, 1)
    pulses = (second * settings["mains"] % 1 < 0.1) & (second > 10.5)
    given = np.minimum(ecg + hum * (second < 10), 0.8 * ecg.max()) - 2 * pulses + 30
    given[(second < 0.01) | (np.abs(second - 5) < 0.05) | (np.abs(second - 6) < 0.3)] = np.nan
    given[np.abs(second - 8) < 0.2] = 30
    assert_matches_python(tmp_path, ecg, given, fs_hz, **settings)


@needs_gcc
def test_single_precision_does_not_drift_in_hours(tmp_path):
    minute = simulated("rabbit", 200, 60)
    ecg = np.tile(minute, 4 * 60)
    given = ecg + hum_for(ecg, 200, 60, **CASES["drifting"])
    error = run_in_c(tmp_path, header_for(200), given, ["-O1"]) - ecg
    first, *_, last = np.mean(error[400:][: 23 * 10 * minute.size].reshape(23, -1) ** 2, axis=1)
    assert last < min(1.2 * first, 1e-3 * np.var(minute))


def test_it_uses_no_double_and_allocates_nothing():
    code = re.sub(r"/\*.*?\*/", "", header_for(500, highpass=0.05), flags=re.DOTALL)
    assert not re.search(r"double|alloc", code)


def test_the_canceller_exports_only_as_c_and_only_forward():
    design = designed(500, filter="hum-canceller")
    assert [name for name in FORMATS if can_export(design, name)] == ["c"]
    with pytest.raises(InputError, match="C header"):
        export(design, {}, "cmsis")
    with pytest.raises(InputError, match="Set phase to causal"):
        header_for(500, lowpass=40, phase="zero")
    assert not can_export(designed(500, filter="hum-tracker"), "c")


def test_a_short_word_is_ignored_and_the_comment_says_so():
    comment, _, code = header_for(500, highpass=0.5, word="q15").partition("*/")
    assert code == header_for(500, highpass=0.5).partition("*/")[2]
    assert "word was ignored" in comment
    assert "Q15" not in comment
