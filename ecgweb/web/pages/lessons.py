"""Lessons: the list. Each one runs on the Explore page."""

from contextlib import suppress

from dash import Dash, dcc, html
from dash.development.base_component import Component
from flask import redirect, request
from werkzeug import Response

from ecgweb.errors import InputError
from ecgweb.studies.lessons.model import Lesson
from ecgweb.studies.lessons.reading import all_lessons
from ecgweb.web.components.shell import add_page
from ecgweb.web.state.lesson_step import is_guided, spelt_out, step_values
from ecgweb.web.state.links import Query, link, read_query


def layout(_query: Query) -> Component:
    lessons, problems = all_lessons()
    return html.Div(
        [
            html.H2("Lessons"),
            html.P(
                "Each takes about five minutes, beside the live plots: predict what a setting "
                "will do, try it, and see why. Every control stays yours to move.",
                className="lead",
            ),
            *(html.P(problem, className="problem") for problem in problems),
            html.Ol([_card(lesson) for lesson in lessons], id="lessons"),
        ],
        className="reading",
    )


def register(app: Dash) -> None:
    add_page(__name__, "/lessons", "Lessons", layout)
    app.server.before_request(_spell_out_short_link)


def _spell_out_short_link() -> Response | None:
    """Complete a link to a step or an exercise, so that the address holds all of its state."""
    query = read_query(request.query_string.decode(errors="replace"))
    if is_guided(query) and request.path == link():
        # The panel explains an unknown lesson or step, or a bad goal.
        with suppress(InputError):
            if (whole := spelt_out(query)) != query:
                return redirect(link("", whole))
    return None


def _card(lesson: Lesson) -> Component:
    extent = f"{len(lesson.steps)} step{'s' * (len(lesson.steps) > 1)}"
    if any(step.challenge for step in lesson.steps):
        extent += ", with a challenge"
    small = html.P(f"{extent}. {lesson.note}" if lesson.note else extent, className="small")
    words = [html.H3(lesson.title), html.P(lesson.summary), small]
    return html.Li(dcc.Link(words, href=link("", step_values(lesson, 1)), className="card"))
