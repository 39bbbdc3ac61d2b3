"""The two cards on the filter itself: its response, and the report of what was designed."""

from collections.abc import Iterable
from itertools import groupby

from dash import Output, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.filters.design import Adaptive, Fact
from ecgweb.filters.linear import Linear
from ecgweb.web.components.widgets import aria, panel, table, tabs
from ecgweb.web.figures import style
from ecgweb.web.figures.frequency import spectrum_figure
from ecgweb.web.figures.response import VIEWS
from ecgweb.web.figures.sketches import sketch_figure
from ecgweb.web.server.services import services
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown

RESPONSE, VIEW, VIEW_TABS, PANEL_TABS = DESIGN_OUTPUTS = (
    Output("response", "figure"),
    Output("design-cards", "data-view"),
    Output("views", "children"),
    Output("panels", "children"),
)
REPORT = Output("report", "children")
_PANELS = {"design": "What was designed", "checks": "Checks"}
_TRACKING = {"tracking": "What it tracked", "spectrum": "Spectrum"}
_QUICK_ORDER = 300


def design_cards() -> Component:
    views = html.Div(id="views", className="tabs", role="group", **aria(label="Response"))
    response = [panel("response", "The filter's response", html.H2("Response"), views)]
    report = [
        html.Div(id="panels", className="tabs", role="group", **aria(label="Report")),
        html.Div(id="report", tabIndex=0, role="region", **aria(label="The design")),
    ]
    cards = [html.Section(children, className="card") for children in (response, report)]
    return html.Div(cards, id="design-cards")


def design_view(query: Query, result: Result, pinned: Result | None) -> Shown:
    design = result.design
    if isinstance(design, Linear):
        response = _response(query.get("view", ""), design, result, pinned)
    else:
        assert isinstance(design, Adaptive)
        response = _tracking(query.get("view", ""), design, result)
    chosen = "checks" if query.get("panel") == "checks" else "design"
    report = _checks(result) if chosen == "checks" else [_facts(design.report())]
    return response | {PANEL_TABS: tabs("panel", _PANELS, chosen), REPORT: report}


def _response(asked: str, design: Linear, result: Result, pinned: Result | None) -> Shown:
    labels = {key: label for key, (label, _) in VIEWS.items()}
    sketches = {sketch.title.lower(): sketch for sketch in design.sketch()}
    labels |= {key: sketch.title for key, sketch in sketches.items()}
    view = asked if asked in labels else "gain"
    if view == "poles" and design.order > _QUICK_ORDER:
        services().count_as_heavy()
    if view in sketches:
        figure = sketch_figure([sketches[view]])
    else:
        figure = VIEWS[view][1](design, result, pinned)
    return {RESPONSE: figure, VIEW: view, VIEW_TABS: tabs("view", labels, view)}


def _tracking(asked: str, design: Adaptive, result: Result) -> Shown:
    """An adaptive filter has no fixed response, so show what it followed."""
    reference, view = result.reference, asked if asked in _TRACKING else "tracking"
    if view == "spectrum":
        figure = spectrum_figure(result)
    else:
        unit = style.unit_label(reference.units)
        figure = sketch_figure(design.sketch_on(result.input, reference.start_s, unit))
    return {RESPONSE: figure, VIEW: view, VIEW_TABS: tabs("view", _TRACKING, view)}


def _facts(facts: Iterable[Fact]) -> Component:
    return html.Dl([part for name, words in facts for part in (html.Dt(name), html.Dd(words))])


def _checks(result: Result) -> list[Component]:
    if not result.checks:
        return [html.P("These checks need a fixed response, which this filter has not.")]
    parts: list[Component] = []
    for source, checks in groupby(result.checks, lambda check: check.source):
        rows = [
            (
                check.name,
                check.reading,
                html.Span(
                    f"{'✓' if check.passed else '✗'} {check.verdict} {check.limit}",
                    className="pass" if check.passed else "fail",
                ),
            )
            for check in checks
        ]
        parts += [html.H3(source), table(rows)]
    return parts
