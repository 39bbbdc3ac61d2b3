import json

import pytest

from ecgweb.cli import main
from ecgweb.filters.families import FAMILIES


def printed(capsys, words):
    assert main(["design", *words.split()]) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_is_reported_as_text_and_as_json(capsys, family):
    described = json.loads(printed(capsys, f"--fs 513.625 --filter {family} --json"))
    assert described["report"]["Type"] in printed(capsys, f"--fs 513.625 --filter {family}")
    assert ("sos" in described or "taps" in described) == (described["order"] is not None)


def test_the_report_on_savitzky_golay_holds_the_papers_figures(capsys):
    text = printed(capsys, "--fs 192 --filter savgol")
    assert all(figure in text for figure in ("60.00 Hz", "68.99%", "2431", "84.61 %"))


def test_an_export_is_the_file_and_nothing_else(capsys):
    assert printed(capsys, "--fs 360 --export c").startswith("/* From ECG Filter Lab, for 360 Hz")


@pytest.mark.parametrize(
    "words", ["", "--fs=", "--fs 0", "--fs 100", "--fs 500 --filter hum-tracker --export c"]
)
def test_bad_input_exits_2_with_one_message(capsys, words):
    assert main(["design", *words.split()]) == 2
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_word_that_cannot_hold_the_design_is_said_first(capsys):
    words = "--fs 500 --highpass 0.5 --word q15"
    text = printed(capsys, words)
    assert text.startswith("Warning: Q15 cannot hold this filter")
    assert "Set highpass_order to 1" in text
    assert "Warning" not in printed(capsys, f"{words} --highpass_order 1")
    assert main(["design", *words.split(), "--export", "csv"]) == 0
    assert capsys.readouterr().err.startswith("Warning: Q15 cannot hold this filter")


def test_the_canceller_exports_as_a_c_header(capsys):
    assert "ecg_filter_step" in printed(capsys, "--fs 500 --filter hum-canceller --export c")


def test_a_word_does_not_apply_to_the_cancellers_header(capsys):
    words = "design --fs 500 --filter hum-canceller --highpass 0.5 --word q15 --export c"
    assert main(words.split()) == 0
    header, said = capsys.readouterr()
    assert said.startswith("Note: The setting word was ignored")
    assert "Warning" not in header + said
