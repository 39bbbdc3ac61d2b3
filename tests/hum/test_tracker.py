from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ecgweb import InputError
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.records.simulated import RATS, simulate
from tests.hum.signals import (
    CASES,
    SIMULATED,
    epsilon,
    hum_for,
    recorded,
    rejection_db,
    simulated,
)

FS_HZ = 1000
ECG = simulated("rat-model", FS_HZ, 20)
TIME_S = np.arange(ECG.size) / FS_HZ
HUM = hum_for(ECG, FS_HZ, 60, **CASES["drifting"])


def estimate(signal):
    return track_hum(signal, FS_HZ, 60).hum


def error_after(hum, ecg=ECG, fs_hz=FS_HZ, mains_hz=60):
    return epsilon(ecg + hum - track_hum(ecg + hum, fs_hz, mains_hz).hum, ecg, fs_hz)


def test_the_track_gives_the_frequency_and_size_of_the_fundamental():
    frequency_hz, amplitude = 59.5 + TIME_S / 20, 0.2 + TIME_S / 100
    hum = amplitude * np.sin(2 * np.pi * np.cumsum(frequency_hz) / FS_HZ)
    track = track_hum(ECG + hum, FS_HZ, 60)
    assert track.frequency_hz == pytest.approx(59.5 + track.time_s / 20, abs=0.01)
    assert track.amplitude == pytest.approx(0.2 + track.time_s / 100, rel=0.02)


def test_only_the_harmonics_that_are_there_are_subtracted():
    hum = hum_for(ECG, FS_HZ, 60, sizes=(1, 0, 0.4, 0, 0.2, 0, 0.1), **CASES["drifting"])
    assert track_hum(ECG + hum, FS_HZ, 60).harmonics == (1, 3, 5, 7)
    assert error_after(hum) < 1e-4


@pytest.mark.parametrize("percent", [1, 5, 100, 500])
def test_hum_of_any_size_is_removed(percent):
    assert error_after(HUM * percent / 25) < 1e-4


@pytest.mark.parametrize(
    "course", [{"off": -0.05}, {"off": 0.05}, {"drift_hz": 1}, {"drift_hz": 3}, {"swing": 1}]
)
def test_hum_is_followed_wherever_the_mains_may_stray(course):
    assert error_after(hum_for(ECG, FS_HZ, 60, **course)) < 1e-4


@pytest.mark.parametrize(
    ("fs_hz", "mains_hz"), [(125, 50), (200, 60), (257.3, 50), (360, 60), (513.625, 60), (8000, 50)]
)
def test_low_high_and_fractional_rates_serve_alike(fs_hz, mains_hz):
    ecg = simulated("dog", fs_hz, 15)
    hum = hum_for(ecg, fs_hz, mains_hz, **CASES["drifting"])
    assert error_after(hum, ecg, fs_hz, mains_hz) < 1e-4


def test_a_rate_too_low_for_the_mains_is_refused_with_the_limit():
    with pytest.raises(InputError, match="at least 124 Hz; this record has 100 Hz"):
        track_hum(ECG, 100, 60)


@pytest.mark.parametrize(("scale", "offset"), [(1, 1e6), (-1, 0), (1e-9, 0), (1e9, -1e12)])
def test_unit_polarity_and_offset_make_no_difference(scale, offset):
    moved = estimate(scale * (ECG + HUM) + offset) / scale
    assert np.abs(moved - estimate(ECG + HUM)).max() < 1e-6


@pytest.mark.parametrize(
    "missing",
    [
        (TIME_S > 5) & (TIME_S < 11),
        (TIME_S < 4) | (TIME_S > 17),
        TIME_S % 0.25 < 0.05,
        np.random.default_rng(0).random(ECG.size) < 0.1,
    ],
    ids=["long", "ends", "packets", "samples"],
)
def test_hum_is_removed_around_gaps_and_not_invented_in_them(missing):
    ecg = np.where(missing, np.nan, ECG)
    assert error_after(HUM, ecg) < 1e-4
    assert not estimate(ecg + HUM)[missing].any()


def test_stray_samples_deep_in_a_gap_are_left_alone():
    missing = (TIME_S > 8) & (np.abs(TIME_S - 19) > 0.005)
    assert not estimate(np.where(missing, np.nan, ECG + HUM))[TIME_S > 8].any()


def test_a_stretch_at_the_rail_stays_flat():
    railed = (TIME_S > 8) & (TIME_S < 10)
    hum = estimate(np.where(railed, 5.0, ECG + HUM))
    assert not hum[railed].any()
    assert rejection_db(HUM[~railed], hum[~railed]) > 40


@pytest.mark.parametrize(
    "signal", [ECG[:0], ECG[:1], (ECG + HUM)[:400], np.full(5000, 3.0), np.full(5000, np.nan)]
)
def test_an_empty_brief_flat_or_missing_signal_has_no_hum(signal):
    track = track_hum(signal, FS_HZ, 60)
    assert np.array_equal(track.hum, np.zeros(signal.size))
    assert np.isnan(track.frequency_hz).all()
    assert track.harmonics == ()


def test_one_second_is_enough():
    assert rejection_db(HUM[:FS_HZ], estimate((ECG + HUM)[:FS_HZ])) > 30


@pytest.mark.parametrize(
    "hum",
    [
        HUM * (TIME_S > 12.34),
        HUM * (TIME_S < 7.77),
        HUM * (np.abs(TIME_S - 9.1) < 1.5),
        np.where(TIME_S < 9.1, HUM, -HUM),
    ],
    ids=["starts", "stops", "bursts", "jumps"],
)
def test_an_abrupt_change_harms_only_the_moment_around_it(hum):
    track = track_hum(ECG + hum, FS_HZ, 60)
    assert rejection_db(hum, track.hum) > 25
    assert np.count_nonzero(np.abs(track.hum - hum) > 0.05 * HUM.max()) < 0.05 * FS_HZ
    assert (np.diff(track.time_s) > 0).all()


def test_a_start_that_is_hidden_in_a_qrs_is_placed_within_50_ms():
    r_peak = 7000 + np.argmax(ECG[7000:8000])
    for start in (r_peak - 10, r_peak, r_peak + 10):
        hum = HUM * (np.arange(ECG.size) >= start)
        wrong = np.flatnonzero(np.abs(estimate(ECG + hum) - hum) > 0.05 * HUM.max())
        assert (np.abs(wrong - start) < 0.05 * FS_HZ).all()


def test_nothing_is_subtracted_or_reported_before_the_hum_starts():
    track = track_hum(ECG + HUM * (TIME_S > 12), FS_HZ, 60)
    assert not track.hum[TIME_S < 11.9].any()
    assert np.isnan(track.frequency_hz[track.time_s < 11.9]).all()
    assert track.frequency_hz[track.time_s > 12.1] == pytest.approx(60, abs=0.3)


NOISE = np.random.default_rng(1).normal(0, 0.1 * np.ptp(ECG), ECG.size)
OTHER_INTERFERENCE = {
    "noise": NOISE,
    "muscle bursts": 2 * NOISE * (TIME_S % 10 < 2),
    "wander": 10 * np.sin(2 * TIME_S),
    "spike": 200 * (np.abs(TIME_S - 9) < 0.002),
    "tone": 0.25 * np.sin(2 * np.pi * 150 * TIME_S),
    "other mains": 0.25 * np.sin(2 * np.pi * 50 * TIME_S),
}


@pytest.mark.parametrize("kind", OTHER_INTERFERENCE)
def test_other_interference_neither_hides_hum_nor_passes_for_it(kind):
    without_hum = ECG + OTHER_INTERFERENCE[kind]
    assert rejection_db(HUM, estimate(without_hum + HUM)) > 20
    assert not estimate(without_hum).any()


@pytest.mark.parametrize("tone_hz", [55, 66])
def test_a_strong_tone_just_outside_the_search_range_is_left_alone(tone_hz):
    assert not estimate(ECG + np.sin(2 * np.pi * tone_hz * TIME_S)).any()


@pytest.mark.parametrize(("name", "tone_hz"), [("mitdb-100", 40), ("mitdb-208", 150)])
@pytest.mark.parametrize("phase_rad", [0, 3.45])
def test_a_strong_tone_does_not_make_a_faint_real_hum_a_large_one(name, tone_hz, phase_rad):
    ecg, fs_hz = recorded(name)
    tone = np.ptp(ecg) * np.sin(2 * np.pi * tone_hz * np.arange(ecg.size) / fs_hz + phase_rad)
    assert np.mean(track_hum(ecg + tone, fs_hz, 60).hum ** 2) < 0.01 * np.var(ecg)


@pytest.mark.parametrize(
    ("animal", "beats_per_min", "jitter_ms"),
    [
        (RATS["rat-model"], 300, 0),
        (RATS["rat-model"], 360, 0),
        (SIMULATED["mouse"], 600, 0),
        (SIMULATED["mouse"], 720, 0.5),
        (SIMULATED["mouse"], 750, 2),
    ],
)
def test_a_harmonic_of_a_simulated_heart_is_not_taken_for_hum(animal, beats_per_min, jitter_ms):
    ecg = simulate(replace(animal, beats_per_min=beats_per_min, jitter_ms=jitter_ms), FS_HZ, 15)
    assert not track_hum(ecg, FS_HZ, 50).hum.any()
    assert not track_hum(ecg, FS_HZ, 60).hum.any()


@given(
    fs_hz=st.floats(124, 2000),
    duration_s=st.floats(0, 3),
    amplitude=st.sampled_from([0, 1, 100]),
    filler=st.sampled_from([np.nan, np.inf, 0.0]),
    seed=st.integers(0, 1000),
)
def test_the_estimate_is_finite_and_the_input_untouched(fs_hz, duration_s, amplitude, filler, seed):
    random = np.random.default_rng(seed)
    time_s = np.arange(round(duration_s * fs_hz)) / fs_hz
    signal = random.normal(size=time_s.size) + amplitude * np.sin(2 * np.pi * 60 * time_s)
    signal[slice(*np.sort(random.integers(0, signal.size + 1, 2)))] = filler
    signal.flags.writeable = False
    track = track_hum(signal, fs_hz, 60)
    assert track.hum.shape == signal.shape
    assert np.isfinite(track.hum).all()
    assert track.time_s.shape == track.frequency_hz.shape == track.amplitude.shape
