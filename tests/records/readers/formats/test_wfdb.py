import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose, assert_array_equal

from ecgweb.errors import InputError
from ecgweb.records.readers import interleaved, open_channel
from ecgweb.records.readers.formats.wfdb import signal_file
from ecgweb.records.readers.formats.wfdb.packing import PACKINGS
from tests.records.samples import breathing, cut, ecg_mv, mend, save_wfdb, whole

ECG = ecg_mv()
COUNTS = np.round(1000 * ECG).astype("<i2")


@pytest.mark.parametrize("fmt", ["16", "212", "24", "32", "516"])
def test_any_stretch_of_a_record_matches_what_wfdb_wrote(tmp_path, fmt, monkeypatch):
    monkeypatch.setattr(interleaved, "PIECE_SAMPLES", 333)
    values = np.where(np.arange(1500) == 700, np.nan, ECG)
    channel = open_channel(save_wfdb(tmp_path, fmt=fmt, Resp=breathing(), II=values, ABP=ECG))
    assert (channel.name, channel.fs_hz, channel.units) == ("II", 250, "mV")
    for start, stop in ((0, 1500), (1, 2), (333, 1001), (1499, 1600)):
        assert_allclose(channel.read(start, stop), values[start:stop])


def test_first_differences_are_summed_from_the_start_of_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(interleaved, "PIECE_SAMPLES", 333)
    counts = COUNTS // 10
    np.diff(counts, prepend=counts[0]).astype("i1").tofile(tmp_path / "rec.dat")
    (tmp_path / "rec.hea").write_text(f"rec 1 250 1500\nrec.dat 8 100 12 0 {counts[0]} 0 0 II\n")
    assert_allclose(open_channel(tmp_path / "rec.hea").read(700, 1400), counts[700:1400] / 100)


def test_a_lead_with_several_samples_a_frame_keeps_its_own_rate(tmp_path):
    np.column_stack([COUNTS[::4], COUNTS.reshape(-1, 4)]).tofile(tmp_path / "rec.dat")
    lines = ["rec 2 62.5", "rec.dat 16 1/mmHg 16 0 0 0 0 ABP", "rec.dat 16x4 1000 16 0 0 0 0 II"]
    (tmp_path / "rec.hea").write_text("\n".join(lines))
    channel = open_channel(tmp_path / "rec.hea")
    assert (channel.fs_hz, channel.n_samples) == (250, 1500)
    assert_allclose(channel.read(5, 1003), ECG[5:1003])


def test_segments_are_joined_by_name_with_their_gaps(tmp_path):
    save_wfdb(tmp_path, "one", II=ECG)
    save_wfdb(tmp_path, "two", Resp=breathing())
    save_wfdb(tmp_path, "three", Resp=breathing(), II=-ECG)
    layout = "layout 2 250 0\n~ 0 1/mV 16 0 0 0 0 Resp\n~ 0 1/mV 16 0 0 0 0 II\n"
    (tmp_path / "layout.hea").write_text(layout)
    master = "all/5 2 250 4600\nlayout 0\n~ 100\none 1500\ntwo 1500\nthree 1500\n"
    (tmp_path / "all.hea").write_text(master)
    expected = np.r_[np.full(100, np.nan), ECG, np.full(1500, np.nan), -ECG]
    channel = open_channel(tmp_path / "all.hea")
    assert_allclose(whole(channel), expected)
    assert_allclose(channel.read(1590, 3110), expected[1590:3110])


def test_comments_give_the_species_mains_and_whether_it_is_simulated(tmp_path):
    comments = ["Mammal:Mouse", "mains: 50", "simulated: yes"]
    channel = open_channel(save_wfdb(tmp_path, comments=comments))
    assert (channel.species, channel.mains_hz, channel.simulated) == ("mouse", 50, True)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_micro_sign_in_the_unit_is_not_lost(tmp_path, encoding):
    header = save_wfdb(tmp_path)
    mend(header, b"/mV", "/µV".encode(encoding))
    assert_allclose(whole(open_channel(header)), ECG / 1000)


def test_a_record_opens_by_its_signal_file_or_stem_and_in_any_letter_case(tmp_path):
    header = save_wfdb(tmp_path)
    assert open_channel(tmp_path / "rec").n_samples == 1500
    header.rename(tmp_path / "REC.HEA")
    assert_allclose(whole(open_channel((tmp_path / "rec.dat").rename(tmp_path / "REC.DAT"))), ECG)


def test_a_header_with_a_date_of_another_style_still_opens(tmp_path):
    header = save_wfdb(tmp_path)
    mend(header, b"250 1500", b"250 1500 05-Feb-2020 11:39:16")
    assert open_channel(header).timeline.start_text == "2020-02-05T11:39:16"


def test_only_the_stretch_that_is_asked_for_is_decoded(tmp_path, monkeypatch):
    (tmp_path / "day.hea").write_text("day 1 250 21600000\nday.dat 16 200 16 0 0 0 0 II\n")
    with (tmp_path / "day.dat").open("wb") as file:
        file.truncate(2 * 21_600_000)
    decode, asked = signal_file.SignalFile._frames, []
    monkeypatch.setattr(
        signal_file.SignalFile, "_frames", lambda *given: asked.append(given[1:]) or decode(*given)
    )
    assert_array_equal(open_channel(tmp_path / "day.hea").read(20_000_000, 20_007_500), 0)
    assert asked == [(20_000_000, 20_007_500)]


@pytest.mark.parametrize("fmt", PACKINGS)
def test_random_bytes_in_every_format_give_what_wfdb_reads(tmp_path, fmt):
    content = np.random.default_rng(1).integers(0, 256, 4000, np.uint8)
    if fmt == "311":
        content[3::4] &= 0x3F
    content.tofile(tmp_path / "rec.dat")
    lines = ["rec 3 250 301", *(f"rec.dat {fmt}+8 200(7) 12 0 0 0 0 V{n}" for n in (1, 2, 3))]
    (tmp_path / "rec.hea").write_text("\n".join(lines))
    expected = wfdb.rdrecord(str(tmp_path / "rec")).p_signal.T
    channels = open_channel(tmp_path / "rec.hea").recording().channels
    for channel, values in zip(channels, expected, strict=True):
        for start, stop in ((0, 301), (1, 2), (101, 300)):
            assert_allclose(channel.read(start, stop), values[start:stop])


@pytest.mark.parametrize(("fmt", "fewest"), [("16", 19_849), ("212", 19_799), ("516", 16_000)])
def test_a_signal_file_that_ends_early_opens_up_to_its_last_whole_frame(tmp_path, fmt, fewest):
    header = save_wfdb(tmp_path, fmt=fmt, II=ecg_mv(20_000))
    cut(tmp_path / "rec.dat", 301)
    channel = open_channel(header)
    assert fewest <= channel.n_samples < 19_850
    assert_allclose(whole(channel), ecg_mv(20_000)[: channel.n_samples])
    missing_s = (20_000 - channel.n_samples) / 250
    assert f"“rec.dat” ends early: the last {missing_s:g} s of the 80 s" in channel.notes[0]


def test_an_empty_signal_file_is_refused(tmp_path):
    header = save_wfdb(tmp_path)
    cut(tmp_path / "rec.dat", 2999)
    with pytest.raises(InputError, match=r"“rec\.dat” is truncated"):
        open_channel(header)


def with_lines(folder, *lines, counts=COUNTS):
    counts.tofile(folder / "s.dat")
    (folder / "s.hea").write_text("\n".join([f"s {len(lines)} 250", *lines]), encoding="utf-8")
    return open_channel(folder / "s.hea")


@pytest.mark.parametrize("unit", ["a.u.", "°C", "l/min", "cmH2O", "%"])
def test_a_unit_may_be_any_word(tmp_path, unit):
    channel = with_lines(tmp_path, f"s.dat 16 200/{unit} 11 1024 1024 0 0 ECG")
    assert (channel.name, channel.units, channel.file_unit) == ("ECG", None, unit)
    assert_allclose(whole(channel), (COUNTS - 1024) / 200)


@pytest.mark.parametrize("line", ["s.dat 16 0 11 0 0 0 0 ECG", "s.dat 16"])
def test_a_signal_without_a_gain_is_said_to_be_uncalibrated(tmp_path, line):
    assert "uncalibrated" in with_lines(tmp_path, line).notes[0]


def test_each_signal_of_a_file_may_have_its_own_skew(tmp_path):
    lines = [f"s.dat 16:{skew} 1000 16 0 0 0 0 V{skew}" for skew in (1, 2)]
    channels = with_lines(tmp_path, *lines, counts=COUNTS.repeat(2)).recording().channels
    for skew, channel in enumerate(channels, 1):
        assert_allclose(whole(channel), np.r_[ECG[skew:], [np.nan] * skew])


def test_namesakes_in_a_variable_layout_each_keep_their_own_samples(tmp_path):
    mend(save_wfdb(tmp_path, "one", ECG=ECG, other=-ECG), b"other", b"ECG")
    (tmp_path / "layout.hea").write_text("layout 2 250 0\n" + "~ 0 1/mV 16 0 0 0 0 ECG\n" * 2)
    (tmp_path / "all.hea").write_text("all/2 2 250 1500\nlayout 0\none 1500\n")
    channels = open_channel(tmp_path / "all.hea").recording().channels
    assert_allclose([whole(channel) for channel in channels], [ECG, -ECG])


def test_annotations_are_those_that_wfdb_wrote(tmp_path):
    header = save_wfdb(tmp_path)
    labels = wfdb.io.annotation.ann_label_table.symbol[1:].tolist()
    ticks, texts = 1 + 700 * np.arange(len(labels)) ** 2, ["(AFIB", *[""] * (len(labels) - 1)]
    wfdb.wrann("rec", "atr", ticks, labels, aux_note=texts, fs=1000, write_dir=str(tmp_path))
    (tmp_path / "rec.notes").write_text("No annotations")
    timeline = open_channel(header).timeline
    assert timeline.annotation_files() == {"atr": (tmp_path / "rec.atr").read_bytes()}
    assert [event.text for event in timeline.events()] == ["N (AFIB", *labels[1:]]
    assert_allclose([event.onset_s for event in timeline.events()], ticks / 1000)


def test_each_half_of_a_record_asks_for_the_other(tmp_path):
    save_wfdb(tmp_path).rename(tmp_path / "other.hea")
    with pytest.raises(InputError, match=r"choose its \.hea with it"):
        open_channel(tmp_path / "rec.dat")
    (tmp_path / "rec.dat").unlink()
    with pytest.raises(InputError, match=r"needs “rec\.dat”"):
        open_channel(tmp_path / "other.hea")


@pytest.mark.parametrize("form", ["../rec.dat", "..\\rec.dat", "{folder}/rec.dat"])
def test_a_header_cannot_name_a_file_outside_its_folder(tmp_path, form):
    text = save_wfdb(tmp_path).read_text().replace("rec.dat", form.format(folder=tmp_path))
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner" / "rec.hea").write_text(text)
    with pytest.raises(InputError, match="must lie beside its header") as caught:
        open_channel(tmp_path / "inner" / "rec.hea")
    assert str(tmp_path) not in str(caught.value)


def test_a_flac_signal_file_is_never_read_as_sound(tmp_path):
    header = save_wfdb(tmp_path, fmt="516")
    mend(header, b"rec.dat", b"rec_e.dat")
    signal_file = (tmp_path / "rec.dat").rename(tmp_path / "rec_e.dat")
    assert open_channel(signal_file).fs_hz == 250
    header.unlink()
    with pytest.raises(InputError, match=r"Choose its \.hea"):
        open_channel(signal_file)
