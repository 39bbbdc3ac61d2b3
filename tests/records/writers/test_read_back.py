"""What is written is read back by pyedflib, MNE, edfio and wfdb."""

import datetime
from dataclasses import replace

import edfio
import mne
import numpy as np
import pyedflib
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from ecgweb.records.names import names_ecg
from ecgweb.records.readers import open_channel
from ecgweb.records.timeline import Event, Timeline
from ecgweb.records.writers import Description, write_channels
from tests.records.samples import breathing, ecg_mv, mend, open_text, save_edf, table, whole

ECG = ecg_mv()
TEXTS = ["### Start", "## time resolution: 5", "Schlaf ä 睡眠", 'a;b,+1 "c"', "x" * 200]
EVENTS = [Event(0, None, text) for text in TEXTS[:2]]
EVENTS += [Event(second, None, text) for second, text in enumerate(TEXTS, 1)]


def copy(channel, path, events=None, comments=()):
    """Write all the channels of a file again, and return the notes."""
    recording = channel.recording()
    lead = recording.leads[0]
    if events:
        start = datetime.datetime(2024, 5, 17, 22, 41, 7)
        lead = replace(lead, timeline=Timeline.starting(start, lambda: events))
    description = Description(
        channels=recording.channels, lead=lead, settings={}, comments=comments
    )
    return write_channels(path, description).notes


def read_with_mne(path):
    read = mne.io.read_raw_bdf if path.suffix == ".bdf" else mne.io.read_raw_edf
    return read(path, preload=True, verbose="error")


def names_read_by_others(path):
    if path.suffix == ".hea":
        return wfdb.rdheader(str(path.with_suffix(""))).sig_name
    with pyedflib.EdfReader(str(path)) as file:
        assert read_with_mne(path).ch_names == file.getSignalLabels()
        return file.getSignalLabels()


@pytest.mark.parametrize("output", ["out.edf", "out.hea"])
def test_names_in_any_script_stay_readable_distinct_and_known_as_ecg(tmp_path, output):
    names = ["ЭКГ I", "ЭКГ II", "心电 1", "心电 2", "Dérivation 1", "Derivation 1"]
    names += [f"Left chest electrode ECG {n}" for n in (1, 2)]
    channel = open_text(tmp_path, table(*[ECG] * 8, header=[",".join(names)]), fs_hz=250)
    notes = copy(channel, tmp_path / output)
    labels = names_read_by_others(tmp_path / output)
    assert labels[:2] == ["EKG I", "EKG II"]
    assert len(set(labels)) == 8
    assert [*map(names_ecg, labels)] == [*map(names_ecg, names)]
    assert any("“ЭКГ II” is “EKG II”" in note for note in notes)


@pytest.mark.parametrize("output", ["out.edf", "out.bdf"])
def test_edf_gives_back_the_samples_the_gaps_and_any_event(tmp_path, output):
    first, second = ECG.copy(), -ECG
    first[500:625] = second[500:625] = second[1000:1050] = np.nan
    channel = open_text(tmp_path, table(first, second, header=["I (mV),II (mV)"]), fs_hz=250)
    copy(channel, tmp_path / output, EVENTS)
    raw = read_with_mne(tmp_path / output)
    for index, values in enumerate((first, second)):
        present = ~np.isnan(values)
        assert_allclose(1000 * raw.get_data()[index, present], values[present], atol=1e-4)
    marks = [
        (x["onset"], x["duration"], x["description"], x.get("ch_names", ()))
        for x in raw.annotations
    ]
    assert [each for each in marks if each[2] == "BAD_gap"] == [
        (2, 0.5, "BAD_gap", ()),
        (4, pytest.approx(0.2), "BAD_gap", ("II (mV)",)),
    ]
    expected = {(event.onset_s, event.text) for event in EVENTS}
    assert expected <= {(onset, text) for onset, _, text, _ in marks}
    with pyedflib.EdfReader(str(tmp_path / output)) as file:
        onsets_s, _, texts = file.readAnnotations()
    assert expected <= {*zip(onsets_s, texts, strict=True)}
    ours = open_channel(tmp_path / output)
    assert_allclose(whole(ours), first, atol=1e-4)
    assert not any("BAD" in event.text for event in ours.timeline.events())


def test_wfdb_gives_back_the_gaps_and_any_event_even_at_time_0(tmp_path):
    values = ECG.copy()
    values[500:625] = np.nan
    notes = copy(open_text(tmp_path, table(values), fs_hz=250), tmp_path / "out.hea", EVENTS)
    assert_allclose(wfdb.rdrecord(str(tmp_path / "out")).p_signal[:, 0], values, atol=1e-4)
    marks = wfdb.rdann(str(tmp_path / "out"), "atr")
    expected = [(x.onset_s, x.text.replace("ä 睡眠", "a ShuiMian")) for x in EVENTS]
    assert [*zip(marks.sample / marks.fs, marks.aux_note, strict=True)] == expected
    assert [
        (x.onset_s, x.text) for x in open_channel(tmp_path / "out.hea").timeline.events()
    ] == expected
    assert "spelled in ASCII" in notes[-1]


def test_no_line_of_a_wfdb_header_is_longer_than_the_format_allows(tmp_path):
    channel = open_text(tmp_path, table(ECG, -ECG, header=[f"ECG {'щ' * 90},II"]), fs_hz=250)
    path, comment = tmp_path / f"{'n' * 90}.hea", " ".join(["a zero-phase filter"] * 40)
    copy(channel, path, comments=(comment,))
    assert max(map(len, path.read_bytes().splitlines(keepends=True))) <= 255
    assert comment in " ".join(wfdb.rdheader(str(path.with_suffix(""))).comments)


@pytest.mark.parametrize(("record_s", "resumed"), [(1, b"+8"), (0.5, b"+7.7"), (1, b"+5.3")])
def test_a_pause_stays_a_pause(tmp_path, record_s, resumed):
    path = save_edf(tmp_path / "in.edf", data_record_duration=record_s)
    mend(path, b"EDF+C", b"EDF+D")
    last = b"+%g\x14\x14\0" % (6 - record_s)
    mend(path, last.ljust(8, b"\0"), (resumed + b"\x14\x14").ljust(8, b"\0"))
    given = open_channel(path)
    copy(given, tmp_path / "out.edf")
    written, original = (
        edfio.read_edf(x, lazy_load_data=False) for x in (tmp_path / "out.edf", path)
    )
    assert (written.reserved, written.is_continuous) == ("EDF+D", False)
    for ours, theirs, scale in zip(written.signals, original.signals, (1, 1000), strict=True):
        assert_allclose(scale * ours.data, theirs.data, atol=scale * 1e-4)
    assert read_with_mne(tmp_path / "out.edf").n_times == 1500
    for ours, theirs in zip(
        *(x.recording().channels for x in (open_channel(tmp_path / "out.edf"), given)), strict=True
    ):
        assert_allclose(whole(ours), whole(theirs), atol=1e-4)


def test_a_pause_survives_a_rate_that_no_record_fits(tmp_path):
    path = save_edf(tmp_path / "in.edf")
    mend(path, b"EDF+C", b"EDF+D")
    mend(path, b"+5\x14\x14\0", b"+60\x14\x14")
    given = open_channel(path, fs_hz=257.3)
    copy(given, tmp_path / "out.edf")
    assert_allclose(whole(open_channel(tmp_path / "out.edf")), whole(given), atol=1e-4)


@pytest.mark.parametrize("output", ["out.csv", "out.hea", "out.bdf"])
def test_a_channel_that_is_carried_over_keeps_its_unit_and_its_values(tmp_path, output):
    emg = np.round(400 * breathing() + 0.25, 2)
    text = table(1000 * ECG, emg, header=["ecg [uV],EMG (µV)"])
    copy(open_text(tmp_path, text, fs_hz=250), path := tmp_path / output)
    if output == "out.csv":
        assert path.read_text(encoding="utf-8").startswith("time (s),ecg [mV],EMG (µV)\n")
        assert_array_equal(np.loadtxt(path, delimiter=",", skiprows=1, encoding="utf-8")[:, 2], emg)
    elif output == "out.hea":
        record = wfdb.rdrecord(str(tmp_path / "out"))
        assert record.units == ["mV", "uV"]
        assert_allclose(record.p_signal[:, 1], emg, rtol=1e-12)
    else:
        with pyedflib.EdfReader(str(path)) as file:
            assert file.getPhysicalDimension(1) == "uV"
            assert_allclose(file.readSignal(1), emg, atol=1e-9)
