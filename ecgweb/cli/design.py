"""`ecgweb design`: a filter's report, checks and coefficients."""

import argparse
import dataclasses
import sys

from ecgweb.analysis.standards import run_checks
from ecgweb.cli.flags import add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.experiment.mains import settings_given
from ecgweb.experiment.settings import Method
from ecgweb.filters.export import FORMATS, describe, export
from ecgweb.filters.export.canceller import WORD_IGNORED, canceller_of
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.linear import Linear
from ecgweb.filters.stages import Stages


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--fs", metavar="HZ", required=True, help="the sampling rate")
    parser.add_argument("--export", choices=FORMATS, help="print only a file of the filter")
    add_flags(parser, "filter", Method, *FAMILIES.values(), skip=["delay"])
    add_flags(parser, "high-pass and low-pass", Stages)


def run(arguments: argparse.Namespace) -> Output:
    settings = settings_given({"fs": arguments.fs, **arguments.values})
    design = settings.design_at_given_rate()
    notes = [*settings.notes_on(arguments.values)]
    if arguments.export and canceller_of(design) and settings.method.word != "double":
        settings = settings.but(word="double")
        design = settings.design_at_given_rate()
        notes.append(WORD_IGNORED)
    notes += design.notes
    written = settings.filter_written()
    checks = run_checks(design) if isinstance(design, Linear) else ()
    data = describe(design, written) | {
        "checks": [dataclasses.asdict(check) for check in checks],
        "notes": notes,
    }
    warnings = "\n".join(f"Warning: {remedy}" for remedy in design.remedies)
    if arguments.export:
        text = export(design, written, arguments.export)
        # The file goes to standard output, which may be redirected, and must stay clean.
        if (warnings or notes) and not arguments.json:
            print(paragraphs(warnings, notes=notes), file=sys.stderr)
        return Output(data, text.rstrip("\n"))
    verdicts = (
        (check.source, check.name, check.reading, check.limit, check.verdict) for check in checks
    )
    coefficients = export(design, written, "csv").rstrip() if isinstance(design, Linear) else ""
    return Output(
        data,
        paragraphs(warnings, table(design.report()), table(verdicts), coefficients, notes=notes),
    )
