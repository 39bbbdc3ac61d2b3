"""Telling the user: of a refusal, of notes on a result, of a wait, and of a lost server."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecgweb.errors import Remedy
from ecgweb.experiment.result import Result
from ecgweb.reporting.remedies import preprocessing_remedy, remedies
from ecgweb.web.components.widgets import change_button, help_button
from ecgweb.web.state.lesson_step import is_guided
from ecgweb.web.state.links import LONGEST_QUERY, Query, write_query
from ecgweb.web.state.mains import mains_in_full

# Two pages have these.
NOTES, REMEDIES, PREPROCESSED, OTHER_READING = MESSAGE_OUTPUTS = tuple(
    Output(name, "children", allow_duplicate=True)
    for name in ("notes", "remedies", "preprocessed", "other-reading")
)
_RETRY_MS = 2000
_THE_PAPER = "The paper is by Vale-Cardoso and Guimarães (2010), and the Papers page sums it up."


def messages(*before: Component) -> Component:
    """Return the place for a refusal, for warnings with their buttons, and for folded notes."""
    notes = html.Details(html.Summary(id="notes"), id="notes-fold", className="popup")
    message = [html.P(id="problem", role="alert"), html.Div(id="remedies"), html.Div(notes)]
    return html.Div(
        [*before, html.Div(message, id="message"), html.Div(id="preprocessed")], id="status"
    )


def message_view(query: Query, result: Result, notes: Sequence[str]) -> dict[Output, Any]:
    """Return the warnings in full, the notes on one line, and what is said of the settings."""
    settings = result.settings
    shown: dict[Output, Any] = {output: [] for output in MESSAGE_OUTPUTS}
    if len(notes) > 1:
        shown[NOTES].append(html.Strong(f"{len(notes)} notes"))
    shown[NOTES] += [html.Span(note) for note in notes]
    # In a lesson or an exercise, finding the remedy is the student's task.
    is_a_task = is_guided(query)
    shown[REMEDIES] = [
        html.P([html.Span(each.warning), None if is_a_task else remedy_button(query, each)])
        for each in remedies(result)
    ]
    if (length := len(write_query(query))) > LONGEST_QUERY:
        shown[REMEDIES].append(
            html.P(
                f"This filter is too long for a link: {length:,} characters, against "
                f"{LONGEST_QUERY:,}. It works here, but a reload, a copied link and the downloads "
                "may not. Keep your text, and use the command line or Python for files."
            )
        )
    if remedy := preprocessing_remedy(settings.excerpt):
        shown[PREPROCESSED] = [
            "Preprocessed as in the paper",
            help_button("the preprocessing", f"{remedy.warning} {_THE_PAPER}"),
            None if is_a_task else change_button(remedy.label, remedy.changes),
        ]
    for name, other in settings.other_readings(query).items():
        button = change_button(other.label, {name: other.value}, name)
        shown[OTHER_READING].append(html.P([other.note, " ", button]))
    return shown


def remedy_button(query: Query, remedy: Remedy) -> Component:
    """Return the button that applies a remedy to this address."""
    changes = {**remedy.changes, **mains_in_full({**query, **remedy.changes})}
    return change_button(remedy.label, changes, "remedy", className="primary")


def waiting(element_id: str, words: str) -> Component:
    """Return a notice that shows while Dash is slow to update the component just before it."""
    return html.P([html.Progress(title="Progress"), words], id=element_id, className="waiting")


def skip_link() -> Component:
    """Return the keyboard's first stop, which goes past the header and the controls."""
    return html.Button("Skip to the plots", id="skip")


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
    app.clientside_callback(
        ClientsideFunction("page", "skipToPlots"),
        Input("skip", "n_clicks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(ClientsideFunction("page", "fadeToast"), Input("toast", "children"))
