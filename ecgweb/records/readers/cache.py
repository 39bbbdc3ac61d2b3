"""Cache each parsed file for as long as it is unchanged on disk."""

import hashlib
import threading
from collections import OrderedDict
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from weakref import WeakValueDictionary

from ecgweb.records.limits import MAX_UNPACKED_BYTES
from ecgweb.records.readers import loading, recognition
from ecgweb.records.readers.parsed import ParsedFile

MOST_FILES = 64
MOST_HELD_BYTES = 256_000_000
# Hashing more than this would make a long record slower to open than a short one.
_HASHED_BYTES = 1 << 20
Stamp = tuple[int, int, int] | None


class _Entry(NamedTuple):
    parsed: ParsedFile
    # Each file that it was read from, as it was then.
    stamps: dict[Path, Stamp]


_entries: OrderedDict[Path, _Entry] = OrderedDict()
_lock = threading.Lock()
# Requests for one file wait for one parse, while other files can still be opened.
_parsing: WeakValueDictionary[Path, threading.Lock] = WeakValueDictionary()


def parsed_file(path: Path) -> ParsedFile:
    """Return what a file holds, parsing it only if it is new or has changed."""
    path = path.absolute()
    with _lock:
        parsing = _parsing.setdefault(path, threading.Lock())
    with parsing:
        with _lock:
            entry = _entries.get(path)
        if entry is None or any(_stamp(file) != was for file, was in entry.stamps.items()):
            entry = _open(path)
        with _lock:
            _entries[path] = entry
            _entries.move_to_end(path)
            # The newest stays whatever its size, or each use would parse it again.
            while len(_entries) > 1 and _is_over_limit():
                _entries.popitem(last=False)
    return entry.parsed


def _is_over_limit() -> bool:
    held_bytes = sum(entry.parsed.held_bytes for entry in _entries.values())
    return len(_entries) > MOST_FILES or held_bytes > MOST_HELD_BYTES


def _open(path: Path) -> _Entry:
    main = recognition.main_file(path)
    # Taken first, so that a change during the parse is seen next time.
    before = _stamp(main)
    parsed = loading.read(main, MAX_UNPACKED_BYTES)
    stamps = {main: before} | {each: _stamp(each) for each in parsed.companions}
    return _Entry(replace(parsed, digest=_digest(stamps)), stamps)


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def _digest(stamps: dict[Path, Stamp]) -> str:
    """Hash small files whole, so that copies share a cache; know large ones by place and date."""
    digest = hashlib.sha256()
    room = _HASHED_BYTES
    for path, stamp in stamps.items():
        if stamp and stamp[0] <= room:
            room -= stamp[0]
            digest.update(hashlib.sha256(path.read_bytes()).digest())
        else:
            digest.update(ascii((str(path), stamp)).encode())
    return digest.hexdigest()
