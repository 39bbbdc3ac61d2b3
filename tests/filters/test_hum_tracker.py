"""The tracker as the page, the command line and Python meet it."""

import numpy as np
import pytest

import ecgweb
from ecgweb.filters.hum_tracker import HumTracker
from tests.hum.signals import epsilon, hum_for, simulated

ECG = simulated("rat-model", 1000, 10)
HUM = hum_for(ECG, 1000, 60, off=0.01)


def test_a_whole_array_is_cleaned_and_keeps_its_gaps():
    signal = ECG + HUM
    signal[4000:4500] = np.nan
    cleaned = ecgweb.filter_signal(signal, fs=1000, filter="hum-tracker", mains=60)
    assert np.array_equal(np.isnan(cleaned), np.isnan(signal))
    assert epsilon(cleaned, ECG, 1000) < 1e-4


def test_rejection_is_measured_by_injection_across_the_mains_tolerance():
    score = ecgweb.score("rat-model", filter="hum-tracker", duration=10)
    assert score.hum_rejection_db >= score.worst_hum_rejection_db > 40
    assert score.delay_ms == 0


def test_the_sketches_show_the_tracked_frequency_and_size():
    frequency, size = HumTracker().design(1000, 60).sketch_on(ECG + HUM, 5, "mV")
    assert frequency.curves[0].x[0] == 5
    assert frequency.curves[0].y == pytest.approx(60.6, abs=0.02)
    assert size.curves[0].y == pytest.approx(np.ptp(ECG) / 8, rel=0.02)


def test_the_sketch_says_so_when_there_is_no_hum():
    frequency, size = HumTracker().design(1000, 60).sketch_on(ECG, 0, "mV")
    assert frequency.curves[0].name == "No hum was found"
    assert size.y_range == (0, 1)
