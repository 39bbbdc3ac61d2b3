"""`ecgweb fetch`: download a public record into the data folder."""

import argparse

from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.records.fetch import RAT, SUGGESTED, fetch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        metavar="NAME",
        nargs="?",
        help=f"{RAT}, or a PhysioNet record such as mitdb/101; leave it out for suggestions",
    )


def run(arguments: argparse.Namespace) -> Output:
    if arguments.name is None:
        hint = "Run `ecgweb fetch NAME` with one of these, or any PhysioNet database/record."
        return Output({"suggested": SUGGESTED}, paragraphs(table(SUGGESTED.items()), hint))
    header = fetch(arguments.name)
    notes = [SUGGESTED[RAT]] if header.stem == RAT else []
    text = f"{header.stem} is in {header.parent}. Try `ecgweb score {header.stem}`."
    return Output(
        {"record": header.stem, "path": str(header), "notes": notes}, paragraphs(text, notes=notes)
    )
