"""Recognise formats that cannot be read, to refuse them by name and say how to convert them."""

from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records.readers.parsed import quoted_name

_EXPORT = "Export the samples as CSV, EDF, WFDB or .xlsx."
_BIOSIG = "Convert it to EDF with BioSig's `save2gdf -f=EDF`."
_STANDARD = "Export it from that system as DICOM or HL7 aECG, or its leads as CSV."
_TEXT_OR_MATLAB = "Export it from that program as text or as a MATLAB file."
_BRAINVISION = (
    "a BrainVision recording",
    "Convert it to EDF with MNE-Python: `mne.io.read_raw_brainvision(vhdr).export('out.edf')`.",
)


def _load_with(library: str) -> str:
    return f"Load it with {library} in Python, and save the ECG as CSV or .npy."


# Each is what the file is, and what to do about it. These match a file's first bytes.
BY_SIGNATURE = {
    rb"Brain ?Vision[\w -]* (Header|Marker) File": _BRAINVISION,
    rb".{16}SCPECG": ("an SCP-ECG file", _BIOSIG),
    rb"GDF \d\.\d": ("a GDF file", _BIOSIG),
    rb"@ MFR ": ("an MFER file", _BIOSIG),
    rb"XDF:": ("an XDF file of Lab Streaming Layer", _load_with("pyxdf")),
    rb"ALIVE\0": ("an AliveCor Kardia ATC file", _load_with("AliveCor's ATCpy")),
    rb"ABF[ 2].{0,12}\0": ("an Axon ABF file", _load_with("pyabf")),
    rb"TDSm": ("a LabVIEW TDMS file", _load_with("npTDMS")),
    rb"PAR1\x15|ARROW1\0": ("a Parquet or Feather table", _load_with("pandas")),
    rb"..\(C\) CED": ("a Spike2 file", _TEXT_OR_MATLAB),
    rb"SQLite format": ("an SQLite database", _EXPORT),
    rb"\s*(\[\s*)?\{.*\"(resourceType|valueSampledData)\"": (
        "FHIR JSON",
        "Save the numbers of its `valueSampledData` as CSV. For an Apple Watch ECG, use the CSV "
        "in the Health app's export.",
    ),
    rb"\s*(\[\s*)?\{\s*\"": ("JSON", _load_with("the json module")),
    rb"\{\\rtf": ("a rich-text document", "Save it as plain text."),
    rb"%PDF": ("a PDF", _EXPORT),
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*": ("an image", _EXPORT),
    rb"\xd0\xcf\x11\xe0": ("an old or password-protected Office file", _EXPORT),
    rb"version https://git-lfs": ("a Git LFS pointer, not the file itself", "Download the file."),
    rb"\x80[\x02-\x05]": ("a Python pickle, which could run code", _EXPORT),
    rb".{257}ustar[\0 ]|\x28\xb5\x2f\xfd": (
        "a tar or Zstandard archive",
        "Unpack it, or make a zip of it.",
    ),
    rb"Rar!|7z\xbc\xaf": ("a RAR or 7z archive", "Unpack it, or make a zip of it."),
}
# For binary files that no signature tells.
BY_EXTENSION = {
    ".eeg": (
        "the samples of a BrainVision or Nihon Kohden recording",
        "Convert it to EDF with MNE-Python.",
    ),
    ".scp": ("an SCP-ECG file", _BIOSIG),
    ".adicht": ("a LabChart file", _TEXT_OR_MATLAB),
    ".smrx": ("a Spike2 file", _TEXT_OR_MATLAB),
}
BY_ZIP_MEMBER = {
    "content.xml": ("an OpenDocument file", "Save it as .xlsx or CSV."),
    "xl/workbook.bin": ("a binary Excel workbook", "Save it as .xlsx or CSV."),
    "Index/Document.iwa": ("an Apple Numbers file", "Export it as .xlsx or CSV."),
    "word/document.xml": ("a Word document", "Save it as plain text."),
}
OTHER_XML = ("XML of an unknown kind", "Export it as HL7 aECG, DICOM, EDF or CSV.")
BY_XML_ROOT = {
    "restingecg": ("GE MUSE XML", _STANDARD),
    "cardiologyxml": ("GE CardioSoft XML", _STANDARD),
    "sapphire": ("GE Sapphire XML", _STANDARD),
    "restingecgdata": ("Philips Sierra ECG XML", _STANDARD),
    "schilleredi": ("Schiller XML", _STANDARD),
    "healthdata": (
        "Apple Health's export",
        "Choose a CSV from the folder `electrocardiograms` beside it.",
    ),
    "workbook": ("an Excel 2003 XML workbook", "Save it as .xlsx or CSV."),
    "html": ("a web page", "Download the file itself, not the page that shows it."),
}


class UnsupportedFormatError(InputError):
    """A file in a format that is known, but not read."""

    def __init__(self, path: Path, kind: str, remedy: str) -> None:
        super().__init__(f"{quoted_name(path)} is {kind}, and cannot be opened here. {remedy}")
