"""The claims of the lesson on 16-bit words, checked on the hum that really comes out."""

import numpy as np
import pytest

from ecgweb.studies.lessons.reading import find_lesson
from tests.pipeline import experiment

ANSWERS = {1: "More than 99%", 2: "Leaves about a fifth", 3: "As well as the exact design"}
CHECKED = {("short-words", number) for number in ANSWERS}


def before_and_after(number):
    step = find_lesson("short-words").steps[number - 1]
    assert step.prediction.choices[step.prediction.answer - 1] == ANSWERS[number]
    return experiment(**step.settings), experiment(**step.settings | step.trial.changes)


def hum_left(result):
    """The size of the added hum in the output against the input, once the notch has settled."""
    settled = slice(round(5 * result.reference.fs_hz), -round(result.reference.fs_hz))
    added = result.input - result.recorded_run.input
    return (result.aligned - result.recorded_run.aligned)[settled].std() / added[settled].std()


def null_hz(result):
    zeros, _ = result.design.zeros_and_poles()
    return np.angle(zeros).max() * result.design.fs_hz / (2 * np.pi)


def reported(result, fact):
    return dict(result.design.report())[fact]


def test_sixteen_bits_are_enough_at_500_hz():
    before, after = before_and_after(1)
    assert hum_left(before) < hum_left(after) < 0.01
    assert "14 fractional bits" in reported(after, "Word")
    assert 0 < abs(null_hz(after) - 60) < 0.01
    assert reported(after, "−3 dB edges") == "59.4–60.6 Hz"


def test_the_same_notch_leaves_a_fifth_of_the_hum_at_3000_hz():
    before, after = before_and_after(2)
    assert hum_left(after) == pytest.approx(0.2, abs=0.02)
    assert reported(after, "Null once rounded") == "59.88 Hz"
    assert reported(after, "−3 dB edges") == f"{reported(before, '−3 dB edges')}, before rounding"
    hz_per_step = []
    for design in (before.design, after.design):
        b0, b1 = design.sos[0, :2]
        assert b1 == pytest.approx(-2 * np.cos(2 * np.pi * 60 / design.fs_hz), rel=0.01)
        angles = np.arccos(-np.array([b1, b1 + 2**-14]) / (2 * b0))
        hz_per_step.append(np.ptp(angles) * design.fs_hz / (2 * np.pi))
    assert hz_per_step[1] / hz_per_step[0] == pytest.approx(30, rel=0.1)


def test_thirty_two_bits_do_as_well_as_the_exact_design():
    before, after = before_and_after(3)
    exact = experiment(**after.settings.written() | {"word": "double"})
    assert after.residual_energy == pytest.approx(exact.residual_energy, rel=1e-3)
    assert hum_left(after) < 0.001 < 0.1 < hum_left(before)
    assert reported(after, "Null once rounded") == "60.00 Hz"
    assert reported(after, "Error of the arithmetic")
