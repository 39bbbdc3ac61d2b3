"""Papers: each one's published figures beside ours, and its experiments redrawn."""

import dataclasses
from collections.abc import Iterator
from itertools import zip_longest

from dash import Dash, Output, dcc, html
from dash.development.base_component import Component
from flask import Response, request

from ecgweb.experiment.settings import Excerpt, Source
from ecgweb.records.writers import safe_stem
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Choice
from ecgweb.studies.papers import PAPERS, notch
from ecgweb.studies.papers.export import as_csv
from ecgweb.studies.papers.findings import Claim, Findings, Paper, Plot, Row, Table
from ecgweb.studies.papers.notch_claims import judge_claims
from ecgweb.web.components import plots
from ecgweb.web.components.controls import control
from ecgweb.web.components.messages import messages, waiting
from ecgweb.web.components.record_panel import record_options
from ecgweb.web.components.shell import add_page
from ecgweb.web.components.widgets import aria, download_button, tabs
from ecgweb.web.figures import style
from ecgweb.web.figures.papers import paper_figure
from ecgweb.web.routes.downloads import text_file
from ecgweb.web.server.services import services
from ecgweb.web.state.address import page_stores
from ecgweb.web.state.links import Query, link
from ecgweb.web.state.live import Shown, live_callback

TABS, PAPER = Output("paper-tabs", "children"), Output("paper", "children")
FINDINGS, CLAIMS = Output("findings", "children"), Output("claims", "children")
NO_CHOICE, NO_VERDICTS = Output("judged", "hidden"), Output("verdicts", "hidden")

_BY_KEY = {paper.key: paper for paper in PAPERS}
_TITLES = {key: paper.title for key, paper in _BY_KEY.items()}
_VIEW = Setting(
    name="view", kind=Choice(_TITLES), default=notch.PAPER.key, label="The paper", help=""
)


def layout(query: Query) -> Component:
    record = dataclasses.replace(
        Source.declared()["record"], label="Judged on", help="The record that tests the claims."
    )
    chooser = control(record, query, record_options(query.get("record")))
    claims = [html.H3("Do its claims hold?"), html.Div(chooser, id="judged"), html.Ul(id="claims")]
    opening = [
        html.Section(id="paper"),
        html.Section(claims, id="verdicts", className="card", hidden=True),
    ]
    return html.Div(
        [
            html.Div(id="paper-tabs", role="group", **aria(label="Papers")),
            messages(),
            html.Div(opening, id="opening"),
            html.Div(id="findings"),
            waiting("recomputing", "Running the experiments…"),
            *page_stores("opening", "findings"),
        ]
    )


def register(app: Dash) -> None:
    add_page(__name__, "/papers", "Papers", layout)
    app.server.add_url_rule(f"{app.config.url_base_pathname}api/download/papers", None, send_papers)
    live_callback(app, "opening", opening_view, [TABS, PAPER])
    live_callback(app, "findings", findings_view, [FINDINGS, CLAIMS, NO_CHOICE, NO_VERDICTS])


def opening_view(query: Query) -> Iterator[Shown]:
    """Needs no computing, so there is something to read while the findings are made."""
    paper = _BY_KEY[_VIEW.read(query.get("view"))]
    words = [
        html.H2(paper.title),
        html.P(paper.citation, className="small"),
        html.P(paper.summary, className="summary"),
        html.P(paper.caveat, className="caveat"),
    ]
    yield {TABS: tabs("view", _TITLES, paper.key), PAPER: words}


def findings_view(query: Query) -> Iterator[Shown]:
    paper = _BY_KEY[_VIEW.read(query.get("view"))]
    findings = _findings(paper)
    download = download_button("All four papers as CSV", "papers")
    yield {
        FINDINGS: [
            html.H3("Its experiments, redrawn"),
            html.Div(
                [_experiment(*each, query) for each in enumerate(findings.plots)], id="experiments"
            ),
            html.Div([html.H3("Published beside computed"), download], className="spread"),
            html.Div([_table(table) for table in findings.tables], id="paper-tables"),
        ],
        NO_CHOICE: paper is not notch.PAPER,
        NO_VERDICTS: paper is not notch.PAPER and not findings.claims,
        # Emptied first, so that a refused record is not left with another's verdicts.
        CLAIMS: [],
    }
    yield {CLAIMS: [_claim(claim) for claim in _claims(paper, query)]}


def send_papers() -> Response:
    query = request.args.to_dict()
    found = {
        paper: dataclasses.replace(_findings(paper), claims=_claims(paper, query))
        for paper in PAPERS
    }
    return text_file(
        as_csv(found, services().library.label(Source.read(query).record)), "papers.csv"
    )


def _findings(paper: Paper) -> Findings:
    library = services().library
    return library.remember(Excerpt(), ("paper", paper.key), lambda: PAPERS[paper](library.load))


def _claims(paper: Paper, query: Query) -> tuple[Claim, ...]:
    if paper is not notch.PAPER:
        return _findings(paper).claims
    library, source = services().library, Source.read(query)
    return library.remember(
        Excerpt.read(source.written()),
        "claims",
        lambda: judge_claims(library.load, source, library.label),
    )


def _experiment(number: int, plot: Plot, query: Query) -> Component:
    """Return the card of one of a paper's experiments."""
    links = [
        dcc.Link(words, href=link("", settings), className="button")
        for words, settings in plot.links.items()
    ]
    declared = plots.Plot(
        f"experiment-{number}-plot", plot.title, paper_figure, config=_saving(plot)
    )
    figure, is_large = declared.draw(plot), query.get("enlarge") == declared.id
    panel = declared.panel(
        html.H4(plot.title),
        figure=style.enlarged(figure) if is_large else figure,
        is_large=is_large,
    )
    below = html.Div([html.P(plot.caption, className="small"), html.P(links, className="chips")])
    return html.Section([panel, below], id=f"experiment-{number}", className="card experiment")


def _saving(plot: Plot) -> dict[str, object]:
    """These plots name their settings in their legends, so Plotly's own button may save them."""
    image = {"filename": safe_stem(plot.title), "width": 960, "height": 540, "scale": 2}
    return {"modeBarButtons": [[*style.TOOLS, "toImage"]], "toImageButtonOptions": image}


def _claim(claim: Claim) -> Component:
    tone = "pass" if claim.holds else "partly" if claim.holds_in_part else "fail"
    verdict = html.Span(claim.verdict, className=f"verdict {tone}")
    words = html.Div([html.P(claim.statement), html.P(claim.evidence, className="small")])
    return html.Li([verdict, words])


def _table(table: Table) -> Component:
    heads = html.Tr([html.Td(), *(html.Th(column, scope="col") for column in table.columns)])
    grid = html.Table([html.Thead(heads), html.Tbody([_row(row) for row in table.rows])])
    # A narrow screen scrolls the table, which the keyboard must then be able to reach.
    scroller = html.Div(grid, tabIndex=0, role="group", **aria(label=table.title))
    note = [html.P(table.note, className="small")] if table.note else []
    return html.Section([html.H4(table.title), scroller, *note], className="card")


def _row(row: Row) -> Component:
    cells = (
        html.Td(dcc.Link(text, href=link("", values), title="Open in Explore") if values else text)
        for text, values in zip_longest(row.texts(), row.settings)
    )
    source = html.Span(row.source.capitalize(), className="source")
    return html.Tr([html.Th([source, " ", row.label], scope="row"), *cells], className=row.source)
