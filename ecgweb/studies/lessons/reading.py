"""Find lesson files, and check each one so that a teacher learns of a mistake in time."""

import difflib
import tomllib
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Settings, Source
from ecgweb.paths import BUNDLED_DATA_DIR, user_data_dir
from ecgweb.reporting.measures import MEASURES
from ecgweb.settings.declaring import quoted
from ecgweb.settings.kinds import write
from ecgweb.studies.lessons.decoding import read_lesson_text
from ecgweb.studies.lessons.judging import checked_challenge, unknown_placeholders
from ecgweb.studies.lessons.model import (
    PLOTS,
    VIEW_NAMES,
    Challenge,
    Lesson,
    Prediction,
    Step,
    Trial,
    Written,
)

FORMAT_VERSION = 1
_REQUIRED = object()
_KIND_WORDS = {str: "text", int: "a whole number", bool: "true or false", list: "a list"}


def lesson_files() -> dict[str, Path]:
    """Return each lesson's file by name. A link to a bundled lesson always means that one."""
    folders = (user_data_dir() / "lessons", BUNDLED_DATA_DIR / "lessons")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def find_lesson(name: str) -> Lesson:
    path = lesson_files().get(name)
    if path is None:
        raise InputError(f"There is no lesson {quoted(name)}.", setting="lesson")
    try:
        text, note = read_lesson_text(path)
        return replace(_parse(name, text), note=note)
    except (OSError, ValueError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{path.name} cannot be used: {reason}", setting="lesson") from error


def all_lessons() -> tuple[list[Lesson], list[str]]:
    """Return the lessons in order, and what is wrong with each file that is left out."""
    lessons, problems = [], []
    for name in lesson_files():
        try:
            lessons.append(find_lesson(name))
        except InputError as error:
            problems.append(str(error))
    return sorted(lessons, key=lambda lesson: (lesson.position, lesson.title)), problems


class _Table:
    """A TOML table whose keys are taken one by one, so that any left over is a misspelling."""

    def __init__(self, values: object, where: str) -> None:
        if not isinstance(values, dict):
            raise InputError(f"{where} must be a table.")
        self.where = where
        self._values = dict(values)
        self._known: list[str] = []

    def take(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        self._known.append(key)
        value = self._values.pop(key, default)
        if value is _REQUIRED:
            raise InputError(f"{self.where} needs {key}.")
        if value is not default and not isinstance(value, kind):
            raise InputError(f"{key} in {self.where} must be {_KIND_WORDS.get(kind, 'a table')}.")
        return value

    def words(self, key: str, default: Any = _REQUIRED) -> str:
        text: str = self.take(key, str, default)
        if unknown := unknown_placeholders(text):
            raise InputError(f"{self.where} has {{{unknown[0]}}}, which is no figure or setting.")
        return text

    def settings(self) -> dict[str, str]:
        return {name: write(value) for name, value in self.take("settings", dict, {}).items()}

    def part(self, key: str) -> "_Table | None":
        values = self.take(key, dict, None)
        return None if values is None else _Table(values, f"{key} of {self.where}")

    def finish(self) -> None:
        for key in self._values:
            closest = difflib.get_close_matches(key, self._known, n=1) or self._known
            raise InputError(f"{self.where} has no key {key}. Use {', '.join(closest)}.")


@lru_cache(maxsize=64)
def _parse(name: str, text: str) -> Lesson:
    table = _Table(tomllib.loads(text), "the lesson")
    if (version := table.take("version", int)) != FORMAT_VERSION:
        raise InputError(f"it has version {version}, and this release reads {FORMAT_VERSION}.")
    common = {"record": Source().record} | table.settings()
    steps = enumerate(table.take("steps", list), start=1)
    lesson = Lesson(
        name=name,
        title=table.take("title", str),
        summary=table.take("summary", str, ""),
        position=table.take("position", int, 1000),
        steps=tuple(_step(_Table(values, f"step {number}"), common) for number, values in steps),
    )
    table.finish()
    if not lesson.steps:
        raise InputError("it has no steps.")
    return lesson


def _step(table: _Table, common: Written) -> Step:
    settings = _checked({**common, **table.settings()})
    predict, trial, challenge = map(table.part, ("predict", "try", "challenge"))
    step = Step(
        title=table.words("title"),
        settings=settings,
        text=table.words("text", ""),
        prediction=_prediction(predict) if predict else None,
        trial=_trial(trial, settings) if trial else None,
        look=table.words("look", ""),
        why=table.words("why", ""),
        challenge=_challenge(challenge) if challenge else None,
        plot=table.take("plot", str, PLOTS[0]),
    )
    if step.plot not in PLOTS:
        raise InputError(f"plot in {table.where} must be one of {', '.join(PLOTS)}.")
    for part in filter(None, (table, predict, trial, challenge)):
        part.finish()
    return step


def _prediction(table: _Table) -> Prediction:
    choices, answer = tuple(map(str, table.take("choices", list))), table.take("answer", int)
    if not 1 <= answer <= len(choices):
        raise InputError(f"answer in {table.where} must be from 1 to {len(choices)}.")
    return Prediction(question=table.words("question"), choices=choices, answer=answer)


def _trial(table: _Table, before: Written) -> Trial:
    changes = table.settings()
    _checked({**before, **changes})
    return Trial(label=table.words("label"), changes=changes, pin=table.take("pin", bool, False))


def _challenge(table: _Table) -> Challenge:
    at_least, at_most = table.take("at_least", dict, {}), table.take("at_most", dict, {})
    limits = [*at_least.items(), *at_most.items()]
    if not limits or any(
        name not in MEASURES or not isinstance(limit, int | float) for name, limit in limits
    ):
        raise InputError(f"{table.where} needs numbers for some of {', '.join(MEASURES)}.")
    free = tuple(map(str, table.take("free", list)))
    filters = tuple(
        Settings.of(filter=name).method.filter for name in table.take("filters", list, [])
    )
    challenge = Challenge(
        goal=table.words("goal"),
        hint=table.words("hint", ""),
        free=free,
        filters=filters,
        at_least=at_least,
        at_most=at_most,
    )
    return checked_challenge(challenge)


def _checked(settings: Written) -> Written:
    Settings.of(**{name: text for name, text in settings.items() if name not in VIEW_NAMES})
    return settings
