"""MATLAB, NumPy, WAV and Excel."""

import datetime

import h5py
import numpy as np
import openpyxl
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy.io import savemat

from ecgweb.errors import InputError
from ecgweb.records.readers import open_channel
from tests.records.samples import breathing, cut, ecg_mv, mend, whole

ECG = ecg_mv()
BOTH = np.column_stack([breathing(), ECG])


def facts(channel):
    return channel.name, channel.fs_hz, channel.units


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"x": ECG}, ("x", None, None)),
        ({"ecgfilt": ECG, "ecgfilt_fs": 250, "resp_fs": 25}, ("ecgfilt", 250, None)),
        ({"x": ECG, "rawSampleRate": 250, "heart_rate": 72, "notch_freq": 50}, ("x", 250, None)),
        ({"x": ECG, "old_fs": 250, "new_fs": 500}, ("x", None, None)),
        ({"val": BOTH.T, "Fs": 250}, (1, 250, None)),
        ({"t": np.arange(1500) / 250, "ecg": ECG, "peaks": np.arange(7)}, ("ecg", 250, None)),
        (
            {"s": {"resp": {"y": breathing(), "fs": 25}, "ecg": {"y": ECG, "fs": 250}}},
            ("s.ecg.y", 250, None),
        ),
        (
            {"signal": 1000 * BOTH, "header": {"freq": 250, "desc": ["Resp", "II"], "units": "uV"}},
            ("II", 250, "mV"),
        ),
        (
            {
                "data": BOTH,
                "isi": 4,
                "isi_units": "ms",
                "labels": np.array(["Resp", "ECG"], object),
            },
            ("ECG", 250, None),
        ),
        ({"x": 200 * ECG + 1024, "h": {"gain": 200, "adczero": 1024}}, ("x", None, None)),
    ],
)
def test_matlab_variables_are_sorted_into_signals_and_facts(tmp_path, variables, expected):
    savemat(tmp_path / "rec.mat", variables, do_compression=True)
    channel = open_channel(tmp_path / "rec.mat")
    assert facts(channel) == expected
    assert_allclose(whole(channel), ECG, atol=1e-12)


def test_labchart_blocks_are_cut_from_one_vector_and_joined(tmp_path):
    variables = {
        "data": np.r_[breathing(100), ECG[:500], ECG[500:]] / 1000,
        "datastart": [[1, -1], [101, 601]],
        "dataend": [[100, -1], [600, 1600]],
        "samplerate": [[50, 0], [250, 250]],
        "titles": ["Resp", "ECG "],
        "unittext": ["V"],
        "unittextmap": [[1, -1], [1, 1]],
    }
    savemat(tmp_path / "rec.mat", variables, format="4")
    channel = open_channel(tmp_path / "rec.mat")
    assert facts(channel) == ("ECG", 250, "mV")
    assert_allclose(whole(channel), ECG)
    assert "joined" in channel.notes[0]


def test_matlab_7_3_has_its_text_as_integers_and_its_cells_as_references(tmp_path):
    with h5py.File(tmp_path / "rec.mat", "w", userblock_size=512) as file:

        def text(name, value):
            file[name] = np.array([[ord(letter)] for letter in value], "u2")
            file[name].attrs["MATLAB_class"] = np.bytes_("char")
            return file[name].ref

        file["rec/data"], file["rec/fs"] = BOTH.T, [[250.0]]
        text("rec/units", "mV")
        labels = [[text("#refs#/a", "Resp")], [text("#refs#/b", "II")]]
        file.create_dataset("rec/labels", data=labels, dtype=h5py.ref_dtype)
    with (tmp_path / "rec.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    channel = open_channel(tmp_path / "rec.mat")
    assert facts(channel) == ("II", 250, "mV")
    assert_allclose(whole(channel), ECG)


def test_a_damaged_type_code_is_refused_and_does_not_crash_the_process(tmp_path):
    savemat(tmp_path / "rec.mat", {"ecg": ECG})
    mend(tmp_path / "rec.mat", b"ecg\0\x09\0", b"ecg\0\x08\0")
    with pytest.raises(InputError, match="damaged"):
        open_channel(tmp_path / "rec.mat")


def test_hdf5_data_that_lies_in_another_file_is_not_followed(tmp_path):
    ECG.tofile(tmp_path / "raw")
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["ecg"] = ECG
    with h5py.File(tmp_path / "rec.mat", "w") as file:
        file["linked"] = h5py.ExternalLink(tmp_path / "other.h5", "ecg")
        file.create_dataset("raw", (1500,), "f8", external=[(tmp_path / "raw", 0, ECG.nbytes)])
    with pytest.raises(InputError, match="no samples"):
        open_channel(tmp_path / "rec.mat")


@pytest.mark.parametrize("array", [BOTH, BOTH.T, BOTH[np.newaxis]])
def test_the_long_side_of_a_matrix_is_time(tmp_path, array):
    np.save(tmp_path / "rec.npy", array)
    assert facts(open_channel(tmp_path / "rec.npy")) == (1, None, None)


def test_unsigned_counts_become_floats(tmp_path):
    np.save(tmp_path / "rec.npy", np.array([5, 65535, 0, 7], "u2"))
    assert np.diff(whole(open_channel(tmp_path / "rec.npy"))).tolist() == [65530, -65535, 7]


def test_an_npz_gives_its_rate_and_its_pickles_are_left_alone(tmp_path):
    np.savez_compressed(tmp_path / "rec.npz", ecg=ECG, sampling_rate=250, extra={"a": 1})
    assert facts(open_channel(tmp_path / "rec.npz")) == ("ecg", 250, None)


@pytest.mark.parametrize(
    ("array", "cause"), [(np.array([{}]), "pickled"), (np.ones((4, 3, 99)), r"\(4, 3, 99\)")]
)
def test_an_array_that_is_no_recording_is_refused_with_the_cause(tmp_path, array, cause):
    np.save(tmp_path / "rec.npy", array)
    with pytest.raises(InputError, match=cause):
        open_channel(tmp_path / "rec.npy")


@pytest.mark.parametrize("name", ["rec.wav", "rec.flac"])
def test_a_sound_file_gives_its_counts(tmp_path, name):
    counts = np.round(1000 * BOTH).astype("i2")
    soundfile.write(tmp_path / name, counts, 250)
    channel = open_channel(tmp_path / name)
    assert facts(channel) == (1, 250, None)
    assert_allclose(channel.read(10, 900), counts[10:900, 1])


def test_a_workbook_is_read_from_its_first_sheet_of_samples(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Visit", 3])
    sheet = book.create_sheet()
    sheet.append(["A title"])
    sheet.append([None, "Time", "ECG (mV)"])
    for index, value in enumerate(ECG[:300]):
        moment = datetime.datetime(2020, 1, 2) + datetime.timedelta(milliseconds=4 * index)
        sheet.append([None, moment, value])
    book.save(tmp_path / "rec.xlsx")
    channel = open_channel(tmp_path / "rec.xlsx")
    assert facts(channel) == ("ECG (mV)", 250, "mV")
    assert_allclose(whole(channel), ECG[:300])
    assert "Sheet 2 of 2" in channel.notes[0]


COUNTS = np.round(1000 * ECG[:300]).astype(int)


@pytest.mark.parametrize(
    ("cells", "shown"),
    [
        ([f"{count:,}".replace(",", " ") for count in COUNTS], "@"),
        ([f"{count:,} µV".replace(",", "\xa0") for count in COUNTS], "@"),
        (COUNTS.tolist(), '0 "µV"'),
    ],
    ids=["thousands", "units", "format"],
)
@pytest.mark.parametrize("with_time", [False, True])
def test_a_workbooks_cells_may_be_text_and_carry_their_unit(tmp_path, cells, shown, with_time):
    book = openpyxl.Workbook()
    for index, cell in enumerate(cells):
        book.active.append([f"{index / 250} s"] * with_time + [cell])
        book.active.cell(index + 1, 1 + with_time).number_format = shown
    book.save(tmp_path / "rec.xlsx")
    channel = open_channel(tmp_path / "rec.xlsx")
    assert channel.fs_hz == (250 if with_time else None)
    assert_allclose(whole(channel), COUNTS / (1000 if "V" in f"{shown}{cells[0]}" else 1))


SAVERS = {
    "rec.mat": lambda path: savemat(path, {"ecg": ECG}),
    "old.mat": lambda path: savemat(path, {"ecg": ECG}, format="4"),
    "rec.npy": lambda path: np.save(path, ECG),
    "rec.npz": lambda path: np.savez(path, ecg=ECG),
    "rec.wav": lambda path: soundfile.write(path, ECG, 250, "DOUBLE"),
}


@pytest.mark.parametrize("name", SAVERS)
def test_a_format_is_known_by_its_content_whatever_the_extension(tmp_path, name):
    SAVERS[name](tmp_path / name)
    assert_allclose(whole(open_channel((tmp_path / name).rename(tmp_path / "rec.csv"))), ECG)


@pytest.mark.parametrize("name", SAVERS)
def test_a_truncated_file_is_refused_as_such(tmp_path, name):
    SAVERS[name](tmp_path / name)
    cut(tmp_path / name, 1000)
    with pytest.raises(InputError, match="truncated"):
        open_channel(tmp_path / name)
