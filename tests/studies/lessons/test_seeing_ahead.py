"""The claims of the lesson on the notch, the canceller and the tracker."""

import numpy as np

from ecgweb.studies.lessons.reading import find_lesson
from tests.pipeline import experiment

ANSWERS = {
    1: "It falls by less than half",
    2: "It falls to under a thousandth",
    3: "In the first second",
}
CHECKED = {("seeing-ahead", number) for number in ANSWERS}


def before_and_after(number):
    step = find_lesson("seeing-ahead").steps[number - 1]
    assert step.prediction.choices[step.prediction.answer - 1] == ANSWERS[number]
    settings = {name: value for name, value in step.settings.items() if name != "zoom"}
    return experiment(**settings), experiment(**settings | step.trial.changes)


def worst_error(result, start_s, end_s):
    """The largest error in a stretch, as a share of the ECG's height."""
    ecg, fs_hz = result.reference.signal, result.reference.fs_hz
    stretch = slice(round(start_s * fs_hz), round(end_s * fs_hz))
    return np.abs(result.aligned - ecg)[stretch].max() / np.ptp(ecg)


def test_the_best_q_gains_less_than_half():
    before, after = before_and_after(1)
    assert before.residual_energy / 2 < after.residual_energy < before.residual_energy
    assert after.beat.ringing < before.beat.ringing
    for q in (20, 45):
        other = experiment(**find_lesson("seeing-ahead").steps[0].settings | {"q": q})
        assert other.residual_energy > after.residual_energy


def test_the_canceller_leaves_under_a_thousandth_of_the_notches_error():
    before, after = before_and_after(2)
    assert after.residual_energy < before.residual_energy / 1000
    assert after.design.is_causal
    assert np.array_equal(after.aligned, after.design.apply(after.input))
    assert worst_error(after, 1, 29) < 0.005


def test_the_tracker_gains_the_first_second_and_little_that_can_be_seen_after_it():
    live, stored = before_and_after(3)
    assert worst_error(live, 0, 1) > 0.1
    assert max(worst_error(stored, 0, 29), worst_error(live, 1, 29)) < 0.005
    assert stored.residual_energy < live.residual_energy
