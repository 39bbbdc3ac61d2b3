"""CSV: the time and a column for each channel, with everything else in a `.json` beside it."""

import csv
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ecgweb.records.channel import Channel
from ecgweb.records.timeline import Timeline
from ecgweb.records.writers.description import (
    FORMAT_VERSION,
    Description,
    name_of,
    one_line,
    unit_of,
)
from ecgweb.records.writers.frames import Frames


def paths(path: Path, timeline: Timeline) -> list[Path]:
    return [path, path.with_suffix(".json")]


def write(targets: Sequence[Path], description: Description) -> list[str]:
    table, sidecar = targets
    frames = Frames.of(description, one_rate=True)
    row = "%.13g" + ",%.10g" * len(frames.channels) + "\n"
    with table.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(["time (s)", *_headings(frames.channels)])
        written = 0
        for columns in frames.blocks():
            places = np.arange(written, written + len(columns[0]))
            cells = np.column_stack([description.start_s + places / frames.rate_hz, *columns])
            # One formatting call for all the rows is several times faster than one a row.
            file.write((row * len(cells) % tuple(cells.ravel().tolist())).replace("nan", "NaN"))
            written += len(cells)
    facts = _facts(description, frames)
    sidecar.write_text(json.dumps(facts, indent=2) + "\n", encoding="utf-8")
    beside = [what for what, key in (("start time", "start"), ("events", "events")) if facts[key]]
    note = f"A CSV cannot hold the {' or the '.join(beside)}; see {sidecar.name}."
    return frames.notes(" Write .edf or .hea to keep them.") + ([note] if beside else [])


def _headings(channels: Sequence[Channel]) -> list[str]:
    headings = []
    for channel in channels:
        name, unit = name_of(channel) if len(channels) > 1 else "signal", unit_of(channel)
        heading = one_line(f"{name} ({unit})" if unit else name)
        # A spreadsheet would run these as formulas, and may cut a cell at a semicolon.
        heading = ("'" if heading.startswith(("=", "+", "-", "@")) else "") + heading.replace(
            ";", " "
        )
        headings.append(heading)
    return headings


def _facts(description: Description, frames: Frames) -> dict[str, Any]:
    lead = description.lead
    return {
        "ecgweb_format": FORMAT_VERSION,
        "fs_hz": frames.rate_hz,
        "n_samples": frames.count,
        "channel": name_of(lead),
        "units": lead.units,
        "start_s": description.start_s,
        "species": lead.species,
        "simulated": lead.simulated,
        "mains_hz": lead.mains_hz,
        "settings": dict(description.settings),
        "comments": description.comments,
        "channels": [{"name": name_of(each), "unit": unit_of(each)} for each in frames.channels],
        "start": lead.timeline.start_text,
        "events": [asdict(event) for event in lead.timeline.events()],
    }
