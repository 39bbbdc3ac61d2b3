"""`ecgweb score`: run one filter on one record, and print its measures."""

import argparse

from ecgweb.analysis.interference import Interference
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.experiment.scoring import score_settings
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.stages import Stages
from ecgweb.reporting.cards import CARDS
from ecgweb.reporting.intervals import table_lines
from ecgweb.reporting.serialization import result_to_dict
from ecgweb.reporting.summary import own_hum_in_words, summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", help=RECORD_HELP)
    add_flags(parser, "record", Excerpt, skip=["record"])
    add_flags(parser, "filter", Method, *FAMILIES.values())
    add_flags(parser, "high-pass and low-pass", Stages)
    add_flags(parser, "interference", Interference)


def run(arguments: argparse.Namespace) -> Output:
    result, notes = score_settings({"record": arguments.record, **arguments.values})
    data = result_to_dict(result)
    notes += data["notes"]
    rows = [(card.label_for(result), *card.read(result)) for card in CARDS.values()]
    rows.append(("Hum in the record", own_hum_in_words(result.reference), ""))
    intervals = table_lines(result.beat.measured, result.reference.units)
    return Output(
        data | {"notes": notes},
        paragraphs(table(rows), "\n".join(intervals), summary(result), notes=notes),
    )
