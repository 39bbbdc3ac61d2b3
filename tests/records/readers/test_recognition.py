import subprocess
import sys

import h5py
import openpyxl
import pytest
import soundfile

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import open_channel
from tests.records.samples import ecg_mv, open_text, save_edf, table
from tests.records.standards import save_aecg, save_dicom

NUMBERS = table(ecg_mv(300), ecg_mv(300))
BRAINVISION = "Brain Vision Data Exchange Header File Version 1.0\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (BRAINVISION + NUMBERS, "a BrainVision recording"),
        (f"<!-- exported -->\n<RestingECG>\n{NUMBERS}</RestingECG>", "GE MUSE XML"),
        (f"<?xml version='1.0'?>\n<restingecgdata>\n{NUMBERS}", "Philips Sierra"),
        (f"<samples>\n{NUMBERS}</samples>\n", "XML of an unknown kind"),
        (f'{{"resourceType": "Observation", "data": [\n{NUMBERS}]}}', "FHIR JSON"),
        (f'[\n{{"ecg": [\n{NUMBERS}]}}]', "is JSON"),
    ],
    ids=lambda each: each[:16],
)
def test_text_in_another_format_is_refused_by_name_whatever_numbers_it_holds(
    tmp_path, text, kind, encoding
):
    with pytest.raises(InputError, match=rf"{kind}.* (CSV|EDF)"):
        open_text(tmp_path, text, encoding)


def test_a_table_may_begin_with_a_bracket(tmp_path):
    assert open_text(tmp_path, f"<resp>,<ecg>\n{NUMBERS}").name == "<ecg>"


def test_an_upload_of_a_foreign_recordings_files_is_refused_by_its_name(tmp_path):
    (tmp_path / "a.vhdr").write_text(BRAINVISION + NUMBERS)
    (tmp_path / "a.dat").write_bytes(bytes(range(256)) * 100)
    with pytest.raises(InputError, match="BrainVision"):
        admit(tmp_path, max_unpacked_bytes=10**6)


def test_a_missing_library_costs_only_its_own_format_and_is_named_with_the_remedy(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["ecg"] = ecg_mv()
    openpyxl.Workbook().save(tmp_path / "a.xlsx")
    soundfile.write(tmp_path / "a.wav", ecg_mv() / 2, 250)
    (tmp_path / "a.acq").write_bytes(bytes(range(256)))
    needs = {
        "h5py": "a.h5",
        "openpyxl": "a.xlsx",
        "soundfile": "a.wav",
        "bioread": "a.acq",
        "pydicom": save_dicom(tmp_path / "a.dcm").name,
        "defusedxml": save_aecg(tmp_path / "a.xml").name,
        "edfio": save_edf(tmp_path / "a.edf").name,
    }
    # These come first on the path, in the process that loads HDF5 too.
    for library in needs:
        (tmp_path / f"{library}.py").write_text("raise ModuleNotFoundError(name=__name__)")
    (tmp_path / "soundfile.py").write_text("raise OSError('cannot load library libsndfile.so')")
    program = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
import ecgweb.web.app
from ecgweb.cli import main
print([main(["info", name]) for name in sys.argv[1:]])
"""
    names = ["mitdb-100", *(str(tmp_path / name) for name in needs.values())]
    done = subprocess.run([sys.executable, "-c", program, *names], capture_output=True, text=True)
    assert done.stdout.endswith(f"{[0] + [2] * len(needs)}\n"), done.stderr
    for library in needs:
        assert f"pip install {library}`" in done.stderr


def test_a_binary_file_of_another_format_is_refused_by_name(tmp_path):
    (tmp_path / "rec").write_bytes(b"XDF:" + bytes(100))
    with pytest.raises(InputError, match=r"an XDF file.* pyxdf"):
        open_channel(tmp_path / "rec")
