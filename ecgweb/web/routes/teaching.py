"""Files for a class: a student's answer sheet, and an exercise as a lesson file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from dash import Dash, Output
from flask import Blueprint, Response, request
from plotly.io.json import to_json_plotly

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Settings
from ecgweb.records.writers import safe_stem
from ecgweb.reporting.cards import CARDS
from ecgweb.reporting.pages import render_page
from ecgweb.studies.lessons.exercises import lesson_file
from ecgweb.studies.lessons.judging import fill_in, is_met, judge
from ecgweb.studies.lessons.model import Prediction
from ecgweb.studies.lessons.telling import progress, tell
from ecgweb.web.figures.style import Figure
from ecgweb.web.routes.downloads import text_file
from ecgweb.web.routes.slides import filter_in_words, record_in_words
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError
from ecgweb.web.state.lesson_step import EXERCISE_NAMES, Place, locate
from ecgweb.web.state.links import Query, link, read_query
from ecgweb.web.state.live import View

# A label, which may be empty, and the words or the value that follow it.
Line = tuple[str, str]


@dataclass(frozen=True)
class SheetStep:
    """One step of an answer sheet. A step that was not reached has no figures, plot or link."""

    title: str
    lines: Sequence[Line]
    figures: Sequence[Line] = ()
    figure: Figure | None = None
    link: str = ""


def serve_teaching(app: Dash, view: View) -> None:
    """Add the two routes. The sheet's plots come from the view that draws them on the page."""
    routes = Blueprint("teaching", __name__)

    @routes.get("/download/lesson")
    def send_lesson() -> Response:
        query = {name: request.args[name] for name in EXERCISE_NAMES if name in request.args}
        return text_file(lesson_file(locate(query).lesson), "exercise.toml")

    @routes.post("/answer-sheet")
    def send_sheet() -> Response:
        """`sheet` names the lesson or exercise, and each step's number gives its last address."""
        services().count_as_heavy()
        first = locate(read_query(request.form["sheet"]))
        lesson = first.lesson
        steps = [
            _sheet_step(replace(first, number=n), read_query(request.form.get(str(n))), view)
            for n in range(1, len(lesson.steps) + 1)
        ]
        sheet = {
            "name": f"{safe_stem(lesson.name or 'exercise')}-answers.html",
            "html": render_page("answer_sheet.html", title=lesson.title, steps=steps),
            "figures": [step.figure for step in steps],
        }
        return Response(to_json_plotly(sheet), mimetype="application/json")

    app.server.register_blueprint(routes, url_prefix=f"{app.config.url_base_pathname}api")


def _sheet_step(place: Place, query: Query, view: View) -> SheetStep:
    step = place.step
    title = "" if place.is_exercise else fill_in(step.title, None)
    if not query:
        return SheetStep(title, [("", "Not opened.")])
    # The overlay stands in for the table of checks, which is no plot.
    plot = Output("overlay" if step.plot == "checks" else step.plot, "figure")
    try:
        result = services().library.result(Settings.read(query))
        figure = next(part[plot] for part in view({**query, "enlarge": ""}) if plot in part)
    except StoreUnavailableError:
        raise
    except InputError as error:
        lines = [*_answers(place, query, None), ("The settings were refused", str(error))]
        return SheetStep(title, lines, link=link("", query))
    cards = (card for card in CARDS.values() if not card.is_on_page or card.is_on_page(result))
    return SheetStep(
        title and fill_in(step.title, result),
        [
            *_answers(place, query, result),
            ("Settings", f"{record_in_words(result)} Filter: {filter_in_words(result)}"),
        ],
        [(card.label_for(result), card.read(result).value) for card in cards],
        figure,
        link("", query),
    )


def _answers(place: Place, query: Query, result: Result | None) -> Iterator[Line]:
    """Yield the step's question with the prediction, and its challenge with the verdict."""
    step = place.step
    _, revealed = progress(step, query)
    if step.prediction:
        opening = tell(step, result, services().library.kept_result, revealed=revealed).opening
        yield "Question", fill_in(step.prediction.question, opening)
        yield "My prediction", _prediction(step.prediction, query.get("answer"), revealed=revealed)
    if step.challenge:
        if place.is_exercise:
            yield "Task", place.lesson.summary or "Meet these limits."
        else:
            yield "Challenge", fill_in(step.challenge.goal, result)
        requirements = judge(step.challenge, step.settings, result) if result else []
        yield "Solved" if is_met(requirements) else "Not solved", "\n".join(map(str, requirements))


def _prediction(prediction: Prediction, given: str | None, *, revealed: bool) -> str:
    choices = {str(number): words for number, words in enumerate(prediction.choices, start=1)}
    if given not in choices:
        return "None was made."
    # The sheet must not give the answer away before the student has tried it.
    if not revealed:
        return f"{choices[given]} (not yet tried)"
    if given == str(prediction.answer):
        return f"{choices[given]} ✓"
    return f"{choices[given]} ✗ The answer: {choices[str(prediction.answer)]}"
