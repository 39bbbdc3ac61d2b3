import numpy as np
import pytest

from ecgweb.analysis.intervals import compare_cleaned
from ecgweb.reporting.intervals import beat_to_dict, interval_verdict, table_lines, table_rows
from tests.analysis.test_intervals import P, T, ecg

KEYS = ["pr_ms", "qrs_ms", "qt_ms", "p_uv", "r_uv", "t_uv", "st_uv"]


def compared(before=(), after=(), scale=1):
    return compare_cleaned(scale * ecg("human", before), scale * ecg("human", after), 500, "human")


def test_the_json_is_in_ms_and_microvolts():
    beat = beat_to_dict(compared(after={T: {"center_ms": 300, "height_mv": 0.2}}), "mV")
    assert beat["after"]["qt_ms"] - beat["before"]["qt_ms"] == pytest.approx(30, abs=2)
    assert (beat["before"]["t_uv"], beat["after"]["t_uv"]) == pytest.approx((300, 200), rel=0.04)
    assert beat["before"]["r_uv"] == pytest.approx(1100, rel=0.04)


def test_the_json_keeps_every_key_where_nothing_can_be_measured():
    assert beat_to_dict(None, "mV") == {"before": dict.fromkeys(KEYS), "after": dict.fromkeys(KEYS)}
    unitless = beat_to_dict(compared(), None)["after"]
    assert [key for key in KEYS if unitless[key] is None] == KEYS[3:]


def test_the_table_points_out_only_what_changed():
    rows = table_rows(compared(after={T: {"center_ms": 300}}), "mV")
    assert [(row.label, row.change) for row in rows if row.notable] == [("QT", "+30")]


def test_heights_without_a_unit_keep_three_digits():
    r_wave = table_rows(compared(scale=1e-3), None)[4]
    assert (r_wave.unit, len(r_wave.after)) == ("a.u.", len("0.00110"))
    assert np.isclose(float(r_wave.after), 0.0011, rtol=0.04)


def test_an_absent_wave_is_said_to_be_not_measured():
    no_p = {P: {"height_mv": 0}}
    lines = table_lines(compared(no_p, no_p), "mV")
    assert lines[1].split() == ["PR", "(ms)", "not", "measured", "not", "measured"]
    assert interval_verdict({"II": compared(no_p, no_p)}) == (
        "No QRS or QT changed by more than 0.1 ms."
    )


def test_the_verdict_names_the_largest_change_and_its_lead():
    leads = {"I": compared(), "II": compared(after={P: {"center_ms": -180}}), "Resp": None}
    assert interval_verdict(leads) == "The interval that changed most is PR in II, by +20 ms."
    lost = {"I": compared(before={P: {"height_mv": 0}})}
    assert interval_verdict(lost).endswith("; PR could not be compared.")
    assert interval_verdict({"Resp": None}) == "No heartbeat was found."
