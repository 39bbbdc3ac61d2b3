"""Explore: one filter on one record, live."""

from collections.abc import Iterator

from dash import Dash, Output, html
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Settings
from ecgweb.formatting import epsilon
from ecgweb.reporting import cards
from ecgweb.reporting.notes import notes
from ecgweb.reporting.summary import summary
from ecgweb.web.components import exercise_form, lesson_panel, time_plots
from ecgweb.web.components.clean_offer import OFFER, offer_view
from ecgweb.web.components.design_panel import (
    DESIGN_OUTPUTS,
    REPORT,
    RESPONSE,
    design_cards,
    design_view,
)
from ecgweb.web.components.device_panel import DEVICE_OUTPUTS, device_view
from ecgweb.web.components.intro import INTRO, intro_view
from ecgweb.web.components.lesson_panel import LESSON_OUTPUTS, lesson_view
from ecgweb.web.components.measures import MEASURES, measure_cards, readings
from ecgweb.web.components.messages import MESSAGE_OUTPUTS, message_view, messages
from ecgweb.web.components.plots import Plot, draw_all, register_plots
from ecgweb.web.components.record_panel import RECORD_OUTPUTS, record_view
from ecgweb.web.components.scene import ExploreScene
from ecgweb.web.components.shell import add_page
from ecgweb.web.components.sidebar import sidebar
from ecgweb.web.components.time_plots import OVERLAY, TIME_OUTPUTS, TRACE, time_view
from ecgweb.web.components.widgets import action_button, change_button, help_button
from ecgweb.web.routes.slides import filter_in_words, record_in_words
from ecgweb.web.routes.teaching import serve_teaching
from ecgweb.web.server.services import services
from ecgweb.web.state.address import page_stores
from ecgweb.web.state.links import Query, read_query
from ecgweb.web.state.live import Shown, live_callback

# These three share the first screen. Any other gets a card of its own below them.
_FIRST_SCREEN = (TRACE, OVERLAY, RESPONSE)
PLOTS: list[Plot[ExploreScene]] = [
    *_FIRST_SCREEN,
]

SUMMARY, PIN = Output("summary", "children"), Output("pin", "children")
_PIN_HELP = "Pin keeps this result as a dotted trace with its score, to compare with the next."


def layout(query: Query) -> Component:
    verdict = [
        html.P(id="summary"),
        html.Div(id="clean-offer"),
        html.Div(id="pin"),
        help_button("Pin", _PIN_HELP),
    ]
    results = [
        measure_cards(),
        html.Div(verdict, id="verdict"),
        messages(html.Div(id="intro")),
        html.Div([time_plots.time_plots(), design_cards()], id="plots"),
    ]
    if others := [plot.card() for plot in PLOTS if plot not in _FIRST_SCREEN]:
        results.append(html.Div(others, id="more-plots"))
    parts = [
        sidebar(query, exercise_form.exercise_fold()),
        html.Div(results, className="results"),
        *lesson_panel.lesson_panel(),
    ]
    return html.Div([*parts, *page_stores("explore")], className="workbench")


def register(app: Dash) -> None:
    add_page(__name__, "/", "Explore", layout)
    outputs = [
        *register_plots(app, "explore", PLOTS, view, caption),
        *RECORD_OUTPUTS,
        *TIME_OUTPUTS,
        *DESIGN_OUTPUTS,
        *LESSON_OUTPUTS,
        *DEVICE_OUTPUTS,
        *MESSAGE_OUTPUTS,
        OFFER,
        PIN,
        INTRO,
    ]
    live_callback(app, "explore", view, outputs, always=[MEASURES, SUMMARY, REPORT])
    time_plots.register(app)
    lesson_panel.register(app)
    exercise_form.register(app)
    serve_teaching(app, view)


def view(query: Query) -> Iterator[Shown]:
    """Yield all that the page shows for an address."""
    # The lesson comes twice, so that the way on is there even when the settings are refused.
    yield lesson_view(query, None)
    yield intro_view(query)
    yield from record_view(query)
    result = services().library.result(Settings.read(query))
    pinned, pin_notes = _pinned(query)
    scene = ExploreScene(query, result, pinned)
    yield draw_all(PLOTS, scene) | time_view(scene) | design_view(scene)
    yield lesson_view(query, result) | offer_view(query, result.reference)
    yield device_view(result)
    yield message_view(query, result, [*notes(result), *pin_notes])
    yield {
        MEASURES: readings(result),
        SUMMARY: summary(result),
        PIN: [action_button("Pin", "pin"), *(_beside(pinned, result) if pinned else [])],
    }


def caption(plot: Plot[ExploreScene], query: Query) -> tuple[str, list[str]]:
    """Return the title and the sentences of a saved figure."""
    result = services().library.result(Settings.read(query))
    sentences = [record_in_words(result), f"Filter: {filter_in_words(result)}"]
    if (pinned := _pinned(query)[0]) and plot in (OVERLAY, RESPONSE):
        label = services().library.label(pinned.settings.excerpt.record)
        sentences.append(f"Pinned (dotted), on {label}: {filter_in_words(pinned)}")
    if plot is OVERLAY and query.get("overlay") == "beat":
        return "The median beat, before and after", sentences
    return plot.title, sentences


def _pinned(query: Query) -> tuple[Result | None, list[str]]:
    if "pin" not in query:
        return None, []
    try:
        return services().library.kept_result(Settings.read(read_query(query["pin"]))), []
    except InputError as error:
        return None, [f"The pinned result cannot be shown. {error}"]


def _beside(pinned: Result, result: Result) -> list[Component]:
    """Return the pinned score, with the first settings in which it differs."""
    theirs, ours = (
        {"record": each.excerpt.record} | each.filter_written() | each.written()
        for each in (pinned.settings, result.settings)
    )
    differing = [f"{name} {value}" for name, value in theirs.items() if ours.get(name) != value]
    score = f"ε {epsilon(pinned.residual_energy)}"
    words = f"Pinned: {score}, {cards.read(pinned, 'rejection').value}"
    return [
        change_button("Unpin", {"pin": None}),
        html.Span(f"{words} ({', '.join(differing[:2])})" if differing else words, id="pinned"),
    ]
