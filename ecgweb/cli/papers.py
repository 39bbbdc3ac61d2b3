"""`ecgweb papers`: published figures beside computed ones."""

import argparse
import dataclasses
import textwrap
from functools import cache

from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.experiment.reference import load_reference
from ecgweb.experiment.settings import Source
from ecgweb.records.catalogue import label
from ecgweb.studies.papers import PAPERS, notch
from ecgweb.studies.papers.export import as_csv, describe
from ecgweb.studies.papers.findings import Findings, Paper, Table
from ecgweb.studies.papers.notch_claims import judge_claims

_WIDTH = 96


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--paper", choices=[paper.key for paper in PAPERS], help="only this one")
    parser.add_argument("--csv", action="store_true", help="print CSV, one line a figure")
    parser.add_argument("--record", help=f"judge the notch paper's claims on this: {RECORD_HELP}")
    add_flags(parser, "corrections to that record", Source, skip=["record"])


def run(arguments: argparse.Namespace) -> Output:
    """Recompute the chosen papers, and return their findings as text, CSV or JSON."""
    source, load = Source(record=arguments.record, **arguments.values), cache(load_reference)
    found = {}
    for paper, recompute in PAPERS.items():
        if arguments.paper not in (None, paper.key):
            continue
        if paper is notch.PAPER:
            # The claims go first, so that a bad record is refused at once.
            claims = judge_claims(load, source)
            found[paper] = dataclasses.replace(recompute(load), claims=claims)
        else:
            found[paper] = recompute(load)
    data = {"record": source.record, "papers": [describe(*item) for item in found.items()]}
    if arguments.csv:
        return Output(data, as_csv(found, label(source.record)).rstrip("\n"))
    return Output(data, "\n\n\n".join(_format_paper(*item, source) for item in found.items()))


def _format_paper(paper: Paper, findings: Findings, source: Source) -> str:
    heading = f"Claims, judged on {label(source.record)}" if paper is notch.PAPER else "Claims"
    claims = [
        f"{_wrapped(f'{claim.verdict}: {claim.statement}')}\n{_wrapped(claim.evidence, '    ')}"
        for claim in findings.claims
    ]
    return paragraphs(
        f"{paper.title}\n{'=' * len(paper.title)}",
        *map(_wrapped, (paper.citation, paper.summary, paper.caveat)),
        *map(_format_table, findings.tables),
        "\n".join([heading, *claims]) if claims else "",
    )


def _format_table(results: Table) -> str:
    rows = [
        ("", "", *results.columns),
        *((row.source, row.label, *row.texts()) for row in results.rows),
    ]
    return f"{results.title}\n{table(rows)}\n{_wrapped(results.note)}".rstrip()


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
