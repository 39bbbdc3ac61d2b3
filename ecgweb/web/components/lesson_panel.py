"""A lesson's step or an exercise, beside the live plots. The answer given is in the address too."""

from collections.abc import Iterator
from dataclasses import replace

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.studies.lessons.judging import fill_in, free_in_words, is_met, judge
from ecgweb.studies.lessons.model import Prediction, Step, Trial
from ecgweb.studies.lessons.telling import Telling, progress, tell
from ecgweb.web.components import answers
from ecgweb.web.components.widgets import aria, change_button, data
from ecgweb.web.server.services import services
from ecgweb.web.state.lesson_step import (
    EXERCISE_NAMES,
    LESSON_NAMES,
    Place,
    embedding,
    is_embedded,
    is_guided,
    locate,
)
from ecgweb.web.state.links import Query, link, write_query
from ecgweb.web.state.live import Shown

LESSON, FOOT, STAGE = LESSON_OUTPUTS = (
    Output("lesson", "children"),
    # Apart from the rest, so that a change of the figures does not disturb the student's typing.
    Output("lesson-foot", "children"),
    Output("lesson-stage", "data"),
)
_LEAVE = dict.fromkeys((*LESSON_NAMES, *EXERCISE_NAMES))


def lesson_panel() -> list[Component]:
    """Return the panel, which is empty and hidden until the address names a lesson or a goal."""
    parts = [html.Div(id="lesson"), html.Div(id="lesson-foot"), answers.store_holder()]
    return [html.Section(parts, id="guide", **aria(label="Lesson")), dcc.Store("lesson-stage")]


def register(app: Dash) -> None:
    answers.register(app)
    app.clientside_callback(
        ClientsideFunction("lessons", "follow"),
        Input("lesson-stage", "data"),
        prevent_initial_call=True,
    )


def lesson_view(query: Query, result: Result | None) -> Shown:
    """Return the panel for an address. The result is None if the settings were refused."""
    if not is_guided(query):
        return {LESSON: [], FOOT: [], STAGE: None}
    try:
        place = locate(query)
    except InputError as error:
        return {LESSON: _refusal(query, error), FOOT: [], STAGE: None}
    step = place.step
    answered, revealed = progress(step, query)
    stage = {
        "step": write_query(place.start),
        "reached": answered + revealed,
        "plot": step.plot,
        "free": step.challenge.free if step.challenge and revealed else [],
        "staged": [name for name in ("highpass", "lowpass") if name in query],
    }
    return {
        LESSON: _exercise(place, result) if place.is_exercise else _step(place, query, result),
        FOOT: [answers.answer_form(place, query), _way_on(place, query)],
        STAGE: stage,
    }


def _refusal(query: Query, error: InputError) -> list[Component]:
    if "lesson" in query:
        way_out = dcc.Link("All lessons", href=link("lessons"), className="button")
        return [html.P(str(error), className="problem"), way_out]
    problem = html.P(f"This exercise cannot be used. {error}", className="problem", role="alert")
    return [_exercise_heading(), html.Div(problem, id="exercise", **data(met="false"))]


def _exercise_heading() -> Component:
    leave = change_button("Leave", _LEAVE, **aria(label="Leave the exercise"))
    return html.Div([html.H2("Exercise"), leave], className="heading")


def _exercise(place: Place, result: Result | None) -> list[Component]:
    assert place.step.challenge
    task = html.P(place.lesson.summary or "Meet these limits.", className="task")
    free = html.P(free_in_words(place.step.challenge), className="small")
    box = _challenge(place.step, [task, free], result, "exercise")
    return [_exercise_heading(), html.Div(box, className="body", tabIndex=0)]


def _step(place: Place, query: Query, result: Result | None) -> list[Component]:
    lesson, step = place.lesson, place.step
    heading = [
        html.P(f"{lesson.title} · {place.number} of {len(lesson.steps)}", className="small"),
        change_button("Leave", _LEAVE, **aria(label="Leave the lesson")),
    ]
    answered, revealed = progress(step, query)
    told = tell(step, result, services().library.kept_result, revealed=revealed)
    stages = list(_stages(step, query, told, answered=answered, revealed=revealed))
    if revealed and step.challenge:
        goal = html.P([html.Strong("Challenge. "), fill_in(step.challenge.goal, result)])
        stages[-1].append(_challenge(step, [goal], result, "challenge"))
    return [
        html.Div(heading, className="heading"),
        html.H2(fill_in(step.title, told.outcome)),
        html.P(told.notice, className="notice", role="status"),
        html.Div([html.Div(stage) for stage in stages if stage], className="body", tabIndex=0),
    ]


def _stages(
    step: Step, query: Query, told: Telling, *, answered: bool, revealed: bool
) -> Iterator[list[Component]]:
    """Unfold in order: the question, the setting to try, and only then the explanation."""
    prediction, trial = step.prediction, step.trial
    parts: list[Component] = []
    if step.text:
        label = [html.Strong("At the start. ")] if trial and revealed else []
        parts.append(html.P([*label, fill_in(step.text, told.opening)]))
    if prediction:
        parts.append(_question(prediction, query.get("answer"), told.opening, closed=revealed))
    yield parts
    if trial and answered:
        yield [_try_button(trial, step)]
    if not revealed:
        return
    parts = [_verdict(prediction, query["answer"])] if prediction else []
    for heading, text in (("Look", step.look), ("Why", step.why)):
        if text:
            parts.append(html.P([html.Strong(f"{heading}. "), fill_in(text, told.outcome)]))
    yield parts


def _question(
    prediction: Prediction, given: str | None, result: Result | None, *, closed: bool
) -> Component:
    buttons = (
        change_button(
            choice,
            {} if closed else {"answer": number},
            "answer",
            **aria(pressed=given == str(number), disabled=closed),
        )
        for number, choice in enumerate(prediction.choices, start=1)
    )
    asked = html.Legend([html.Strong("Predict. "), fill_in(prediction.question, result)])
    return html.Fieldset([asked, *buttons])


def _verdict(prediction: Prediction, given: str) -> Component:
    if given == str(prediction.answer):
        return html.P(html.Span("✓ As you predicted.", className="pass"), role="status")
    answer = f"The answer: {prediction.choices[prediction.answer - 1]}"
    return html.P([html.Span("✗ Not as you predicted. ", className="fail"), answer], role="status")


def _try_button(trial: Trial, step: Step) -> Component:
    pin = {"pin": write_query(step.settings)} if trial.pin else {}
    changes = {**trial.changes, **pin, "tried": 1}
    return change_button(f"Try it: {trial.label}", changes, className="primary")


def _challenge(step: Step, words: list[Component], result: Result | None, name: str) -> Component:
    """Return the box of a challenge or an exercise: its words, each limit, and the verdict."""
    assert step.challenge
    requirements = judge(step.challenge, step.settings, result) if result else []
    lines = [html.Li(str(each), className="pass" if each.met else "") for each in requirements]
    solved = is_met(requirements)
    verdict = "Solved!" if solved else f"Not yet. {fill_in(step.challenge.hint, result)}"
    return html.Div(
        [*words, html.Ul(lines), html.P(verdict, role="status")],
        id=name,
        className="challenge",
        **data(met=str(solved).lower(), free=" ".join(step.challenge.free)),
    )


def _way_on(place: Place, query: Query) -> Component:
    def to_step(words: str, number: int, link_id: str) -> Component:
        href = link("", replace(place, number=number).start | embedding(query))
        return dcc.Link(words, href=href, id=link_id, className="button", scrollToTop=False)

    number = place.number
    back = to_step("← Back", number - 1, "previous-step") if number > 1 else html.Span()
    restart = to_step("Restart" if place.is_exercise else "Restart step", number, "restart-step")
    onward: Component = html.Span()
    if number < len(place.lesson.steps):
        onward = to_step("Next →", number + 1, "next-step")
    elif not (place.is_exercise or is_embedded(query)):
        onward = dcc.Link("Finish", href=link("lessons"), id="next-step", className="button")
    return html.Div([back, restart, onward], className="way-on")
