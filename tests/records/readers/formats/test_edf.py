import datetime

import edfio
import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.records.readers import open_channel
from ecgweb.records.readers.formats import edf
from ecgweb.records.readers.formats.edf.data_records import DataRecords
from tests.records.samples import cut, ecg_mv, mend, save_edf, whole

ECG = ecg_mv()
STEP_MV = 4 / 65535


@pytest.fixture
def path(tmp_path):
    return save_edf(tmp_path / "rec.edf")


@pytest.mark.parametrize("name", ["rec.edf", "rec.bdf"])
def test_each_channel_has_its_own_rate_and_any_stretch_can_be_read(tmp_path, name, monkeypatch):
    monkeypatch.setattr(edf, "_PIECE_BYTES", 2000)
    channel = open_channel(save_edf(tmp_path / name))
    assert (channel.all_names, channel.name, channel.fs_hz) == (("Resp", "ECG II"), "ECG II", 250)
    for start, stop in ((0, 1500), (249, 251), (250, 500), (1499, 1500)):
        assert_allclose(channel.read(start, stop), ECG[start:stop], atol=STEP_MV)
    assert open_channel(tmp_path / name, channel="Resp").fs_hz == 50


def test_only_the_data_records_of_a_stretch_are_decoded(path, monkeypatch):
    channel, digits, asked = open_channel(path), DataRecords.digits, []
    monkeypatch.setattr(
        DataRecords, "digits", lambda self, *which: asked.append(which) or digits(self, *which)
    )
    channel.read(500, 751)
    assert asked == [(1, range(2, 4))]


def test_a_pause_in_a_discontinuous_file_is_a_gap(path):
    mend(path, b"EDF+C", b"EDF+D")
    mend(path, b"+5\x14\x14", b"+8\x14\x14")
    expected = np.r_[ECG[:1250], np.full(750, np.nan), ECG[1250:]]
    assert_allclose(whole(open_channel(path)), expected, atol=STEP_MV)
    assert_allclose(open_channel(path).read(1300, 2100), expected[1300:2100], atol=STEP_MV)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"2000.5", b"2000,5"),
        (b"uV      ", b"\xb5V      "),
        (b"uV      ", b"\xc2\xb5V     "),
        (b"6       1       3   ", b"-1      1       3   "),
    ],
)
def test_the_liberties_that_devices_take_with_a_header_change_nothing(path, old, new):
    mend(path, old, new)
    assert_allclose(whole(open_channel(path)), ECG, atol=STEP_MV)


def test_a_file_that_ends_early_opens_up_to_its_last_whole_data_record(path):
    cut(path, 1)
    channel = open_channel(path)
    assert_allclose(whole(channel), ECG[:1250], atol=STEP_MV)
    assert "ends early: the last 1 s of the 6 s" in channel.notes[0]


def test_a_file_without_one_whole_data_record_is_refused_with_both_sizes(path):
    size = path.stat().st_size
    cut(path, size - 1100)
    with pytest.raises(InputError, match=f"truncated: it has 1,100 bytes.* {size:,}"):
        open_channel(path)


@pytest.mark.parametrize(
    ("edit", "fs_hz", "n_samples"),
    [("none", 250, 1400), ("resampled", 500, 3000), ("doubled", 250, 3000)],
)
def test_our_own_mark_counts_only_while_the_header_agrees(tmp_path, edit, fs_hz, n_samples):
    signal = edfio.EdfSignal(ecg_mv(1500 if edit == "none" else 3000), fs_hz)
    file = edfio.Edf([signal])
    file.local_recording_identification = "Startdate X X X ecgweb-1 samples=1400 fs=250.0"
    file.write(tmp_path / "rec.edf")
    channel = open_channel(tmp_path / "rec.edf")
    assert (channel.fs_hz, channel.n_samples) == (fs_hz, n_samples)
    assert edit == "none" or not np.isnan(whole(channel)).any()


def test_the_start_and_annotations_are_those_that_pyedflib_reads(tmp_path):
    file = edfio.read_edf(save_edf(tmp_path / "a.edf"))
    file.startdate, file.starttime = datetime.date(2024, 5, 17), datetime.time(22, 41, 7, 250_000)
    file.set_annotations(
        [edfio.EdfAnnotation(1.5, 2, "Dosis 5 µg"), edfio.EdfAnnotation(4, None, "x")]
    )
    file.write(tmp_path / "rec.edf")
    timeline = open_channel(tmp_path / "rec.edf").timeline
    with pyedflib.EdfReader(str(tmp_path / "rec.edf")) as other:
        onsets_s, _, texts = other.readAnnotations()
    assert timeline.start_text == "2024-05-17T22:41:07.250000"
    assert [(e.onset_s, e.text) for e in timeline.events()] == [*zip(onsets_s, texts, strict=True)]
    assert [event.duration_s for event in timeline.events()] == [2, None]


def test_the_date_that_stands_for_none_is_no_start(path):
    assert open_channel(path).timeline.start_text is None
