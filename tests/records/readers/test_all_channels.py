import datetime
import gc
import shutil

import edfio
import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import cache, open_channel
from ecgweb.records.timeline import Event
from tests.records.samples import breathing, ecg_mv, mend, open_text, save_wfdb, table, whole

ECG = ecg_mv()


@pytest.fixture
def study(tmp_path):
    """Two leads, a pressure and a temperature at three rates, with a date and an annotation."""
    lead = {"physical_dimension": "uV", "physical_range": (-3276.8, 3276.7)}
    edfio.Edf(
        [
            edfio.EdfSignal(90 + breathing(300), 50, label="ABP", physical_dimension="mmHg"),
            edfio.EdfSignal(1000 * ECG, 250, label="II", prefiltering="HP:0.1Hz", **lead),
            edfio.EdfSignal(-1000 * ECG, 250, label="Chest", transducer_type="AgAgCl", **lead),
            edfio.EdfSignal(37 + breathing(6), 1, label="Temp", physical_dimension="degC"),
        ],
        recording=edfio.Recording(startdate=datetime.date(2024, 5, 17)),
        starttime=datetime.time(22, 41, 7),
        annotations=[edfio.EdfAnnotation(2, None, "dose")],
    ).write(tmp_path / "rec.edf")
    return tmp_path / "rec.edf"


@pytest.mark.parametrize("route", ["opened", "uploaded", "zipped"])
def test_every_channel_comes_with_its_rate_unit_step_clock_and_events(study, route):
    if route == "uploaded":
        study = admit(study.parent, max_unpacked_bytes=10**6)
    elif route == "zipped":
        study = study.with_name("a.zip")
        shutil.make_archive(study.with_suffix(""), "zip", study.parent, "rec.edf")
    recording = open_channel(study).recording()
    assert [(each.name, each.fs_hz, each.units, each.file_unit) for each in recording.channels] == [
        ("ABP", 50, None, "mmHg"),
        ("II", 250, "mV", "uV"),
        ("Chest", 250, "mV", "uV"),
        ("Temp", 1, None, "degC"),
    ]
    named, shaped = recording.leads
    assert_allclose([whole(named), whole(shaped)], [ECG, -ECG], atol=1e-4)
    assert (named.prefilter, shaped.transducer) == ("HP:0.1Hz", "AgAgCl")
    assert named.resolution == pytest.approx(1e-4)
    assert recording.notes == ("Not named as an ECG, but taken for one: “Chest”.",)
    assert named.timeline.start_text == "2024-05-17T22:41:07"
    assert list(named.timeline.events()) == [Event(2, None, "dose")]


def test_a_corrected_rate_holds_for_all_channels_and_a_unit_for_the_leads(study):
    channels = open_channel(study, fs_hz=500, unit="mV").recording().channels
    assert [each.fs_hz for each in channels] == [100, 500, 500, 2]
    assert [each.units for each in channels] == [None, "mV", "mV", None]


def test_a_nameless_column_without_beats_is_no_lead(tmp_path):
    recording = open_text(tmp_path, table(breathing(), ECG, -ECG, header=["fs: 250"])).recording()
    assert [lead.name for lead in recording.leads] == [1, 2]
    assert "showing no heartbeat: “0”" in recording.notes[1]


@pytest.mark.parametrize("route", ["uploaded", "zipped"])
def test_annotation_files_stay_with_their_record(tmp_path, route):
    (folder := tmp_path / "a").mkdir()
    mend(save_wfdb(folder), b"250 1500", b"250 1500 8:26:04 03/10/1994")
    wfdb.wrann("rec", "qrs", np.array([75, 283]), ["N", "V"], write_dir=str(folder))
    content = (folder / "rec.qrs").read_bytes()
    shutil.make_archive(tmp_path / "rec", "zip", folder)
    path = tmp_path / "rec.zip" if route == "zipped" else admit(folder, max_unpacked_bytes=10**6)
    timeline = open_channel(path).timeline
    cache._entries.clear()
    gc.collect()
    assert (timeline.annotation_files(), timeline.frame_hz) == ({"qrs": content}, 250)
    assert list(timeline.events()) == [Event(0.3, None, "N"), Event(1.132, None, "V")]
    assert timeline.start_text == "1994-10-03T08:26:04"


# As the first release stored a table of two columns.
VERSION_1 = (
    b'\x89ecgweb snapshot 1\n{"subject": ["species: rat", "mains: 50"], "notes": ["A note."], '
    b'"channels": [{"name": 0, "n_samples": 1500, "fs_hz": 250.0, "fs_source": "the header", '
    b'"unit": null, "sensor": "", "notes": []}, {"name": "A2", "n_samples": 1500, "fs_hz": 250.0, '
    b'"fs_source": "the header", "unit": "uV", "sensor": "ECG", "notes": ["Another."]}]}\n'
) + np.r_[breathing(), ECG].astype("<f8").tobytes()


def test_an_upload_stored_in_version_1_opens_whole(tmp_path):
    (tmp_path / "rec.csv").write_bytes(VERSION_1)
    channel = open_channel(tmp_path / "rec.csv")
    assert (channel.name, channel.fs_hz, channel.species, channel.mains_hz) == (
        "A2",
        250,
        "rat",
        50,
    )
    assert (channel.notes, channel.timeline.start_text) == (("A note.", "Another."), None)
    assert_allclose(whole(channel), ECG / 1000)
    assert_array_equal(whole(channel.recording().channels[0]), breathing())


def test_an_upload_stored_by_a_later_version_says_so(tmp_path):
    (tmp_path / "rec.csv").write_bytes(VERSION_1.replace(b"snapshot 1", b"snapshot 9"))
    with pytest.raises(InputError, match=r"version 9 .* Upgrade"):
        open_channel(tmp_path / "rec.csv")
