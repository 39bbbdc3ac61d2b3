"""Every claim that a bundled lesson makes, checked against the pipeline."""

import numpy as np
import pytest
from scipy import signal as dsp

from ecgweb.analysis.beats import windows
from ecgweb.analysis.standards import IEC_IMPULSE
from ecgweb.experiment.result import run
from ecgweb.experiment.settings import Settings
from ecgweb.filters import response
from ecgweb.reporting.cards import read
from ecgweb.studies.lessons.judging import judge
from ecgweb.studies.lessons.reading import all_lessons, find_lesson
from tests.pipeline import load
from tests.studies.lessons import test_seeing_ahead, test_short_words
from tests.studies.lessons.solutions import SOLUTIONS

CLAIMS = {}
approx = pytest.approx


def result(values):
    settings = Settings.read(values)
    return run(settings, load(settings.excerpt))


def claim(lesson, step, answer):
    """Register a check of a step's results before and after its trial, and the answer it proves."""
    return lambda check: CLAIMS.setdefault((lesson, step), (answer, check))


def gain(result, hz):
    return abs(result.design.response(np.array([float(hz)]))[0])


def reported(result, fact):
    return dict(result.design.report())[fact]


def on_card(result, key):
    """The number that a card shows, as a student reads it."""
    return float(read(result, key).value.replace("−", "-").removeprefix("≥").split()[0])


def hum_left(result):
    return 10 ** (-result.hum_removed_db / 20)


def pulse_checks(result):
    return [check.passed for check in result.checks if check.source == IEC_IMPULSE]


def power_db(result, hz):
    frequencies_hz, power = result.reference.spectrum
    return power[np.abs(frequencies_hz - hz) <= 3].max()


def median_residual(result, from_ms, to_ms):
    """The largest error of the median beat in a span about the R peak."""
    first, last = (round(ms / 1000 * result.reference.fs_hz) for ms in (from_ms, to_ms))
    beats = windows(result.residual, result.reference.beats.peaks, first, last)
    return np.median(np.abs(beats).max(axis=1))


@claim("what-q-means", 1, "Widens it to 30 Hz")
def a_low_q_is_wide(before, after):
    low_hz, high_hz = map(float, reported(after, "−3 dB edges").removesuffix(" Hz").split("–"))
    assert high_hz - low_hz == approx(30, abs=0.02)
    assert [gain(after, low_hz), gain(after, high_hz)] == approx([0.5**0.5] * 2, abs=0.001)
    assert on_card(after, "rejection") > on_card(before, "rejection") + 10
    assert after.residual_energy > before.residual_energy
    assert after.beat.r_height_change < before.beat.r_height_change < 0


@claim("what-q-means", 2, "Smaller, and longer")
def a_high_q_rings_long(before, after):
    assert after.beat.ringing < before.beat.ringing
    assert after.design.memory / before.design.memory == approx(5, rel=0.02)
    assert median_residual(after, -40, -20) > 0.5 * after.beat.ringing
    assert median_residual(before, -40, -20) < 0.2 * before.beat.ringing


@claim("what-q-means", 3, "Almost nothing")
def a_high_q_misses(before, after):
    assert after.rejection_within_5_percent_db < 0.5 < before.rejection_within_5_percent_db
    assert np.mean([gain(after, hz) > 0.71 for hz in np.linspace(57, 63, 61)]) > 0.7
    assert read(before, "rejection").detail == "at worst, 60 ± 0.2 Hz"
    assert on_card(after, "rejection") < on_card(before, "rejection") - 10


@claim("what-q-means", 5, "Below 60 Hz")
def the_papers_edges_move_the_null_off_the_mains(before, after):
    assert (reported(before, "Null"), reported(after, "Null")) == ("60.00 Hz", "58.10 Hz")
    assert reported(after, "−3 dB edges") == "45–75 Hz"
    assert approx(58.1, abs=0.01) == (45 * 75) ** 0.5
    assert on_card(after, "rejection") < 20 < 100 < on_card(before, "rejection")
    raised = [result(after.settings.written() | {"q": q}) for q in (2, 5, 20, 50)]
    assert all(np.diff([on_card(each, "rejection") for each in raised]) > 0)
    assert Settings.read({}).family.edges == "paper"


@claim("rat-and-human", 1, "It grows over twenty times")
def the_rat_suffers(before, after):
    assert after.residual_energy > 20 * before.residual_energy
    t_wave = windows(after.reference.signal, after.reference.beats.peaks, 45, 150)
    assert after.beat.ringing > 0.7 * np.median(np.ptp(t_wave, axis=1))


@claim("rat-and-human", 2, "At higher frequencies")
def the_rats_energy_lies_on_the_mains(before, after):
    assert power_db(before, 60) < -20
    assert power_db(after, 60) > -6


@claim("rat-and-human", 3, "Less than half")
def the_wide_bank_takes_the_rats_r_peak(before, after):
    assert after.beat.r_height_change < -0.5 < before.beat.r_height_change < -0.05


@claim("doing-nothing", 1, "Several times lower")
def the_fir_scores_well(before, after):
    assert after.residual_energy < before.residual_energy / 3
    assert after.reference.hum is None
    assert after.hum_rejection_db < 3


@claim("doing-nothing", 2, "The IIR")
def the_fir_leaves_the_hum(before, after):
    assert before.residual_energy < after.residual_energy
    assert after.interference_energy > 10 * after.distortion
    assert after.design.taps.size / after.reference.fs_hz * 60 == approx(5, abs=0.2)


@claim("delay", 1, "ε would be worse than a flat line's, which is 1")
def delay_counts_as_error(before, after):
    assert before.residual_energy < 0.1
    assert after.residual_energy > 1
    assert before.delay_ms == approx(1000 * 128 / 3000)
    flat_line_error = after.reference.signal
    assert after.reference.share_of_energy(flat_line_error) == approx(1, abs=0.001)


@claim("delay", 2, "Near zero, with a peak at the notch")
def an_iir_delays_only_near_its_notch(before, after):
    hz = np.array([10.0, 30, 59, 120])
    assert np.ptp(response.group_delay_ms(before.design, hz)) == 0
    delays_ms = response.group_delay_ms(after.design, hz)
    assert delays_ms[2] > 40
    assert max(delays_ms[[0, 1, 3]]) < 1
    assert abs(after.delay_ms) < 1


@claim("delay", 3, "Before the QRS as well")
def zero_phase_rings_both_ways(before, after):
    assert median_residual(after, -30, -12) == approx(median_residual(after, 12, 30), rel=0.3)
    assert median_residual(after, -30, -12) > 3 * median_residual(before, -30, -12)
    assert after.hum_removed_db == approx(2 * before.hum_removed_db, rel=0.01)
    assert after.delay_ms == 0


@claim("drifting-mains", 1, "Nearly all")
def a_narrow_notch_misses_stray_hum(before, after):
    assert gain(after, 62.4) > 0.95
    assert after.hum_removed_db < 0.5 < 40 < before.hum_removed_db
    assert after.residual_energy > 20 * before.residual_energy
    assert reported(after, "−3 dB edges") == "59.4–60.6 Hz"


@claim("drifting-mains", 2, "Under a thousandth")
def the_tracker_follows_it(before, after):
    assert gain(before, 62.4) < 1 / 3
    assert before.distortion > 0.1
    assert after.residual_energy < min(1, before.residual_energy) / 1000


@claim("drifting-mains", 3, "Almost none")
def the_tracker_leaves_muscle_noise(before, after):
    assert before.residual_energy < 3e-4
    noise = after.input - before.input
    assert after.residual_energy == approx(after.reference.share_of_energy(noise), rel=0.05)


@claim("aliasing", 1, "It is removed")
def a_stop_band_tone_goes(before, after):
    assert gain(after, 150) <= 0.01
    assert after.residual_energy == approx(before.residual_energy, rel=0.2)
    assert "108 Hz" in reported(after, "Pass band")
    assert "144 Hz" in reported(after, "Stop band")


@claim("aliasing", 2, "It passes")
def an_aliased_tone_passes(before, after):
    spectrum = np.abs(np.fft.rfft(after.residual))
    assert np.fft.rfftfreq(after.residual.size, 1 / 360)[spectrum.argmax()] == approx(20)
    assert gain(after, 700) > 0.98
    assert after.residual_energy > 100 * before.residual_energy


@claim("null-by-rate", 1, "A lower one")
def a_lower_rate_brings_the_null_down(before, after):
    assert float(reported(before, "First null").split()[0]) == approx(360 * 5 / 16, abs=0.01)
    assert before.hum_removed_db < 1
    assert after.hum_removed_db > 60
    assert after.design.integers == before.design.integers


@claim("null-by-rate", 2, "About 15%")
def the_null_is_narrow(before, after):
    assert gain(after, 57) == approx(0.15, abs=0.005)
    assert hum_left(after) == approx(0.15, abs=0.005)
    assert after.residual_energy > 10 * before.residual_energy


@claim("null-by-rate", 3, "Takes a third or more off it")
def the_band_is_too_narrow_for_a_rat(before, after):
    assert after.beat.r_height_change < -1 / 3
    assert before.beat.r_height_change > -0.05
    assert gain(after, 40) > 0.71 > gain(after, 46)


@claim("three-taps", 1, "Yes, by less than half")
def five_taps_buy_a_little(before, after):
    assert 0.5 < after.residual_energy / before.residual_energy < 1
    assert after.distortion > before.distortion
    assert after.interference_energy < before.interference_energy


@claim("three-taps", 2, "About as close")
def the_published_taps_match_a_plain_sinc(_before, after):
    facts = ("Gain error from the prototype", "The same for a plain 3-tap sinc")
    published, plain = (float(reported(after, fact).split()[0]) for fact in facts)
    assert published == approx(plain, rel=0.05)
    assert published > 0.25


@claim("three-taps", 3, "Raise it fourfold")
def taps_scale_with_the_rate(before, after):
    assert gain(after, 4 * 37) == approx(gain(before, 37))


@claim("own-hum", 1, "Over nine tenths")
def the_notch_must_lie_on_the_records_own_mains(before, after):
    assert not before.settings.interference
    assert before.reference.hum.mains_hz == 50
    assert hum_left(after) < 0.1 < 0.9 < hum_left(before)
    assert before.distortion == approx(after.distortion, rel=0.5)


@claim("own-hum", 2, "Over twice as large")
def the_ringing_is_larger_than_a_faint_hum(before, after):
    assert after.beat.ringing > 2 * after.reference.hum.amplitude
    assert hum_left(after) < 0.1 < 0.99 < hum_left(before)
    assert median_residual(after, 10, 80) > 3 * median_residual(after, -200, -130)


@claim("own-hum", 3, "Under a tenth as much")
def the_tracker_does_not_ring_and_is_judged_on_a_known_hum(before, after):
    assert after.beat.ringing < before.beat.ringing / 10
    assert after.own_hum_energy > 0.95 * after.residual_energy
    assert "a known hum" in read(after, "rejection")[1]


@claim("false-st-shift", 1, "Raise it above 0.5")
def removed_wander_counts_in_the_score_but_not_on_the_beat(before, after):
    assert before.residual_energy < 0.01 < 0.5 < after.residual_energy
    assert after.below_cutoff_energy > 0.9 * after.residual_energy
    assert after.harm < after.residual_energy / 20
    assert after.reference.beats.per_minute(after.reference.fs_hz) / 60 > 0.5
    by_second = [np.median(signal.reshape(30, -1), 1) for signal in (after.input, after.output)]
    assert by_second[1].std() < by_second[0].std() / 4


@claim("false-st-shift", 2, "Lowers it")
def a_causal_high_pass_sinks_the_st_segment(before, after):
    assert before.beat.st_shift == 0
    assert after.beat.st_shift < -0.04
    assert after.reference.high > 1
    assert gain(after, 0) == 0


@claim("false-st-shift", 3, "About a tenth")
def the_diagnostic_high_pass_keeps_the_st_segment_and_the_wander(before, after):
    assert after.beat.st_shift / before.beat.st_shift == approx(0.1, abs=0.03)
    assert not pulse_checks(before)[0]
    assert pulse_checks(after) == [True, True]
    first, step = response.step_response(after.design)
    assert step[2000 - first] > 0.5
    assert gain(after, 0.25) > 0.95


@claim("false-st-shift", 4, "It all but vanishes")
def zero_phase_sinks_both_sides_of_the_qrs_alike(before, after):
    assert abs(after.beat.st_shift) < abs(before.beat.st_shift) / 10
    assert after.beat.distortion < 0.001
    first, impulse = response.impulse_response(after.design)
    assert impulse[-first - 100] == approx(impulse[-first + 100], rel=0.01)
    assert impulse[-first + 100] < 0


@claim("rat-low-pass", 1, "Less than half")
def a_monitors_low_pass_flattens_a_rats_r_wave(before, after):
    assert after.beat.r_height_change < -0.5 < -0.15 < before.beat.r_height_change
    unfiltered, filtered = after.beat.average
    assert filtered.qrs_width_s > 1.5 * unfiltered.qrs_width_s


@claim("rat-low-pass", 2, "No, it loses more")
def zero_phase_does_not_mend_a_loss_of_gain(before, after):
    assert after.beat.r_height_change < before.beat.r_height_change - 0.05


@claim("rat-low-pass", 3, "A few percent")
def a_diagnostic_low_pass_takes_a_little_of_a_rats_r_wave(before, after):
    assert -0.06 < after.beat.r_height_change < -0.02 < -0.005 < before.beat.r_height_change


def test_real_animals_bear_out_the_lesson_on_the_low_pass(real_rat):
    def r_height_change(record, lowpass):
        values = find_lesson("rat-low-pass").steps[0].settings
        return result(values | {"record": str(record), "lowpass": lowpass}).beat.r_height_change

    assert r_height_change(real_rat, 40) < -0.5
    assert r_height_change(real_rat.with_stem("mouse"), 150) < -0.1
    assert -0.05 < r_height_change(real_rat, 150) < -0.01


@claim("your-own-notch", 1, "Lower it")
def two_zeros_cut_the_whole_band_below_them(before, after):
    assert after.beat.r_height_change < -0.15 < before.beat.r_height_change
    assert [gain(after, 0), gain(after, 60)] == approx([1, 0], abs=1e-6)
    assert gain(after, 30) < 0.75 < 1 < gain(after, 100)


@claim("your-own-notch", 2, "At 120 Hz")
def coefficients_scale_with_the_rate(before, after):
    assert before.design.sos[0] == approx(np.concatenate(dsp.iirnotch(60, 20, fs=500)), abs=1e-8)
    assert max(gain(before, 60), gain(after, 120)) < 1e-5
    assert after.hum_removed_db < 0.1 < 20 < before.hum_removed_db


def steps_with(part):
    lessons, problems = all_lessons()
    assert problems == []
    numbered = ((lesson, number) for lesson in lessons for number in range(len(lesson.steps)))
    return {(lesson.name, n + 1) for lesson, n in numbered if getattr(lesson.steps[n], part)}


def test_no_prediction_or_challenge_goes_unchecked():
    checked = set(CLAIMS) | test_short_words.CHECKED | test_seeing_ahead.CHECKED
    assert steps_with("prediction") == steps_with("trial") == checked
    assert steps_with("challenge") == set(SOLUTIONS)


@pytest.mark.parametrize(("name", "number"), CLAIMS)
def test_the_pipeline_bears_out_the_step(name, number):
    step = find_lesson(name).steps[number - 1]
    answer, check = CLAIMS[name, number]
    assert step.prediction.choices[step.prediction.answer - 1] == answer
    check(result(step.settings), result(step.settings | step.trial.changes))


def solves(name, number, changes):
    step = find_lesson(name).steps[number - 1]
    requirements = judge(step.challenge, step.settings, result(step.settings | changes))
    return all(requirement.met for requirement in requirements)


@pytest.mark.parametrize(("name", "number"), SOLUTIONS)
def test_a_challenge_accepts_its_solution_and_nothing_less(name, number):
    right, wrong = SOLUTIONS[name, number]
    assert solves(name, number, right)
    assert not solves(name, number, wrong)
    assert not solves(name, number, {})


def test_a_challenge_cannot_be_solved_by_changing_the_question():
    assert not solves("what-q-means", 4, {"record": "plux-rest"})
    assert not solves("what-q-means", 4, {"filter": "hum-tracker"})
    assert not solves("aliasing", 3, {"tone": "0"})
    assert not solves("delay", 4, {"filter": "hum-tracker"})
    assert not solves("what-q-means", 4, {"q": "50", "hum": "0"})
    assert not solves("false-st-shift", 5, {"highpass": "", "breathing": "0"})
    assert not solves("rat-low-pass", 4, {"lowpass": ""})
    assert solves("rat-and-human", 4, {"filter": "hum-tracker"})
