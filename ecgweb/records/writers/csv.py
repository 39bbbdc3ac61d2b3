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
    one_line,
    unit_of,
)
from ecgweb.records.writers.frames import Frames
from ecgweb.records.writers.labels import with_unit, written_name

_CHECK_SAMPLES = 8


def paths(path: Path, timeline: Timeline) -> list[Path]:
    """Return the table and its sidecar."""
    return [path, path.with_suffix(".json")]


def write(targets: Sequence[Path], description: Description) -> list[str]:
    """Write both files, and return notes on what a CSV cannot hold."""
    table, sidecar = targets
    frames = Frames.of(description, one_rate=True)
    # Fifteen digits give back any number that was typed or printed with no more.
    row = (
        "%.13g" + "".join(",%.15g" if c.carried_over else ",%.10g" for c in frames.channels) + "\n"
    )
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
        name = written_name(channel) if len(channels) > 1 else "signal"
        heading = one_line(with_unit(name, unit_of(channel)))
        # A spreadsheet would run these as formulas, and may cut a cell at a semicolon.
        if heading.startswith(("=", "+", "-", "@")):
            heading = f"'{heading}"
        headings.append(heading.replace(";", " "))
    return headings


def _facts(description: Description, frames: Frames) -> dict[str, Any]:
    lead = description.lead
    return {
        "ecgweb_format": FORMAT_VERSION,
        "fs_hz": frames.rate_hz,
        "n_samples": frames.count,
        "channel": written_name(lead),
        "units": lead.units,
        "start_s": description.start_s,
        "species": lead.species,
        "simulated": lead.simulated,
        "mains_hz": lead.mains_hz,
        "settings": dict(description.settings),
        "comments": description.comments,
        "channels": [
            {"name": written_name(each), "unit": unit_of(each)} for each in frames.channels
        ],
        "start": lead.timeline.start_text,
        "events": [asdict(event) for event in lead.timeline.events()],
        "check_samples": _check_samples(lead),
    }


def _check_samples(lead: Channel) -> list[tuple[int, float]]:
    """Return a few of the lead's rows and values, by which a reader knows the sidecar's table."""
    rows = np.unique(np.linspace(0, lead.n_samples - 1, _CHECK_SAMPLES).astype(int)).tolist()
    values = (float(lead.read(row, row + 1)[0]) for row in rows)
    return [
        (row, float(f"{x:.10g}")) for row, x in zip(rows, values, strict=True) if np.isfinite(x)
    ]
