import pickle

import numpy as np
import pytest

import ecgweb
from tests.hum.signals import simulated
from tests.pipeline import designed, sine

ECG = simulated("rat-model", 1000, 6)
HUM = 0.2 * sine(50.7, 1000, 6)


def test_the_plots_show_the_frequency_the_size_and_the_lock():
    design = designed(1000, filter="hum-canceller", mains=50)
    sketches = design.sketch_on(ECG + HUM, 5, "mV")
    frequency, size, subtracted = (curve for each in sketches for curve in each.curves)
    locked = frequency.x > 7
    assert frequency.x[-1] == 11
    assert frequency.y[locked] == pytest.approx(50.7, abs=0.05)
    assert size.y[locked] == pytest.approx(0.2, rel=0.03)
    assert np.array_equal(subtracted.y[locked], size.y[locked])
    assert np.any((size.y > 0.1) & (subtracted.y == 0))


def test_the_plots_say_when_there_is_no_hum():
    noise = np.random.default_rng(0).normal(size=3000)
    frequency, size = designed(1000, filter="hum-canceller").sketch_on(noise, 0, "mV")
    assert frequency.curves[0].name == "No hum was found"
    assert not size.curves[1].y.any()


def test_a_design_survives_pickling():
    design = designed(1000, filter="hum-canceller", mains=50, highpass=0.5)
    assert np.array_equal(
        pickle.loads(pickle.dumps(design)).apply(ECG + HUM), design.apply(ECG + HUM)
    )


def test_a_whole_record_gives_what_a_stream_gives():
    settings = {"filter": "hum-canceller", "mains": 50}
    whole = ecgweb.filter_signal(ECG + HUM, fs=1000, **settings)
    assert np.array_equal(whole, ecgweb.Stream(1000, **settings).process(ECG + HUM))


def test_the_report_lists_only_the_harmonics_that_the_rate_can_show():
    assert ecgweb.design(360, filter="hum-canceller")["report"]["Seeks"].startswith("60, 120 Hz")


def test_a_low_rate_is_warned_of_and_one_too_low_is_refused():
    assert "Below 200 Hz" in ecgweb.design(130, filter="hum-canceller")["notes"][0]
    assert ecgweb.design(200, filter="hum-canceller")["notes"] == []
    with pytest.raises(ecgweb.InputError, match="100 Hz"):
        ecgweb.design(100, filter="hum-canceller")
