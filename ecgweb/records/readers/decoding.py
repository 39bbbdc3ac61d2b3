"""Open text in whatever encoding and line ends it has."""

import codecs
import re
from pathlib import Path
from typing import TextIO

import charset_normalizer

from ecgweb.errors import InputError
from ecgweb.records.readers.parsed import quoted_name

_SAMPLE_BYTES = 1 << 16
# UTF-32's mark begins with UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = ["cp1251", "cp932", "gb18030", "cp949", "big5"]
_CONTROLS = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")


def decoded(content: bytes) -> str:
    """Return text that was saved as UTF-8, -16 or -32 or in a code page, without its mark."""
    return content.decode(_encoding(content[:_SAMPLE_BYTES]), "replace")


def open_text(path: Path) -> TextIO:
    """Open a text file in its own encoding, or refuse it if it is binary."""
    with path.open("rb") as file:
        sample = file.read(_SAMPLE_BYTES)
    encoding = _encoding(sample)
    # A logger that lost power leaves zeros after its last line.
    text = sample.decode(encoding, "replace").rstrip("\0")
    if not text or len(_CONTROLS.findall(text)) > 2 + len(text) / 100:
        remedy = (
            "If it is a WFDB signal file, choose its .hea with it."
            if path.suffix.lower() == ".dat"
            else "Export it as CSV, EDF, WFDB, DICOM, MATLAB, NumPy, WAV or .xlsx."
        )
        raise InputError(f"{quoted_name(path)} is binary data in no format that is known. {remedy}")
    return path.open(encoding=encoding, errors="replace")


def _encoding(sample: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of a digit is zero.
    even, odd = (sample[start::2].count(0) / len(sample or b" ") for start in (0, 1))
    if max(even, odd) > 0.3 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return _code_page(sample)
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """Guess the code page. Only the header depends on it, since digits are the same in all."""
    # Western text has its accents one or two at a time, and is too easily taken for another.
    if not re.search(rb"[\x80-\xff]{3}|(\x83\xca|\xa6\xcc|\xa5\xec)V", sample):
        return "cp1252"
    words = b"\n".join(line for line in sample.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
