import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.records.readers import open_channel
from tests.records.samples import breathing, ecg_mv, open_text, table, whole

ECG = ecg_mv(120)
PIECES = [
    *"0123456789",
    *"\n\n\n,,;\t .-+e:\"'#%|=[]()\r\0µ",
    *[
        "0.5",
        "-0,145",
        "1,234",
        "1e308",
        "1e999",
        "NaN",
        "!",
        "12:00:01.5",
        "2020-01-02 ",
        "9" * 30,
    ],
    *["time", "ECG", "mV", "ms", "fs=", "Interval=", "ChannelTitle=", "%OpenBCI", "# {", "hertz"],
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


@pytest.fixture(scope="module")
def fresh_path(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("properties"), itertools.count()
    return lambda: folder / f"{next(numbers)}.csv"


def assert_record_or_refusal(path, content):
    path.write_bytes(content)
    try:
        channel = open_channel(path)
    except InputError as error:
        message = str(error)
    else:
        message = " ".join(channel.notes)
        assert whole(channel).size == channel.n_samples > 0
        assert not np.isinf(whole(channel)).any()
    assert str(path.parent) not in message
    assert "\n" not in message


@given(
    encoding=st.sampled_from(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
    ),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    decimal=st.sampled_from(".,"),
    case=st.sampled_from([str, str.lower, lambda text: text.upper().replace("\u039c", "µ")]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    quote=st.sampled_from(["", '"']),
)
@settings(max_examples=100)
def test_a_table_reads_the_same_however_it_is_saved(
    fresh_path, encoding, separator, decimal, case, end, quote
):
    columns = [
        [
            quote + cell + quote
            for cell in (case(name), *(f"{x:.3f}".replace(".", decimal) for x in values))
        ]
        for name, values in (
            ("Time (s)", np.arange(120) / 250),
            ("Resp", breathing(120)),
            ("ECG (µV)", 1000 * ECG + 0.25),
        )
    ]
    path, text = fresh_path(), table(*columns, separator=separator, end=end)
    if separator.strip() == decimal and not quote:
        with pytest.raises(InputError, match="ambiguous"):
            open_text(path.parent, text, encoding, path.name)
        return
    channel = open_text(path.parent, text, encoding, path.name)
    assert (channel.fs_hz, channel.name.lower(), channel.units) == (250, "ecg (µv)", "mV")
    assert_allclose(whole(channel), ECG + 0.00025)


@given(st.lists(SOUP, max_size=12))
@settings(max_examples=300)
def test_any_text_gives_a_channel_or_a_refusal(fresh_path, lines):
    assert_record_or_refusal(fresh_path(), "\n".join(lines).encode())


@given(st.binary(max_size=200))
def test_any_bytes_give_a_channel_or_a_refusal(fresh_path, content):
    assert_record_or_refusal(fresh_path(), content)


@given(
    separator=st.sampled_from(",;\t "),
    edits=st.lists(st.tuples(st.integers(0, 400), st.integers(0, 30), SOUP), max_size=5),
)
@settings(max_examples=200)
def test_a_damaged_table_gives_a_channel_or_a_refusal(fresh_path, separator, edits):
    text = table(np.arange(40) / 250, ECG[:40], header=[f"time{separator}ecg"], separator=separator)
    for place, length, insert in edits:
        text = text[:place] + insert + text[place + length :]
    assert_record_or_refusal(fresh_path(), text.encode())
