import struct
import tracemalloc

import numpy as np
import pydicom
import pytest
from numpy.testing import assert_allclose
from pydicom import uid

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import loading, open_channel
from tests.records.samples import cut, mend, whole
from tests.records.standards import (
    DIGITS,
    LEADS_MV,
    PERSON,
    SAVERS,
    START,
    save_aecg,
    save_dicom,
    save_ishne,
    sequence_set,
    waveform,
)

LIMIT = 1_000_000


def leads_of(path):
    return np.array([whole(lead) for lead in open_channel(path).recording().leads])


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize("route", ["opened", "renamed", "uploaded"])
def test_the_rhythm_strip_comes_with_all_its_leads_its_unit_and_its_start(tmp_path, name, route):
    path = SAVERS[name](tmp_path / ("rec" if route == "renamed" else name))
    if route == "uploaded":
        path = admit(tmp_path, max_unpacked_bytes=LIMIT)
    channel = open_channel(path)
    assert (channel.fs_hz, channel.units, channel.timeline.start_text) == (250, "mV", START)
    assert [each.removeprefix("MDC_ECG_LEAD_") for each in channel.all_names] == ["I", "II"]
    assert channel.resolution == pytest.approx(0.0025)
    assert_allclose(leads_of(path), LEADS_MV)
    assert_allclose(open_channel(path, channel="II").read(301, 320), LEADS_MV[1, 301:320])


@pytest.mark.parametrize("name", SAVERS)
def test_the_patient_is_neither_shown_nor_kept(tmp_path, name):
    path = SAVERS[name](tmp_path / name)
    personal = (PERSON.encode(), b"19610201", struct.pack("<3h", 1, 2, 1961))
    assert sum(each in path.read_bytes() for each in personal) == 2
    shown = repr(open_channel(path).recording()).encode()
    kept = admit(tmp_path, max_unpacked_bytes=LIMIT).read_bytes()
    assert not any(each in shown + kept for each in personal)


@pytest.mark.parametrize(
    "syntax",
    [uid.ImplicitVRLittleEndian, uid.DeflatedExplicitVRLittleEndian, uid.ExplicitVRBigEndian],
)
def test_dicom_is_read_in_every_transfer_syntax(tmp_path, syntax):
    group = waveform(order="<" if syntax.is_little_endian else ">")
    assert_allclose(leads_of(save_dicom(tmp_path / "a.dcm", [group], syntax)), LEADS_MV)


def test_dicom_is_scaled_as_pydicom_scales_it(tmp_path):
    group = waveform(ChannelSensitivityCorrectionFactor=1.02, ChannelBaseline=-30)
    path = save_dicom(tmp_path / "a.dcm", [group])
    assert_allclose(1000 * leads_of(path), pydicom.dcmread(path).waveform_array(0).T)


def test_a_dicom_median_beat_without_a_label_is_known_by_its_length(tmp_path):
    groups = [waveform(DIGITS[:, :300], ""), waveform(label="")]
    assert_allclose(leads_of(save_dicom(tmp_path / "a.dcm", groups)), LEADS_MV)


@pytest.mark.parametrize(
    ("groups", "cause"),
    [([], "without a waveform"), ([waveform(DIGITS[:, :300], "MEDIAN")], "only a median beat")],
)
def test_dicom_without_a_rhythm_strip_is_refused(tmp_path, groups, cause):
    with pytest.raises(InputError, match=cause):
        open_channel(save_dicom(tmp_path / "a.dcm", groups))


def test_leads_that_were_recorded_in_turn_keep_their_place_in_time(tmp_path):
    second = waveform(DIGITS[1:], names=["II"])
    second.MultiplexGroupTimeOffset = 3000
    sets = sequence_set(DIGITS[:1], ["I"]) + sequence_set(DIGITS[1:], ["II"], "20240517224110")
    for path in (
        save_dicom(tmp_path / "a.dcm", [waveform(DIGITS[:1], names=["I"]), second]),
        save_aecg(tmp_path / "a.xml", sets),
    ):
        first, later = open_channel(path).recording().leads
        assert_allclose(whole(first), LEADS_MV[0])
        assert_allclose(whole(later), np.r_[np.full(750, np.nan), LEADS_MV[1]])


@pytest.mark.parametrize(
    ("prologue", "encoding"),
    [
        ("<!-- " + "1,2\n" * 3000 + "-->", "utf-8"),
        ('<?xml version="1.0" encoding="UTF-16"?>\n', "utf-16"),
        ('<?xml version="1.0" encoding="ISO-8859-1"?><!-- é -->', "latin-1"),
    ],
    ids=["comment", "utf-16", "latin-1"],
)
def test_aecg_may_begin_with_a_comment_and_have_any_encoding(tmp_path, prologue, encoding):
    assert_allclose(leads_of(save_aecg(tmp_path / "a.xml", None, prologue, encoding)), LEADS_MV)


def test_an_aecg_origin_and_increment_have_units_of_their_own(tmp_path):
    path = save_aecg(tmp_path / "a.xml")
    mend(path, b'<origin value="0" unit="uV"', b'<origin value="0.5" unit="mV"')
    mend(path, b'"0.004" unit="s"', b'"2.7778" unit="ms"')
    assert open_channel(path).fs_hz == 360
    assert_allclose(leads_of(path), LEADS_MV + 0.5)


@pytest.mark.parametrize("entity", ['"1 2 3"', 'SYSTEM "other.txt"'])
def test_xml_entities_are_never_expanded(tmp_path, entity):
    (tmp_path / "other.txt").write_text("1 2 3")
    path = save_aecg(tmp_path / "a.xml", prologue=f"<!DOCTYPE AnnotatedECG [<!ENTITY e {entity}>]>")
    mend(path, b"<digits>", b"<digits>&e; ")
    with pytest.raises(InputError, match="declares XML entities"):
        open_channel(path)


def test_an_ishne_record_stays_on_disk(tmp_path):
    path = save_ishne(tmp_path / "a.ecg", np.tile(DIGITS, 4000))
    open_channel(save_ishne(tmp_path / "small.ecg"))

    def upload_and_read():
        (tmp_path / "small.ecg").unlink()
        channel = open_channel(admit(tmp_path, max_unpacked_bytes=LIMIT))
        assert_allclose(channel.read(channel.n_samples - 750, channel.n_samples), LEADS_MV[0])

    assert peak_bytes(upload_and_read) < path.stat().st_size / 10


def test_an_ishne_record_that_ends_early_opens_up_to_its_last_whole_frame(tmp_path):
    path = save_ishne(tmp_path / "a.ecg")
    cut(path, 4 * 249 + 1)
    assert "the last 1 s of the 3 s" in open_channel(path).notes[0]
    assert_allclose(leads_of(path), LEADS_MV[:, :500])


@pytest.mark.parametrize("stated", [0, DIGITS.size])
def test_an_ishne_count_may_be_left_out_or_cover_all_the_leads(tmp_path, stated):
    channel = open_channel(save_ishne(tmp_path / "a.ecg", stated=stated))
    assert (channel.n_samples, channel.notes) == (750, ())


def test_an_ishne_lead_fault_is_a_gap(tmp_path):
    digits = np.where(np.arange(750) == 9, -32768, DIGITS)
    samples = whole(open_channel(save_ishne(tmp_path / "a.ecg", digits)))
    assert np.flatnonzero(np.isnan(samples)).tolist() == [9]


def deflated_zeros(path):
    group = waveform(np.zeros((2, 5 * LIMIT), "i2"))
    return save_dicom(path, [group], uid.DeflatedExplicitVRLittleEndian)


def late_second_lead(path):
    """Save two strips that lie far apart."""
    sets = sequence_set(DIGITS[:1], ["I"]) + sequence_set(DIGITS[1:], ["II"], "20240527224110")
    return save_aecg(path, sets)


TOO_LARGE = {
    "deflated": deflated_zeros,
    "many digits": lambda path: save_aecg(path, sequence_set(np.zeros((2, LIMIT // 10), int))),
    "many elements": lambda path: save_aecg(path, "<a/>" * (LIMIT // 40)),
    "deep elements": lambda path: save_aecg(path, "<a>" * (LIMIT // 40)),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_a_small_file_that_would_take_too_much_memory_is_refused_first(tmp_path, kind):
    assert TOO_LARGE[kind](tmp_path / "rec").stat().st_size < LIMIT

    def upload():
        with pytest.raises(InputError, match="the limit is 1 MB"):
            admit(tmp_path, max_unpacked_bytes=LIMIT)

    assert peak_bytes(upload) < 3 * LIMIT


def mutated(content, rng):
    """Spoil a few bytes, mostly outside the samples, or cut, repeat or drop a stretch."""
    content = bytearray(content)
    at = int(rng.integers(len(content)))
    match rng.integers(6):
        case 0:
            del content[at:]
        case 1:
            content[at:at] = content[at : at + 200]
        case 2:
            del content[at : at + rng.integers(1, 40)]
        case _:
            for at in rng.integers(len(content), size=rng.integers(1, 4)):
                content[at] = rng.choice([0, 255, 127, *b"09-e.", rng.integers(256)])
    return content


BRIEF = DIGITS[:, 60:90]
BRIEF_SAMPLES = {
    "rec.dcm": lambda path: save_dicom(path, [waveform(BRIEF, ChannelBaseline=1)]),
    "rec.xml": lambda path: save_aecg(path, sequence_set(BRIEF)),
    "rec.ecg": lambda path: save_ishne(path, BRIEF),
}


@pytest.mark.parametrize("name", BRIEF_SAMPLES)
def test_a_mutated_file_gives_a_channel_or_a_refusal(tmp_path, name):
    path, rng = tmp_path / name, np.random.default_rng(15)
    original, refusals = BRIEF_SAMPLES[name](path).read_bytes(), []
    for _ in range(400):
        path.write_bytes(mutated(original, rng))
        try:
            for channel in loading.read(path, LIMIT).channels:
                count = min(channel.n_samples, 1000)
                assert channel.read(0, count).shape == (count,)
        except InputError as error:
            refusals.append(str(error))
    assert 10 < len(refusals) < 390
    assert not any(PERSON in each or str(tmp_path) in each for each in refusals)


def test_strips_far_apart_are_separate_recordings_and_are_not_padded(tmp_path):
    first, later = open_channel(late_second_lead(tmp_path / "a.xml")).recording().leads
    assert (first.n_samples, first.strip, later.strip) == (later.n_samples, 0, 1)
    assert "Recorded separately" in later.notes[0]
