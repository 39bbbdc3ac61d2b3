"""Keep a step's words true: which result each part speaks of, whatever the student has changed."""

from collections.abc import Callable
from dataclasses import dataclass

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Settings
from ecgweb.records.catalogue import label
from ecgweb.studies.lessons.model import Step, Written


@dataclass(frozen=True)
class Telling:
    """The results to fill a step's words in from. One that cannot be had is None."""

    # For the text and the question.
    opening: Result | None
    # For the rest.
    outcome: Result | None
    # To stand above the words, when the record on the page is not the one that they speak of.
    notice: str = ""


def progress(step: Step, values: Written) -> tuple[bool, bool]:
    """Return whether an address has answered the step's question, and whether it then tried."""
    answered = step.prediction is None or "answer" in values
    changes = step.trial.changes if step.trial else {}
    by_hand = all(values.get(name, "") == text for name, text in changes.items())
    return answered, answered and (by_hand or "tried" in values)


def tell(
    step: Step, present: Result | None, run: Callable[[Settings], Result], *, revealed: bool
) -> Telling:
    """Return what the step speaks of. It is `revealed` once its explanation is shown."""

    def result_of(values: Written) -> Result | None:
        try:
            return run(Settings.read(values))
        except InputError:
            return None

    if present is None:
        return Telling(None, None)
    if step.trial is None:
        invited = step.challenge is not None and "record" in step.challenge.free
        if invited or _is_on(present, step.settings):
            return Telling(present, present)
        notice = _notice(step.settings, "Its figures are now those of the record that is open.")
        return Telling(present, present, notice)
    # A trial's words tell how it turns out on one record, so its figures stay with that record.
    opening, tried = result_of(step.settings), {**step.settings, **step.trial.changes}
    if _is_on(present, tried) or (not revealed and _is_on(present, step.settings)):
        return Telling(opening, present)
    meant = tried if revealed else step.settings
    notice = _notice(meant, "Its words and figures are still about that record.")
    return Telling(opening, result_of(meant), notice)


def _is_on(result: Result, values: Written) -> bool:
    present, meant = result.settings.excerpt, Settings.read(values).excerpt
    return (present.record, present.channel) == (meant.record, meant.channel)


def _notice(values: Written, consequence: str) -> str:
    return (
        f"The record has been changed, and this step was written for “{label(values['record'])}”. "
        f"{consequence} Restart the step to go back."
    )
