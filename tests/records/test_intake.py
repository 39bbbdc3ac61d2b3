import datetime
import gzip
import tracemalloc
import zipfile
from pathlib import Path

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
import soundfile
from numpy.testing import assert_allclose
from scipy.io import savemat

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import open_channel
from tests.records.samples import ecg_mv, save_edf, save_wfdb, table, whole

ECG = ecg_mv()
LIMIT = 1_000_000
PERSON = "Testsubject"


@pytest.fixture
def upload(tmp_path):
    (tmp_path / "upload").mkdir()
    return tmp_path / "upload"


def zipped(folder, members):
    with zipfile.ZipFile(folder / "rec.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def files_in(folder):
    return [path for path in folder.rglob("*") if path.is_file()]


def personal_text(folder):
    header = [f"Nimi,{PERSON}", "Syntynyt,1.2.1961", "species,rat", "fs,250", "Unit,mV"]
    (folder / "rec.csv").write_text(table(ECG, header=header))


def personal_wfdb(folder):
    save_wfdb(folder, comments=[f"{PERSON}, born 1961", "species: rat"])
    (folder / "rec.atr").write_text(PERSON)


def personal_edf(folder):
    born = datetime.date(1961, 2, 1)
    patient = edfio.Patient(name=PERSON, birthdate=born, additional=["species=rat"])
    recording = edfio.Recording(investigator_technician_code=PERSON)
    save_edf(folder / "rec.edf", patient=patient, recording=recording)


def personal_mat(folder):
    patient = {"name": PERSON, "born": "1961", "species": "rat"}
    savemat(folder / "rec.mat", {"ecg": ECG, "fs": 250, "units": "mV", "patient": patient})


def personal_xlsx(folder):
    book = openpyxl.Workbook()
    book.properties.creator = PERSON
    for row in (["Name", PERSON], ["species", "rat"], ["fs", 250], ["ECG (mV)"], *zip(ECG)):
        book.active.append(row)
    book.save(folder / "rec.xlsx")


@pytest.mark.parametrize(
    "save", [personal_text, personal_wfdb, personal_edf, personal_mat, personal_xlsx]
)
def test_names_and_birth_dates_are_neither_shown_nor_kept(upload, save):
    save(upload)
    channel = open_channel(admit(upload, max_unpacked_bytes=LIMIT))
    assert (channel.record_name, channel.fs_hz, channel.units, channel.species) == (
        "rec",
        250,
        "mV",
        "rat",
    )
    assert_allclose(whole(channel), ECG, atol=1e-4)
    assert not any(map(zipfile.is_zipfile, files_in(upload)))
    kept = repr(channel.notes + channel.all_names).encode() + b"".join(
        p.read_bytes() for p in files_in(upload)
    )
    assert PERSON.encode() not in kept
    assert b"1961" not in kept


def test_a_zip_may_hold_folders_and_litter_beside_its_record(tmp_path, upload):
    header = save_wfdb(tmp_path)
    members = {f"a/b/{p.name}": p.read_bytes() for p in (header, header.with_suffix(".dat"))}
    zipped(upload, members | {"__MACOSX/a/b/._rec.hea": b"\0\5", "README.txt": "1\n2\n"})
    main = admit(upload, max_unpacked_bytes=LIMIT)
    assert sorted(files_in(upload)) == [main.with_suffix(".dat"), main]
    assert_allclose(whole(open_channel(main)), ECG)


def test_the_user_must_choose_between_two_recordings(upload):
    zipped(upload, {"a.csv": table(ECG), "b.csv": table(ECG)})
    with pytest.raises(InputError, match=r"several recordings.*“a\.csv” and “b\.csv”"):
        admit(upload, max_unpacked_bytes=LIMIT)


@pytest.mark.parametrize("name", ["../../out.csv", "..\\..\\out.csv", "{folder}/out.csv"])
def test_a_path_in_a_zip_cannot_leave_the_folder(tmp_path, upload, name):
    zipped(upload, {name.format(folder=tmp_path): table(ECG)})
    with pytest.raises(InputError, match="leads outside"):
        admit(upload, max_unpacked_bytes=LIMIT)
    assert files_in(tmp_path) == [upload / "rec.zip"]


def test_a_link_in_a_zip_is_not_followed(tmp_path, upload):
    (tmp_path / "private.csv").write_text(table(ECG))
    link = zipfile.ZipInfo("rec.csv")
    link.external_attr = 0o120777 << 16
    zipped(upload, {link: "../../private.csv"})
    with pytest.raises(InputError, match="no table of numbers"):
        admit(upload, max_unpacked_bytes=LIMIT)


def test_an_archive_in_an_archive_is_not_unpacked(upload):
    zipped(upload, {"rec.csv.gz": gzip.compress(table(ECG).encode())})
    with pytest.raises(InputError, match="is an archive"):
        admit(upload, max_unpacked_bytes=LIMIT)


def flac_record(folder, zeros):
    soundfile.write(folder / "rec.dat", zeros, 250, format="FLAC")
    (folder / "rec.hea").write_text(f"rec 1 250 {zeros.size}\nrec.dat 516 200 16 0 0 0 0 II\n")


def hdf5(folder, zeros):
    with h5py.File(folder / "rec.mat", "w") as file:
        file.create_dataset("ecg", data=zeros, compression="gzip")


BOMBS = {
    "zip": lambda folder, zeros: zipped(folder, {"rec.csv": zeros.tobytes()}),
    "gzip": lambda folder, zeros: (folder / "a.gz").write_bytes(gzip.compress(zeros.tobytes())),
    "xlsx": lambda folder, zeros: zipped(folder, {"xl/workbook.xml": zeros.tobytes()}),
    "npz": lambda folder, zeros: np.savez_compressed(folder / "rec.npz", ecg=zeros),
    "mat": lambda folder, zeros: savemat(
        folder / "a.mat", {"s": {"x": zeros}}, do_compression=True
    ),
    "mat 7.3": hdf5,
    "flac": lambda folder, zeros: soundfile.write(folder / "rec.flac", zeros, 250),
    "wfdb flac": flac_record,
}


@pytest.mark.parametrize("kind", BOMBS)
def test_a_small_file_that_unpacks_past_the_limit_is_refused_without_being_held(upload, kind):
    zeros = np.zeros(10 * LIMIT, "i2")
    BOMBS[kind](upload, zeros)
    assert sum(path.stat().st_size for path in files_in(upload)) < LIMIT
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="the limit is 1 MB"):
            admit(upload, max_unpacked_bytes=LIMIT)
        assert tracemalloc.get_traced_memory()[1] < zeros.nbytes / 4
    finally:
        tracemalloc.stop()


def test_an_empty_upload_is_refused(upload):
    with pytest.raises(InputError, match="no file"):
        admit(upload, max_unpacked_bytes=LIMIT)


@pytest.mark.parametrize("name", ["table/rec.csv", "matlab/rec.mat", "wfdb/rec.hea", "edf/rec.edf"])
def test_an_upload_that_the_first_release_stored_opens_whole(name):
    """These folders are what that release's `admit` left of four small recordings."""
    channel = open_channel(Path(__file__).parent / "stored" / name)
    expected = ecg_mv(310)
    expected[100:110] = np.nan
    assert (channel.fs_hz, channel.units, channel.species) == (250, "mV", "rat")
    assert channel.all_names == (("Resp", "II (uV)") if "table" in name else ("II",))
    assert_allclose(whole(channel), expected, atol=1e-4)
