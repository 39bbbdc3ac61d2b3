"""Read the `.json` that this package's CSV writer puts beside a table."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgweb.records.readers.parsed import ParsedFile, RawChannel, quoted_name, stored_timeline
from ecgweb.records.subject import Subject

# The memory that a character of JSON may take once it is parsed.
_PARSED_BYTES = 30
# A spreadsheet may round the values when it saves the table again.
_ROUNDING = 1e-3


def with_sidecar(parsed: ParsedFile, table: Path, max_bytes: int) -> ParsedFile:
    """Add what the table's sidecar says, unless it was written for another table."""
    # `a.json` is only ever written for `a.csv`, which may have been made from `a.txt`.
    if table.suffix.lower() != ".csv":
        return parsed
    sidecar = table.with_suffix(".json")
    try:
        with sidecar.open(encoding="utf-8") as file:
            facts = json.loads(file.read(max_bytes // _PARSED_BYTES))
        if not facts["ecgweb_format"]:
            return parsed
        if _belongs(parsed, facts):
            return replace(_described(parsed, facts), companions=(sidecar,))
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return parsed
    note = (
        f"{quoted_name(sidecar)} was ignored: it describes another table, or this one has changed."
    )
    return replace(parsed, notes=(*parsed.notes, note), companions=(sidecar,))


def _listed(facts: dict[str, Any]) -> list[dict[str, Any]]:
    """Return each channel's name and unit. The first release wrote one channel, and no list."""
    return list(facts.get("channels") or [{"name": facts["channel"], "unit": None}])


def _belongs(parsed: ParsedFile, facts: dict[str, Any]) -> bool:
    first, names = parsed.channels[0], [entry["name"] for entry in _listed(facts)]
    headings = tuple(_letters(name) for name in ("signal", *names))
    # Sidecars of the releases have no samples to compare.
    samples = facts.get("check_samples")
    return (
        facts["n_samples"] == first.n_samples
        and math.isclose(first.fs_hz or facts["fs_hz"], facts["fs_hz"], rel_tol=0.01)
        and any(column.name == "time (s)" for column in parsed.other_columns)
        and len(parsed.channels) <= len(names)
        and all(_letters(channel.name).startswith(headings) for channel in parsed.channels)
        and (not samples or any(_holds(channel, samples) for channel in parsed.channels))
    )


def _letters(name: object) -> str:
    """Return what is left of a name however a heading had to quote or shorten it."""
    return re.sub(r"\W", "", str(name))[:20]


def _holds(channel: RawChannel, samples: list[tuple[int, float]]) -> bool:
    rows, expected = np.array(samples, float).T
    found = np.concatenate([channel.read(int(row), int(row) + 1) for row in rows[:100]])
    return bool(np.abs(found - expected).max() <= _ROUNDING * np.abs(expected).max())


def _described(parsed: ParsedFile, facts: dict[str, Any]) -> ParsedFile:
    listed = _listed(facts)
    if len(listed) != len(parsed.channels):
        listed = [{"name": each.name, "unit": None} for each in parsed.channels]
    events = (
        (each["onset_s"], each["duration_s"], each["text"]) for each in facts.get("events", ())
    )
    return replace(
        parsed,
        channels=tuple(
            replace(
                channel,
                name=str(entry["name"]),
                unit=channel.unit or str(entry["unit"] or "") or None,
                fs_hz=float(facts["fs_hz"]),
                fs_source="the .json beside it",
            )
            for channel, entry in zip(parsed.channels, listed, strict=True)
        ),
        subject=Subject.stated_in(
            "species: {species}, mains: {mains_hz}, simulated: {simulated}".format_map(facts)
        ),
        timeline=stored_timeline(facts.get("start"), events),
    )
