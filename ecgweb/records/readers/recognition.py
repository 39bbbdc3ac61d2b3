"""Tell a file's format, by its content before its extension."""

import re
import zipfile
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records import limits
from ecgweb.records.readers import unsupported
from ecgweb.records.readers.decoding import decoded
from ecgweb.records.readers.parsed import quoted_name, refuse_if_damaged
from ecgweb.records.readers.unsupported import UnsupportedFormatError

_HEAD_BYTES = 4096
# Each format is the module of that name in `formats`.
_SIGNATURES = {
    "snapshot": rb"\x89ecgweb snapshot ",
    "edf": rb"(0       |\xffBIOSEMI)[^\n]{160}\d\d\D\d\d\D",
    "matlab": rb"MATLAB \d\.\d MAT",
    "hdf5": rb"(.{512})?\x89HDF\r\n",
    "dicom": rb".{128}DICM",
    "ishne": rb"ISHNE1\.0",
    "npy": rb"\x93NUMPY",
    "wav": rb"(RIFF|RIFX|RF64)....WAVE|fLaC",
    "archive": rb"PK\x03\x04|PK\x05\x06|\x1f\x8b\x08|BZh[1-9](1AY&SY|\x17rE8P)|\xfd7zXZ\0",
    # A record line, then a signal's file and format, or else a count of segments.
    "wfdb": rb"(\s*#[^\n]*\n)*\s*[-\w]+(/\d+ \d+ [^\n]*\n[-\w~]+ \d+\s"
    rb"| \d+[^\n]*\n[-\w]+\.[a-zA-Z]\w* \d+[ x:+\r\n])",
}
# These begin with no more than a few small integers, so only binary files are tried.
_WEAK_SIGNATURES = {
    "matlab": rb"[\0\x0a\x14\x1e\x28\x32\x01\x33]\0\0\0.{8}\0{4}[\x02-\x40]\0\0\0[A-Za-z]",
    "dicom": rb"[\x02\x08]\0[\0-\x20]\0([A-Z]{2}|.\0\0\0).{0,200}1\.2\.840\.10008",
    "acq": rb"\0\0([\x1e-\xc8]\0\0\0|\0\0\0[\x1e-\xc8])",
}
_EXTENSIONS = {".edf": "edf", ".bdf": "edf", ".mat": "matlab", ".acq": "acq", ".wav": "wav"}
_WEB_PAGE = rb"(?i)\s*(<!--.*?-->\s*)?<(!doctype html|html)"


def main_file(path: Path) -> Path:
    """Return the file to read: a WFDB record may be named by its signal file or its stem."""
    try:
        if path.is_file():
            listed = re.compile(rb"(?im)^\s*%b\s" % re.escape(path.name.encode("utf-8", "replace")))
            for header in _possible_headers(path):
                if header != path and header.is_file() and listed.search(_head(header)):
                    return header
            return path
        if Path(f"{path}.hea").is_file():
            return Path(f"{path}.hea")
        problem = "is a folder. Choose a file in it" if path.is_dir() else "does not exist"
    except OSError as error:
        problem = f"cannot be opened: {error.strerror}"
    raise InputError(f"{quoted_name(path)} {problem}.", setting="record")


def _possible_headers(path: Path) -> list[Path]:
    """Return the WFDB headers that may list this file, such as `rec.hea` for `rec_e.dat`."""
    ends = [len(path.stem), *(mark.start() for mark in re.finditer(r"[-_.]", path.stem))]
    return [path.with_name(path.stem[:end] + suffix) for end in ends for suffix in (".hea", ".HEA")]


def format_of(path: Path) -> str:
    """Return the name of the module in `formats` that reads this file, or refuse it."""
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{quoted_name(path)} is empty. Copy or export it again.")
    if size > limits.MAX_FILE_BYTES:
        raise InputError(
            f"{quoted_name(path)} is {limits.size_text(size)}, and the limit is "
            f"{limits.size_text(limits.MAX_FILE_BYTES)}. Save a shorter stretch or fewer channels."
        )
    head, suffix = _head(path), path.suffix.lower()
    if found := _matching(_SIGNATURES, head):
        return _zip_format(path) if head.startswith(b"PK") else found
    # Text is known by its words, whatever their encoding.
    words = decoded(head).encode()
    for mark, known in unsupported.BY_SIGNATURE.items():
        if re.match(mark, head, re.S) or re.match(mark, words, re.S):
            raise UnsupportedFormatError(path, *known)
    if _is_xml(path, words):
        return "aecg"
    if suffix in unsupported.BY_EXTENSION and b"\0" in words:
        raise UnsupportedFormatError(path, *unsupported.BY_EXTENSION[suffix])
    if suffix == ".hea":
        return "wfdb"
    if b"\0" in head or not head.isascii():
        return _EXTENSIONS.get(suffix) or _matching(_WEAK_SIGNATURES, head) or "text"
    return "edf" if suffix == ".edf" and b"\n" not in head else "text"


def _is_xml(path: Path, words: bytes) -> bool:
    """Tell XML from a table that also begins with a bracket, such as `<time>,<ecg>`."""
    if re.match(_WEB_PAGE, words, re.S):
        raise UnsupportedFormatError(path, *unsupported.BY_XML_ROOT["html"])
    if not re.match(rb"\s*<", words):
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 100, 0))
        closed = file.read().rstrip(b"\0\t\r\n ").endswith(b">")
    return closed or bool(re.match(rb"\s*<([?!]|[^>]*xmlns)", words))


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _matching(signatures: dict[str, bytes], head: bytes) -> str | None:
    return next((name for name, mark in signatures.items() if re.match(mark, head, re.S)), None)


def _zip_format(path: Path) -> str:
    with refuse_if_damaged(path, "a zip, .xlsx or .npz file"), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    if "xl/workbook.xml" in names:
        return "xlsx"
    for member in unsupported.BY_ZIP_MEMBER.keys() & names:
        raise UnsupportedFormatError(path, *unsupported.BY_ZIP_MEMBER[member])
    return "npy" if names and all(name.endswith(".npy") for name in names) else "archive"
