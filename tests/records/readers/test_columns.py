"""Each column of a table is its clock, a channel, or left out with a reason."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgweb.records.intake import admit
from ecgweb.records.readers import open_channel
from ecgweb.records.roles import describe_columns
from tests.records.samples import breathing, ecg_mv, open_text, table, whole

INDEX = np.arange(1500)
ECG = ecg_mv()


@pytest.mark.parametrize("name", ["EDA (uS)", "GSR (µS)", "T (degC)", "RR (ms)", "QT (ms)", "T"])
@pytest.mark.parametrize("values", [5 + breathing(), 5 + INDEX / 1024], ids=["waving", "rising"])
def test_a_measurement_is_no_clock_though_its_name_or_unit_suggests_one(tmp_path, name, values):
    channel = open_text(tmp_path, table(values, INDEX / 250, ECG, header=[f"{name},time (s),ECG"]))
    assert (channel.all_names, channel.fs_hz) == ((name, "ECG"), 250)


def test_a_column_named_time_that_does_not_rise_is_carried_over(tmp_path):
    text = table(300 + breathing(), ECG, header=["reaction time (ms),ECG"])
    assert open_text(tmp_path, text).all_names == ("reaction time (ms)", "ECG")


@pytest.mark.parametrize("route", ["opened", "uploaded"])
def test_every_column_has_a_role_and_a_reason(tmp_path, route):
    columns = {
        "sample": INDEX,
        "time_ms": 4 * INDEX,
        "timestamp": 1.7e9 + INDEX / 250,
        "II": ECG,
        "Resp": breathing(),
        "phase": ["rest"] * 1500,
        "spare": [""] * 1500,
    }
    (path := tmp_path / "a.csv").write_text(table(*columns.values(), header=[",".join(columns)]))
    path = admit(tmp_path, max_unpacked_bytes=10**7) if route == "uploaded" else path
    recording = open_channel(path).recording()
    data, words = describe_columns(recording.columns)
    assert {each["name"]: each["role"] for each in data} == dict.fromkeys(columns, "left_out") | {
        "time_ms": "clock",
        "II": "ecg",
        "Resp": "carried_over",
    }
    assert all(each["reason"] for each in data)
    assert "“phase” (not numbers)" in words.splitlines()[-1]
    assert f"{words.splitlines()[-1]}." in recording.notes


@pytest.mark.parametrize("bits", [12, 16, 24, 32])
def test_counts_that_wrap_are_read_as_signed(tmp_path, bits):
    counts = np.rint(500 * ECG).astype(np.int64)
    channel = open_text(tmp_path, table(counts % 2**bits))
    assert_array_equal(whole(channel), counts)
    assert f"signed {bits}-bit" in channel.notes[0]


@pytest.mark.parametrize(
    "counts",
    [
        65535 * (INDEX // 100 % 2),
        np.clip(np.rint(2048 + 9000 * ECG), 0, 4095),
        INDEX * 997 % 65536,
        np.rint(2**23 + 500 * ECG),
    ],
    ids=["trigger", "clipped", "sawtooth", "offset binary"],
)
def test_counts_that_are_unsigned_stay_so(tmp_path, counts):
    assert_array_equal(whole(open_text(tmp_path, table(counts.astype(int)))), counts)
