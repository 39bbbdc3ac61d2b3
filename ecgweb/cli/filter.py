"""`ecgweb filter`: filter a whole file into another."""

import argparse
from collections.abc import Mapping
from pathlib import Path

from ecgweb.cleaning.job import Job
from ecgweb.cleaning.recording import save_filtered
from ecgweb.cleaning.selection import select
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.info import EXCERPT_ONLY
from ecgweb.cli.output import Output, paragraphs
from ecgweb.cli.progress import with_progress_bar
from ecgweb.experiment.mains import settings_given, with_record_mains
from ecgweb.experiment.mains_detection import recording_mains
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.stages import Stages
from ecgweb.records.roles import describe_columns
from ecgweb.records.writers import output_paths
from ecgweb.reporting.cleaning import channel_in_words, channel_to_dict

OUT_HELP = "a .csv, .hea (WFDB), .edf or .bdf to write"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With --channel all, every ECG lead is filtered and the other channels are kept."
    )
    parser.add_argument("record", metavar="IN", help=RECORD_HELP)
    parser.add_argument("out", metavar="OUT", type=Path, help=OUT_HELP)
    add_whole_file_flags(parser)


def add_whole_file_flags(
    parser: argparse.ArgumentParser, defaults: Mapping[str, str] | None = None
) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")
    add_flags(parser, "record", Excerpt, skip=EXCERPT_ONLY, defaults=defaults)
    add_flags(parser, "filter", Method, *FAMILIES.values(), defaults=defaults)
    add_flags(parser, "high-pass and low-pass", Stages)


def run(arguments: argparse.Namespace) -> Output:
    values = arguments.values
    settings = settings_given({"record": arguments.record, **values})
    # Refused before a long file is parsed.
    output_paths(arguments.out, force=arguments.force)
    selection = select(settings.excerpt)
    settings, notes = with_record_mains(
        settings, values, lambda: recording_mains(selection.leads, settings.excerpt)
    )
    job = Job(selection=selection, settings=settings, notes=(*settings.notes_on(values), *notes))
    with with_progress_bar(job) as job:
        result = save_filtered(job, arguments.out, force=arguments.force)
    lead = result.lead.before
    data = {
        "files": [str(path) for path in result.files],
        "fs_hz": lead.fs_hz,
        "n_samples": lead.n_samples,
        "channel": lead.name,
        "units": lead.units,
        "delay_ms": result.delay_ms,
        "lines": channel_to_dict(result.lead)["lines"],
        "channels": [channel_to_dict(each) for each in result.channels],
        "columns": describe_columns(result.job.selection.columns)[0],
        "notes": list(result.notes),
    }
    text = (
        f"Wrote {', '.join(map(str, result.files))}: {lead.n_samples:,} samples at "
        f"{lead.fs_hz:g} Hz, with a delay of {result.delay_ms:.3g} ms removed."
    )
    hum = "\n".join(["The hum, before and after:", *map(channel_in_words, result.channels)])
    return Output(data, paragraphs(text, hum, notes=result.notes))
