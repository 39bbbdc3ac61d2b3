"""The student's name and notes. assets/answers.js keeps them in the browser, and only there."""

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html, remount
from dash.development.base_component import Component

from ecgweb.web.state.lesson_step import EXERCISE_NAMES, Place
from ecgweb.web.state.links import Query, write_query

# Five steps with notes of this length still print on one page.
_LONGEST_NOTE = 200
_LONGEST_NAME = 80


def store_holder() -> Component:
    """Return the place for the dcc.Store of answers.

    The browser adds that itself, because a local Store fails where storage is blocked.
    """
    return html.Div(id="answers-holder", hidden=True)


def answer_form(place: Place, query: Query) -> Component:
    """Return the fold in which a student writes a note on a step, and downloads the sheet."""
    answering = {
        "sheet": write_query(dict(sorted(place.names.items()))),
        "step": place.number,
        "start": write_query(place.start),
        # By these the page knows that the address is still on this step.
        "names": {name: query.get(name) for name in ("lesson", "step", *EXERCISE_NAMES)},
    }
    buttons = [
        html.Button("Download the sheet", id="download-sheet", className="primary"),
        dcc.ConfirmDialogProvider(
            html.Button("Clear"),
            id="clear-answers",
            message="Remove your name, and your answers to all lessons, from this browser?",
        ),
    ]
    fields = [
        html.Label("In your own words", htmlFor="answer-note"),
        remount(dcc.Textarea(id="answer-note", maxLength=_LONGEST_NOTE, rows=3)),
        html.Label("Your name", htmlFor="answer-name"),
        remount(dcc.Input(id="answer-name", type="text", maxLength=_LONGEST_NAME)),
        html.Div(buttons, className="chips"),
        html.P(id="answers-kept", className="small"),
        dcc.Store("answering", data=answering),
    ]
    return html.Details([html.Summary("Your answer sheet"), html.Div(fields)], id="answer-sheet")


def register(app: Dash) -> None:
    # Its Outputs exist only in a lesson or an exercise, so Dash runs it nowhere else.
    app.clientside_callback(
        ClientsideFunction("answers", "keep"),
        Output("answer-note", "value"),
        Output("answer-name", "value"),
        Output("answers-kept", "children"),
        Input("answer-note", "value"),
        Input("answer-name", "value"),
        Input("answering", "data"),
        Input("url", "search"),
        Input("clear-answers", "submit_n_clicks"),
        State("answers", "data", allow_optional=True),
    )
    app.clientside_callback(
        ClientsideFunction("answers", "download"),
        Input("download-sheet", "n_clicks"),
        State("answering", "data"),
        State("address", "data"),
        State("answers", "data", allow_optional=True),
        prevent_initial_call=True,
    )
