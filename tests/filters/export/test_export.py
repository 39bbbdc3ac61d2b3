import io
import json

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.export import export
from tests.filters.export.designs import FS_HZ, by_scipy, design_in
from tests.pipeline import designed, samples

families = pytest.mark.parametrize("family", ["iir-notch", "fir-notch", "savgol", "butter-lowpass"])


@families
@pytest.mark.parametrize("phase", ["causal", "zero"])
def test_the_scipy_snippet_filters_as_the_package_does(family, phase):
    signal, fs_hz = samples("mitdb-100", 5)
    design, snippet = designed(fs_hz, filter=family, phase=phase), {}
    exec(export(design, {"filter": family}, "scipy"), snippet)
    assert np.abs(snippet["filter_ecg"](signal) - design.apply(signal)).max() < 1e-10


@pytest.mark.parametrize("family", ["none", "iir-notch", "savgol"])
@pytest.mark.parametrize("phase", ["causal", "zero"])
@pytest.mark.parametrize("stages", [{"highpass": 0.05}, {"highpass": 0.5, "lowpass": 40}])
def test_the_scipy_snippet_runs_the_whole_cascade(family, phase, stages):
    signal, fs_hz = samples("mitdb-100", 5)
    design, snippet = designed(fs_hz, filter=family, phase=phase, **stages), {}
    exec(export(design, {}, "scipy"), snippet)
    assert np.abs(snippet["filter_ecg"](signal) - design.apply(signal)).max() < 1e-9


@pytest.mark.parametrize("word", ["double", "q15"])
def test_a_users_own_coefficients_keep_their_order_in_the_snippet_and_the_json(word):
    design, snippet = design_in(word, "odd-sections"), {}
    signal = np.arange(FS_HZ) % 7.0
    exec(export(design, {}, "scipy"), snippet)
    assert np.allclose(snippet["filter_ecg"](signal), by_scipy(design, signal))
    sections, taps = json.loads(export(design, {}, "json"))["cascade"]
    output = dsp.lfilter(taps["taps"], 1, dsp.sosfilt(sections["sos"], signal))
    assert np.allclose(output, by_scipy(design, signal))


def test_half_of_a_mixed_cascade_cannot_be_taken_for_the_whole():
    design = designed(500, filter="fir-notch", highpass=0.5, lowpass=40)
    described = json.loads(export(design, {}, "json"))
    assert not {"sos", "taps"} & set(described)
    sections, taps = described["cascade"]
    signal = np.arange(600.0) % 7
    output = dsp.lfilter(taps["taps"], 1, dsp.sosfilt(sections["sos"], signal))
    assert np.allclose(output, design.forward(signal))
    tables = export(design, {}, "csv").split("\n\n")
    read = [np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1).tolist() for table in tables]
    assert read == [sections["sos"], taps["taps"]]


def test_the_gain_is_spread_over_the_sections_without_changing_a_digit_of_the_output():
    design = designed(2000, filter="butter-lowpass", passband=40, stopband=50, attenuation=60)
    sos = np.array(json.loads(export(design, {}, "json"))["sos"])
    assert design.sos[0, 0] < 1e-45
    assert sos[:, 0].min() > 1e-3
    signal = np.arange(600.0) % 7
    assert np.array_equal(dsp.sosfilt(sos, signal), dsp.sosfilt(design.sos, signal))


@families
def test_json_and_csv_hold_the_same_coefficients_in_full(family):
    design = designed(513.625, filter=family)
    described = json.loads(export(design, {"filter": family}, "json"))
    table = np.loadtxt(io.StringIO(export(design, {}, "csv")), delimiter=",", skiprows=1)
    assert table.ravel().tolist() == np.ravel(described.get("sos") or described["taps"]).tolist()
    signal = np.arange(600.0) % 7
    output = dsp.sosfilt(table, signal) if "sos" in described else dsp.lfilter(table, 1, signal)
    assert np.allclose(output, design.apply(signal))


def test_an_adaptive_filter_has_no_coefficients_to_export():
    with pytest.raises(InputError, match="Choose a linear family"):
        export(designed(500, filter="hum-tracker"), {}, "c")
