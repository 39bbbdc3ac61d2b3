from dataclasses import replace

import pytest

from ecgweb.errors import InputError
from ecgweb.experiment.result import run
from ecgweb.experiment.settings import Settings
from ecgweb.studies.lessons.reading import find_lesson
from ecgweb.studies.lessons.telling import Telling, tell
from tests.pipeline import load


def result_of(settings):
    return run(settings, load(settings.excerpt))


def told(step, *, revealed, **changes):
    present = result_of(Settings.read(step.settings | changes))
    return present, tell(step, present, result_of, revealed=revealed)


def test_the_opening_keeps_the_start_and_the_outcome_follows_the_controls():
    present, telling = told(find_lesson("what-q-means").steps[0], revealed=True, q="3")
    assert telling.opening.settings.family.q == 10
    assert (telling.outcome, telling.notice) == (present, "")


@pytest.mark.parametrize(("revealed", "q"), [(False, 10), (True, 2)])
def test_on_another_record_a_trial_keeps_to_its_own_and_says_so(revealed, q):
    step = find_lesson("what-q-means").steps[0]
    _, telling = told(step, revealed=revealed, record="plux-rest", q="7")
    assert telling.opening.reference.simulated
    assert telling.outcome.reference.simulated
    assert telling.outcome.settings.family.q == q
    assert "written for “Rat (simulated)”" in telling.notice


def test_a_trial_that_switches_the_record_speaks_of_each_in_its_turn():
    step = find_lesson("rat-and-human").steps[0]
    assert not told(step, revealed=False)[1].notice
    assert not told(step, revealed=False, record="rat-model")[1].notice
    assert not told(step, revealed=True, record="rat-model")[1].notice
    _, back_on_the_human = told(step, revealed=True)
    assert back_on_the_human.outcome.reference.species.name == "rat"
    assert "Rat (simulated)" in back_on_the_human.notice


def test_another_lead_counts_as_another_record():
    assert told(find_lesson("aliasing").steps[0], revealed=False, channel="1")[1].notice


def test_a_step_without_a_trial_follows_the_record_and_says_so_unless_it_asks_for_that():
    step = find_lesson("what-q-means").steps[3]
    present, telling = told(step, revealed=True, record="plux-rest")
    assert telling.opening is telling.outcome is present
    assert "those of the record that is open" in telling.notice
    asking = replace(step, challenge=replace(step.challenge, free=("record",)))
    assert not told(asking, revealed=True, record="plux-rest")[1].notice


def test_a_result_that_cannot_be_had_is_left_blank():
    def refuse(_settings):
        raise InputError("There is no such record.")

    step = find_lesson("what-q-means").steps[0]
    present, _ = told(step, revealed=False)
    assert tell(step, present, refuse, revealed=False) == Telling(None, present)
    assert tell(step, None, result_of, revealed=False) == Telling(None, None)
