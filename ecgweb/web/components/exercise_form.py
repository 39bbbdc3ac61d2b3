"""The sidebar's fold in which a lecturer makes an exercise from the view on the page."""

from collections.abc import Sequence
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.settings import GROUPS, Settings
from ecgweb.reporting.measures import MEASURES
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number, write
from ecgweb.studies.lessons.exercises import LONGEST_TASK, starting_settings
from ecgweb.studies.lessons.judging import is_met, judge, setting_label
from ecgweb.web.components.widgets import aria, fold
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import is_upload
from ecgweb.web.state.edits import family_of
from ecgweb.web.state.lesson_step import Place, locate
from ecgweb.web.state.links import Query, link, read_query

_SIGNS = {">=": "at least", "<=": "at most"}
# The form's rows as it opens: a measure, a sign and a number.
_OPENING_LIMITS = (
    ("measured_hum_removed_db", ">=", "20"),
    ("residual_energy", "<=", "0.05"),
    (None, "<=", ""),
    (None, "<=", ""),
)


def exercise_fold() -> Component:
    """Return the fold. Its form is sent when it is first opened, since few visitors need it."""
    return fold(
        "make-exercise", "Make an exercise", [html.Div(id="exercise-form")], className="fold"
    )


def register(app: Dash) -> None:
    @app.callback(
        Output("exercise-form", "children"),
        Input("make-exercise-drawer", "value"),
        State("exercise-free", "id", allow_optional=True),
        State("address", "data"),
        prevent_initial_call=True,
    )
    def show_form(_drawer: str, shown: str | None, address: str | None) -> Any:
        return no_update if shown else _form(read_query(address))

    @app.callback(
        Output("exercise-made", "children"),
        Input("exercise-task", "value"),
        Input("exercise-free", "value"),
        *(Input({"type": f"limit-{part}", "name": ALL}, "value") for part in ("on", "sign", "to")),
        Input("url", "search"),
        Input("make-exercise-drawer", "value"),
    )
    def show_link(
        task: str | None,
        free: list[str] | None,
        measures: list[str | None],
        signs: list[str],
        numbers: list[str | None],
        address: str,
        drawer: str,
    ) -> Any:
        if drawer != "open":
            return no_update
        try:
            if not free:
                raise InputError("Choose at least one setting that students may change.")
            goal = _goal(measures, signs, numbers)
            exercise = {"goal": goal, "free": ",".join(free), "task": (task or "").strip()}
            return _made(locate(starting_settings(read_query(address)) | exercise))
        except InputError as error:
            return html.P(str(error), className="problem")

    app.clientside_callback(
        ClientsideFunction("lessons", "copyExercise"),
        Input("copy-exercise", "n_clicks"),
        prevent_initial_call=True,
    )


def _form(query: Query) -> list[Component]:
    family = family_of(query).declared()
    names = dict.fromkeys([*family, *(name for group in GROUPS for name in group.declared())])
    settings = [{"label": setting_label(name), "value": name} for name in names]
    free = dcc.Dropdown(settings, [next(iter(family), "filter")], id="exercise-free", multi=True)
    return [
        html.P("Students start from the settings that are on the page.", className="small"),
        html.Label("The task, in your words", htmlFor="exercise-task"),
        dcc.Textarea(id="exercise-task", maxLength=LONGEST_TASK, rows=2),
        *(_limit_row(number, *row) for number, row in enumerate(_OPENING_LIMITS, start=1)),
        html.Label("Students may change", htmlFor="exercise-free"),
        free,
        html.Div(id="exercise-made"),
    ]


def _limit_row(number: int, key: str | None, sign: str, limit: str) -> Component:
    def named(part: str) -> dict[str, Any]:
        return {"type": f"limit-{part}", "name": number}

    measures = [
        {"label": f"{each.label} ({each.unit})" if each.unit else each.label, "value": each.key}
        for each in dict.fromkeys(MEASURES.values())
    ]
    signs = [{"label": words, "value": each} for each, words in _SIGNS.items()]
    box = dcc.Input(limit, id=named("to"), type="text", autoComplete="off")
    parts = [
        dcc.Dropdown(measures, key, id=named("on"), placeholder="Add a limit"),
        dcc.Dropdown(signs, sign, id=named("sign"), clearable=False, searchable=False),
        html.Label([html.Span("Number"), box]),
    ]
    return html.Div(parts, className="limit", role="group", **aria(label=f"Limit {number}"))


def _goal(keys: Sequence[str | None], signs: Sequence[str], numbers: Sequence[str | None]) -> str:
    """Return the form's limits as they stand in a link."""
    limits = []
    for key, sign, number in zip(keys, signs, numbers, strict=True):
        if key not in MEASURES:
            continue
        label, kind = f"The limit on {MEASURES[key].label}", Number(-1e9, 1e9, MEASURES[key].unit)
        limit = Setting(name=key, kind=kind, default=None, label=label, help="").read(number)
        if limit is None:
            raise InputError(f"{label} needs a number.")
        limits.append(f"{key}{sign}{write(limit)}")
    if not limits:
        raise InputError("Choose at least one limit.")
    return ",".join(limits)


def _made(place: Place) -> list[Component]:
    """Return how the exercise stands at its start, and the ways to hand it out."""
    step, library = place.step, services().library
    assert step.challenge
    result = library.kept_result(Settings.read(step.settings))
    requirements = judge(step.challenge, step.settings, result)
    warnings = []
    if is_met(requirements):
        warnings.append("The start already meets every limit. Change a setting or a limit.")
    limited = {**step.challenge.at_least, **step.challenge.at_most}
    if any(MEASURES[key].value(result) is None for key in limited):
        warnings.append(
            "A figure that is not measured meets no limit. For the hum removed, add some hum "
            "under Add interference."
        )
    if is_upload(step.settings["record"]):
        warnings.append(
            "The record is an upload. Anyone with the link can open it, and the link stops "
            "working when the upload is deleted or expires."
        )
    href = link("", place.start)
    buttons = [
        html.Button("Copy its link", id="copy-exercise", className="primary"),
        html.A("Try it", href=href, target="_blank", id="exercise-link", className="button"),
        html.A(
            "Save as a lesson",
            href=link("api/download/lesson", place.names),
            download="exercise.toml",
            className="button",
        ),
    ]
    return [
        html.P("At the start:", className="small"),
        html.Ul([html.Li(str(each)) for each in requirements]),
        *(html.P(warning, className="notice") for warning in warnings),
        html.Div(buttons, className="chips"),
    ]
