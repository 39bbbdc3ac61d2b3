"""Trade-off: distortion against hum rejection over every Q, and what to use."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, html
from dash.development.base_component import Component
from flask import Response, request

from ecgweb.errors import InputError
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import Result, run
from ecgweb.experiment.settings import Settings
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.formatting import epsilon
from ecgweb.reporting import sweep as report
from ecgweb.settings.kinds import write
from ecgweb.studies.advice import Recommendation, long_excerpt, recommend
from ecgweb.studies.comparison import rat_and_human
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import Basis, Point, centered_curve, sweep
from ecgweb.web.components.controls import control
from ecgweb.web.components.device_panel import DEVICE_OUTPUTS, device_view
from ecgweb.web.components.messages import MESSAGE_OUTPUTS, message_view, messages, waiting
from ecgweb.web.components.plots import Plot, draw_all, register_plots
from ecgweb.web.components.record_panel import RECORD_OUTPUTS, record_view
from ecgweb.web.components.shell import add_page
from ecgweb.web.components.sidebar import sidebar
from ecgweb.web.components.widgets import aria, change_button, download_button
from ecgweb.web.figures.comparisons import species_figure, strips_figure
from ecgweb.web.figures.style import Figure
from ecgweb.web.figures.tradeoff import q_figure, rejection_figure
from ecgweb.web.routes.downloads import text_file
from ecgweb.web.routes.slides import filter_in_words, record_in_words
from ecgweb.web.server.services import services
from ecgweb.web.state.address import page_stores
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown, live_callback

ADVICE = Output("advice", "children")
SPECIES_TITLES = (Output("rat-title", "children"), Output("human-title", "children"))
STRIPS_TITLE = Output("strips-title", "children")


@dataclass(frozen=True)
class Swept:
    """What the two curves are drawn from: the sweep, the present filter and the goal."""

    points: tuple[Point, ...]
    present: Point
    goal: Goal


def _strips(query: Query) -> Figure:
    library, settings, goal = services().library, Settings.read(query), Goal.read(query)
    reference, notch = library.load(settings.excerpt), _stacked_notch(settings)
    return library.remember(
        settings.excerpt,
        ("strips", notch, goal.strips),
        lambda: strips_figure(reference, [(q, _strip(notch, q, reference)) for q in goal.strips]),
    )


BY_Q: Plot[Swept] = Plot(
    "q-plot",
    "Residual energy against Q",
    lambda swept: q_figure(swept.points, swept.present),
    "ε by Q",
)
BY_REJECTION: Plot[Swept] = Plot(
    "rejection-plot",
    "Distortion against hum removed",
    lambda swept: rejection_figure(swept.points, swept.present, swept.goal),
    "ε by hum removed",
)
RAT = Plot("rat-plot", "A rat's ECG under this filter", species_figure, "Rat")
HUMAN = Plot("human-plot", "A human's ECG under this filter", species_figure, "Human")
STRIPS = Plot("strips-plot", "One strip for each Q", _strips, "Strips")


def layout(query: Query) -> Component:
    *wanted, strips = (control(each, query) for each in Goal.declared().values())
    advice = html.Section(
        [
            html.Div(wanted, id="goal"),
            html.Div(id="advice"),
            waiting("sweeping", "Scoring every Q…"),
        ],
        id="recommendation",
        className="card",
    )
    species = [RAT.card(html.H2(id="rat-title")), HUMAN.card(html.H2(id="human-title"))]
    curves = [
        BY_Q.card(html.H2("A narrower notch distorts less…")),
        BY_REJECTION.card(html.H2("…but a centred one removes less hum")),
    ]
    hint = html.P(
        [
            "Click a point to adopt it. The paper's edges move a wide IIR notch off the mains, so "
            f"its pale curves turn back. {report.ADAPTIVE_NOTE} ",
            download_button("Sweep as CSV", "sweep"),
        ],
        className="small",
    )
    stacked = STRIPS.card(html.H2(id="strips-title"), strips)
    results = [
        advice,
        messages(),
        html.Div(curves, className="pair"),
        html.Div(species, className="pair"),
        hint,
        html.Div(stacked, id="stacked"),
    ]
    parts = [sidebar(query), html.Div(results, className="results")]
    return html.Div([*parts, *page_stores("sweep", "comparison")], className="workbench")


def register(app: Dash) -> None:
    add_page(__name__, "/tradeoff", "Trade-off", layout)
    app.server.add_url_rule(f"{app.config.url_base_pathname}api/download/sweep", None, send_sweep)
    # Two callbacks, so that the quick plots do not wait for the sweep.
    plots = [
        *register_plots(app, "tradeoff", (RAT, HUMAN), comparison_view, caption),
        *register_plots(app, "tradeoff", (STRIPS,), comparison_view, caption),
    ]
    curves = register_plots(app, "tradeoff", (BY_Q, BY_REJECTION), sweep_view, caption)
    shared = [*RECORD_OUTPUTS, *DEVICE_OUTPUTS, *MESSAGE_OUTPUTS]
    live_callback(app, "sweep", sweep_view, [*shared, *curves, ADVICE])
    live_callback(app, "comparison", comparison_view, [STRIPS_TITLE, *plots], always=SPECIES_TITLES)
    app.clientside_callback(
        ClientsideFunction("address", "adopt"),
        Output("changes", "data", allow_duplicate=True),
        Input("q-plot", "clickData"),
        Input("rejection-plot", "clickData"),
        prevent_initial_call=True,
    )


def sweep_view(query: Query) -> Iterator[Shown]:
    """Yield the two curves and the recommendations."""
    yield from record_view(query)
    library = services().library
    settings, goal = Settings.read(query), Goal.read(query)
    reference, basis = library.load(settings.excerpt), Basis.around(settings)
    result = library.result(settings)
    present = Point.of("", result, goal.tolerance)
    points = _swept(basis, goal)

    def advise() -> tuple[str, tuple[Recommendation, ...]]:
        long = long_excerpt(settings.excerpt, library.load)
        words = report.goal_in_words(basis, reference, goal, long)
        return words, recommend(basis, reference, goal, points, long)

    words, choices = library.remember(
        settings.excerpt,
        ("advice", basis, goal.rejection, goal.tolerance, goal.max_delay),
        advise,
    )
    centered = library.remember(
        basis.iir.excerpt,
        ("centered", basis, goal.tolerance),
        lambda: centered_curve(basis, reference, goal.tolerance),
    )
    yield draw_all((BY_Q, BY_REJECTION), Swept(points + centered, present, goal))
    yield {ADVICE: [html.P(words, id="aim"), *(_choice(choice, present) for choice in choices)]}
    yield device_view(result)
    yield message_view(query, result, report.sweep_notes(reference))


def comparison_view(query: Query) -> Iterator[Shown]:
    """Yield the plots that need no sweep: a rat beside a human, and the paper's strips."""
    library, settings = services().library, Settings.read(query)
    pair = rat_and_human(settings, library.load(settings.excerpt))
    for title, plot, each in zip(SPECIES_TITLES, (RAT, HUMAN), pair, strict=True):
        result = library.result(each)
        score = f"ε {epsilon(result.residual_energy)} at {result.reference.fs_hz:g} Hz"
        yield {title: f"{library.label(each.excerpt.record)}: {score}"} | draw_all([plot], result)
    words = f"The paper's strips: this record under the {_stacked_notch(settings).family.label}"
    yield {STRIPS_TITLE: words} | draw_all([STRIPS], query)


def caption(plot: Plot[Any], query: Query) -> tuple[str, list[str]]:
    """Return the title and the sentences of a saved figure."""
    library, settings = services().library, Settings.read(query)
    rat, human = rat_and_human(settings, library.load(settings.excerpt))
    result = library.result({RAT.id: rat, HUMAN.id: human}.get(plot.id, settings))
    lead = "Yours" if plot in (BY_Q, BY_REJECTION) else "Filter"
    words = f"{lead}: {filter_in_words(result)}"
    if plot is STRIPS:
        notch = _stacked_notch(settings)
        words = f"Filter: {notch.family.label} at {write(Basis.around(settings).centers_hz)} Hz."
    return plot.title, [record_in_words(result), words]


def send_sweep() -> Response:
    query = request.args.to_dict()
    return text_file(
        report.points_as_csv(_swept(Basis.around(Settings.read(query)), Goal.read(query))),
        "sweep.csv",
    )


def _swept(basis: Basis, goal: Goal) -> tuple[Point, ...]:
    library, excerpt = services().library, basis.iir.excerpt
    return library.remember(
        excerpt,
        ("sweep", basis, goal.tolerance),
        lambda: sweep(basis, library.load(excerpt), goal.tolerance),
    )


def _stacked_notch(settings: Settings) -> Settings:
    basis = Basis.around(settings)
    return basis.fir if isinstance(settings.family, FirNotch) else basis.iir


def _strip(notch: Settings, q: float, reference: Reference) -> Result | None:
    try:
        return run(notch.but(q=q), reference)
    except InputError:
        return None


def _choice(choice: Recommendation, present: Point) -> Component:
    words: list[Component] = [
        html.H2(choice.title),
        html.P(report.setting_in_words(choice), className="setting"),
        # One more line here would push the strips off a laptop's screen.
        html.P(report.outcome_in_words(choice, harm_label="ε"), className="small"),
    ]
    if point := choice.point:
        label = "✓ Applied" if point.changes == present.changes else "Apply"
        named = aria(label=f"{label}: {choice.title}")
        words.append(
            change_button(label, point.changes, choice.title, className="primary", **named)
        )
    return html.Div(words, className="choice")
