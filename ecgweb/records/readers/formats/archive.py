"""A recording in a zip, gzip, bzip2 or xz file."""

import bz2
import gzip
import lzma
import re
import shutil
import weakref
import zipfile
from collections.abc import Callable
from dataclasses import replace
from io import BufferedIOBase
from pathlib import Path
from typing import TypeVar

from ecgweb.errors import InputError
from ecgweb.records.limits import require_room
from ecgweb.records.readers.folder import only_recording
from ecgweb.records.readers.parsed import ParsedFile, quoted_name, refuse_if_damaged
from ecgweb.records.readers.unpacked_size import require_room_for_zip
from ecgweb.scratch import new_folder

_STEP_BYTES = 1 << 20
# The formats that hold one file, by their first two bytes.
_STREAMS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.GzipFile,
    b"BZ": bz2.BZ2File,
    b"\xfd7": lzma.LZMAFile,
}
_Found = TypeVar("_Found")


class _Scratch:
    """A folder that lasts for as long as anything can still be read from it."""

    def __init__(self) -> None:
        self.path = new_folder(prefix="ecgweb-")
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def kept_alive_by(self, function: Callable[..., _Found]) -> Callable[..., _Found]:
        return lambda *values, _keep=self: function(*values)


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Unpack the archive to a scratch folder, and read the one recording in it."""
    scratch = _Scratch()
    unpack(path, scratch.path, max_bytes)
    _, parsed = only_recording(scratch.path, max_bytes)
    timeline = parsed.timeline
    return replace(
        parsed,
        channels=tuple(
            replace(each, read=scratch.kept_alive_by(each.read)) for each in parsed.channels
        ),
        timeline=replace(
            timeline,
            events=scratch.kept_alive_by(timeline.events),
            runs=scratch.kept_alive_by(timeline.runs),
            annotation_files=scratch.kept_alive_by(timeline.annotation_files),
        ),
        companions=(),
        anonymise=None,
    )


def unpack(path: Path, folder: Path, max_bytes: int) -> None:
    """Write an archive's files into the folder, and nowhere else."""
    with refuse_if_damaged(path, "an archive"):
        with path.open("rb") as archived:
            opener = _STREAMS.get(archived.read(2))
        if opener:
            with opener(path) as packed, (folder / path.stem).open("xb") as file:
                while block := packed.read(_STEP_BYTES):
                    require_room(file.tell() + len(block), max_bytes)
                    file.write(block)
            return
        require_room_for_zip(path, max_bytes)
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                target = folder.joinpath(*_parts(path, member.filename))
                if not member.filename.endswith(("/", "\\")):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    # A link becomes a plain file that holds the link's text.
                    with archive.open(member) as source, target.open("xb") as file:
                        shutil.copyfileobj(source, file)


def _parts(path: Path, name: str) -> list[str]:
    parts = re.split(r"[/\\]", name)
    if ".." in parts or re.match(r"[/\\]|[A-Za-z]:", name):
        raise InputError(
            f"{quoted_name(path)} holds a path that leads outside it. Zip the record's files again."
        )
    # A colon can mean a drive to Windows, and another file system to wfdb.
    return [part.replace(":", "-") for part in parts]
