"""The two time plots, and the timeline under them. assets/timeline.js turns a zoom into a link."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecgweb.experiment.settings import Excerpt, Source
from ecgweb.web.components.interval_table import interval_table
from ecgweb.web.components.plots import ZOOMABLE, Plot
from ecgweb.web.components.scene import ExploreScene
from ecgweb.web.components.widgets import aria, help_button, tabs
from ecgweb.web.figures.beat import beat_figure
from ecgweb.web.figures.overview import overview_image
from ecgweb.web.figures.style import Figure
from ecgweb.web.figures.traces import overlay_figure, trace_figure
from ecgweb.web.server.services import services
from ecgweb.web.state.live import Shown

OVERLAY_TABS, BEAT_TABLE, OVERVIEW, EXCERPT, SPANS = TIME_OUTPUTS = (
    Output("overlays", "children"),
    Output("beat-table", "children"),
    Output("overview", "src"),
    Output("excerpt", "children"),
    Output("spans", "data"),
)
_OVERLAYS = {"strip": "Strip", "beat": "Beat"}
_HELP = (
    "The whole record in small: click or slide to move through it. "
    "Drag across a plot to zoom, and double-click it to go back. "
    "The score changes only when the view leaves the shaded excerpt."
)


def _trace(scene: ExploreScene) -> Figure:
    own_axis = scene.shows_beat or scene.query.get("enlarge") == "trace"
    return trace_figure(scene.result, scene.window, own_axis=own_axis)


def _overlay(scene: ExploreScene) -> Figure:
    if scene.shows_beat:
        return beat_figure(scene.result, scene.pinned)
    return overlay_figure(scene.result, scene.window, scene.pinned)


TRACE = Plot(
    "trace",
    "Input and filtered trace",
    _trace,
    label="Trace",
    description="The input and the filtered trace",
    config=ZOOMABLE,
)
OVERLAY = Plot(
    "overlay",
    "Delay-corrected overlay",
    _overlay,
    label="Overlay",
    description="The filtered trace over the reference, and the residual",
    config=ZOOMABLE,
)


def time_plots() -> Component:
    """Return the card that holds the two plots and the timeline."""
    navigator = dcc.Slider(
        0, 1, value=0, marks=None, id="navigator", updatemode="drag", allow_direct_input=False
    )
    whole = html.Div([html.Img(id="overview", alt=""), navigator], id="whole-record")
    timeline = [whole, html.Span(id="excerpt"), help_button("the timeline", _HELP)]
    overlays = html.Div(id="overlays", className="tabs", role="group", **aria(label="Overlay"))
    overlay: Any = OVERLAY.panel(html.H2(OVERLAY.title), overlays)
    overlay.children.append(html.Div(id="beat-table"))
    parts = [
        TRACE.panel(),
        overlay,
        html.Div(timeline, id="timeline"),
        dcc.Store("spans"),
    ]
    return html.Section(parts, id="time-plots", className="card")


def time_view(scene: ExploreScene) -> Shown:
    """Return the overlay's tabs, the Beat view's table and the timeline."""
    reference, excerpt, window = scene.result.reference, scene.result.settings.excerpt, scene.window
    library = services().library
    channel = library.open(excerpt)
    fs_hz = channel.fs_hz or reference.fs_hz
    whole = Excerpt.read({name: getattr(excerpt, name) for name in Source.declared()})
    measured = scene.result.beat.measured if scene.shows_beat else None
    return {
        BEAT_TABLE: interval_table(measured, reference.units) if measured else [],
        OVERLAY_TABS: tabs("overlay", _OVERLAYS, "beat" if scene.shows_beat else "strip"),
        OVERVIEW: library.remember(whole, "overview", lambda: overview_image(channel, fs_hz)),
        EXCERPT: f"Excerpt: {round(reference.start_s, 2):g} to {round(reference.end_s, 2):g} s",
        SPANS: {
            "length": channel.n_samples / fs_hz,
            "start": reference.start_s,
            "end": reference.end_s,
            "duration": excerpt.duration,
            "left": window.from_s,
            "right": window.to_s,
            "zoom": scene.query.get("zoom"),
            "linked": ["trace"] if scene.shows_beat else ["trace", "overlay"],
        },
    }


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("timeline", "move"),
        Output("changes", "data", allow_duplicate=True),
        Input("navigator", "value"),
        Input("trace", "relayoutData"),
        Input("overlay", "relayoutData"),
        State("spans", "data"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("timeline", "place"),
        Output("timeline", "style"),
        Input("spans", "data"),
        State("address", "data"),
        prevent_initial_call=True,
    )
