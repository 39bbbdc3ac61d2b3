"""Which step of which lesson an address names, and the address of a step."""

from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number
from ecgweb.studies.lessons.model import Lesson
from ecgweb.studies.lessons.reading import find_lesson
from ecgweb.web.state.links import Query


def locate(query: Query) -> tuple[Lesson, int]:
    """Return the lesson that an address names, and its step's number from 1."""
    lesson = find_lesson(query["lesson"])
    steps = Number(1, len(lesson.steps), whole=True)
    setting = Setting(name="step", kind=steps, default=1, label="The step", help="")
    return lesson, setting.read(query.get("step"))


def step_values(lesson: Lesson, number: int) -> dict[str, str]:
    return {"lesson": lesson.name, "step": str(number), **lesson.steps[number - 1].settings}
