"""The `.json` that this package's CSV writer puts beside a table."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecgweb.records.readers.parsed import ParsedFile, stored_timeline
from ecgweb.records.subject import Subject

# The memory that a character of JSON may take once it is parsed.
_PARSED_BYTES = 30


def with_sidecar(recording: ParsedFile, path: Path, max_bytes: int) -> ParsedFile:
    """Add what the file says, unless it is another program's or the table has since changed."""
    try:
        with path.open(encoding="utf-8") as file:
            facts = json.loads(file.read(max_bytes // _PARSED_BYTES))
        first = recording.channels[0]
        if (
            facts["ecgweb_format"]
            and facts["n_samples"] == first.n_samples
            and math.isclose(first.fs_hz or facts["fs_hz"], facts["fs_hz"], rel_tol=0.01)
        ):
            return replace(_described(recording, facts), companions=(path,))
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        pass
    return recording


def _described(recording: ParsedFile, facts: dict[str, Any]) -> ParsedFile:
    listed = facts.get("channels") or [{"name": facts["channel"], "unit": None}]
    if len(listed) != len(recording.channels):
        listed = [{"name": each.name, "unit": None} for each in recording.channels]
    events = (
        (each["onset_s"], each["duration_s"], each["text"]) for each in facts.get("events", ())
    )
    return replace(
        recording,
        channels=tuple(
            replace(
                channel,
                name=str(entry["name"]),
                unit=channel.unit or str(entry["unit"] or "") or None,
                fs_hz=float(facts["fs_hz"]),
                fs_source="the .json beside it",
            )
            for channel, entry in zip(recording.channels, listed, strict=True)
        ),
        subject=Subject.stated_in(
            "species: {species}, mains: {mains_hz}, simulated: {simulated}".format_map(facts)
        ),
        timeline=stored_timeline(facts.get("start"), events),
    )
