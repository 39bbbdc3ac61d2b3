"""The kinds of hum that no single smooth line describes, against SciPy's notch."""

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.hum.detection import find_hum
from ecgweb.hum.meter import measure_lines
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.records.readers import open_channel
from tests.hum.signals import cleaned, epsilon, hum_for, recorded, simulated

DURATION_S = 15


@pytest.fixture(params=["simulated", "rat-uaem", "mouse", "rabbit", "dog"])
def animal(request):
    if request.param == "simulated":
        return simulated("rabbit", 1000, DURATION_S), 1000
    folder = request.getfixturevalue("outside_data") / "records" / "check"
    return recorded(folder / request.param, DURATION_S)


def resampled(ecg, fs_hz, new_hz):
    return dsp.resample_poly(ecg, new_hz, round(fs_hz), padtype="line")


def share_of_a_notch_s_error(ecg, hum, fs_hz, mains_hz, lines_hz):
    notched = ecg + hum
    for line_hz in lines_hz:
        notched = dsp.filtfilt(*dsp.iirnotch(line_hz, 30, fs_hz), notched)
    output, _ = cleaned(ecg + hum, fs_hz, mains_hz)
    return np.sqrt(epsilon(output, ecg, fs_hz) / epsilon(notched, ecg, fs_hz))


@pytest.mark.parametrize(("mains_hz", "burst_s"), [(50, 1), (60, 1), (60, 0.3)])
def test_bursts_are_removed_better_than_by_a_notch(animal, mains_hz, burst_s):
    ecg, fs_hz = animal
    on = (np.arange(ecg.size) / fs_hz - 2) % 5 < burst_s
    hum = on * hum_for(ecg, fs_hz, mains_hz, percent=40, sizes=(1,))
    assert share_of_a_notch_s_error(ecg, hum, fs_hz, mains_hz, [mains_hz]) < 0.7


def test_harmonics_without_their_fundamental_are_removed_and_name_the_mains(animal):
    ecg, fs_hz = animal
    hum = hum_for(ecg, fs_hz, 60, sizes=(0, 1, 1))
    assert share_of_a_notch_s_error(ecg, hum, fs_hz, 60, [120, 180]) < 0.7
    found = find_hum(ecg + hum, fs_hz)
    assert (found.mains_hz, found.track.harmonics) == (60, (2, 3))


@pytest.mark.parametrize(("fs_hz", "mains_hz", "third_hz"), [(130, 50, 20), (250, 60, 70)])
def test_a_folded_harmonic_is_removed_where_it_lands(animal, fs_hz, mains_hz, third_hz):
    ecg = resampled(*animal, fs_hz)
    hum = hum_for(ecg, fs_hz, mains_hz, sizes=(1, 0, 0.3), folded=True)
    assert share_of_a_notch_s_error(ecg, hum, fs_hz, mains_hz, [mains_hz, third_hz]) < 0.7


def test_hum_fifty_times_the_ecg_that_comes_and_goes_is_removed(animal):
    ecg, fs_hz = animal
    swell = np.sin(np.pi * np.arange(ecg.size) / fs_hz / 1.7) ** 4
    hum = swell * hum_for(ecg, fs_hz, 50, percent=5000, sizes=(1, 0, 0.1))
    assert share_of_a_notch_s_error(ecg, hum, fs_hz, 50, [50, 150]) < 0.1


def test_hum_under_a_clock_that_wobbles_by_3_ms_is_removed(animal):
    ecg, fs_hz = animal
    time_s = np.arange(ecg.size) / fs_hz
    true_time_s = time_s + 0.003 * np.sin(2 * np.pi * 2.3 * time_s)
    hum = 0.15 * np.ptp(ecg) * np.sin(2 * np.pi * 50 * true_time_s)
    assert share_of_a_notch_s_error(ecg, hum, fs_hz, 50, [50]) < 0.3


@pytest.mark.parametrize("fs_hz", [200, 256])
def test_no_folded_line_or_burst_is_found_in_a_clean_animal(animal, fs_hz):
    assert find_hum(resampled(*animal, fs_hz), fs_hz) is None


def public(outside_data, path, start_s=0, stop_s=60):
    channel = open_channel(outside_data / path)
    fs_hz = channel.fs_hz
    return channel.read(round(start_s * fs_hz), round(stop_s * fs_hz)), fs_hz


@pytest.mark.parametrize(
    ("path", "start_s", "stop_s"),
    [
        ("more-files/arduino-jittery-seconds/EKG.csv", 0, 10),
        ("more-files/arduino-jittery-seconds/EKG.csv", 0, 42),
    ],
)
def test_real_unsteady_hum_is_found_and_cleaned_down_to_the_noise(
    outside_data, path, start_s, stop_s
):
    signal, fs_hz = public(outside_data, path, start_s, stop_s)
    found = find_hum(signal, fs_hz)
    assert found.frequency_hz == pytest.approx(50, abs=0.2)
    frequency_hz, power = dsp.welch(
        np.array([signal, signal - found.track.hum]), fs_hz, nperseg=1024
    )
    off_hz = np.abs(frequency_hz - 50)
    before, after = power[:, off_hz <= 0.5].max(axis=1)
    assert after < 0.01 * before
    assert after < 4 * np.median(power[1, (off_hz >= 1.5) & (off_hz <= 8)])


def test_the_unsteady_hum_of_a_real_holter_falls_by_20_db(outside_data):
    signal, fs_hz = public(outside_data, "files/edf-plus-holter/example.edf", 20, 66)
    frequency_hz, power = dsp.welch(
        np.array([signal, cleaned(signal, fs_hz, 50)[0]]), fs_hz, nperseg=1024
    )
    before, after = power[:, np.abs(frequency_hz - 50) <= 0.5].max(axis=1)
    assert after < 0.01 * before


@pytest.mark.parametrize(("start_s", "stop_s"), [(70, 110), (975, 1005)])
def test_real_hum_that_reaches_the_rail_stays_there_and_is_doubtful(outside_data, start_s, stop_s):
    signal, fs_hz = public(outside_data, "files/edf-plus-holter/example.edf", start_s, stop_s)
    track = find_hum(signal, fs_hz).track
    at_rail = np.flatnonzero((signal == signal.max()) | (signal == signal.min()))
    assert np.array_equal(track.clipped, at_rail)
    assert not track.hum[at_rail].any()
    assert all(any(x.start_s <= i / fs_hz <= x.end_s for x in track.doubtful) for i in at_rail)


@pytest.mark.parametrize(
    ("path", "start_s"),
    [
        ("files/polar-sensor-logger/Polar_H10_00000000_20210516_080846_ECG.txt", 0),
        ("files/wfdb-80/3000003_0003.hea", 0),
        ("files/wfdb-mat-challenge/a103l.hea", 240),
        ("more-files/mat-mouse-mit/mouse_example_data.mat", 0),
    ],
)
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_a_real_record_without_hum_comes_back_bit_for_bit(outside_data, path, start_s, mains_hz):
    signal, fs_hz = public(outside_data, path, start_s, start_s + 60)
    assert not track_hum(signal, fs_hz, mains_hz).harmonics
    assert np.array_equal(cleaned(signal, fs_hz, mains_hz)[0], signal, equal_nan=True)


def test_the_heart_is_not_notched_where_a_high_harmonic_would_fold_onto_it(outside_data):
    signal, fs_hz = public(outside_data, "files/arduino-microsecond-timestamps/ecg_data_1.csv")
    output, _ = cleaned(signal, fs_hz, 50)
    assert [line.harmonic for line in measure_lines(signal, fs_hz, 50)] == [1]
    assert measure_lines(output, fs_hz, 50) == ()
    assert np.var(output - signal) < 0.002 * np.var(signal)


@pytest.mark.parametrize("swings", [0, 1])
def test_a_huge_burst_of_eight_cycles_cannot_be_told_from_a_beat_and_is_doubtful(swings):
    ecg = simulated("dog", 500, 10)
    time_s = np.arange(ecg.size) / 500
    swell = 1.2 + swings * np.sin(2 * np.pi * 3 * time_s)
    burst = 30 * np.exp(-(((time_s - 5.2) / 0.05) ** 2))
    hum = (swell + burst) * np.sin(2 * np.pi * 50 * time_s)
    doubtful = track_hum(ecg + hum, 500, 50).doubtful
    assert any(each.start_s < 5.05 and each.end_s > 5.35 for each in doubtful)


def test_a_burst_is_removed_whole_where_an_absent_harmonic_would_fold_beside_it(outside_data):
    path = "more-files/mat-openbci-hum/data_2013-11-04_20-06-24_ECG_HomebrewElectrodes.mat"
    signal, fs_hz = public(outside_data, path, 0, 110)
    burst = slice(round(4.12 * fs_hz), round(4.3 * fs_hz))
    versions = np.array([signal, signal - track_hum(signal, fs_hz, 60).hum])[:, burst]
    frequency_hz, power = dsp.periodogram(versions, fs_hz, "hann")
    before, after = power[:, np.abs(frequency_hz - 60) < 6].sum(axis=1)
    assert after < 0.003 * before
