"""Clean: every lead of a recording before and after its hum is removed, and the file to keep."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from dash import (
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    ctx,
    dcc,
    html,
    no_update,
    set_props,
)
from dash.development.base_component import Component

from ecgweb.analysis.species import SPECIES
from ecgweb.experiment.settings import Excerpt
from ecgweb.filters.stages import Stages
from ecgweb.lazy import cached_property
from ecgweb.records.names import bare_lead_name
from ecgweb.reporting.clean_summary import CleanSummary, LeadSummary, span_in_words
from ecgweb.reporting.intervals import BLURRED_NOTE
from ecgweb.web.components import clean_job
from ecgweb.web.components.clean_job import FORMATS, PREVIEWED
from ecgweb.web.components.controls import control
from ecgweb.web.components.interval_table import interval_table
from ecgweb.web.components.messages import NOTES, REMEDIES, messages, waiting
from ecgweb.web.components.plots import ZOOMABLE, Plot, draw_all
from ecgweb.web.components.record_panel import (
    CHANNELS,
    FACTS,
    file_tools,
    file_view,
    record_options,
)
from ecgweb.web.components.scene import ZOOM
from ecgweb.web.components.shell import CLEAN_PATH, add_page
from ecgweb.web.components.widgets import aria, change_button, data, fold, help_button, tabs
from ecgweb.web.figures import cleaned
from ecgweb.web.figures.beat import cleaned_beat_figure
from ecgweb.web.figures.style import Figure
from ecgweb.web.server.jobs.service import make_jobs
from ecgweb.web.server.services import services
from ecgweb.web.state.address import page_stores
from ecgweb.web.state.cleaning import (
    RECORD_SETTINGS,
    SUFFIXES,
    Cleaned,
    CleanRequest,
    record_settings,
)
from ecgweb.web.state.links import Query, link, write_changes
from ecgweb.web.state.live import Shown, live_callback

_MAINS = {"": "Find it", "50": "50 Hz", "60": "60 Hz"}
_MAINS_HELP = "Left to find it, the lab removes steady hum at 50 Hz, at 60 Hz, or at both."
_WHOLE_HELP = (
    "The size of what was removed, all through the recording. Click to look at any part; "
    "a triangle marks a doubtful stretch. Drag across a lead to zoom, and double-click to go back."
)
_MOST_BUTTONS = 30
_MOST_TONES = 3
_SHORTEST_VIEW_S = 0.01


@dataclass(frozen=True, eq=False)
class CleanScene:
    """What the page is drawn from."""

    query: Query
    asked: CleanRequest

    @cached_property
    def finished(self) -> CleanSummary | None:
        """The summary of the whole recording, unless that is still being cleaned."""
        return self.asked.finished_summary() if self.asked.is_long else self.shown.summary

    @cached_property
    def shown(self) -> Cleaned:
        """The samples in view, with what surrounds them."""
        if not self.asked.is_long:
            return self.asked.whole()
        start_s = self.asked.first_heartbeat_s() if self._zoom_s is None else 0
        return self.asked.preview(*(self._zoom_s or (start_s, start_s + self.asked.preview_s)))

    @property
    def summary(self) -> CleanSummary:
        return self.finished or self.shown.summary

    @property
    def lead(self) -> LeadSummary:
        return self.summary.lead(self.asked.lead_name)

    @cached_property
    def view_s(self) -> tuple[float, float]:
        """The span that the time plots show: the zoom, or else about three beats."""
        if self._zoom_s:
            return self._zoom_s
        strip = self.shown.summary.lead(None).strip
        return strip.start_s, strip.start_s + max(strip.before.size / strip.fs_hz, _SHORTEST_VIEW_S)

    @cached_property
    def _zoom_s(self) -> tuple[float, float] | None:
        """The address's zoom, moved into the recording and cut to what can be shown at once."""
        zoom = ZOOM.read(self.query.get("zoom"))
        if not zoom or len(zoom) != 2:
            return None
        asked = self.asked
        longest_s = asked.preview_s if asked.is_long else asked.length_s
        span_s = min(max(abs(zoom[1] - zoom[0]), _SHORTEST_VIEW_S), longest_s)
        from_s = max(min(*zoom, asked.length_s - span_s), 0)
        return from_s, from_s + span_s


def _leads(scene: CleanScene) -> Figure:
    return cleaned.leads_figure(scene.summary, scene.shown.strips, scene.view_s, scene.lead.name)


def _removed(scene: CleanScene) -> Figure:
    strip = scene.shown.strips[scene.summary.leads.index(scene.lead)]
    return cleaned.removed_figure(scene.summary, scene.lead, strip, scene.view_s)


def _whole(scene: CleanScene) -> Figure:
    return cleaned.whole_figure(scene.summary, scene.lead, scene.asked.length_s, scene.view_s)


def _beat(scene: CleanScene) -> Figure:
    beat = scene.lead.beat
    return cleaned_beat_figure(beat.measured if beat else None, scene.lead.units)


LEADS = Plot("leads", "Every lead, before and after", _leads, config=ZOOMABLE)
REMOVED = Plot("removed", "What was removed", _removed, config=ZOOMABLE)
WHOLE = Plot("whole", "The whole recording", _whole, config={"displayModeBar": False})
BEAT = Plot("clean-beat", "The median beat, with its marks", _beat)
SPECTRUM: Plot[CleanScene] = Plot(
    "clean-spectrum",
    "Spectrum, before and after",
    lambda scene: cleaned.spectrum_figure(scene.lead),
)
PLOTS = (LEADS, REMOVED, WHOLE, BEAT, SPECTRUM)

HEADLINE, VERDICT, INTERVALS, METHODS, DOUBTFUL, MAINS, REMOVED_TITLE, BEAT_TITLE = _WORDS = tuple(
    Output(name, "children")
    for name in (
        "headline",
        "interval-verdict",
        "intervals",
        "methods",
        "doubtful",
        "mains-choice",
        "removed-title",
        "beat-title",
    )
)
NO_METHODS = Output("copy-methods", "disabled")
ROWS, PLACES = Output("clean-strips", "style"), Output("clean-places", "data")


def layout(query: Query) -> Component:
    said = [
        html.P(id="headline", role="status"),
        waiting("cleaning", "Cleaning…"),
        html.P(id="interval-verdict"),
    ]
    strips = [
        LEADS.panel(),
        REMOVED.panel(html.H2(REMOVED.title, id="removed-title")),
        WHOLE.panel(html.H2(WHOLE.title), help_button("the whole recording", _WHOLE_HELP)),
    ]
    beat = [BEAT.panel(html.H2("Median beat", id="beat-title")), html.Div(id="intervals")]
    cards = [
        html.Section(strips, id="clean-strips", className="card"),
        html.Section(beat, id="clean-measures", className="card"),
        SPECTRUM.card(),
    ]
    methods = [
        html.H2("Methods"),
        html.P(id="methods"),
        html.Button("Copy", id="copy-methods", **aria(label="Copy the methods sentence")),
    ]
    results = [
        html.Div(said, id="clean-said"),
        messages(),
        html.Div(id="doubtful"),
        html.Div(cards, id="clean-plots"),
        html.Section(methods, id="methods-card", className="card"),
        dcc.Store("clean-places"),
    ]
    parts = [_sidebar(query), html.Div(results, className="results")]
    return html.Div([*parts, *page_stores("clean")], className="workbench")


def _sidebar(query: Query) -> Component:
    settings = Excerpt.declared()
    record, channel, *corrections = (settings[name] for name in RECORD_SETTINGS)
    channel = replace(
        channel,
        label="Lead in detail",
        help="The lead whose beat and spectrum are shown; a click on a lead chooses it too. "
        "Every ECG lead is cleaned, and so is any other channel that you choose here.",
    )
    choosing = [
        control(record, query, record_options(query.get("record"))),
        html.P(id="record-facts"),
        *file_tools(query.get("record")),
        control(channel, query, options=[]),
    ]
    mains = [
        html.H2("Mains"),
        help_button("the mains", _MAINS_HELP),
        html.Div(id="mains-choice", className="tabs", role="group", **aria(label="Mains")),
    ]
    stages = [control(replace(each, shortcuts=()), query) for each in Stages.declared().values()]
    parts = [
        html.Section(choosing, className="choosing"),
        html.Section(mains, id="clean-mains", className="choosing"),
        fold(
            "stages",
            "Also high- or low-pass",
            stages,
            is_open="highpass" in query or "lowpass" in query,
            className="fold",
            **data(holds=" ".join(Stages.declared())),
        ),
        fold(
            "source",
            "Rate, unit and species",
            [control(each, query) for each in corrections],
            className="fold",
            **data(holds=" ".join(each.name for each in corrections)),
        ),
        clean_job.download_section(),
        # The callback that refreshes the list of records writes to this too.
        dcc.Store("family", data=query.get("filter", "")),
    ]
    return html.Aside(parts, id="sidebar", **aria(label="Settings"))


def register(app: Dash) -> None:
    add_page(__name__, CLEAN_PATH, "Clean", layout)
    with app.server.app_context():
        app.server.extensions["ecgweb jobs"] = make_jobs(services())
    words = [each for each in _WORDS if each is not HEADLINE]
    plots = [plot.output for plot in PLOTS]
    shared = [FACTS, CHANNELS, NOTES, REMEDIES, FORMATS, PREVIEWED]
    outputs = [*plots, *words, *shared, NO_METHODS, ROWS, PLACES]
    live_callback(app, "clean", view, outputs, always=[HEADLINE])
    clean_job.register(app)
    app.clientside_callback(
        ClientsideFunction("clean", "copyMethods"),
        Input("copy-methods", "n_clicks"),
        State("methods", "children"),
        prevent_initial_call=True,
    )
    app.callback(
        Output("changes", "data", allow_duplicate=True),
        Input("leads", "relayoutData"),
        Input("removed", "relayoutData"),
        Input("leads", "clickData"),
        Input("whole", "clickData"),
        State("clean-places", "data"),
        prevent_initial_call=True,
    )(follow_gesture)


def view(query: Query) -> Iterator[Shown]:
    """Yield all that the page shows for an address."""
    yield {MAINS: tabs("mains", _MAINS, query.get("mains", ""))}
    yield from file_view(query)
    scene = CleanScene(query, CleanRequest.read(query))
    summary, lead = scene.summary, scene.lead
    of_lead = f"lead {bare_lead_name(lead.name)}" if len(summary.leads) > 1 else ""
    formats = {key: key.upper() for key in SUFFIXES}
    chosen = next((key for key, suffix in SUFFIXES.items() if suffix == scene.asked.suffix), "")
    preview = f"Preview of {span_in_words(summary.start_s, summary.end_s)}"
    yield draw_all(PLOTS, scene) | _messages(scene)
    yield {
        HEADLINE: [None if scene.finished else html.Span(preview), summary.headline],
        VERDICT: summary.verdict or _invitation(query),
        INTERVALS: _intervals(lead, summary),
        METHODS: summary.methods if scene.finished else "This comes with the whole recording.",
        NO_METHODS: scene.finished is None,
        DOUBTFUL: _doubtful(summary),
        REMOVED_TITLE: [REMOVED.title, html.Span(of_lead)],
        BEAT_TITLE: ["Median beat", html.Span(_beat_source(lead, of_lead))],
        FORMATS: tabs("format", formats, chosen),
        PREVIEWED: scene.finished is None,
        ROWS: {"--rows": cleaned.lead_rows(len(summary.leads))},
        PLACES: {
            "span_s": scene.view_s[1] - scene.view_s[0],
            "channels": [lead.channel for lead in summary.leads],
        },
    }


def follow_gesture(*given: Any) -> Any:
    """Turn a zoom, or a click on a lead or on the whole recording, into a change of address."""
    places, gesture = given[-1], ctx.triggered[0]["value"]
    plot, _, prop = ctx.triggered[0]["prop_id"].partition(".")
    changes: dict[str, Any] = {}
    if not (places and gesture):
        return no_update
    if prop == "relayoutData":
        ends = [value for key, value in gesture.items() if key.startswith("xaxis") and "[" in key]
        if len(ends) >= 2:
            changes["zoom"] = [round(min(ends), 4), round(max(ends), 4)]
        elif any(key.startswith("xaxis") and key.endswith("autorange") for key in gesture):
            changes["zoom"] = None
    elif plot == "whole":
        changes["zoom"] = _around(gesture["points"][0]["customdata"], places["span_s"])
    elif len(places["channels"]) > 1:
        # Each lead has two curves.
        changes["channel"] = places["channels"][gesture["points"][0]["curveNumber"] // 2]
    if not changes:
        return no_update
    # Dash would not report the same gesture twice.
    set_props(plot, {prop: None})
    return {"to": write_changes(changes)}


def _around(middle_s: float, span_s: float) -> list[float]:
    return [round(middle_s - span_s / 2, 3), round(middle_s + span_s / 2, 3)]


def _invitation(query: Query) -> str:
    can_upload = services().config.uploads and "record" not in query
    return "To clean a recording of your own, drop its file on this page." if can_upload else ""


def _beat_source(lead: LeadSummary, of_lead: str) -> str:
    span = span_in_words(lead.beat.start_s, lead.beat.end_s) if lead.beat else ""
    species = lead.beat.measured.species.name if lead.beat else ""
    return ", ".join(filter(None, [of_lead, span, species and f"as a {species}"]))


def _intervals(lead: LeadSummary, summary: CleanSummary) -> list[Component]:
    if lead.beat is None:
        return [html.P("Without a heartbeat, no interval is measured.", className="small")]
    parts = interval_table(lead.beat.measured, lead.units)
    if summary.only_hum and lead.beat.measured.is_blurred:
        parts.append(html.P(BLURRED_NOTE, className="small"))
    return parts


def _doubtful(summary: CleanSummary) -> list[Component]:
    """Return a line for each reason for doubt, with a button that goes to each stretch."""
    beat = summary.lead(None).beat
    margin_s = (beat.measured.species if beat else SPECIES["human"]).three_beats_s / 2
    lines = []
    for reason in dict.fromkeys(each.reason for each in summary.doubtful):
        stretches = [each for each in summary.doubtful if each.reason == reason]
        parts: list[Component] = [html.Span(f"Doubtful: {reason}.")]
        for index, each in enumerate(stretches[:_MOST_BUTTONS]):
            zoom = [round(each.start_s - margin_s, 2), round(each.end_s + margin_s, 2)]
            label = span_in_words(each.start_s, each.end_s)
            parts.append(change_button(label, {"zoom": zoom}, f"{reason.name}{index}"))
        if len(stretches) > _MOST_BUTTONS:
            more = len(stretches) - _MOST_BUTTONS
            parts.append(html.Span(f"and {more} more, marked on the whole recording"))
        lines.append(html.P(parts, className="notice"))
    return list(lines)


def _messages(scene: CleanScene) -> Shown:
    """Return the warnings and the largest tones in full, and the other notes on one line."""
    summary = scene.summary
    record = record_settings(scene.query)
    warnings = [html.P(html.Span(words)) for words in summary.warnings]
    # No filter is offered while a tone may be a tachycardia.
    may_be_heart = any(each.reason.was_left for each in summary.doubtful)
    for tone in summary.tones[:_MOST_TONES]:
        there = link("", record | {"preprocess": "none"} | tone.settings)
        remedy = dcc.Link("Try a filter on it", href=there, className="button")
        warnings.append(
            html.P([html.Span(tone.words), remedy if tone.settings and not may_be_heart else None])
        )
    notes = [*(tone.words for tone in summary.tones[_MOST_TONES:]), *summary.notes]
    if len(summary.leads) > cleaned.MOST_LEADS:
        notes.append(f"All {len(summary.leads)} leads are cleaned; {cleaned.MOST_LEADS} are drawn.")
    count = [html.Strong(f"{len(notes)} notes")] if len(notes) > 1 else []
    return {REMEDIES: warnings, NOTES: [*count, *map(html.Span, notes)]}
