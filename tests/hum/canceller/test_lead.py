"""The canceller against known truth. docs/canceller.md states these bounds."""

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.budget import give_way
from ecgweb.hum.canceller.frames import plan_frames
from ecgweb.hum.canceller.lead import LeadCanceller
from tests.hum.signals import CASES, hum_for, recorded, simulated

FS_HZ = 1000
ECG = simulated("rat-model", FS_HZ, 8)
TIME_S = np.arange(ECG.size) / FS_HZ
HUM = hum_for(ECG, FS_HZ, 50, **CASES["drifting"])
ANIMALS = {"rat-uaem": 3e-4, "mouse": 1e-3, "rabbit": 1e-3, "dog": 1e-3}


def cancel(signal, fs_hz=FS_HZ, mains_hz=50):
    return LeadCanceller(plan_frames(fs_hz, mains_hz))(signal)


def epsilon(output, ecg=ECG, fs_hz=FS_HZ, from_s=2):
    return np.nanmean((output - ecg)[round(from_s * fs_hz) :] ** 2) / np.var(ecg)


def animal(outside_data, name, duration_s=30):
    return recorded(outside_data / "records" / "check" / name, duration_s)


def between(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("case", ["none", "steady", "drifting"])
@pytest.mark.parametrize("name", ANIMALS)
def test_a_real_animal_is_cleaned_within_its_bound(outside_data, name, case, mains_hz):
    ecg, fs_hz = animal(outside_data, name)
    output = cancel(ecg + hum_for(ecg, fs_hz, mains_hz, **CASES[case]), fs_hz, mains_hz)
    assert epsilon(output, ecg, fs_hz) < (2e-5 if case == "none" else ANIMALS[name])


@pytest.mark.parametrize("mains_hz", [50, 60])
@pytest.mark.parametrize("name", ANIMALS)
def test_hum_that_starts_in_mid_record_is_down_within_two_seconds(outside_data, name, mains_hz):
    ecg, fs_hz = animal(outside_data, name, 10)
    hum = hum_for(ecg, fs_hz, mains_hz, **CASES["drifting"])
    hum[: round(5 * fs_hz)] = 0
    assert epsilon(cancel(ecg + hum, fs_hz, mains_hz), ecg, fs_hz, from_s=7) < ANIMALS[name]


def test_the_hum_of_a_real_recording_falls_into_the_spectrum_beside_it():
    signal, fs_hz = recorded("plux-50hz", 20)

    def height_db(values):
        hz, power = dsp.welch(values[round(2 * fs_hz) :], fs_hz, nperseg=round(4 * fs_hz))
        off_hz = np.abs(hz - 50)
        return 10 * np.log10(
            power[off_hz < 0.5].max() / np.median(power[(off_hz > 1.5) & (off_hz < 8)])
        )

    assert height_db(signal) > 12
    assert abs(height_db(cancel(signal, fs_hz))) < 6


@pytest.mark.parametrize("name", ["rat-model", "mouse", "rabbit", "dog"])
def test_a_simulated_ecg_without_hum_passes_as_it_is(name):
    ecg = simulated(name, FS_HZ, 10)
    assert epsilon(cancel(ecg), ecg, from_s=0) < 2e-5


def test_noise_passes_sample_for_sample():
    noise = np.random.default_rng(0).normal(size=20_000)
    assert np.array_equal(cancel(noise), noise)


@pytest.mark.parametrize("off", [-0.05, 0.05])
@pytest.mark.parametrize(
    ("fs_hz", "mains_hz"), [(200, 60), (256, 50), (360, 60), (513.625, 50), (10_000, 60)]
)
def test_it_follows_the_mains_five_percent_off_at_any_rate(fs_hz, mains_hz, off):
    ecg = simulated("rabbit", fs_hz, 5)
    output = cancel(ecg + hum_for(ecg, fs_hz, mains_hz, off=off), fs_hz, mains_hz)
    assert epsilon(output, ecg, fs_hz) < 1e-3


@pytest.mark.parametrize(
    ("fs_hz", "mains_hz", "sizes"),
    [
        (1000, 50, [1, 0, 0.3, 0, 0.2, 0, 0.1, 0, 0.1]),
        (1000, 60, [0, 1, 1]),
        (250, 60, [1, 0, 0.3]),
    ],
    ids=["up to the ninth", "no fundamental", "folded"],
)
def test_harmonics_go_with_the_hum(fs_hz, mains_hz, sizes):
    ecg = simulated("rabbit", fs_hz, 6)
    output = cancel(ecg + hum_for(ecg, fs_hz, mains_hz, sizes=sizes, folded=True), fs_hz, mains_hz)
    assert epsilon(output, ecg, fs_hz) < 1e-3


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_unit_and_an_offset_change_nothing(scale):
    output = cancel(scale * (ECG + HUM + 300)) / scale - 300
    assert output == pytest.approx(cancel(ECG + HUM), abs=1e-6)


OTHER_HUM = hum_for(ECG, FS_HZ, 50, off=0.02, seed=1)
AFTER = TIME_S >= 5
UPSETS = {
    "gap": np.where(between(3, 5), np.nan, ECG + np.where(AFTER, OTHER_HUM, HUM)),
    "lead at the rail": np.where(between(3, 5), 5.0, ECG + HUM),
    "lead picking up hum": np.where(between(3, 5), 40 * HUM, ECG + HUM),
    "step in size": ECG + np.where(AFTER, 3, 1) * HUM,
    "step in phase": ECG + np.where(AFTER, -1, 1) * HUM,
    "step in frequency": ECG + np.where(AFTER, OTHER_HUM, HUM),
    "electrode pop": ECG + HUM + 100 * between(4.9, 5),
}


@pytest.mark.parametrize("upset", UPSETS)
def test_it_locks_again_within_two_seconds(upset):
    output = cancel(UPSETS[upset])
    assert np.array_equal(np.isnan(output), np.isnan(UPSETS[upset]))
    assert epsilon(output, from_s=7) < 3e-4


def test_it_coasts_through_a_dropped_sample():
    given = ECG + HUM
    given[3000::500] = np.nan
    assert epsilon(cancel(given)) < 3e-4


def test_hum_that_stops_is_not_invented_for_long():
    output = cancel(ECG + HUM * ~AFTER)
    assert np.abs(output - ECG)[TIME_S > 5.1].max() < 0.01 * np.ptp(ECG)


def test_a_flat_line_stays_flat():
    output = cancel(np.where(AFTER, 0.1, ECG + HUM))
    assert np.all(output[TIME_S > 5.05] == 0.1)


def test_clipped_samples_stay_at_the_rail():
    rail = 0.5 * ECG.max()
    given = np.minimum(ECG + HUM, rail)
    clipped = (given == rail) & (TIME_S > 2)
    assert clipped.sum() > 100
    assert np.all(cancel(given)[clipped] == rail)


def with_tachycardia(ecg, fs_hz, rate_hz):
    """Return the ECG with its beats replaced from 3.5 to 7 s by a fast, wavering rhythm."""
    time_s = np.arange(ecg.size) / fs_hz
    angle = 2 * np.pi * (rate_hz * time_s + 0.05 * np.sin(3 * time_s))
    wave = np.sin(angle) + 0.4 * np.sin(2 * angle + 1) + 0.15 * np.sin(3 * angle)
    wave += 0.015 * np.random.default_rng(0).normal(size=ecg.size)
    share = np.clip(np.minimum(time_s - 3.5, 7 - time_s) / 0.05, 0, 1)
    return (1 - share) * ecg + share * (np.median(ecg) + 0.3 * np.ptp(ecg) * wave)


@pytest.mark.parametrize("rate_hz", [50, 48, 25, 50 / 3])
@pytest.mark.parametrize("name", ["rat-uaem", "mouse", "rabbit"])
def test_a_tachycardia_at_the_mains_or_a_share_of_it_is_left(outside_data, name, rate_hz):
    ecg, fs_hz = animal(outside_data, name, 8)
    given = with_tachycardia(ecg, fs_hz, rate_hz)
    assert np.abs(cancel(given, fs_hz) - given).max() < 0.03 * np.ptp(ecg)


def test_a_tachycardia_under_hum_loses_little_more_than_the_hum():
    heart = with_tachycardia(ECG, FS_HZ, 48)
    given = heart + 0.1 * HUM
    assert np.abs(cancel(given) - given).max() < 2 * np.abs(0.1 * HUM).max()


@pytest.mark.parametrize("fs_hz", [500, 1000])
@pytest.mark.parametrize("rate_hz", [50, 25, 10])
def test_a_train_of_pulses_is_left(rate_hz, fs_hz):
    ecg = simulated("rat-model", fs_hz, 8)
    time_s = np.arange(ecg.size) / fs_hz
    pulses = (np.arange(ecg.size) % (fs_hz // rate_hz) < fs_hz // 500) & (time_s > 3) & (time_s < 6)
    given = ecg + 3 * pulses
    assert np.abs(cancel(given, fs_hz) - given).max() < 0.03 * np.ptp(ecg)


@pytest.mark.parametrize("tone_hz", [55, 60, 400])
def test_a_tone_away_from_the_mains_is_left(tone_hz):
    given = ECG + 0.2 * np.sin(2 * np.pi * tone_hz * TIME_S)
    assert np.abs(cancel(given) - given).max() < 0.01


@pytest.mark.parametrize(
    ("fs_hz", "mains_hz", "off"), [(250, 60, 1 / 24), (200, 50, 0), (360, 60, 0)]
)
def test_harmonics_that_fold_together_cannot_run_away(fs_hz, mains_hz, off):
    ecg = simulated("rabbit", fs_hz, 30)
    hum = hum_for(ecg, fs_hz, mains_hz, off=off, drift_hz=0.1, swing=0.9, folded=True)
    given = ecg + hum
    assert np.abs(cancel(given, fs_hz, mains_hz) - given).max() < 1.5 * np.abs(hum).max()


def test_a_signal_that_dies_away_to_nothing_is_no_error():
    given = np.exp(-200 * TIME_S) * (ECG + HUM)
    assert np.isfinite(cancel(given)).all()


def test_a_long_block_lets_other_requests_go_first():
    turns = []
    token = give_way.set(lambda: turns.append(1))
    cancel(ECG)
    give_way.reset(token)
    assert len(turns) >= 8


def test_a_hum_far_larger_than_the_ecg_is_not_lost_while_coasting_through_a_qrs():
    ecg = simulated("dog", 360, 30)
    hum = hum_for(ecg, 360, 50, percent=500, **CASES["drifting"])
    assert epsilon(cancel(ecg + hum, 360), ecg, 360) < 1e-4 * np.var(hum) / np.var(ecg)


def test_spiky_hum_with_odd_harmonics_alone_is_not_taken_for_pulses():
    hum = hum_for(ECG, FS_HZ, 50, sizes=[1, 0, 1, 0, 1, 0, 1, 0, 1])
    assert epsilon(cancel(ECG + hum)) < 3e-4
