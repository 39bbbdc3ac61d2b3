import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.records.samples import ecg_mv, open_text, table, whole

COUNTS = np.rint(2000 * ecg_mv()).astype(int)


@pytest.mark.parametrize("form", ["0x{:04X}", "{:X}", "{:04x}"])
@pytest.mark.parametrize("header", [[], ["A0"]])
def test_counts_are_read_even_where_they_look_like_exponents(tmp_path, form, header):
    counts = COUNTS + 0x1E00
    channel = open_text(tmp_path, table(map(form.format, counts), header=header))
    assert_array_equal(whole(channel), counts)
    assert "hexadecimal" in channel.notes[0]


def test_decimal_times_stay_decimal_beside_signed_hexadecimal_counts(tmp_path):
    words = [f"{count % 2**24:06X}" for count in COUNTS]
    channel = open_text(tmp_path, table(4 * np.arange(1500), words, header=["time_ms,ecg"]))
    assert channel.fs_hz == 250
    assert_array_equal(whole(channel), COUNTS)


def test_a_label_that_looks_hexadecimal_is_text(tmp_path):
    channel = open_text(tmp_path, table(["AB12"] * 1500, COUNTS, header=["device,ecg"]))
    assert (channel.all_names, channel.notes) == (("ecg",), ())
