from dataclasses import replace

import pytest

from ecgweb.reporting.cards import read
from ecgweb.reporting.measures import MEASURES
from ecgweb.reporting.serialization import result_to_dict
from ecgweb.studies.lessons.judging import fill_in, judge
from ecgweb.studies.lessons.reading import find_lesson
from tests.pipeline import experiment


def test_a_challenge_limits_the_figures_that_the_score_command_prints():
    result = experiment("plux-rest", hum=25, highpass=0.5, duration=10)
    measured = {name: measure.value(result) for name, measure in MEASURES.items()}
    assert None not in measured.values()
    assert measured.items() <= result_to_dict(result).items()


def test_hum_removed_is_the_cards_figure_and_rejection_that_at_exactly_the_mains():
    result = experiment("rat-model", q=50, hum=50, hum_offset=2.4)
    assert fill_in("{hum_removed}", result) == read(result, "rejection")[0] == "0.3 dB"
    assert fill_in("{rejection}", result) == "46 dB"


def test_a_setting_that_is_blank_is_filled_in_with_what_that_means():
    assert fill_in("{highpass}, {word}", experiment("rat-model")) == "off, double"


def test_a_figure_that_cannot_be_had_meets_no_limit():
    challenge = find_lesson("what-q-means").steps[3].challenge
    (requirement,) = judge(replace(challenge, at_most={}), {}, experiment("rat-model"))
    assert requirement.words == "Hum removed: not measured, and must be at least 20 dB"
    assert not requirement.met


@pytest.mark.parametrize(("low", "high", "met"), [(-60, -50, True), (-50, 0, False)])
def test_two_limits_on_one_figure_make_one_requirement(low, high, met):
    step = find_lesson("false-st-shift").steps[-1]
    limits = {"at_least": {"st_shift_uv": low}, "at_most": {"st_shift_uv": high}}
    result = experiment(**step.settings | {"highpass": 0.5})
    (requirement,) = judge(replace(step.challenge, **limits), step.settings, result)
    assert requirement.met == met
    assert f"must be at least −{-low} and at most" in requirement.words
