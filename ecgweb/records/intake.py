"""Take in an upload: unpack it, check that it opens, and keep nothing that names a person."""

from collections.abc import Collection
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.records.limits import MAX_FILE_BYTES, SAMPLE_BYTES, require_room
from ecgweb.records.readers import open_channel, recognition
from ecgweb.records.readers.folder import only_recording
from ecgweb.records.readers.formats import archive, snapshot
from ecgweb.records.readers.parsed import ParsedFile
from ecgweb.scratch import new_folder, scratch_folder

__all__ = ["MAX_FILE_BYTES", "admit"]

# The least that a sample of a compressed or gappy record is counted as.
_COUNT_BYTES = 2


def admit(folder: Path, *, max_unpacked_bytes: int) -> Path:
    """Return the main file of the one recording in a fresh folder, and delete all the rest.

    WFDB, EDF and ISHNE keep their samples, under a cleaned header. Any other file is replaced,
    under its own name, by a snapshot of what was read. On an InputError, delete the folder.
    """
    uploaded = list(folder.iterdir())
    if any(path.is_symlink() for path in folder.rglob("*")):
        raise InputError("An upload cannot hold a link. Choose the files themselves.")
    if (
        len(uploaded) == 1
        and uploaded[0].is_file()
        and recognition.format_of(uploaded[0]) == "archive"
    ):
        inner = new_folder(folder, "unpacked-")
        archive.unpack(uploaded[0], inner, max_unpacked_bytes)
        uploaded[0].unlink()
    main, parsed = only_recording(folder, max_unpacked_bytes)
    kept = _clean(main, parsed, max_unpacked_bytes)
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.is_file() and path not in kept:
            path.unlink()
        elif path.is_dir() and not any(path.iterdir()):
            path.rmdir()
    channel = open_channel(main)
    channel.read(0, 1)
    channel.read(channel.n_samples - 1, channel.n_samples)
    return main


def _clean(main: Path, parsed: ParsedFile, max_bytes: int) -> Collection[Path]:
    """Remove personal details, and return the files that are still needed."""
    if parsed.anonymise is None:
        require_room(SAMPLE_BYTES * sum(each.n_samples for each in parsed.channels), max_bytes)
        with scratch_folder(main.parent) as scratch:
            snapshot.write(scratch / "snapshot", parsed)
            (scratch / "snapshot").replace(main)
        return [main]
    # These are read a stretch at a time, but FLAC or a stated gap can make a tiny one endless.
    longest = max(channel.n_samples for channel in parsed.channels)
    if longest > sum(path.stat().st_size for path in {main, *parsed.companions}):
        require_room(_COUNT_BYTES * longest, max_bytes)
    return set(parsed.anonymise())
