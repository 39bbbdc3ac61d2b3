import numpy as np
import pytest

from ecgweb.errors import InputError
from ecgweb.records.names import names_ecg
from ecgweb.records.readers import open_channel
from tests.records.samples import breathing, ecg_mv, open_text, table, whole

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


def waves(*bumps, n_samples=3000, period_s=60 / 72):
    """Return Gaussian bumps, each a height, a time and a width, repeated with `ecg_mv`'s beats."""
    phase_s = np.arange(n_samples) / 250 % period_s
    return sum(height * np.exp(-(((phase_s - at) / width) ** 2) / 2) for height, at, width in bumps)


NOISE = np.random.default_rng(7).normal(size=3000)
UNNAMED = {
    "a wide QRS at another rate": (
        waves((-1, 0.3, 0.025), (0.5, 0.6, 0.05), period_s=0.9) + 0.02 * NOISE,
        True,
    ),
    "a very wide QRS in step": (waves((-1, 0.32, 0.035), (0.4, 0.6, 0.06)) + 0.02 * NOISE, True),
    "a lead in much noise": (0.2 * ecg_mv(3000) + 0.07 * NOISE, True),
    "a pulse wave": (waves((1, 0.42, 0.06), (0.5, 0.6, 0.08)) + 0.002 * NOISE, False),
    "a ventricle's pressure": (np.tanh(4 * waves((1, 0.47, 0.08))) + 0.002 * NOISE, False),
    "skin conductance with glitches": (1.44 + 0.001 * NOISE + 0.05 * (NOISE > 2.7), False),
    "bursts of muscle": (NOISE * (0.02 + waves((1, 0.2, 0.05), period_s=1.7)), False),
    "a trigger on each beat": (1.0 * (waves((1, 0.3, 0.01)) > 0.5), False),
    "noise": (NOISE, False),
}


@pytest.mark.parametrize("kind", UNNAMED)
def test_an_unnamed_column_beside_an_ecg_is_a_lead_only_if_it_has_a_qrs(tmp_path, kind):
    values, is_lead = UNNAMED[kind]
    recording = open_text(tmp_path, table(ecg_mv(3000), values.round(4)), fs_hz=250).recording()
    assert [lead.name for lead in recording.leads] == [0, 1][: 1 + is_lead]


@pytest.mark.parametrize("name", ["lead_off", "Lead Off", "ecg_ok", "I"])
def test_a_flag_is_no_lead_whatever_it_is_called(tmp_path, name):
    channel = open_text(tmp_path, table(INDEX // 400 % 2, ecg_mv(), header=[f"{name},V2"]))
    assert [lead.name for lead in channel.recording().leads] == ["V2"]


def test_a_named_lead_that_is_off_wherever_it_is_probed_stays_a_lead(tmp_path):
    brief = np.zeros(30_000)
    brief[3200:4700] = ecg_mv()
    channel = open_text(tmp_path, table(ecg_mv(30_000), brief, header=["I,II"]), fs_hz=250)
    assert len(channel.recording().leads) == 2


@pytest.mark.parametrize("name", ["rat-uaem", "mouse", "mouse-gaps", "rabbit", "dog", "human"])
def test_a_real_animals_ecg_is_known_without_its_name(outside_data, tmp_path, name):
    ecg = open_channel(outside_data / "records" / "check" / f"{name}.hea")
    np.save(tmp_path / "a.npy", np.column_stack([breathing(ecg.n_samples), whole(ecg)]))
    channel = open_channel(tmp_path / "a.npy", fs_hz=ecg.fs_hz)
    assert (channel.name, channel.guessed) == (1, False)


def test_the_default_is_the_first_lead_with_sharp_beats_and_the_noisy_one_is_a_lead_too(tmp_path):
    columns = [UNNAMED[kind][0].round(4) for kind in ("bursts of muscle", "a lead in much noise")]
    recording = open_text(tmp_path, table(*columns, ecg_mv(3000)), fs_hz=250).recording()
    assert [lead.name for lead in recording.leads] == [2, 1]
