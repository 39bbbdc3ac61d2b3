"""Telling the user: of a refusal, of notes on a result, of a wait, and of a lost server."""

from collections.abc import Iterable
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecgweb.experiment.remedies import preprocessing_remedy
from ecgweb.experiment.result import Result
from ecgweb.web.components.widgets import change_button, help_button
from ecgweb.web.state.links import Query
from ecgweb.web.state.mains import mains_in_full

# Two pages have these.
NOTES, REMEDIES, PREPROCESSED, OTHER_READING = MESSAGE_OUTPUTS = tuple(
    Output(name, "children", allow_duplicate=True)
    for name in ("notes", "remedies", "preprocessed", "other-reading")
)
_RETRY_MS = 2000


def messages() -> Component:
    """Return one line for a refusal, or for notes and their remedies. It opens over the plots."""
    notes = html.Details(html.Summary(id="notes"), id="notes-fold", className="popup")
    message = [html.P(id="problem", role="alert"), html.Div(notes), html.Div(id="remedies")]
    return html.Div([html.Div(message, id="message"), html.Div(id="preprocessed")], id="status")


def message_view(query: Query, result: Result, notes: Iterable[str]) -> dict[Output, Any]:
    settings, mismatch = result.settings, result.mismatch
    said = [*([mismatch.warning] if mismatch else []), *notes]
    count = [html.Strong(f"{len(said)} notes")] if len(said) > 1 else []
    shown: dict[Output, Any] = {output: [] for output in MESSAGE_OUTPUTS}
    shown[NOTES] = [*count, *(html.Span(note) for note in said)]
    if mismatch:
        changes = {**mismatch.changes, **mains_in_full({**query, **mismatch.changes})}
        shown[REMEDIES] = change_button(mismatch.label, changes, "mains", className="primary")
    if remedy := preprocessing_remedy(settings.excerpt):
        shown[PREPROCESSED] = [
            "Preprocessed as in the paper",
            help_button("the preprocessing", remedy.warning),
            change_button(remedy.label, remedy.changes),
        ]
    for name, other in settings.other_readings(query).items():
        button = change_button(other.label, {name: other.value}, name)
        shown[OTHER_READING].append(html.P([other.note, " ", button]))
    return shown


def waiting(element_id: str, words: str) -> Component:
    """Return a notice that shows while Dash is slow to update the component just before it."""
    return html.P([html.Progress(title="Progress"), words], id=element_id, className="waiting")


def notices() -> list[Component]:
    return [
        html.P(id="offline", role="alert"),
        html.Div(id="toast", role="status"),
        dcc.Interval("retry", _RETRY_MS, disabled=True),
        dcc.Store("reconnected"),
    ]


def register(app: Dash) -> None:
    complaints = {"type": "complaint", "name": ALL}
    app.clientside_callback(
        ClientsideFunction("controls", "complain"),
        Output("problem", "children"),
        Output(complaints, "children"),
        Input({"type": "problem", "name": ALL}, "data"),
        State(complaints, "children"),
    )
    app.clientside_callback(
        ClientsideFunction("live", "checkServer"),
        Input("retry", "n_intervals"),
        Input("url", "pathname"),
        Input("edit", "data", allow_optional=True),
        State("retry", "disabled"),
        prevent_initial_call=True,
    )
    app.clientside_callback(ClientsideFunction("page", "fadeToast"), Input("toast", "children"))
