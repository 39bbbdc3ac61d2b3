"""Which exercise, or which step of which lesson, an address names; and the address of a step."""

from dataclasses import dataclass
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number
from ecgweb.studies.lessons.exercises import read_exercise, starting_settings
from ecgweb.studies.lessons.model import Lesson, Step
from ecgweb.studies.lessons.reading import find_lesson
from ecgweb.web.state.links import LONGEST_QUERY, Query, read_query, write_query

# `given` holds the settings that an exercise starts from, as an encoded query.
EXERCISE_NAMES = ("goal", "free", "task", "given")
LESSON_NAMES = ("lesson", "step", "answer", "tried")
# Settings that a bundled lesson gained after links to it were handed out.
_ADDED_LATER = {"what-q-means": ("edges",)}


@dataclass(frozen=True)
class Place:
    """A step of a lesson, or the one step of an exercise."""

    lesson: Lesson
    # Counted from 1.
    number: int
    # The parameters that name the lesson or the exercise in an address.
    names: Query

    @classmethod
    def in_lesson(cls, lesson: Lesson, number: int = 1) -> Self:
        return cls(lesson, number, {"lesson": lesson.name})

    @property
    def is_exercise(self) -> bool:
        return "lesson" not in self.names

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    @property
    def start(self) -> dict[str, str]:
        """The address at which the step starts."""
        if self.is_exercise:
            return {**self.step.settings, **self.names}
        return {**self.names, "step": str(self.number), **self.step.settings}


def is_guided(query: Query) -> bool:
    """Return whether an address names a lesson or an exercise."""
    return "lesson" in query or "goal" in query


def is_embedded(query: Query) -> bool:
    """Return whether an address asks for the bare view that suits a frame."""
    return query.get("embed") == "1"


def embedding(query: Query) -> dict[str, str]:
    """Return what a link from this address needs to stay in the bare view, if it is in it."""
    return {"embed": "1"} if is_embedded(query) else {}


def locate(query: Query) -> Place:
    """Return the step or the exercise that an address names."""
    if "lesson" not in query:
        return _exercise(query)
    lesson = find_lesson(query["lesson"])
    steps = Number(1, len(lesson.steps), whole=True)
    setting = Setting(name="step", kind=steps, default=1, label="The step", help="")
    return Place.in_lesson(lesson, setting.read(query.get("step")))


def step_values(lesson: Lesson, number: int) -> dict[str, str]:
    """Return the address at which a lesson's step starts."""
    return Place.in_lesson(lesson, number).start


def spelt_out(query: Query) -> dict[str, str]:
    """Return a link to a step or an exercise with whatever it leaves unsaid."""
    place = locate(query)
    if place.is_exercise:
        return {**query, **place.names}
    if "record" not in query:
        return {**place.start, **query}
    added = _ADDED_LATER.get(place.lesson.name, ())
    return {**query, **{name: query.get(name, place.start[name]) for name in added}}


def _exercise(query: Query) -> Place:
    """Without `given`, an exercise starts from the settings that stand beside its goal."""
    given = read_query(query["given"]) if "given" in query else query
    start = {"record": Source().record} | starting_settings(given)
    exercise = read_exercise(
        query.get("goal", ""), query.get("free", ""), query.get("task", ""), start
    )
    names = {name: query[name] for name in EXERCISE_NAMES if query.get(name)}
    place = Place(exercise, 1, {"given": write_query(start)} | names)
    if len(write_query(place.start)) > LONGEST_QUERY:
        raise InputError("The settings are too long for an exercise's link. Use a lesson file.")
    return place
