import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.records.samples import ecg_mv, open_text, table, whole

INDEX = np.arange(4000)
LOSSES = {
    "one row": INDEX == 1700,
    "every twelfth": INDEX % 12 == 7,
    "at random": (np.random.default_rng(3).random(4000) < 0.03) & (INDEX % 3999 > 0),
    "a quarter": (np.random.default_rng(4).random(4000) < 0.25) & (INDEX % 3999 > 0),
    "whole packets": np.isin(INDEX // 10, [40, 41, 170, 333]),
}


def hummed(fs_hz):
    return np.round(ecg_mv(4000, fs_hz) + 0.3 * np.sin(2 * np.pi * 50 * INDEX / fs_hz), 3)


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize(("fs_hz", "decimals"), [(1000, 3), (250, 3), (360, 3), (512, 6)])
def test_times_put_each_row_back_in_its_place(tmp_path, loss, fs_hz, decimals):
    lost, ecg = LOSSES[loss], hummed(fs_hz)
    times = np.round(INDEX / fs_hz, decimals)
    channel = open_text(tmp_path, table(times[~lost], ecg[~lost], header=["time (s),ecg"]))
    assert channel.fs_hz == fs_hz
    assert_allclose(whole(channel), np.where(lost, np.nan, ecg))
    assert f"shows that {lost.sum()} row" in channel.notes[0]


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("period", [100, 256, 10**6])
def test_a_counter_that_may_wrap_puts_each_row_back_in_its_place(tmp_path, loss, period):
    lost, ecg = LOSSES[loss], hummed(250)
    text = table((INDEX + 17)[~lost] % period, ecg[~lost], header=["fs: 250", "sample,ecg"])
    assert_allclose(whole(open_text(tmp_path, text)), np.where(lost, np.nan, ecg))


def arrivals(kind, rng):
    """Return when a computer would stamp rows that were sampled evenly at 250 Hz."""
    sampled = INDEX / 250
    delays = {
        "even": rng.uniform(0, 0.004, 4000),
        "skewed": rng.exponential(0.002, 4000),
        "rare stalls": 0.02 * (rng.random(4000) < 0.005),
        "one step late": 0.004 * (rng.random(4000) < 0.01),
        "windows clock": -sampled % 0.015625,
        "packets": (9 - INDEX % 10) / 250 + rng.uniform(0, 0.03, 400).repeat(10),
    }
    return np.round(np.maximum.accumulate(sampled + delays[kind]), 4)


@pytest.mark.parametrize(
    "kind", ["even", "skewed", "rare stalls", "one step late", "windows clock", "packets"]
)
def test_jittery_arrival_times_invent_no_gaps(tmp_path, kind):
    for seed in range(3):
        times = arrivals(kind, np.random.default_rng(seed))
        channel = open_text(tmp_path, table(times, hummed(250)), name=f"{seed}.csv")
        assert (channel.n_samples, channel.fs_hz) == (4000, pytest.approx(250, rel=3e-3))


@pytest.mark.parametrize("fs_hz", [700, 917, 976.56])
def test_whole_milliseconds_at_a_slower_rate_are_no_losses(tmp_path, fs_hz):
    times = np.floor(1000 * INDEX / fs_hz).astype(int)
    channel = open_text(tmp_path, table(times, hummed(fs_hz), header=["time_ms,ecg"]))
    assert (channel.n_samples, channel.fs_hz) == (4000, pytest.approx(fs_hz, rel=1e-3))


def test_an_early_first_stamp_alone_is_no_loss(tmp_path):
    channel = open_text(tmp_path, table(np.r_[-2, INDEX[1:]] / 250, hummed(250)))
    assert channel.n_samples == 4000


def test_a_counter_that_restarts_or_is_garbled_loses_nothing(tmp_path):
    counter = INDEX % 2500
    counter[900] = 9999
    channel = open_text(tmp_path, table(counter, hummed(250), header=["fs: 250", "sample,ecg"]))
    assert channel.n_samples == 4000


def jittery(kind, lost, seed):
    times = arrivals(kind, np.random.default_rng(seed))
    return table(times[~lost], hummed(250)[~lost], header=["time (s),ecg"])


@pytest.mark.parametrize("kind", ["even", "skewed", "windows clock"])
def test_rows_lost_under_jitter_are_said_to_lower_the_rate_and_jitter_alone_is_not(tmp_path, kind):
    channel = open_text(tmp_path, jittery(kind, np.isin(INDEX // 6, [40, 41, 90, 170, 200]), 1))
    assert channel.fs_hz < 249.5
    assert any("too low" in note for note in channel.notes)
    assert open_text(tmp_path, jittery(kind, INDEX < 0, 1), name="whole.csv").notes == ()


def test_rows_lost_evenly_under_jitter_are_noticed_too(tmp_path):
    times = INDEX / 250 + np.random.default_rng(0).uniform(0, 0.002, 4000)
    kept = ~LOSSES["every twelfth"]
    channel = open_text(tmp_path, table(times[kept].round(5), hummed(250)[kept]))
    assert any("too low" in note for note in channel.notes)
