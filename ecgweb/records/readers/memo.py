"""Remember what was found in a file for as long as the file stays as it is."""

import hashlib
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakValueDictionary

from ecgweb.lazy import cached_property
from ecgweb.records.limits import MAX_UNPACKED_BYTES
from ecgweb.records.readers import choice, loading, recognition
from ecgweb.records.readers.parsed import ParsedFile, RawChannel

MOST_FILES = 64
MOST_HELD_BYTES = 256_000_000
# Hashing more than this would make a long record slower to open than a short one.
_HASHED_BYTES = 1 << 20
Stamp = tuple[int, int, int] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class Opened:
    recording: ParsedFile
    files: tuple[Path, ...]
    stamps: tuple[Stamp, ...]
    digest: str

    @cached_property
    def lead(self) -> tuple[RawChannel, tuple[str, ...]]:
        return choice.choose(self.recording.channels)

    @cached_property
    def leads(self) -> tuple[tuple[RawChannel, ...], tuple[str, ...]]:
        return choice.all_leads(self.recording.channels, self.lead[0])


_remembered: OrderedDict[Path, Opened] = OrderedDict()
_lock = threading.Lock()
# Requests for one file wait for one parse, while other files can still be opened.
_parsing: WeakValueDictionary[Path, threading.Lock] = WeakValueDictionary()


def opened(path: Path) -> Opened:
    path = path.absolute()
    with _lock:
        parsing = _parsing.setdefault(path, threading.Lock())
    with parsing:
        with _lock:
            entry = _remembered.get(path)
        if entry is None or entry.stamps != tuple(map(_stamp, entry.files)):
            entry = _open(path)
        with _lock:
            _remembered[path] = entry
            _remembered.move_to_end(path)
            # The newest stays whatever its size, or each use would parse it again.
            while len(_remembered) > 1 and _overfull():
                _remembered.popitem(last=False)
    return entry


def _overfull() -> bool:
    held_bytes = sum(entry.recording.held_bytes for entry in _remembered.values())
    return len(_remembered) > MOST_FILES or held_bytes > MOST_HELD_BYTES


def _open(path: Path) -> Opened:
    main = recognition.main_file(path)
    # Taken first, so that a change during the parse is seen next time.
    before = _stamp(main)
    recording = loading.read(main, MAX_UNPACKED_BYTES)
    files = (main, *recording.companions)
    stamps = (before, *map(_stamp, recording.companions))
    return Opened(recording=recording, files=files, stamps=stamps, digest=_digest(files, stamps))


def _stamp(path: Path) -> Stamp:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ino


def _digest(files: Sequence[Path], stamps: Sequence[Stamp]) -> str:
    """Hash small files whole, so that copies share a cache; know large ones by place and date."""
    digest = hashlib.sha256()
    room = _HASHED_BYTES
    for path, stamp in zip(files, stamps, strict=True):
        if stamp and stamp[0] <= room:
            room -= stamp[0]
            digest.update(hashlib.sha256(path.read_bytes()).digest())
        else:
            digest.update(ascii((str(path), stamp)).encode())
    return digest.hexdigest()
