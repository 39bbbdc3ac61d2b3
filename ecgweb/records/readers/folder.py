"""Find the one recording among the files of an upload or an archive."""

import contextlib
import re
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records.readers import loading, recognition
from ecgweb.records.readers.formats.wfdb.header import read_header
from ecgweb.records.readers.parsed import ParsedFile, quoted_name
from ecgweb.records.readers.unsupported import UnsupportedFormatError

_LITTER = re.compile(r"(?i)(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_PAPERWORK = re.compile(r"(?i)^(readme|licen[cs]e|records$|annotators|sha\d+sums)|\.(json|md|pdf)$")
_MOST_TRIED = 20
# Beside a real recording, anything shorter is a note with a few numbers in it.
_FEWEST_SAMPLES = 100


def only_recording(folder: Path, max_bytes: int) -> tuple[Path, ParsedFile]:
    """Return the main file and what it holds. If there are several, the user must choose."""
    found: list[tuple[Path, ParsedFile]] = []
    errors = []
    for path in _candidates(folder)[:_MOST_TRIED]:
        try:
            if recognition.format_of(path) == "archive":
                raise InputError(
                    f"{quoted_name(path)} is an archive among other files or in another."
                )
            parsed = loading.read(path, max_bytes)
        except InputError as error:
            errors.append(error)
            continue
        if found and max(channel.n_samples for channel in parsed.channels) < _FEWEST_SAMPLES:
            continue
        if found:
            raise InputError(
                f"There are several recordings here, such as {quoted_name(found[0][0])} and "
                f"{quoted_name(path)}. Choose the files of one."
            )
        found.append((path, parsed))
    if not found:
        # Of a foreign recording's files, the one that says what it is has the best message.
        errors.sort(key=lambda error: not isinstance(error, UnsupportedFormatError))
        raise errors[0] if errors else InputError("There is no file to open. Choose a recording.")
    return found[0]


def _candidates(folder: Path) -> list[Path]:
    """Return the files that may be a recording's main one, largest first."""
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not _LITTER.search(path.relative_to(folder).as_posix())
    ]
    headers = [path for path in files if path.suffix.lower() == ".hea"]
    segments = set()
    for header in headers:
        with contextlib.suppress(InputError):
            segments |= {name.casefold() for name, _ in read_header(header).segments}
    return (
        [header for header in headers if header.stem.casefold() not in segments]
        or sorted(
            (path for path in files if not _PAPERWORK.search(path.name)),
            key=lambda path: -path.stat().st_size,
        )
        or files
    )
