import numpy as np
import pytest

from ecgweb import InputError
from ecgweb.hum.cleaning import clean_lead
from tests.hum.signals import (
    CASES,
    cleaned,
    epsilon,
    hum_for,
    recorded,
    simulated,
)

FS_HZ = 250
ECG = simulated("dog", FS_HZ, 150)
TIME_S = np.arange(ECG.size) / FS_HZ
HUM = hum_for(ECG, FS_HZ, 50, **CASES["drifting"])


def test_tracked_hum_is_reported_line_by_line_and_needs_no_notch():
    output, report = cleaned(ECG + HUM, FS_HZ, 50)
    assert epsilon(output, ECG, FS_HZ) < 1e-4
    assert (report.changed, report.notched, report.uncleaned) == (True, (), ())
    first, second = report.lines
    assert first.before.frequency_hz == pytest.approx(50, abs=0.05)
    assert first.before.amplitude == pytest.approx(np.ptp(ECG) / 8, rel=0.05)
    assert first.after.amplitude < 0.02 * first.before.amplitude
    assert not first.remains
    assert not second.remains


@pytest.mark.parametrize("n_samples", [1, 100, ECG.size])
def test_a_lead_without_hum_comes_back_bit_for_bit(n_samples):
    output, report = cleaned(ECG[:n_samples], FS_HZ, 50)
    assert np.array_equal(output, ECG[:n_samples])
    assert (report.changed, report.lines, report.notched) == (False, (), ())


def test_gaps_stay_and_a_stretch_without_hum_is_untouched():
    signal = ECG + HUM * (TIME_S > 110)
    signal[95 * FS_HZ : 103 * FS_HZ] = np.nan
    output, _ = cleaned(signal, FS_HZ, 50)
    assert np.array_equal(np.isnan(output), np.isnan(signal))
    assert np.array_equal(output[TIME_S < 95], ECG[TIME_S < 95])


def test_a_low_rate_is_refused_before_the_first_chunk_is_asked_for():
    with pytest.raises(InputError, match="at least 104 Hz"):
        clean_lead(lambda start, stop: ECG[start:stop], ECG.size, 100, 50)


@pytest.mark.parametrize(("name", "mains_hz"), [("mitdb-100", 60), ("plux-50hz", 50)])
def test_an_ordinary_record_is_cleaned_without_a_notch(name, mains_hz):
    _, report = cleaned(*recorded(name, 120), mains_hz)
    assert (report.changed, report.notched, report.uncleaned) == (True, (), ())
    assert not report.lines[0].remains
