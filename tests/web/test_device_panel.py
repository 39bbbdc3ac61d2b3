import pytest

from ecgweb.web.components.device_panel import ERROR, EXPORTS, device_view
from tests.pipeline import experiment


def shown(**values):
    return device_view(experiment("mitdb-100", duration=5, **values))


@pytest.mark.parametrize(
    ("family", "labels"),
    [
        ("iir-notch", ["JSON", "CSV", "SciPy", "C header", "CMSIS-DSP"]),
        ("hum-canceller", ["C header"]),
    ],
)
def test_a_filter_has_a_button_for_each_export_that_it_allows(family, labels):
    _, buttons = shown(filter=family)[EXPORTS]
    assert [button.children for button in buttons.children] == labels


def test_the_tracker_says_why_it_has_no_export():
    (sentence,) = shown(filter="hum-tracker")[EXPORTS]
    assert "cannot run on a device" in sentence.children


def test_a_change_of_q_changes_the_fold_only_where_there_is_rounding():
    assert str(shown(q=5)) == str(shown(q=50))
    assert str(shown(q=5, word="q15")[ERROR]) != str(shown(q=50, word="q15")[ERROR])
