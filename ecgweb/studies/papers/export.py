"""Convert the papers' findings to JSON-ready dictionaries, or to CSV."""

import csv
import dataclasses
import io
from collections.abc import Mapping
from typing import Any

from ecgweb.studies.papers import notch
from ecgweb.studies.papers.findings import Findings, Paper


def describe(paper: Paper, findings: Findings) -> dict[str, Any]:
    """Return a paper's findings as a JSON-ready dictionary. Plots give settings, not points."""
    return dataclasses.asdict(paper) | {
        "tables": [
            {
                "title": table.title,
                "columns": table.columns,
                "rows": [
                    {"source": row.source, "label": row.label, "values": row.values}
                    for row in table.rows
                ],
                "note": table.note,
            }
            for table in findings.tables
        ],
        "claims": [
            dataclasses.asdict(claim) | {"verdict": claim.verdict} for claim in findings.claims
        ],
        "experiments": [
            {"title": plot.title, "caption": plot.caption, "settings": list(plot.links.values())}
            for plot in findings.plots
        ],
    }


def as_csv(papers: Mapping[Paper, Findings], judged_on: str) -> str:
    """Return CSV with a row for each table cell, and for each claim (1 if it holds in full)."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["paper", "table", "row", "column", "source", "value", "evidence"])
    for paper, findings in papers.items():
        writer.writerows(
            [paper.key, table.title, row.label, column, row.source, value, ""]
            for table in findings.tables
            for row in table.rows
            for column, value in zip(table.columns, row.values, strict=True)
            if value is not None
        )
        title = f"Claims, judged on {judged_on}" if paper is notch.PAPER else "Claims"
        writer.writerows(
            [paper.key, title, one.statement, "Holds", "computed", int(one.holds), one.evidence]
            for one in findings.claims
        )
    return text.getvalue()
