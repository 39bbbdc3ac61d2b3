import numpy as np
import pytest

from ecgweb.errors import InputError
from ecgweb.records.names import names_ecg
from tests.records.samples import breathing, ecg_mv, open_text, table

INDEX = np.arange(1500)


@pytest.mark.parametrize("name", ["EKG", "ecg_raw", "MLII", "Lead II (mV)", "aVF", "V5", "MCL1"])
def test_these_name_an_ecg(name):
    assert names_ecg(name)


@pytest.mark.parametrize("name", ["ECG status", "ECG_Rate", "ECG HR", "PLETH", "Volume", "CH1"])
def test_these_do_not_name_an_ecg(name):
    assert not names_ecg(name)


def test_without_names_the_lead_is_told_from_counters_steps_noise_and_waves(tmp_path):
    noise = np.random.default_rng(2).normal(size=1500).round(3)
    hum = 2 * np.sin(2 * np.pi * 50 * INDEX / 250)
    columns = (INDEX % 16, INDEX / 250, INDEX // 400 % 2, noise, breathing(), ecg_mv() + hum)
    channel = open_text(tmp_path, table(*columns))
    assert (channel.name, channel.all_names, channel.fs_hz) == (5, (2, 3, 4, 5), 250)
    assert "No channel is named as an ECG" in channel.notes[0]


def test_a_flat_lead_gives_way_to_the_next(tmp_path):
    channel = open_text(tmp_path, table(0 * INDEX, ecg_mv(), header=["I,II"]))
    assert channel.name == "II"
    assert "looks flat" in channel.notes[0]


@pytest.mark.parametrize(("wanted", "name"), [("resp", "Resp"), ("0", "Resp"), ("2", "II #2")])
def test_a_channel_is_asked_for_by_name_or_position(tmp_path, wanted, name):
    text = table(breathing(), ecg_mv(), ecg_mv(), header=["Resp,II,II"])
    assert open_text(tmp_path, text, channel=wanted).name == name


def test_a_wrong_channel_is_answered_with_the_right_ones(tmp_path):
    with pytest.raises(InputError, match="Choose one of “Resp”, “II”") as caught:
        open_text(tmp_path, table(breathing(), ecg_mv(), header=["Resp,II"]), channel="V1")
    assert caught.value.setting == "channel"


def test_a_time_column_alone_is_no_signal(tmp_path):
    with pytest.raises(InputError, match="no samples of a signal"):
        open_text(tmp_path, table(INDEX / 250, header=["time"]))
