"""Cases that lie just beyond one of the tracker's thresholds."""

from dataclasses import replace

import numpy as np
from scipy import signal as dsp

from ecgweb.hum.meter import meter_of
from ecgweb.hum.tones import find_tones
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.records.readers import open_channel
from ecgweb.records.simulated import simulate
from tests.hum.scenarios import pulses, scenario
from tests.hum.signals import SIMULATED, epsilon, recorded, simulated

FS_HZ = 500
TIME_S = np.arange(12 * FS_HZ) / FS_HZ
DOG = simulated("dog", FS_HZ, 12)
SPAN = np.ptp(DOG)


def tone(hz, share, time_s=TIME_S):
    return share * SPAN * np.sin(2 * np.pi * hz * time_s)


def test_a_faint_tone_at_half_the_mains_does_not_make_hum_a_train():
    hum = tone(50, 0.5)
    assert np.std(track_hum(DOG + hum + tone(25, 0.05), FS_HZ, 50).hum - hum) < 0.02 * hum.std()


def test_faint_hum_is_removed_however_spiky():
    ecg, phase = simulated("dog", 1000, 12), 2 * np.pi * 50 * np.arange(12_000) / 1000
    hum = 0.006 * SPAN * sum(np.cos(k * phase) for k in range(1, 9))
    assert np.std(track_hum(ecg + hum, 1000, 50).hum - hum) < 0.1 * hum.std()


def test_the_narrow_noise_of_a_monitor_is_neither_removed_nor_doubtful():
    ecg = simulated("dog", 250, 100)
    band = dsp.butter(2, (44, 56), "bandpass", fs=250, output="sos")
    noise = dsp.sosfilt(band, np.random.default_rng(0).normal(size=ecg.size))
    track = track_hum(ecg + 0.004 * SPAN * noise / noise.std(), 250, 50)
    assert (track.harmonics, track.doubtful) == ((), ())


def test_a_step_too_small_to_see_is_not_doubtful():
    quiet = simulate(replace(SIMULATED["dog"], breaths_per_min=1), FS_HZ, 12)
    assert track_hum(quiet + tone(50, 0.005) * (TIME_S > 6), FS_HZ, 50).doubtful == ()


def test_a_step_of_a_few_percent_in_a_huge_hum_is_not_doubtful():
    assert track_hum(DOG + tone(50, 10) * (1 + 0.04 * (TIME_S > 6)), FS_HZ, 50).doubtful == ()


def test_a_straying_clock_is_followed_under_the_heart_of_a_real_mouse(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "mouse", 12)
    stray_s = 0.001 / np.sqrt(fs_hz) * np.cumsum(np.random.default_rng(0).normal(size=ecg.size))
    hum = 0.2 * np.ptp(ecg) * np.sin(2 * np.pi * 50 * (np.arange(ecg.size) / fs_hz + stray_s))
    notched = dsp.filtfilt(*dsp.iirnotch(50, 30, fs_hz), ecg + hum)
    output = ecg + hum - track_hum(ecg + hum, fs_hz, 50).hum
    assert epsilon(output, ecg, fs_hz) < 0.5 * epsilon(notched, ecg, fs_hz)


def test_a_mouses_p_waves_are_not_followed_as_fast_hum():
    ecg, time_s = simulated("mouse", 1000, 12), np.arange(12_000) / 1000
    sizes = np.random.default_rng(0).uniform(0.02, 0.15, 41)[(time_s / 0.3).astype(int)]
    hum = np.ptp(ecg) * sizes * np.sin(2 * np.pi * 50 * time_s)
    assert np.std((track_hum(ecg + hum, 1000, 50).hum - hum)[500:-500]) < 0.013 * np.ptp(ecg)


def test_the_ringing_in_a_real_monitors_noise_is_left(outside_data):
    channel = open_channel(next((outside_data / "files" / "wfdb-212").glob("*.hea")))
    assert not track_hum(channel.read(0, 30_000), channel.fs_hz, 50).hum.any()


def test_the_harmonics_of_a_faint_train_at_half_the_mains_are_not_subtracted():
    ecg, time_s = simulated("dog", 1000, 12), np.arange(12_000) / 1000
    given = ecg + pulses(time_s, 25, 0.5) + tone(50, 0.4, time_s)
    assert track_hum(given, 1000, 50).harmonics == (1,)


def test_a_jolt_that_rings_beside_the_mains_is_left():
    ringing = tone(52.4, 0.2) * np.exp(-(((TIME_S - 6) / 0.08) ** 2))
    assert not track_hum(DOG + ringing, FS_HZ, 50).hum.any()


def test_faint_hum_is_kept_track_of_beside_a_louder_stretch(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "mouse", 14)
    # 73 µV, but for 244 µV from 3.0 to 4.2 s.
    case = scenario(ecg, fs_hz, 218)
    assert np.abs(track_hum(case.given, fs_hz, 60).hum - case.hum)[:1500].max() < 0.05


def test_steady_hum_is_fitted_with_one_size():
    ecg = DOG + np.random.default_rng(0).normal(0, 0.02, DOG.size)
    sizes = track_hum(ecg + tone(50, 0.1), FS_HZ, 50).amplitude[5:-5]
    assert np.ptp(sizes) < 1e-6 * sizes.mean()


def test_a_tone_too_small_to_see_is_not_named():
    beats = np.sin(2 * np.pi * 1.2 * TIME_S) ** 40
    named = [find_tones(meter_of(beats + tone(83, x), FS_HZ).spectrum()) for x in (0.001, 0.01)]
    assert [len(tones) for tones in named] == [0, 1]
