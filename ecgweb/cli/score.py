"""`ecgweb score`: one experiment."""

import argparse

from ecgweb.analysis.interference import Interference
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.experiment import result as pipeline
from ecgweb.experiment.mains import excerpt_mains, on_own_mains, settings_given
from ecgweb.experiment.reference import load_reference
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.stages import Stages
from ecgweb.reporting import readout
from ecgweb.reporting.serialization import result_to_dict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", help=RECORD_HELP)
    add_flags(parser, "record", Excerpt, skip=["record"])
    add_flags(parser, "filter", Method, *FAMILIES.values())
    add_flags(parser, "high-pass and low-pass", Stages)
    add_flags(parser, "interference", Interference)


def run(arguments: argparse.Namespace) -> Output:
    values = arguments.values
    settings = settings_given({"record": arguments.record, **values})
    reference = load_reference(settings.excerpt)
    settings, notes = on_own_mains(settings, values, lambda: excerpt_mains(reference))
    result = pipeline.run(settings, reference)
    data = result_to_dict(result)
    notes = [*settings.unused(values), *notes, *data["notes"]]
    shown = readout.read_out(result) | readout.read_out_beat(result)
    rows = [
        (measure.label, *shown[measure.key]) for measure in readout.MEASURES + readout.BEAT_MEASURES
    ]
    rows.append(("Hum in the record", readout.record_hum(result.reference), ""))
    return Output(
        data | {"notes": notes},
        paragraphs(table(rows), readout.summary(result), notes=notes),
    )
