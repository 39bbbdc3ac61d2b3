"""At every step, a lesson's words agree with the figures that the page shows beside them."""

import re

import pytest

from ecgweb.reporting.cards import CARDS
from ecgweb.reporting.intervals import table_rows
from ecgweb.studies.lessons.judging import FIGURES, PLACEHOLDER, fill_in
from ecgweb.studies.lessons.model import VIEW_NAMES
from ecgweb.studies.lessons.reading import all_lessons
from tests.pipeline import experiment

STEPS = {
    f"{lesson.name} {number}": step
    for lesson in all_lessons()[0]
    for number, step in enumerate(lesson.steps, start=1)
}
# These stand under the record's name.
RECORD_FACTS = {"rate", "own_hum"}
# For each step with a trial: the cards that its words say will rise (+) or fall (-) in size.
MOVES = {
    "what-q-means 1": "+rejection +score +r_height",
    "what-q-means 2": "-ringing",
    "what-q-means 3": "-rejection",
    "what-q-means 5": "-rejection",
    "rat-and-human 1": "+score +ringing",
    "rat-and-human 2": "+score",
    "rat-and-human 3": "+r_height",
    "doing-nothing 1": "-score -rejection",
    "doing-nothing 2": "+score -rejection",
    "delay 1": "+score",
    "delay 2": "-lag",
    "delay 3": "+rejection -lag",
    "drifting-mains 1": "-rejection",
    "drifting-mains 2": "-score",
    "drifting-mains 3": "+score",
    "aliasing 1": "",
    "aliasing 2": "+score",
    "null-by-rate 1": "+rejection",
    "null-by-rate 2": "-rejection +score",
    "null-by-rate 3": "+r_height",
    "three-taps 1": "-score +r_height",
    "three-taps 2": "",
    "three-taps 3": "-r_height",
    "own-hum 1": "+rejection",
    "own-hum 2": "+rejection +ringing",
    "own-hum 3": "-ringing",
    "false-st-shift 1": "+score",
    "false-st-shift 2": "+st_shift",
    "false-st-shift 3": "-st_shift",
    "false-st-shift 4": "-st_shift",
    "rat-low-pass 1": "+r_height",
    "rat-low-pass 2": "+r_height",
    "rat-low-pass 3": "+r_height",
    "short-words 1": "",
    "short-words 2": "-rejection +score",
    "short-words 3": "+rejection -score",
    "seeing-ahead 1": "-score -ringing -rejection",
    "seeing-ahead 2": "-score -r_height -lag",
    "seeing-ahead 3": "-score",
    "your-own-notch 1": "+rejection +r_height",
    "your-own-notch 2": "-rejection",
}


def result_of(values):
    return experiment(**{name: text for name, text in values.items() if name not in VIEW_NAMES})


def on_the_page(result, values):
    """Return the figures on the cards, and in the Beat view's table if that is shown."""
    cards = (card for card in CARDS.values() if not card.is_on_page or card.is_on_page(result))
    figures = {card.read(result).value for card in cards}
    if values.get("overlay") == "beat":
        rows = table_rows(result.beat.measured, result.reference.units)
        figures |= {f"{row.change} {row.unit}" for row in rows}
    return figures


def assert_quoted_from_the_page(words, result, values):
    names = set(PLACEHOLDER.findall(words)) & FIGURES.keys() - RECORD_FACTS
    if "hum_removed" in names:
        # It is on no card, so it may stand only beside the card's own figure.
        names.discard("worst_rejection")
    assert {fill_in(f"{{{name}}}", result) for name in names} <= on_the_page(result, values)


def size_on_card(result, key):
    shown = CARDS[key].read(result).value.replace("−", "-").removeprefix("≥")
    return abs(float(shown.split()[0]))


@pytest.mark.parametrize("name", STEPS)
def test_a_steps_figures_are_on_the_page_and_move_as_its_words_say(name):
    step = STEPS[name]
    before = result_of(step.settings)
    assert_quoted_from_the_page(step.text, before, step.settings)
    if step.trial:
        tried = step.settings | step.trial.changes
        after = result_of(tried)
        assert_quoted_from_the_page(f"{step.look} {step.why}", after, tried)
        for move in MOVES[name].split():
            change = size_on_card(after, move[1:]) - size_on_card(before, move[1:])
            assert change > 0 if move[0] == "+" else change < 0, move


@pytest.mark.parametrize("name", [name for name, step in STEPS.items() if step.challenge])
def test_the_numbers_in_a_challenges_words_are_its_limits(name):
    challenge = STEPS[name].challenge
    limits = {abs(each) for each in (*challenge.at_least.values(), *challenge.at_most.values())}
    stated = {float(number) for number in re.findall(r"\d+(?:\.\d+)?", challenge.goal)}
    assert stated in (limits, set())
