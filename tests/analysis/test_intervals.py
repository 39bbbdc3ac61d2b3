"""The marks on the median beat: against cardiologists, and on waves whose timing is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal as dsp

from benchmarks import intervals as benchmark
from ecgweb.analysis.intervals import compare_cleaned
from ecgweb.records.simulated import RATS, Animal, Wave, simulate
from tests.pipeline import experiment, samples, sine

P, Q, R, S, T = range(5)
SIMULATED = {
    "human": Animal(
        waves=(
            Wave(0.12, -160, 20),
            Wave(-0.1, -25, 6),
            Wave(1.1, 0, 10),
            Wave(-0.25, 26, 7),
            Wave(0.3, 270, 40),
        ),
        beats_per_min=66,
        breaths_per_min=14,
        seed=4,
    ),
    "rat": RATS["rat-model"],
    # A J wave follows the QRS, and the T wave is shallow and inverted.
    "mouse": Animal(
        waves=(
            Wave(0.1, -35, 2.2),
            Wave(-0.08, -3, 0.7),
            Wave(1.2, 0, 1.3),
            Wave(-0.35, 3, 1.2),
            Wave(0.15, 7, 1.8),
            Wave(-0.08, 24, 7),
        ),
        beats_per_min=560,
        breaths_per_min=150,
        jitter_ms=1,
        seed=3,
    ),
}
RATES_HZ = {"human": 500, "rat": 2000, "mouse": 4000}
RODENTS = ["rat", "mouse"]


def ecg(species, edits=(), fs_hz=None, **changes):
    """Simulate 40 beats, with the waves at these positions given other values."""
    animal = replace(SIMULATED[species], **changes)
    waves = [replace(wave, **dict(edits).get(at, {})) for at, wave in enumerate(animal.waves)]
    seconds = 40 * 60 / animal.beats_per_min
    return simulate(replace(animal, waves=tuple(waves)), fs_hz or RATES_HZ[species], seconds)


def measure(species, signal=None, fs_hz=None):
    signal = ecg(species) if signal is None else signal
    return compare_cleaned(signal, signal, fs_hz or RATES_HZ[species], species).after


def ms(beat):
    return 1000 * np.array([beat.pr_s, beat.qrs_s, beat.qt_s])


def test_the_held_out_half_of_ludb_agrees_with_its_cardiologists(outside_data):
    hits = benchmark.agreement(benchmark.ludb(outside_data, held_out=True))
    least = {"pr_ms": 0.90, "qrs_ms": 0.82, "qt_ms": 0.85, "no_p": 0.75}
    assert {key: np.mean(hits[key]) >= share for key, share in least.items()} == dict.fromkeys(
        least, True
    )


def test_a_microvolt_moves_no_interval_of_ludb_by_10_ms(outside_data):
    leads = benchmark.ludb(outside_data, held_out=False)
    moved = [benchmark.changes_by_a_microvolt(lead, seed) for seed, lead in enumerate(leads)]
    assert 0 < np.concatenate(moved).max() < 10


def test_cleaning_added_hum_gives_back_the_records_own_intervals(outside_data):
    leads = benchmark.ludb(outside_data, held_out=True)[::10]
    moved = [benchmark.changes_by_cleaning(lead, seed) for seed, lead in enumerate(leads)]
    assert np.mean(np.concatenate(moved) <= 4) >= 0.95


def test_real_animals_have_the_intervals_that_their_beats_show(outside_data):
    # Model-labelled, from plots of the median beats: PR, QRS and QT in ms.
    seen = [(52, 18, 68), (36, 10, 55), (33, 11, 42), (70, 38, 138), (108, 68, 215)]
    for lead, expected in zip(benchmark.animals(outside_data), seen, strict=True):
        assert ms(lead.measured()) == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize("species", SIMULATED)
def test_a_simulated_wave_ends_two_to_three_deviations_from_its_peak(species):
    beat, (p_wave, *_, t_wave) = measure(species), SIMULATED[species].waves
    assert 2 < (p_wave.center_ms - 1000 * beat.marks.p.edge_s) / p_wave.sigma_ms < 3
    assert 2 < (1000 * beat.marks.t.edge_s - t_wave.center_ms) / t_wave.sigma_ms < 3
    assert beat.p_height == pytest.approx(p_wave.height_mv, rel=0.06)


@pytest.mark.parametrize("species", RODENTS)
@pytest.mark.parametrize("by_ms", [-4, 2, 8])
def test_an_earlier_p_wave_lengthens_the_pr_alone(species, by_ms):
    moved = {P: {"center_ms": SIMULATED[species].waves[P].center_ms - by_ms}}
    change = ms(measure(species, ecg(species, moved))) - ms(measure(species))
    assert change == pytest.approx([by_ms, 0, 0], abs=0.5)


@pytest.mark.parametrize("species", RODENTS)
@pytest.mark.parametrize("by_ms", [-3, 5, 10])
def test_a_later_t_wave_lengthens_the_qt(species, by_ms):
    waves = dict(enumerate(SIMULATED[species].waves))
    moved = {at: {"center_ms": w.center_ms + by_ms} for at, w in waves.items() if w.sigma_ms > 5}
    change = ms(measure(species, ecg(species, moved))) - ms(measure(species))
    assert change[[0, 2]] == pytest.approx([0, by_ms], abs=1)
    # A rat's T wave overlaps its S wave, so moving it reshapes the end of the QRS a little.
    assert abs(change[1]) < 0.2 * abs(by_ms)


@pytest.mark.parametrize("species", RODENTS)
@pytest.mark.parametrize("factor", [0.85, 1.3])
def test_a_stretched_qrs_is_measured_as_wider_by_that_much(species, factor):
    stretched = {
        at: {"center_ms": factor * wave.center_ms, "sigma_ms": factor * wave.sigma_ms}
        for at, wave in enumerate(SIMULATED[species].waves)
        if at != P
    }
    wider = measure(species, ecg(species, stretched)).qrs_s / measure(species).qrs_s
    assert wider - 1 == pytest.approx(factor - 1, rel=0.3)


@pytest.mark.parametrize("species", SIMULATED)
def test_an_inverted_lead_in_another_unit_has_the_same_intervals(species):
    upright, inverted = measure(species), measure(species, 7 - 300 * ecg(species))
    assert ms(inverted) == pytest.approx(ms(upright), abs=0.01)
    for name in ("p_height", "r_height", "t_height", "st_level"):
        assert getattr(inverted, name) == pytest.approx(-300 * getattr(upright, name), rel=0.001)


@pytest.mark.parametrize("species", SIMULATED)
def test_a_missing_p_wave_is_not_measured(species):
    beat = measure(species, ecg(species, {P: {"height_mv": 0}}))
    assert (beat.pr_s, beat.p_height) == (None, None)
    assert beat.qt_s == pytest.approx(measure(species).qt_s, rel=0.02)


def test_a_missing_t_wave_is_not_measured():
    beat = measure("human", ecg("human", {T: {"height_mv": 0}}))
    assert (beat.qt_s, beat.t_height) == (None, None)
    assert beat.pr_s == pytest.approx(measure("human").pr_s, abs=0.002)


@pytest.mark.parametrize("seed", range(5))
def test_the_waves_of_fibrillation_are_not_a_p_wave(seed):
    signal = ecg("human", {P: {"height_mv": 0}}, jitter_ms=110, seed=seed)[:5000]
    assert measure("human", signal + 0.06 * sine(6.3, 500, 10)).pr_s is None


def test_a_sinus_arrhythmia_keeps_its_p_wave():
    beat = measure("human", ecg("human", jitter_ms=110))
    assert beat.pr_s == pytest.approx(measure("human").pr_s, abs=0.004)


def test_a_pacing_spike_is_not_a_p_wave():
    spike = {P: {"height_mv": 0.4, "sigma_ms": 2}}
    assert measure("human", ecg("human", spike)).pr_s is None


def test_a_rodents_t_wave_whose_peak_is_hidden_in_the_qrs_still_ends():
    hidden = {S: {"height_mv": 0}, 4: {"height_mv": 0}, 5: {"center_ms": 0, "height_mv": 0.4}}
    assert 1000 * measure("rat", ecg("rat", hidden)).marks.t.edge_s == pytest.approx(
        2.5 * 10.8, abs=3
    )


def test_a_t_wave_that_runs_into_the_next_p_wave_ends_there():
    slow = {5: {"center_ms": 36, "sigma_ms": 12, "height_mv": -0.15}}
    beat = measure("mouse", ecg("mouse", slow, beats_per_min=640))
    assert beat.pr_s == pytest.approx(measure("mouse").pr_s, abs=0.004)
    assert beat.marks.t.edge_s <= beat.marks.p.edge_s + beat.beat.rr_s + 0.001


def test_many_ectopic_beats_do_not_hide_the_p_wave_of_the_others():
    signal, fs_hz = samples("mitdb-208", 180)
    beat = measure("human", signal[round(120 * fs_hz) :], fs_hz)
    assert beat.beat.irregularity > 0.05
    assert 0.12 < beat.pr_s < 0.17


def test_a_wave_that_a_filter_wipes_out_is_still_measured_before():
    found = compare_cleaned(ecg("rat"), ecg("rat", {P: {"height_mv": 0}}), 2000)
    assert found.after.pr_s is None
    assert found.before.pr_s == pytest.approx(measure("rat").pr_s, abs=0.001)


def test_a_low_pass_does_not_make_a_mouse_pass_for_a_rat():
    signal = ecg("mouse", beats_per_min=480)
    smoothed = dsp.sosfiltfilt(dsp.butter(4, 60, fs=4000, output="sos"), signal)
    assert compare_cleaned(signal, smoothed, 4000).species.name == "mouse"


@pytest.mark.parametrize("rate_hz", [500, 1000])
@pytest.mark.parametrize("is_real", [False, True])
def test_a_smoothed_rats_t_wave_is_not_the_trough_after_it(request, is_real, rate_hz):
    record = request.getfixturevalue("real_rat") if is_real else "rat-model"
    plain, smoothed = (
        experiment(record, duration=10, resample=rate_hz, preprocess=kind).beat.measured.before
        for kind in ("none", "paper")
    )
    assert (smoothed.pr_s, smoothed.qt_s) == pytest.approx((plain.pr_s, plain.qt_s), abs=0.004)


def test_the_levels_are_read_outside_a_wide_qrs():
    wide = {Q: {"height_mv": 0.6, "center_ms": -55, "sigma_ms": 14}, P: {"center_ms": -220}}
    beat = measure("human", ecg("human", wide))
    assert beat.pr_point_s < beat.marks.qrs_onset_s < -0.07
    assert beat.st_level == pytest.approx(0, abs=0.01)


def test_a_rate_too_low_for_the_qrs_gives_no_intervals():
    beat = measure("mouse", ecg("mouse", fs_hz=400), fs_hz=400)
    assert (beat.pr_s, beat.qrs_s, beat.qt_s) == (None, None, None)


def test_a_beat_that_a_tone_buries_has_no_intervals():
    beat = measure("human", ecg("human")[:3000] + 0.3 * sine(55, 500, 6))
    assert (beat.pr_s, beat.qrs_s, beat.qt_s, beat.p_height) == (None, None, None, None)


def test_hum_far_taller_than_the_ecg_does_not_hide_the_cleaned_beat():
    signal = ecg("rat")
    found = compare_cleaned(signal + 5 * sine(50, 2000, signal.size / 2000), signal, 2000)
    assert found.species.name == "rat"
    assert ms(found.after) == pytest.approx(ms(measure("rat")))


@pytest.mark.parametrize("species", SIMULATED)
def test_steady_hum_in_ten_beats_does_not_pass_for_a_change(species):
    fs_hz, signal = RATES_HZ[species], ecg(species)
    signal = signal[: signal.size // 4]
    hum = 0.2 * sine(50.1, fs_hz, signal.size / fs_hz)
    found = compare_cleaned(signal + hum, signal, fs_hz, species)
    assert ms(found.before) == pytest.approx(ms(found.after), rel=0.04)


def test_a_notchs_harm_is_not_averaged_out_with_the_hum():
    signal = ecg("rat")
    notched = dsp.filtfilt(*dsp.iirnotch(50, 3, fs=2000), signal)
    alone = compare_cleaned(signal, notched, 2000)
    with_hum = compare_cleaned(signal + 0.2 * sine(50, 2000, signal.size / 2000), notched, 2000)
    assert alone.after.r_height < 0.95 * alone.before.r_height
    assert alone.before.r_height == pytest.approx(measure("rat").r_height, rel=0.01)
    assert with_hum.before.r_height == pytest.approx(alone.before.r_height, rel=0.01)


def test_noise_that_does_not_average_out_is_said_to_blur_the_marks_and_harm_is_not():
    signal = ecg("rat")
    noise = np.random.default_rng(1).normal(0, 0.05, signal.size)
    assert compare_cleaned(signal + noise, signal, 2000).is_blurred
    smoothed = dsp.sosfiltfilt(dsp.butter(4, 100, fs=2000, output="sos"), signal)
    assert not compare_cleaned(signal, smoothed, 2000).is_blurred


@pytest.mark.parametrize(
    "signal", [np.zeros(5000), np.full(5000, np.nan), np.random.default_rng(1).normal(size=5000)]
)
def test_a_signal_without_beats_has_no_measures(signal):
    assert compare_cleaned(signal, signal, 500) is None
