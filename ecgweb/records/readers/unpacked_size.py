"""Measure what compressed data would unpack to, without holding it."""

import zipfile
import zlib
from pathlib import Path
from typing import BinaryIO

from ecgweb.errors import InputError
from ecgweb.records.limits import MAX_ARCHIVE_FILES, require_room
from ecgweb.records.readers.parsed import quoted_name

# zlib packs at most about 1000 to 1.
_STEP_BYTES = 1 << 10


def require_room_for_streams(
    file: BinaryIO,
    spans: list[tuple[int, int]],
    max_bytes: int,
    *,
    copies: int = 1,
    bare: bool = False,
) -> None:
    """Refuse zlib streams, each an offset and a length, that together unpack past the limit.

    A bare stream has no header.
    """
    total = 0
    for offset, length in spans:
        file.seek(offset)
        inflater = zlib.decompressobj(-zlib.MAX_WBITS if bare else zlib.MAX_WBITS)
        for done in range(0, length, _STEP_BYTES):
            total += len(inflater.decompress(file.read(min(_STEP_BYTES, length - done))))
            require_room(copies * total, max_bytes)


def require_room_for_zip(path: Path, max_bytes: int) -> None:
    """Refuse a zip that unpacks past the limit. zipfile never gives more than a size stated."""
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if len(members) > MAX_ARCHIVE_FILES:
        raise InputError(
            f"{quoted_name(path)} holds {len(members):,} files, and the limit is "
            f"{MAX_ARCHIVE_FILES:,}. Zip one record only."
        )
    # zipfile unpacks other methods without a bound on memory.
    plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(member.flag_bits & 1 or member.compress_type not in plain for member in members):
        raise InputError(
            f"{quoted_name(path)} has a password or a rare compression. Unpack it first."
        )
    require_room(sum(member.file_size for member in members), max_bytes)
