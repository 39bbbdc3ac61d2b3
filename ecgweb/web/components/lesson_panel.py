"""A lesson's step, beside the live plots. Even the answer given is in the address."""

from collections.abc import Iterator

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.studies.lessons.judging import fill_in, judge
from ecgweb.studies.lessons.model import Challenge, Lesson, Prediction, Step, Trial
from ecgweb.studies.lessons.telling import Telling, tell
from ecgweb.web.components.widgets import aria, change_button, data
from ecgweb.web.server.services import services
from ecgweb.web.state.lesson_step import locate, step_values
from ecgweb.web.state.links import Query, link, write_query
from ecgweb.web.state.live import Shown

LESSON, STAGE = LESSON_OUTPUTS = (Output("lesson", "children"), Output("lesson-stage", "data"))


def lesson_panel() -> list[Component]:
    return [html.Section(id="lesson", **aria(label="Lesson")), dcc.Store("lesson-stage")]


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("page", "followLesson"),
        Input("lesson-stage", "data"),
        prevent_initial_call=True,
    )


def lesson_view(query: Query, result: Result | None) -> Shown:
    if "lesson" not in query:
        return {LESSON: [], STAGE: None}
    try:
        lesson, number = locate(query)
    except InputError as error:
        way_out = dcc.Link("All lessons", href=link("lessons"), className="button")
        return {LESSON: [html.P(str(error), className="problem"), way_out], STAGE: None}
    step = lesson.steps[number - 1]
    leave = dict.fromkeys(("lesson", "step", "answer", "tried"))
    heading = [
        html.P(f"{lesson.title} · {number} of {len(lesson.steps)}", className="small"),
        change_button("Leave", leave, **aria(label="Leave the lesson")),
    ]
    answered = step.prediction is None or "answer" in query
    revealed = answered and (step.trial is None or _has_tried(step.trial, query))
    told = tell(step, result, services().library.kept_result, revealed=revealed)
    stages = list(_stages(step, query, told, answered=answered, revealed=revealed))
    if revealed and step.challenge:
        stages[-1].append(_challenge(step.challenge, step, result))
    panel = [
        html.Div(heading, className="heading"),
        html.H2(fill_in(step.title, told.outcome)),
        html.P(told.notice, className="notice", role="status"),
        html.Div([html.Div(stage) for stage in stages if stage], className="body", tabIndex=0),
        _way_on(lesson, number),
    ]
    stage = {"step": f"{lesson.name} {number}", "reached": len(stages), "plot": step.plot}
    return {LESSON: panel, STAGE: stage}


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


def _has_tried(trial: Trial, query: Query) -> bool:
    by_hand = all(query.get(name, "") == text for name, text in trial.changes.items())
    return by_hand or "tried" in query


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


def _challenge(challenge: Challenge, step: Step, result: Result | None) -> Component:
    requirements = judge(challenge, step.settings, result) if result else []
    solved = bool(requirements) and all(each.met for each in requirements)
    lines = [
        html.Li(f"{'✓' if each.met else '✗'} {each.words}", className="pass" if each.met else "")
        for each in requirements
    ]
    hint = f"Not yet. {fill_in(challenge.hint, result)}"
    parts = [
        html.P([html.Strong("Challenge. "), fill_in(challenge.goal, result)]),
        html.Ul(lines),
        html.P("Solved!" if solved else hint, role="status"),
    ]
    return html.Div(parts, id="challenge", **data(solved=str(solved).lower()))


def _way_on(lesson: Lesson, number: int) -> Component:
    def to_step(words: str, target: int, link_id: str) -> Component:
        href = link("", step_values(lesson, target))
        return dcc.Link(words, href=href, id=link_id, className="button", scrollToTop=False)

    links = [
        to_step("← Back", number - 1, "previous-step") if number > 1 else html.Span(),
        to_step("Restart step", number, "restart-step"),
        to_step("Next →", number + 1, "next-step")
        if number < len(lesson.steps)
        else dcc.Link("Finish", href=link("lessons"), id="next-step", className="button"),
    ]
    return html.Div(links, className="way-on")
