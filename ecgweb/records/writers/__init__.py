"""Save channels as CSV, WFDB, EDF or BDF, a block at a time."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.channel import Channel
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.timeline import Timeline
from ecgweb.records.writers import csv, edf, wfdb
from ecgweb.records.writers.description import Description, in_file_unit
from ecgweb.records.writers.frames import Frames
from ecgweb.records.writers.spool import spooled
from ecgweb.records.writers.targets import require_free, room_beside, save_text
from ecgweb.records.writers.wfdb import safe_stem

__all__ = [
    "WRITERS",
    "Description",
    "Written",
    "output_paths",
    "require_free",
    "room_beside",
    "safe_stem",
    "save_text",
    "spooled",
    "write_channels",
    "write_record",
]


@dataclass(frozen=True)
class Writer:
    """The files that a format makes of a path, the one to open first, and how to fill them."""

    paths: Callable[[Path, Timeline], list[Path]]
    # Returns notes on what the format cannot hold.
    write: Callable[[Sequence[Path], Description], list[str]]
    has_one_rate: bool = False


WRITERS = {
    ".csv": Writer(csv.paths, csv.write, has_one_rate=True),
    ".hea": Writer(wfdb.paths, wfdb.write),
    ".dat": Writer(wfdb.paths, wfdb.write),
    ".edf": Writer(edf.paths, edf.write),
    ".bdf": Writer(edf.paths, edf.write),
}


@dataclass(frozen=True)
class Written:
    """The files, the main one first, and notes on what their format cannot hold."""

    files: list[Path]
    notes: list[str]
    # The channels that it cannot hold at all.
    left_out: tuple[ColumnRole, ...] = ()


def write_channels(path: Path, description: Description, *, force: bool = False) -> Written:
    """Write in the format of the path's extension.

    The files appear only once they are complete, so a failure leaves the folder as it was.
    """
    timeline = description.lead.timeline
    targets = output_paths(path, force=force, timeline=timeline)
    if description.lead.n_samples < 1:
        raise InputError("There are no samples to write.")
    writer = WRITERS[path.suffix.lower()]
    description = replace(description, channels=tuple(map(in_file_unit, description.channels)))
    with room_beside(path) as scratch:
        drafts = [scratch / target.name for target in targets]
        notes = writer.write(drafts, description)
        # A long run leaves time for another to have taken the name.
        output_paths(path, force=force, timeline=timeline)
        for draft in reversed(drafts):
            draft.replace(path.with_name(draft.name))
    unfit = Frames.of(description, one_rate=writer.has_one_rate).left_out
    reason = "this format cannot hold its rate"
    return Written(targets, notes, tuple(ColumnRole(x.name, Role.LEFT_OUT, reason) for x in unfit))


def write_record(
    path: Path,
    chunks: Iterable[Floats],
    *,
    fs_hz: float,
    n_samples: int,
    channel: str | int,
    units: str | None,
    settings: Mapping[str, str],
    force: bool = False,
    start_s: float = 0.0,
    species: str | None = None,
    simulated: bool = False,
    mains_hz: float | None = None,
    comments: Sequence[str] = (),
) -> list[Path]:
    """Write one signal that has no timeline; return the files, main one first."""
    output_paths(path, force=force)
    facts = Channel(
        record_name=path.stem,
        digest="",
        fs_hz=float(fs_hz),
        fs_source=None,
        n_samples=int(n_samples),
        name=channel,
        all_names=(channel,),
        units=units,
        read=lambda start, stop: np.empty(0),
        species=species,
        mains_hz=mains_hz,
        simulated=simulated,
        prefilter=settings.get("filter", ""),
    )
    with room_beside(path) as scratch:
        lead = spooled(facts, chunks, scratch)
        description = Description(
            channels=(lead,),
            lead=lead,
            settings=settings,
            comments=tuple(comments),
            start_s=float(start_s),
        )
        return write_channels(path, description, force=force).files


def output_paths(
    path: Path, *, force: bool = False, timeline: Timeline | None = None
) -> list[Path]:
    """Return the files that writing to the path would make, or refuse if it cannot be done."""
    writer = WRITERS.get(path.suffix.lower())
    if writer is None:
        raise InputError(f"{path.name} names no format. End it in .csv, .hea (WFDB), .edf or .bdf.")
    targets = writer.paths(path, timeline or Timeline())
    for target in targets:
        require_free(target, force=force)
    return targets
