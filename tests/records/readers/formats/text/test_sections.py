import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from tests.records.samples import breathing, ecg_mv, open_text, table, whole

GAINS = [f"{n},{100 * (n % 3)}" for n in range(12)]


def timed(n_samples, above=()):
    return table(np.arange(n_samples) / 250, ecg_mv(n_samples), header=[*above, "time,ecg"])


@pytest.mark.parametrize("parting", [[""], ["[Data]"], ["", "Samples"]])
def test_a_table_of_settings_above_the_samples_is_no_part_of_them(tmp_path, parting):
    channel = open_text(tmp_path, timed(600, ["Channel,Gain", *GAINS, *parting]))
    assert (channel.all_names, channel.fs_hz) == (("ecg",), 250)
    assert channel.notes == ("A short table from line 2 was skipped for the longer one.",)
    assert_allclose(whole(channel), ecg_mv(600))


@pytest.mark.parametrize("n_samples", [600, 10_340, 21_000])
@pytest.mark.parametrize("parting", ["\nBeat,RR", "[Beats]"])
def test_a_table_of_results_below_the_samples_is_no_part_of_them(tmp_path, parting, n_samples):
    channel = open_text(tmp_path, timed(n_samples) + table(GAINS, header=[parting]))
    line = n_samples + 2 + parting.count("\n")
    assert channel.notes == (f"A short section at the end was skipped: line {line}.",)
    assert_allclose(whole(channel), ecg_mv(n_samples))


@pytest.mark.parametrize("row", [30, 580])
@pytest.mark.parametrize("message", ["event,dose", "\ntime,ecg"])
def test_a_message_or_the_header_again_begins_no_new_table(tmp_path, row, message):
    lines = timed(600).splitlines()
    lines.insert(row, message)
    assert_allclose(whole(open_text(tmp_path, table(lines))), ecg_mv(600))


@pytest.mark.parametrize("title", ["[Data]", "BEGIN DATA", "# EndOfHeader"])
def test_a_title_does_not_make_two_columns_of_counts_one(tmp_path, title):
    counts = np.round([400 + 300 * ecg_mv(600), 500 + 90 * breathing(600)]).astype(int)
    channel = open_text(tmp_path, table(*counts, header=["[Channels]", "1,200,0", title]))
    assert channel.all_names == (0, 1)
    assert_allclose(whole(channel), counts[0])


def test_rows_that_belong_to_several_leads_in_turn_are_refused(tmp_path):
    columns = (np.arange(600) // 2 / 250, ["I", "II"] * 300, ecg_mv(600))
    with pytest.raises(InputError, match="in turn to 2 channels"):
        open_text(tmp_path, table(*columns, header=["time,lead,value"]))
