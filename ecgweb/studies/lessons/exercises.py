"""An exercise: one challenge that is written into a link, and needs no file on the server."""

import json
import re
from collections.abc import Iterable, Mapping

from ecgweb.errors import InputError
from ecgweb.experiment.settings import NAMES, Settings
from ecgweb.settings.declaring import printable, quoted
from ecgweb.settings.kinds import write
from ecgweb.studies.lessons.judging import PLACEHOLDER, checked_challenge
from ecgweb.studies.lessons.model import VIEW_NAMES, Challenge, Lesson, Step, Written
from ecgweb.studies.lessons.reading import FORMAT_VERSION

TITLE = "Exercise"
LONGEST_TASK = 500
_LIMIT = re.compile(r"(\w+)\s*(>=|<=)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)", re.IGNORECASE)
_EXAMPLE = "hum_removed_db>=30,residual_energy<=0.01"


def read_exercise(goal: str, free: str, task: str, start: Written) -> Lesson:
    """Return an exercise as a lesson of one step, whose summary is the task.

    `goal` and `free` are as in a link. If `free` is empty, the filter is free.
    """
    if len(task) > LONGEST_TASK:
        raise InputError(f"The task has {len(task)} characters. Shorten it to {LONGEST_TASK}.")
    at_least, at_most = _read_limits(goal)
    challenge = Challenge(
        goal="",
        hint="",
        free=tuple(dict.fromkeys(_items(free))) or ("filter",),
        filters=(),
        at_least=at_least,
        at_most=at_most,
    )
    Settings.read(start)
    step = Step(title=TITLE, settings=start, challenge=checked_challenge(challenge))
    return Lesson(name="", title=TITLE, summary=task, position=0, steps=(step,))


def starting_settings(values: Written) -> dict[str, str]:
    """Return those of a link's values that a step can start from."""
    return {name: text for name, text in values.items() if name in (*NAMES, *VIEW_NAMES)}


def lesson_file(exercise: Lesson) -> str:
    """Return the text of a lesson file that sets the same exercise."""
    (step,) = exercise.steps
    assert step.challenge
    # In a lesson, a word in braces would be taken for the name of a figure.
    task = PLACEHOLDER.sub(r"{ \1 }", exercise.summary) or "Meet these limits."
    lines = [
        "# Save this in the folder lessons/ of the lab's data folder, and reload /lessons.",
        f"version = {FORMAT_VERSION}",
        f"title = {_toml_string(exercise.title)}",
        'summary = ""',
        "",
        "[settings]",
        *(f"{name} = {_toml_string(text)}" for name, text in step.settings.items()),
        "",
        "[[steps]]",
        'title = "Your turn"',
        'text = ""',
        f"challenge.goal = {_toml_string(task)}",
        'challenge.hint = ""',
        f"challenge.free = [{', '.join(map(_toml_string, step.challenge.free))}]",
        *_toml_limits("at_least", step.challenge.at_least),
        *_toml_limits("at_most", step.challenge.at_most),
    ]
    return "\n".join(lines) + "\n"


def _read_limits(goal: str) -> tuple[dict[str, float], dict[str, float]]:
    """Return the lower and the upper limits of a goal."""
    limits: dict[str, dict[str, float]] = {">=": {}, "<=": {}}
    for item in _items(goal) or [goal]:
        if not (match := _LIMIT.fullmatch(item.replace("−", "-"))):
            raise InputError(
                f"The goal has {quoted(item)}, which is not a limit. Write a measure, >= or <=, "
                f"and a number with a decimal point and no unit, as in {_EXAMPLE}."
            )
        name, sign, number = match.groups()
        if name in limits[sign]:
            raise InputError(f"The goal has {quoted(name + sign)} twice. Keep one.")
        limits[sign][name] = float(number)
    return limits[">="], limits["<="]


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _toml_limits(key: str, limits: Mapping[str, float]) -> Iterable[str]:
    return (f"challenge.{key}.{name} = {write(limit)}" for name, limit in limits.items())


def _toml_string(text: str) -> str:
    """Return text in quotes. TOML reads JSON's escapes, but refuses some control characters."""
    return json.dumps("\n".join(map(printable, text.splitlines())), ensure_ascii=False)
