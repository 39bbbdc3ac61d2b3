import re

import pytest

from ecgweb.errors import InputError
from ecgweb.filters.notch import Notch
from tests.pipeline import designed

families = pytest.mark.parametrize("family", ["iir-notch", "fir-notch"])


@families
@pytest.mark.parametrize(("q", "dropped"), [(10, ["180"]), (1, ["120", "180"])])
def test_a_notch_whose_upper_edge_reaches_nyquist_is_dropped_with_a_note(family, q, dropped):
    design = designed(360, filter=family, q=q, centers="60,120,180")
    assert [
        re.match(r"The (\d+) Hz notch was dropped", note)[1] for note in design.notes
    ] == dropped
    assert len(design.features_hz) == 3 - len(dropped)


@families
def test_with_no_centre_left_the_error_gives_value_limit_and_a_remedy_that_works(family):
    message = (
        "A 200 Hz notch at Q = 10 needs .* above 420 Hz; this record has 360 Hz.* below 171 Hz"
    )
    with pytest.raises(InputError, match=message) as caught:
        designed(360, filter=family, centers=200)
    assert caught.value.setting == "centers"
    assert designed(360, filter=family, centers=171).notes == ()


@pytest.mark.parametrize(
    ("typed", "bank"), [("50", [50, 100, 150]), ("120,60", [60, 120, 180]), ("x", [60, 120, 180])]
)
def test_one_click_adds_the_harmonics_of_the_lowest_centre(typed, bank):
    shortcuts = {shortcut.label: shortcut for shortcut in Notch.declared()["centers"].shortcuts}
    assert shortcuts["with harmonics"].changes({"centers": typed}) == {"centers": bank}
