"""`ecgweb info`: what a file holds, and how it was read."""

import argparse
import math

import numpy as np

from ecgweb.cleaning.selection import open_leads
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.errors import InputError
from ecgweb.experiment.reference import representative_excerpt
from ecgweb.experiment.settings import Excerpt
from ecgweb.experiment.source import read_chunks, read_samples, require_rate
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.roles import describe_columns

# A whole record is taken as it is.
EXCERPT_ONLY = ("record", "start", "duration", "resample", "preprocess")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="FILE", help=RECORD_HELP)
    add_flags(parser, "corrections", Excerpt, skip=EXCERPT_ONLY)


def run(arguments: argparse.Namespace) -> Output:
    source = Excerpt.read({"record": arguments.record, **arguments.values})
    channel, *more = open_leads(source)
    # As `clean` would treat them.
    recording = Recording.among_others(channel, *more) if source.channel else channel.recording()
    columns, columns_in_words = describe_columns(recording.columns)
    first = [None if math.isnan(x) else x for x in read_samples(channel, source, 0, 3).tolist()]
    n_gaps, n_missing = _gaps(channel, source)
    notes = list(channel.notes)
    species, species_source = source.species or channel.species, "from the file"
    per_minute = None
    try:
        require_rate(channel)
    except InputError as error:
        notes.append(str(error))
    else:
        stretch = representative_excerpt(channel, source)
        if stretch and stretch.beats:
            per_minute = round(stretch.beats.per_minute(stretch.fs_hz), 1)
            species, species_source = stretch.species.name, stretch.species_source
        else:
            notes.append("No heartbeat was found. Check the channel and the rate.")
    if source.species:
        species_source = "your setting"
    duration_s = channel.n_samples / channel.fs_hz if channel.fs_hz else None
    data = {
        "fs_hz": channel.fs_hz,
        "fs_source": channel.fs_source,
        "n_samples": channel.n_samples,
        "duration_s": duration_s,
        "channel": channel.name,
        "channels": list(channel.all_names),
        "columns": columns,
        "units": channel.units,
        "first": first,
        "species": species,
        "species_source": species and species_source,
        "simulated": channel.simulated,
        "beats_per_min": per_minute,
        "n_gaps": n_gaps,
        "n_missing": n_missing,
        "notes": notes,
    }
    simulated = ", simulated" if channel.simulated else ""
    rows = [
        ("Rate", f"{channel.fs_hz:g} Hz, from {channel.fs_source}" if channel.fs_hz else "unknown"),
        (
            "Length",
            f"{channel.n_samples:,} samples" + (f", {duration_s:g} s" if duration_s else ""),
        ),
        ("Channel", str(channel.name)),
        ("All channels", ", ".join(map(str, channel.all_names))),
        ("Unit", channel.units or "none: the values are as in the file"),
        ("First values", ", ".join("gap" if x is None else f"{x:.6g}" for x in first)),
        ("Species", f"{species}{simulated} ({species_source})" if species else "unknown"),
        ("Heart rate", f"{per_minute:.0f} beats/min" if per_minute else "unknown"),
        ("Gaps", f"{n_gaps:,}, of {n_missing:,} samples in all" if n_gaps else "none"),
    ]
    return Output(data, paragraphs(table(rows), columns_in_words, notes=notes))


def _gaps(channel: Channel, source: Excerpt) -> tuple[int, int]:
    """Return the number of gaps in the whole record, and of the samples in them."""
    n_gaps = n_missing = 0
    in_gap = False
    for missing in map(np.isnan, read_chunks(channel, source)):
        n_gaps += int((missing & np.diff(missing, prepend=in_gap)).sum())
        n_missing += int(missing.sum())
        in_gap = bool(missing[-1])
    return n_gaps, n_missing
