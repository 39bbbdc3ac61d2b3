import doctest

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.paths import BUNDLED_DATA_DIR
from tests.pipeline import samples, sine


def test_a_name_a_path_and_an_array_give_the_same_score():
    named = ecgweb.score("mitdb-100", q=5, duration=6)
    by_path = ecgweb.score(BUNDLED_DATA_DIR / "mitdb-100.hea", q=5, duration=6)
    listed = ecgweb.score(samples("mitdb-100", 6)[0].tolist(), fs=360, q=5)
    assert named.residual_energy == by_path.residual_energy == listed.residual_energy


def test_the_score_follows_from_the_signals_that_come_with_it():
    score = ecgweb.score(duration=6)
    x, y = score.reference[3000:-3000], score.output[3000:-3000]
    assert score.residual_energy == pytest.approx(
        np.sum((y - x) ** 2) / np.sum((x - x.mean()) ** 2)
    )
    assert score.simulated


def test_a_design_is_the_papers_biquad():
    expected = dsp.butter(1, (57, 63), "bandstop", fs=3000, output="sos")
    assert np.allclose(ecgweb.design(3000)["sos"], expected)


def test_filtering_removes_hum_and_leaves_the_callers_array_alone():
    given = sine(5, 500, 10) + sine(60, 500, 10)
    given[0] = np.inf
    before = given.copy()
    with pytest.warns(ecgweb.FilterWarning, match="No heartbeat"):
        output = ecgweb.filter_signal(given, fs=500, edges="centered", phase="zero")
    assert np.abs(output - sine(5, 500, 10))[1000:-1000].max() < 1e-3
    assert np.array_equal(given, before)


def test_filtering_a_whole_record_refuses_an_excerpt():
    with pytest.raises(ecgweb.InputError, match="start does not apply"):
        ecgweb.filter_signal("mitdb-100", start=5)


@pytest.mark.parametrize("record", [[], [[1, 2], [3, 4]], ["a"], None, np.ones(99) * 1j])
def test_what_is_not_one_channel_of_real_numbers_is_refused(record):
    with pytest.raises(ecgweb.InputError):
        ecgweb.score(record, fs=360)


def test_masked_samples_are_gaps_and_come_back_masked():
    signal, fs_hz = samples("mitdb-100", 10)
    spoilt = np.ma.masked_greater(np.where(np.arange(3600) // 100 == 9, 1e6, signal), 100)
    output = ecgweb.filter_signal(spoilt, fs=fs_hz)
    assert np.array_equal(output.mask, spoilt.mask)
    assert np.abs(output - signal).max() < 0.1


def test_centres_left_out_follow_the_mains():
    expected = dsp.butter(1, (47.5, 52.5), "bandstop", fs=500, output="sos")
    assert np.allclose(ecgweb.design(500, mains=50)["sos"], expected)
    assert ecgweb.design(500, mains=50, centers=60)["settings"]["centers"] == "60"
    signal, fs_hz = samples("plux-rest", 10)
    output = ecgweb.filter_signal(signal + sine(50, fs_hz, 10), fs=fs_hz, mains=50)
    assert np.std((output - signal)[1000:]) < 0.03


def test_the_tracker_takes_the_records_own_mains_and_says_so():
    signal, fs_hz = samples("plux-rest", 10)
    with pytest.warns(ecgweb.FilterWarning, match="taken as 50 Hz, from the record's hum"):
        output = ecgweb.filter_signal(signal + sine(50, fs_hz, 10), fs=fs_hz, filter="hum-tracker")
    assert np.std(output - signal) < 0.005


@pytest.mark.parametrize("name", ["score", "design", "filter_signal", "clean"])
def test_the_example_in_a_public_docstring_gives_what_it_shows(name):
    (example,) = doctest.DocTestFinder().find(getattr(ecgweb, name), globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 1) == (0, True)
