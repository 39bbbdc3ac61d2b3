"""The two time plots, and the timeline under them. assets/timeline.js turns a zoom into a link."""

from dataclasses import dataclass

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Excerpt, Source
from ecgweb.settings.declaring import Group, declare
from ecgweb.settings.kinds import Number, Numbers
from ecgweb.web.components.widgets import aria, help_button, panel, tabs
from ecgweb.web.figures.beat import beat_figure
from ecgweb.web.figures.overview import overview_image
from ecgweb.web.figures.traces import overlay_figure, trace_figure
from ecgweb.web.figures.window import choose_window
from ecgweb.web.server.services import services
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown

TRACE, OVERLAY, OVERLAY_TABS, OVERVIEW, EXCERPT, SPANS = TIME_OUTPUTS = (
    Output("trace", "figure"),
    Output("overlay", "figure"),
    Output("overlays", "children"),
    Output("overview", "src"),
    Output("excerpt", "children"),
    Output("spans", "data"),
)
TITLES = {"trace": "Input and filtered trace", "overlay": "Delay-corrected overlay"}
_OVERLAYS = {"strip": "Strip", "beat": "Beat"}
_HELP = (
    "The whole record in small: click or slide to move through it. "
    "Drag across a plot to zoom, and double-click it to go back. "
    "The score changes only when the view leaves the shaded excerpt."
)


@dataclass(frozen=True)
class View(Group):
    zoom: tuple[float, ...] | None = declare(
        None, Numbers(Number(-1e8, 1e8, "s"), most=2), "Zoom", "The span that the time plots show."
    )


def time_plots() -> Component:
    navigator = dcc.Slider(
        0, 1, value=0, marks=None, id="navigator", updatemode="drag", allow_direct_input=False
    )
    whole = html.Div([html.Img(id="overview", alt=""), navigator], id="whole-record")
    timeline = [whole, html.Span(id="excerpt"), help_button("the timeline", _HELP)]
    # So that a double click comes back as `relayoutData`, and can be told from a zoom.
    config = {"doubleClick": "autosize"}
    parts = [
        panel("trace", "The input and the filtered trace", html.H2(TITLES["trace"]), config=config),
        panel(
            "overlay",
            "The filtered trace over the reference, and the residual",
            html.H2(TITLES["overlay"]),
            html.Div(id="overlays", className="tabs", role="group", **aria(label="Overlay")),
            config=config,
        ),
        html.Div(timeline, id="timeline"),
        dcc.Store("spans"),
    ]
    return html.Section(parts, id="time-plots", className="card")


def time_view(query: Query, result: Result, pinned: Result | None) -> Shown:
    reference, excerpt = result.reference, result.settings.excerpt
    window = choose_window(reference, View.read(query).zoom)
    library = services().library
    channel = library.open(excerpt)
    fs_hz = channel.fs_hz or reference.fs_hz
    is_beat = query.get("overlay") == "beat"
    whole = Excerpt.read({name: getattr(excerpt, name) for name in Source.declared()})
    return {
        TRACE: trace_figure(result, window, own_axis=is_beat or query.get("enlarge") == "trace"),
        OVERLAY: beat_figure(result, pinned) if is_beat else overlay_figure(result, window, pinned),
        OVERLAY_TABS: tabs("overlay", _OVERLAYS, "beat" if is_beat else "strip"),
        OVERVIEW: library.remember(whole, "overview", lambda: overview_image(channel, fs_hz)),
        EXCERPT: f"Scoring {round(reference.start_s, 2):g} to {round(reference.end_s, 2):g} s",
        SPANS: {
            "length": channel.n_samples / fs_hz,
            "start": reference.start_s,
            "end": reference.end_s,
            "duration": excerpt.duration,
            "left": window.from_s,
            "right": window.to_s,
            "zoom": query.get("zoom"),
            "linked": ["trace"] if is_beat else ["trace", "overlay"],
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
