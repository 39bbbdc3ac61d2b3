"""Arrays and tables go into `clean` and `filter_signal`, and come out in the same shape."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgweb
from tests.pipeline import sine
from tests.records.samples import breathing, ecg_mv

ECG = ecg_mv(2500)
LEADS = np.column_stack([ECG, -0.5 * ECG])
NOISY = LEADS + 0.3 * sine(50, 250, 10)[:, np.newaxis]
both = pytest.mark.parametrize(
    "run", [ecgweb.clean, partial(ecgweb.filter_signal, mains=50, q=30, phase="zero")]
)


@both
@pytest.mark.parametrize(
    "shape", [np.asarray, np.transpose, lambda leads: leads[:, 0], lambda leads: leads[:, :1]]
)
def test_an_array_keeps_its_shape_whichever_way_time_runs(run, shape):
    given = shape(NOISY.copy())
    cleaned = run(given, fs=250)
    assert cleaned.shape == given.shape
    settled = shape(np.abs(np.indices(LEADS.shape)[0] - 1250) < 1000)
    assert np.std((cleaned - shape(LEADS))[settled]) < 0.005
    assert_array_equal(given, shape(NOISY))


@both
def test_only_the_leads_of_a_table_change(run):
    others = {"time": np.arange(2500) / 250, "note": "rest", "Resp": breathing(2500)}
    table = pd.DataFrame({**others, "I": NOISY[:, 0], "II": NOISY[:, 1]}, index=range(7, 2507))
    with pytest.warns(ecgweb.FilterWarning, match="left as they were: “Resp”"):
        cleaned = run(table, fs=250)
    pd.testing.assert_frame_equal(cleaned.drop(columns=["I", "II"]), table[[*others]])
    assert np.std(cleaned[["I", "II"]].to_numpy() - LEADS) < 0.015


def test_a_series_takes_its_rate_from_an_index_of_times():
    series = pd.Series(NOISY[:, 0], pd.date_range("2024-05-17", periods=2500, freq="4ms"), name="I")
    pd.testing.assert_series_equal(ecgweb.clean(series), series * 0 + ECG, atol=0.02)


def test_the_report_says_which_leads_were_changed():
    given = np.column_stack([NOISY[:, 0], ECG])
    cleaned, report = ecgweb.clean(given, fs=250, report=True)
    assert (report["mains_hz"], [c["filtered"] for c in report["channels"]]) == (50, [True, False])
    assert_array_equal(cleaned[:, 1], ECG)


def test_a_record_without_hum_comes_back_as_it_is_with_a_warning():
    with pytest.warns(ecgweb.FilterWarning, match="does not show its mains"):
        assert_array_equal(ecgweb.clean(ECG, fs=250), ECG)


def test_leads_stay_in_step_through_a_causal_filter():
    leads = np.column_stack([ECG, np.gradient(ECG), ECG + np.gradient(ECG)])
    first, second, total = ecgweb.filter_signal(leads, fs=250, filter="none", lowpass=60).T
    assert_allclose(first + second, total, atol=1e-9)


def test_a_file_goes_to_a_file_or_to_an_array(tmp_path):
    np.savetxt(tmp_path / "in.csv", NOISY, delimiter=",", header="I,II", comments="")
    report = ecgweb.clean(tmp_path / "in.csv", tmp_path / "out.csv", fs=250)
    written = np.loadtxt(report["files"][0], delimiter=",", skiprows=1)[:, 1:]
    assert_allclose(ecgweb.clean(tmp_path / "in.csv", fs=250), written, atol=1e-8)
    assert np.std(written - LEADS) < 0.003


@pytest.mark.parametrize(
    "given", [np.zeros((4, 4, 4)), np.zeros((0, 2)), pd.DataFrame({"a": ["x"]})]
)
def test_what_holds_no_leads_is_refused(given):
    with pytest.raises(ecgweb.InputError):
        ecgweb.clean(given, fs=250)
