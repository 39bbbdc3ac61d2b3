"""Cases that lie just beyond one of the tracker's thresholds."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.hum.doubtful import Reason
from ecgweb.hum.meter import meter_of
from ecgweb.hum.tones import find_tones
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.records.readers import open_channel
from ecgweb.records.simulated import simulate
from tests.hum.scenarios import pulses, scenario
from tests.hum.signals import SIMULATED, epsilon, hum_for, recorded, simulated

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


def test_every_line_of_a_train_is_known_though_one_spacing_gives_its_rate_roughly():
    time_s, places_hz = np.arange(12_000) / 1000, [80.1, 99.95, *range(120, 500, 20)]
    tones = find_tones(meter_of(sum(tone(hz, 0.1, time_s) for hz in places_hz), 1000).spectrum())
    assert [x.train_hz for x in tones] == pytest.approx([20] * len(places_hz), abs=0.05)


def test_a_flat_stretch_gets_no_hum_and_does_not_disturb_the_rest():
    is_flat = (TIME_S > 4) & (TIME_S < 6)
    hum = tone(50, 0.5) * ~is_flat
    track = track_hum(DOG * ~is_flat + hum, FS_HZ, 50)
    assert np.abs(track.hum - hum).max() < 0.005 * SPAN
    assert track.doubtful == ()


def test_a_fit_is_not_carried_across_a_gap_to_a_few_lone_samples(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "rat-uaem", 12)
    hum = hum_for(ecg, fs_hz, 50, percent=5, drift_hz=0.2, swing=0.3, seed=524)
    given = ecg + hum
    given[round(0.01 * fs_hz) : round(4 * fs_hz)] = np.nan
    error = (track_hum(given, fs_hz, 50).hum - hum)[np.isfinite(given)]
    assert np.abs(error).max() < 1.1 * np.abs(hum).max()


def test_a_passing_train_of_wide_pulses_at_the_mains_rate_is_left():
    ecg, time_s = simulated("mouse", 1000, 12), np.arange(12_000) / 1000
    train = ((time_s * 60) % 1 < 0.3) & (time_s > 4) & (time_s < 7.5)
    assert not track_hum(ecg + np.ptp(ecg) * train, 1000, 60).hum.any()


def test_a_small_lone_burst_is_left():
    ringing = tone(50, 0.016) * np.exp(-(((TIME_S - 6) / 0.2) ** 2))
    assert not track_hum(DOG + ringing, FS_HZ, 50).hum.any()


def test_a_harmonic_that_folds_to_10_hz_is_removed():
    ecg = simulated("dog", 140, 12)
    hum = hum_for(ecg, 140, 50, percent=150, folded=True)
    assert np.std(track_hum(ecg + hum, 140, 50).hum - hum) < 0.01 * np.ptp(ecg)


@pytest.mark.parametrize("length_s", [4, 9])
def test_a_passing_tone_2_hz_from_the_hum_is_left(length_s):
    ecg, time_s = simulated("rat-model", 1000, 24), np.arange(24_000) / 1000
    during = (time_s > 4.5) & (time_s < 4.5 + length_s)
    hum = hum_for(ecg, 1000, 60, percent=20)
    given = ecg + hum + 0.4 * np.ptp(ecg) * during * np.sin(2 * np.pi * 58 * time_s)
    assert np.std(track_hum(given, 1000, 60).hum[during]) < 1.1 * hum.std()


@pytest.mark.parametrize(("length_s", "is_doubtful"), [(4, True), (9, False)])
def test_louder_hum_is_doubtful_only_if_as_brief_as_a_stimulus(length_s, is_doubtful):
    ecg, time_s = simulated("dog", FS_HZ, 24), np.arange(24 * FS_HZ) / FS_HZ
    during = (time_s > 4.5) & (time_s < 4.5 + length_s)
    track = track_hum(ecg + tone(50, 0.1, time_s) * (1 + 3 * during), FS_HZ, 50)
    assert any(each.reason is Reason.BURST for each in track.doubtful) == is_doubtful


def test_a_strong_tone_does_not_inflate_a_faint_hum_through_the_weights():
    ecg, fs_hz = recorded("mitdb-208", 12)
    other = 3 * np.ptp(ecg) * np.sin(2 * np.pi * 78.9 * np.arange(ecg.size) / fs_hz + 5.84)
    assert np.std(track_hum(ecg + other, fs_hz, 60).hum) < 0.01 * np.ptp(ecg)


def test_a_line_that_only_a_wandering_phase_makes_is_left(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "ludb" / "ludb-37", 5)
    frequency_hz, power = dsp.welch(ecg, fs_hz, nperseg=round(2 * fs_hz))
    offset_hz = np.abs(frequency_hz - 50)
    assert power[offset_hz < 1].max() < power[(offset_hz > 1) & (offset_hz < 8)].max()
    assert not track_hum(ecg, fs_hz, 50).hum.any()


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_gentle_swell_is_fitted_whole_under_a_mouses_heart(seed):
    ecg, time_s = simulated("mouse", 1000, 12), np.arange(12_000) / 1000
    hum = hum_for(ecg, 1000, 60, percent=150, drift_hz=0.2, swing=0.3, seed=seed)
    hum *= 1 + 0.3 * np.exp(-((0.9 * (time_s - 4.76)) ** 2))
    assert np.abs(track_hum(ecg + hum, 1000, 60).hum - hum).max() < 0.01 * np.ptp(ecg)


def test_a_brief_swell_is_not_flattened_to_one_size(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "rabbit", 13)
    ecg, time_s = ecg[254:12_254], np.arange(12_000) / fs_hz
    hum = hum_for(ecg, fs_hz, 50, percent=150, seed=254)
    hum *= 1 + 0.6 * np.exp(-((3 * (time_s - 2.54)) ** 2))
    assert np.abs(track_hum(ecg + hum, fs_hz, 50).hum - hum).max() < 0.05 * np.ptp(ecg)


@pytest.mark.parametrize("seed", range(8))
def test_fast_hum_is_not_fitted_twice_where_its_third_harmonic_would_fold_beside_it(seed):
    ecg, time_s = simulated("dog", 250, 12), np.arange(3000) / 250
    random = np.random.default_rng(seed)
    sizes = np.interp(time_s, np.arange(49) / 4, random.uniform(0.2, 1, 49))
    hum = sizes * np.sin(2 * np.pi * 59.9 * time_s + random.uniform(0, 7))
    assert np.std(track_hum(ecg + hum, 250, 60).hum - hum) < 0.025 * hum.std()
