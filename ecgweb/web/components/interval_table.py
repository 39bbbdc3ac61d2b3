"""The table of a median beat's intervals and heights, before and after."""

from dash import html
from dash.development.base_component import Component

from ecgweb.analysis.intervals import BeatComparison
from ecgweb.reporting.intervals import NOT_MEASURED, Row, method_note, table_rows
from ecgweb.web.components.widgets import aria


def interval_table(measured: BeatComparison, units: str | None) -> list[Component]:
    """Return the table, and a line on how its figures were taken."""
    headings = [html.Th(words, scope="col") for words in ("Before", "After", "Change")]
    table = html.Table(
        [
            html.Thead(html.Tr([html.Td(), *headings])),
            html.Tbody([_line(row) for row in table_rows(measured, units)]),
        ],
        className="interval-table",
        **aria(label="Intervals and heights of the median beat"),
    )
    return [table, html.P(method_note(measured.species), className="small")]


def _line(row: Row) -> Component:
    heading = html.Th([row.label, " ", html.Span(row.unit)], scope="row")
    if row.before == row.after == NOT_MEASURED:
        return html.Tr([heading, html.Td(NOT_MEASURED, colSpan=3, className="absent")])
    cells = [
        html.Td(words, className="absent" if words == NOT_MEASURED else None)
        for words in (row.before, row.after)
    ]
    change = html.Mark(row.change) if row.notable and row.change else row.change
    return html.Tr([heading, *cells, html.Td(change)])
