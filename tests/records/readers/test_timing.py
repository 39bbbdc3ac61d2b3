import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.records.samples import ecg_mv, open_text, table, whole

ECG = ecg_mv(2000)
TIME_S = np.arange(2000) / 360


def opened(folder, times, name="time", above=()):
    return open_text(folder, table(times, ECG, header=[*above, f"{name},ecg"]))


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
@pytest.mark.parametrize("start_s", [0, 1.7e9])
def test_the_unit_of_time_is_told_from_the_step(tmp_path, per_second, start_s):
    channel = opened(tmp_path, (start_s + TIME_S) * per_second)
    assert channel.fs_hz == pytest.approx(360)
    assert bool(channel.notes) == (per_second > 1)


def test_rounded_times_give_the_rate_from_their_span(tmp_path):
    assert opened(tmp_path, TIME_S.round(3)).fs_hz == 360
    assert opened(tmp_path, TIME_S.round(2)).fs_hz == pytest.approx(360, rel=2e-3)


def test_an_odd_rate_is_not_rounded(tmp_path):
    assert opened(tmp_path, np.arange(2000) / 513.625).fs_hz == 513.625


def test_jitter_and_rows_out_of_order_do_not_change_the_rate(tmp_path):
    times = TIME_S + np.random.default_rng(1).uniform(-0.001, 0.001, 2000)
    times[[500, 501]] = times[[501, 500]]
    times[[900, -1]] = 0
    channel = opened(tmp_path, times)
    assert channel.fs_hz == pytest.approx(360, rel=1e-3)
    assert "out of order" in channel.notes[0]
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize("jump_s", [30, -3])
def test_a_pause_or_restart_is_left_out_of_the_span_and_noted(tmp_path, jump_s):
    channel = opened(tmp_path, TIME_S + jump_s * (TIME_S > 3))
    assert channel.fs_hz == pytest.approx(360, rel=3e-3)
    assert "jumps once" in channel.notes[0]


@pytest.mark.parametrize("within_s", [0, 1e-5])
def test_stamps_that_come_in_bursts_are_not_pauses(tmp_path, within_s):
    index = np.arange(2000)
    channel = opened(tmp_path, index // 72 * 0.2 + index % 72 * within_s)
    assert channel.fs_hz == pytest.approx(360, rel=5e-3)
    assert channel.notes == ()


def test_a_clock_may_pass_midnight(tmp_path):
    moments = np.datetime64("2020-01-02T23:59:58") + (1000 * TIME_S).astype("timedelta64[ms]")
    channel = opened(tmp_path, moments)
    assert (channel.fs_hz, channel.notes) == (360, ())


def test_rows_saved_newest_first_are_turned_round(tmp_path):
    channel = opened(tmp_path, TIME_S[::-1])
    assert channel.fs_hz == 360
    assert_allclose(whole(channel), ECG[::-1])


def test_the_header_outranks_the_time_column_and_a_conflict_is_noted(tmp_path):
    channel = opened(tmp_path, TIME_S, above=["fs: 500"])
    assert (channel.fs_hz, channel.fs_source) == (500, "the header")
    assert "gives 360 Hz" in channel.notes[0]


@pytest.mark.parametrize(("name", "fs_hz"), [("time", None), ("sample", None), ("time (ms)", 1000)])
def test_counting_in_ones_is_a_rate_only_with_a_unit(tmp_path, name, fs_hz):
    channel = opened(tmp_path, np.arange(2000), name)
    assert (channel.fs_hz, channel.all_names) == (fs_hz, ("ecg",))


def test_times_that_give_no_usable_rate_leave_it_to_the_user(tmp_path):
    channel = opened(tmp_path, 1000 * TIME_S, "time (s)")
    assert channel.fs_hz is None
    assert "0.36 Hz" in channel.notes[0]


def test_rows_that_were_lost_do_not_lower_the_rate(tmp_path):
    times = np.delete(np.arange(2100) / 250, np.arange(100) * 20 + 5)
    channel = opened(tmp_path, times)
    assert channel.fs_hz == 250
    assert "100 rows are missing" in channel.notes[0]


@pytest.mark.parametrize("fs_hz", [130, 512, 900, 1500])
def test_times_rounded_to_a_millisecond_are_not_taken_for_lost_rows(tmp_path, fs_hz):
    channel = opened(tmp_path, np.round(np.arange(2000) / fs_hz, 3))
    assert (channel.fs_hz, channel.notes) == (pytest.approx(fs_hz, rel=1e-3), ())
