import pytest

from ecgweb.formatting import epsilon, signed
from ecgweb.reporting.remedies import remedies
from ecgweb.reporting.summary import summary
from tests.pipeline import experiment


def test_the_summary_calls_a_simulated_rat_simulated():
    assert "badly distorts this simulated rat ECG" in summary(experiment("rat-model"))


def test_a_good_score_from_hardly_filtering_is_told_as_such():
    verdict = summary(experiment("rat-model", filter="fir-notch"))
    assert "lets 73% of any 60 Hz hum through" in verdict


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.12, "0.120"), (-0.5, "−0.500"), (8.4e-5, "8.4e−5"), (150, "150"), (4448, "4448")],
)
def test_a_score_is_shown_to_three_figures(value, text):
    assert epsilon(value) == text


def test_a_value_that_rounds_to_zero_has_no_sign():
    assert signed(-0.01, "ms") == "0.0 ms"


def test_with_interference_the_sentence_speaks_of_what_was_added():
    stray = experiment("rat-model", q=50, hum=50, hum_offset=2.4)
    assert "lets 97% of the added interference through" in summary(stray)
    noisy = experiment("rat-model", filter="hum-tracker", muscle=10)
    assert "does nothing against the added interference" in summary(noisy)
    assert "almost untouched" in summary(noisy)


def test_a_notch_on_the_other_mains_is_pointed_out_and_a_missed_hum_is_not_called_removed():
    warning = remedies(experiment("rat-model", centers=50))[0].warning
    assert "removes 50 Hz, but the mains is set" in warning
    missed = experiment("plux-50hz")
    assert remedies(missed)[0].warning == (
        "This record's own hum is at 50 Hz, but the mains is set to 60 Hz."
    )
    assert missed.hum_removed_db < 1


def test_a_share_that_would_round_to_all_of_the_hum_is_given_as_a_bound():
    assert "removes over 99.9% of" in summary(experiment("rat-model", edges="centered", hum=25))
