"""What is kept of an upload: a line of JSON with what was understood, then the samples.

Nothing else of the original survives, so no name can, and any worker can read any stretch.
Version 2 added the start, the events, and each channel's resolution, prefilter and transducer.
Version 3 added the columns that are not channels, and each channel's alias, strip and start.
"""

import json
from dataclasses import astuple, fields
from functools import partial
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.limits import SAMPLE_BYTES
from ecgweb.records.readers.parsed import (
    ParsedFile,
    RawChannel,
    quoted_name,
    refuse_if_damaged,
    stored_timeline,
    truncation_error,
)
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.subject import Subject

_VERSION = 3
_FIELDS = [each.name for each in fields(RawChannel) if each.name != "read"]
_BLOCK_SAMPLES = 1 << 20
_KIND = "a stored upload"


def write(path: Path, parsed: ParsedFile) -> None:
    """Store the samples and what was understood of a file, and nothing else of it."""
    timeline = parsed.timeline
    facts = {
        "start": timeline.start_text,
        "events": [(each.onset_s, each.duration_s, each.text) for each in timeline.events()],
        "subject": parsed.subject.written(": "),
        "notes": parsed.notes,
        "other_columns": [astuple(each) for each in parsed.other_columns],
        "channels": [{key: getattr(each, key) for key in _FIELDS} for each in parsed.channels],
    }
    with path.open("wb") as file:
        file.write(b"\x89ecgweb snapshot %d\n" % _VERSION + json.dumps(facts).encode() + b"\n")
        for channel in parsed.channels:
            for start in range(0, channel.n_samples, _BLOCK_SAMPLES):
                stop = min(start + _BLOCK_SAMPLES, channel.n_samples)
                file.write(channel.read(start, stop).astype("<f8").tobytes())


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read a stored upload of this or any earlier version. Its samples stay on disk."""
    with refuse_if_damaged(path, _KIND), path.open("rb") as file:
        if (version := int(file.readline(40).split()[-1])) > _VERSION:
            raise InputError(
                f"{quoted_name(path)} was stored in version {version} of the format, and this "
                f"program reads up to {_VERSION}. Upgrade ecgweb, or upload the recording again."
            )
        facts = json.loads(file.readline(max_bytes))
        offset, channels = file.tell(), []
        for each in facts["channels"]:
            channels.append(
                RawChannel(
                    name=each["name"] if isinstance(each["name"], int) else str(each["name"]),
                    n_samples=max(int(each["n_samples"]), 0),
                    read=partial(_samples, path, offset),
                    fs_hz=float(each["fs_hz"]) if each["fs_hz"] else None,
                    fs_source=str(each["fs_source"]),
                    unit=str(each["unit"] or "") or None,
                    sensor=str(each["sensor"]),
                    resolution=float(each.get("resolution") or 0) or None,
                    prefilter=str(each.get("prefilter", "")),
                    transducer=str(each.get("transducer", "")),
                    alias=str(each.get("alias", "")),
                    strip=int(each.get("strip", 0)),
                    start=str(each.get("start", "")),
                    notes=tuple(map(str, each["notes"])),
                )
            )
            offset += SAMPLE_BYTES * channels[-1].n_samples
        if (size := path.stat().st_size) < offset:
            raise truncation_error(path, size, offset)
        return ParsedFile(
            channels=tuple(channels),
            other_columns=tuple(
                ColumnRole(name if isinstance(name, int) else str(name), Role(role), str(reason))
                for name, role, reason in facts.get("other_columns", ())
            ),
            subject=Subject.stated_in("\n".join(facts["subject"])),
            timeline=stored_timeline(facts.get("start"), facts.get("events", ())),
            notes=tuple(map(str, facts["notes"])),
        )


def _samples(path: Path, offset: int, start: int, stop: int) -> Floats:
    with refuse_if_damaged(path, _KIND):
        return np.fromfile(path, "<f8", stop - start, offset=offset + SAMPLE_BYTES * start)
