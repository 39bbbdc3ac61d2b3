"""The tracker removes nothing but hum, and says where it is unsure. The truth is known here."""

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.hum.doubtful import Reason
from ecgweb.hum.own_hum import split_off_hum
from ecgweb.hum.removal import remove_hum
from ecgweb.hum.tracker.estimate import track_hum, track_leads
from tests.hum.scenarios import pulses, scenario, tachycardia
from tests.hum.signals import CASES, epsilon, hum_for, recorded, simulated

DURATION_S = 12


@pytest.fixture(params=["simulated", "rat-uaem", "mouse", "rabbit", "dog"])
def animal(request):
    """An ECG, its rate and its times."""
    if request.param == "simulated":
        ecg, fs_hz = simulated("mouse", 1000, DURATION_S), 1000
    else:
        folder = request.getfixturevalue("outside_data") / "records" / "check"
        ecg, fs_hz = recorded(folder / request.param, DURATION_S)
    return ecg, fs_hz, np.arange(ecg.size) / fs_hz


def tone(time_s, hz, size):
    return size * np.sin(2 * np.pi * hz * time_s + 1)


def with_tachycardia(ecg, time_s, rate_hz):
    fast = np.median(ecg) + tachycardia(time_s, rate_hz, 0.4 * np.ptp(ecg))
    return np.where((time_s >= 4) & (time_s < 8), fast, ecg)


def covers(track, start_s, end_s, *reasons):
    stretches = [x for x in track.doubtful if not reasons or x.reason in reasons]
    return any(x.start_s <= start_s and end_s <= x.end_s for x in stretches)


def notched(signal, hz, fs_hz):
    return dsp.filtfilt(*dsp.iirnotch(hz, 30, fs_hz), signal)


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(48, 50), (50, 50), (61, 60)])
def test_a_tachycardia_near_the_mains_is_untouched_and_doubtful(animal, rate_hz, mains_hz):
    ecg, fs_hz, time_s = animal
    track = track_hum(with_tachycardia(ecg, time_s, rate_hz), fs_hz, mains_hz)
    assert not track.hum.any()
    assert covers(track, 4, 8, Reason.BEATS_STOP)
    assert not covers(track, 2, 2)


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(25, 50), (30.5, 60)])
def test_a_slower_tachycardia_keeps_its_second_harmonic(animal, rate_hz, mains_hz):
    ecg, fs_hz, time_s = animal
    assert not track_hum(with_tachycardia(ecg, time_s, rate_hz), fs_hz, mains_hz).hum.any()


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(48, 60), (48, 50), (25, 50)])
def test_hum_is_removed_around_and_through_a_tachycardia(animal, rate_hz, mains_hz):
    ecg, fs_hz, time_s = animal
    truth = with_tachycardia(ecg, time_s, rate_hz)
    own = split_off_hum(truth + (hum := tone(time_s, mains_hz, 0.05 * np.ptp(ecg))), fs_hz)
    assert own.mains_hz == mains_hz
    assert epsilon(truth + hum - own.signal, truth, fs_hz) < 2e-3


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(25, 50), (20, 60), (15, 60), (50, 50)])
def test_a_lasting_train_of_pulses_is_untouched(animal, rate_hz, mains_hz):
    ecg, fs_hz, time_s = animal
    train = pulses(time_s, rate_hz, 3, max(0.002, 1.5 / fs_hz))
    assert not track_hum(ecg + train, fs_hz, mains_hz).hum.any()


@pytest.mark.parametrize("width_s", [0.002, 0.0035])
def test_a_run_of_pacing_at_the_mains_is_untouched(animal, width_s):
    ecg, fs_hz, time_s = animal
    train = pulses(time_s, 50, 2, max(width_s, 1.5 / fs_hz)) * (np.abs(time_s - 6) < 1.5)
    assert not track_hum(ecg + train, fs_hz, 50).hum.any()


def test_a_run_of_pulses_so_broad_that_they_look_like_hum_is_doubtful_throughout(animal):
    ecg, fs_hz, time_s = animal
    train = pulses(time_s, 50, 2, 0.008) * (np.abs(time_s - 6) < 1.5)
    assert covers(track_hum(ecg + train, fs_hz, 50), 4.5, 7.5)


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(20, 50), (24, 60)])
def test_hum_goes_and_pulses_that_share_its_harmonics_stay(animal, rate_hz, mains_hz):
    ecg, fs_hz, time_s = animal
    truth = ecg + pulses(time_s, rate_hz, np.ptp(ecg), max(0.002, 1.5 / fs_hz))
    given = truth + tone(time_s, mains_hz, 0.2 * np.ptp(ecg))
    track = track_hum(given, fs_hz, mains_hz)
    assert track.harmonics == (1,)
    assert epsilon(given - track.hum, truth, fs_hz) < 3e-3


@pytest.mark.parametrize("rate_hz", [13, 14, 15])
def test_hum_is_found_between_pulses_that_fill_much_of_the_time(animal, rate_hz):
    ecg, fs_hz, time_s = animal
    hum = tone(time_s, 50.03, 0.15)
    given = ecg + pulses(time_s, rate_hz, 2, max(0.002, 2 / fs_hz)) + hum
    track = track_hum(given, fs_hz, 50)
    wrong_s = time_s[np.abs(track.hum - hum) > 0.02]
    assert wrong_s.size < fs_hz
    assert all(covers(track, at_s, at_s) for at_s in wrong_s)


def test_a_train_whose_low_lines_a_mouses_heart_hides_is_untouched(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "mouse", 14)
    given = ecg + pulses(np.arange(ecg.size) / fs_hz, 25, 0.55)
    assert not track_hum(given, fs_hz, 50).hum.any()


def test_pulses_at_the_mains_rate_on_a_larger_hum_are_doubtful_throughout():
    ecg, time_s = simulated("rabbit", 1000, DURATION_S), np.arange(1000 * DURATION_S) / 1000
    train = pulses(time_s, 60, 1.5) * (np.abs(time_s - 6) < 2)
    track = track_hum(ecg + train + tone(time_s, 60.1, 0.8), 1000, 60)
    assert covers(track, 4, 8, Reason.SHARED_LINES)
    assert not covers(track, 1, 1)


def test_a_reversal_of_faint_hum_under_a_mouses_heart_is_doubtful(outside_data):
    ecg, fs_hz = recorded(outside_data / "records" / "check" / "mouse", 14)
    # 105 µV, which changes sign at 2.58 s.
    case = scenario(ecg, fs_hz, 10417)
    assert covers(track_hum(case.given, fs_hz, 50), 2.4, 2.8)


def test_a_burst_off_the_frequency_of_the_lasting_hum_is_left(animal):
    ecg, fs_hz, time_s = animal
    hum = tone(time_s, 50, 0.05 * np.ptp(ecg))
    burst = tone(time_s, 52, 0.3 * np.ptp(ecg)) * (np.abs(time_s - 6) < 1.5)
    track = track_hum(ecg + hum + burst, fs_hz, 50)
    assert np.abs(track.hum - hum).max() < 1.1 * hum.max()
    assert covers(track, 4.5, 7.5, Reason.OTHER_FREQUENCY)


@pytest.mark.parametrize(("mains_hz", "after_r_s"), [(50, 0.011), (60, -0.004)])
def test_a_step_inside_a_qrs_costs_less_than_under_a_notch(animal, mains_hz, after_r_s):
    ecg, fs_hz, time_s = animal
    step_s = time_s[np.argmax(ecg * (np.abs(time_s - 6) < 0.6))] + after_r_s
    given = ecg + tone(time_s, mains_hz, 0.2) * np.where(time_s < step_s, 1, 3)
    track, near = track_hum(given, fs_hz, mains_hz), np.abs(time_s - step_s) < 1
    errors = [
        np.abs(x - ecg)[near].max() for x in (given - track.hum, notched(given, mains_hz, fs_hz))
    ]
    assert errors[0] <= errors[1]
    assert covers(track, step_s - 0.1, step_s + 0.1, Reason.FAST_CHANGE)
    assert not covers(track, 3, 3)


def test_hum_that_steps_every_third_of_a_second_is_doubtful_and_beats_a_notch(animal):
    ecg, fs_hz, time_s = animal
    sizes = np.random.default_rng(0).uniform(0.02, 0.15, 41) * np.ptp(ecg)
    given = ecg + tone(time_s, 50, sizes[(time_s / 0.3).astype(int)])
    track = track_hum(given, fs_hz, 50)
    assert epsilon(given - track.hum, ecg, fs_hz) < epsilon(notched(given, 50, fs_hz), ecg, fs_hz)
    assert covers(track, 1, 11)


@pytest.mark.parametrize("length_s", [0.15, 0.5])
def test_a_short_burst_is_doubtful_and_nothing_changes_away_from_it(animal, length_s):
    ecg, fs_hz, time_s = animal
    burst = tone(time_s, 60, 0.2 * np.ptp(ecg)) * (np.abs(time_s - 6) < length_s / 2)
    track = track_hum(ecg + burst, fs_hz, 60)
    assert covers(track, 6 - length_s / 2, 6 + length_s / 2)
    assert not track.hum[np.abs(time_s - 6) > 1].any()


@pytest.mark.parametrize("course", ["steady", "drifting"])
@pytest.mark.parametrize("percent", [3, 300])
def test_ordinary_hum_is_nowhere_doubtful(animal, course, percent):
    ecg, fs_hz, _ = animal
    track = track_hum(ecg + hum_for(ecg, fs_hz, 50, percent=percent, **CASES[course]), fs_hz, 50)
    assert (track.doubtful, track.clipped.size) == ((), 0)


@pytest.mark.parametrize(("gap_s", "lost_cycles"), [(0.1, 0.4), (0.7, 0.2)])
def test_hum_whose_phase_jumps_in_a_gap_is_removed_on_both_sides(animal, gap_s, lost_cycles):
    ecg, fs_hz, time_s = animal
    hum = tone(time_s + (time_s > 6) * lost_cycles / 50, 50, 0.15 * np.ptp(ecg))
    in_gap = np.abs(time_s - 6) < gap_s / 2
    track = track_hum(np.where(in_gap, np.nan, ecg + hum), fs_hz, 50)
    assert np.abs(track.hum - hum)[~in_gap].max() < 0.1 * hum.max()
    assert track.doubtful == ()


@pytest.mark.parametrize("hz", [44, 66])
def test_faint_hum_is_removed_beside_a_larger_tone_which_stays(animal, hz):
    ecg, fs_hz, time_s = animal
    hum = tone(time_s, 50, 0.03 * np.ptp(ecg))
    track = track_hum(ecg + hum + tone(time_s, hz, 0.2 * np.ptp(ecg)), fs_hz, 50)
    assert np.std(track.hum - hum) < 0.15 * hum.std()


def test_both_mains_are_removed_if_both_last(animal):
    ecg, fs_hz, time_s = animal
    given = ecg + np.ptp(ecg) * (tone(time_s, 50, 0.2) + tone(time_s, 60.05, 0.1))
    cleaned = remove_hum(given[np.newaxis], fs_hz, 50, both_mains=True).cleaned[0]
    assert epsilon(cleaned, ecg, fs_hz) < 3e-4


def test_a_passing_tone_at_the_other_mains_is_left():
    ecg, time_s = simulated("dog", 500, DURATION_S), np.arange(500 * DURATION_S) / 500
    truth = ecg + tone(time_s, 60, 0.3) * (np.abs(time_s - 6) < 1.5)
    removal = remove_hum((truth + tone(time_s, 50, 0.2))[np.newaxis], 500, 50, both_mains=True)
    assert epsilon(removal.cleaned[0], truth, 500) < 1e-3
    assert covers(removal.tracks[60][0], 4.5, 7.5, Reason.OTHER_FREQUENCY)


def test_steady_hum_shows_the_mains_better_than_a_larger_burst():
    ecg, time_s = simulated("dog", 500, DURATION_S), np.arange(500 * DURATION_S) / 500
    given = ecg + tone(time_s, 60, 0.05) + tone(time_s, 50, 0.4) * (np.abs(time_s - 6) < 1.5)
    own = split_off_hum(given, 500, start_s=100)
    assert own.mains_hz == 60
    assert own.notes[0].startswith("Doubtful at 10")


@pytest.mark.parametrize(("hz", "reason"), [(50, Reason.NO_BEATS), (48, Reason.OTHER_FREQUENCY)])
def test_a_tone_with_no_heartbeat_anywhere_is_removed_only_at_the_mains_and_is_doubtful(hz, reason):
    time_s = np.arange(5000) / 500
    track = track_hum(tone(time_s, hz, 1) + np.random.default_rng(0).normal(0, 0.01, 5000), 500, 50)
    assert track.hum.any() == (hz == 50)
    assert covers(track, 0, 10, reason)


def test_hum_is_removed_through_a_pause_in_the_heartbeat():
    ecg, time_s = simulated("rabbit", 500, DURATION_S), np.arange(500 * DURATION_S) / 500
    truth = np.where(np.abs(time_s - 6) < 2, 0.3 * np.sin(2 * np.pi * 4 * time_s), ecg)
    hum = hum_for(ecg, 500, 50, percent=50, **CASES["drifting"])
    track = track_hum(truth + hum, 500, 50)
    assert track.doubtful == ()
    assert np.abs(track.hum - hum)[500:-500].max() < 0.005


def test_clipped_samples_stay_at_the_rail(animal):
    ecg, fs_hz, time_s = animal
    unclipped = ecg + tone(time_s, 50, 0.1 * np.ptp(ecg))
    rail = np.percentile(unclipped, 99.5)
    given = np.minimum(unclipped, rail)
    track = track_hum(given, fs_hz, 50)
    assert np.array_equal(track.clipped, np.flatnonzero(given == rail))
    assert not track.hum[track.clipped].any()
    assert np.abs(given - track.hum - ecg)[given < rail].std() < 0.003 * np.ptp(ecg)


def test_the_highest_value_of_a_coarsely_stored_signal_is_no_rail():
    ecg, time_s = simulated("dog", 500, 30), np.arange(15_000) / 500
    assert track_hum(np.round(5 * (ecg + tone(time_s, 50.1, 0.5))), 500, 50).clipped.size == 0


@pytest.mark.parametrize("hum_in_iii", [0.3, 0])
@pytest.mark.parametrize("course", ["drifting", "step", "wobble"])
def test_limb_leads_still_obey_einthovens_law(course, hum_in_iii):
    time_s = np.arange(3600) / 360
    one, _ = recorded("mitdb-208", 10)
    other = simulated("dog", 360, 10)
    phase = 2 * np.pi * 50 * time_s + np.sin(
        2 * np.pi * time_s * (2 if course == "wobble" else 0.1)
    )
    size = np.where((time_s > 5) & (course == "step"), 3, 1)
    i = one + 0.2 * size * np.sin(phase)
    ii = other + size * (0.2 * np.sin(phase) + hum_in_iii * np.cos(phase))
    leads = np.round([i, ii, ii - i], 3)
    hum = np.array([track.hum for track in track_leads(leads, 360, 50)])
    assert np.abs(hum[2] - hum[1] + hum[0]).max() < 0.005
    assert np.std(leads[0] - hum[0] - one) < 0.01
    assert hum[2].any() == bool(hum_in_iii)


def test_a_lead_with_gaps_of_its_own_and_a_step_in_one_lead_harm_no_other():
    time_s = np.arange(6000) / 500
    ecg = np.array([simulated(name, 500, 12) for name in ("dog", "rabbit", "rat-model")])
    ecg[2, 1000:4000] = np.nan
    hum = tone(time_s, 60, np.array([[0.5], [0.1], [0.2]]))
    hum[1] *= np.where(time_s < 7, 1, 2.5)
    tracks = track_leads(ecg + hum, 500, 60)
    errors = np.where(np.isnan(ecg), 0, [track.hum for track in tracks] - hum)
    assert errors.std(axis=1).max() < 0.003
    assert covers(tracks[1], 7, 7)


def test_real_human_records_stay_within_15_uv_under_drifting_hum(outside_data):
    errors = []
    for path in sorted((outside_data / "records" / "ludb").glob("*.hea")):
        ecg, fs_hz = recorded(path, 10)
        hum = hum_for(ecg, fs_hz, 50, **CASES["drifting"])
        errors.append(np.abs(track_hum(ecg + hum, fs_hz, 50).hum - hum).max())
    assert len(errors) == 100
    assert np.count_nonzero(np.array(errors) <= 0.015) >= 95
