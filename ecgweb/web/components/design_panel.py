"""The two cards on the filter itself: its response, and the report of what was designed."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from itertools import groupby

from dash import Output, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.filters.design import Fact
from ecgweb.filters.linear import Linear
from ecgweb.web.components.plots import Plot
from ecgweb.web.components.scene import ExploreScene
from ecgweb.web.components.widgets import aria, table, tabs
from ecgweb.web.figures import style
from ecgweb.web.figures.frequency import spectrum_figure
from ecgweb.web.figures.response import VIEWS
from ecgweb.web.figures.sketches import sketch_figure
from ecgweb.web.figures.style import Figure
from ecgweb.web.server.services import services
from ecgweb.web.state.live import Shown

VIEW, VIEW_TABS, PANEL_TABS = DESIGN_OUTPUTS = (
    Output("design-cards", "data-view"),
    Output("views", "children"),
    Output("panels", "children"),
)
REPORT = Output("report", "children")
_PANELS = {"design": "What was designed", "checks": "Checks"}
# Finding the zeros of a longer filter takes long enough to count as a heavy request.
_QUICK_ORDER = 300


def _views(scene: ExploreScene) -> dict[str, tuple[str, Callable[[], Figure]]]:
    """Return the label and the figure function of each view of this design, the default first."""
    result, design = scene.result, scene.result.design
    views: dict[str, tuple[str, Callable[[], Figure]]] = {}
    tracking = partial(_tracking_figure, result)
    if isinstance(design, Linear):
        for key, (label, draw) in VIEWS.items():
            views[key] = label, partial(draw, design, result, scene.pinned)
        if design.adapts:
            views["weights"] = "Weights", tracking
    else:
        # It has no fixed response, so show what it followed.
        views["tracking"] = "What it tracked", tracking
        views["spectrum"] = "Spectrum", partial(spectrum_figure, result)
    for sketch in design.sketch():
        views[sketch.title.lower()] = sketch.title, partial(sketch_figure, [sketch])
    return views


def _chosen(scene: ExploreScene, views: Collection[str]) -> str:
    asked = scene.query.get("view", "")
    return asked if asked in views else next(iter(views))


def _response(scene: ExploreScene) -> Figure:
    views, design = _views(scene), scene.result.design
    view = _chosen(scene, views)
    if view == "poles" and isinstance(design, Linear) and design.order > _QUICK_ORDER:
        services().count_as_heavy()
    _, draw = views[view]
    return draw()


def _tracking_figure(result: Result) -> Figure:
    reference = result.reference
    unit = style.unit_label(reference.units)
    return sketch_figure(result.design.sketch_on(result.input, reference.start_s, unit))


RESPONSE = Plot("response", "The filter's response", _response, "Response")


def design_cards() -> Component:
    """Return the cards of the response and of the report."""
    views = html.Div(id="views", className="tabs", role="group", **aria(label="Response"))
    response = [RESPONSE.panel(html.H2("Response"), views)]
    report = [
        html.Div(id="panels", className="tabs", role="group", **aria(label="Report")),
        html.Div(id="report", tabIndex=0, role="region", **aria(label="The design")),
    ]
    cards = [html.Section(children, className="card") for children in (response, report)]
    return html.Div(cards, id="design-cards")


def design_view(scene: ExploreScene) -> Shown:
    """Return the tabs of both cards, and the report or the checks."""
    labels = {key: label for key, (label, _) in _views(scene).items()}
    view, result = _chosen(scene, labels), scene.result
    panel = "checks" if scene.query.get("panel") == "checks" else "design"
    return {
        VIEW: view,
        VIEW_TABS: tabs("view", labels, view),
        PANEL_TABS: tabs("panel", _PANELS, panel),
        REPORT: _checks(result) if panel == "checks" else [_facts(result.design.report())],
    }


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
