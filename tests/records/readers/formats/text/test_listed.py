"""Tables with many samples in one cell."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import open_channel
from tests.records.samples import ecg_mv, open_text, table, whole

COUNTS = np.rint(1000 * ecg_mv(7500)).astype(int)


def cells(form, separator, size):
    return [form.format(separator.join(map(str, row))) for row in COUNTS.reshape(-1, size)]


@pytest.mark.parametrize("size", [10, 250])
@pytest.mark.parametrize(
    ("form", "inner", "outer"),
    [
        ('"[{}]"', ", ", ","),
        ("[{}]", ",", ","),
        ('"{}"', ",", ","),
        ("{}", " ", ","),
        ("{}", ",", ";"),
    ],
)
def test_packets_are_read_end_to_end_at_the_rate_of_their_stamps(
    tmp_path, size, form, inner, outer
):
    lists = cells(form, inner, size)
    stamps = 1_700_000_000_000 + 4 * size * np.arange(len(lists))
    header = [outer.join(["timestamp", "ecg", "hr"])]
    channel = open_text(
        tmp_path, table(stamps, lists, [72] * len(lists), header=header, separator=outer)
    )
    assert (channel.all_names, channel.fs_hz) == (("ecg",), 250)
    assert_array_equal(whole(channel), COUNTS)
    assert "“hr”" in channel.recording().notes[-1]


def test_a_lost_packet_is_a_gap(tmp_path):
    lists, kept = np.array(cells('"[{}]"', ",", 250)), np.arange(30) != 11
    stamps = np.array([f"2024-01-01 09:00:{second:02}" for second in range(30)])
    channel = open_text(tmp_path, table(stamps[kept], lists[kept], header=["time,ecg"]))
    assert_array_equal(whole(channel), np.where(kept.repeat(250), COUNTS, np.nan))
    assert (channel.fs_hz, channel.timeline.start_text) == (250, "2024-01-01T09:00:00")


@pytest.mark.parametrize("route", ["opened", "uploaded"])
@pytest.mark.parametrize("start", ["2024-01-0{}T10:00:00", "2024-01-01T10:0{}:00"])
def test_rows_that_are_whole_recordings_become_channels_with_their_own_start(
    tmp_path, route, start
):
    starts = [start.format(number) for number in (3, 2, 1)]
    columns = (
        starts,
        ["Electrocardiogram"] * 3,
        [250] * 3,
        cells('"{}"', ",", 2500),
        ["Dr Doe"] * 3,
    )
    path = tmp_path / "signal.csv"
    path.write_text(table(*columns, header=["date,type,frequency,signal,doctor_name"]))
    path = admit(tmp_path, max_unpacked_bytes=10**7) if route == "uploaded" else path
    leads = open_channel(path).recording().leads
    assert [(x.fs_hz, x.strip, x.timeline.start_text) for x in leads] == [
        (250, number, text) for number, text in enumerate(starts)
    ]
    assert_array_equal([whole(lead) for lead in leads], COUNTS.reshape(3, -1))
    assert route == "opened" or b"Doe" not in path.read_bytes()


def test_a_short_list_of_axes_beside_an_ecg_is_left_out_by_name(tmp_path):
    axes = [f'"[{n % 7}, {900 + n % 5}, {-400 + n % 3}]"' for n in range(1500)]
    channel = open_text(tmp_path, table(ecg_mv(), axes, header=["ecg,acc"]))
    assert channel.n_samples == 1500
    assert "“acc”" in channel.recording().notes[-1]


def test_a_short_list_whose_commas_part_the_columns_too_is_refused(tmp_path):
    rows = [f"{n / 250},[{count},{900 - count},{count // 2}]" for n, count in enumerate(COUNTS)]
    with pytest.raises(InputError, match="short list in brackets"):
        open_text(tmp_path, table(rows, header=["time,leads"]))
