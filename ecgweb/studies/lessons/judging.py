"""Tie a lesson to the present result: the figures in its text, and its challenge."""

import difflib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ecgweb.errors import InputError
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import GROUPS, NAMES, Settings
from ecgweb.filters.families import FAMILIES
from ecgweb.formatting import decibels, joined, percent, signed
from ecgweb.levels import share_left
from ecgweb.reporting.cards import CARDS, read
from ecgweb.reporting.intervals import NOT_MEASURED, table_rows
from ecgweb.reporting.measures import MEASURES
from ecgweb.reporting.summary import own_hum_in_words
from ecgweb.settings.declaring import quoted
from ecgweb.settings.kinds import write
from ecgweb.studies.lessons.model import Challenge, Written

PLACEHOLDER = re.compile(r"\{(\w+)\}")


def _card_value(key: str, result: Result) -> str:
    return read(result, key).value


def _qrs_change(result: Result) -> str:
    """Return the change in the QRS as the Beat view's table has it."""
    measured = result.beat.measured
    rows = table_rows(measured, result.reference.units) if measured else []
    changes = (f"{row.change} {row.unit}" for row in rows if row.label == "QRS" and row.change)
    return next(changes, NOT_MEASURED)


# What a lesson's text may name in braces: each card by its key, and these.
FIGURES: dict[str, Callable[[Result], str]] = {key: partial(_card_value, key) for key in CARDS} | {
    "hum_removed": partial(_card_value, "rejection"),
    "lateness": partial(_card_value, "lag"),
    "qrs_change": _qrs_change,
    # What the filter would do to a steady hum, whatever is in the input.
    "rejection": lambda result: decibels(result.hum_rejection_db),
    "worst_rejection": lambda result: decibels(result.rejection_within_5_percent_db),
    "hum_left": lambda result: percent(share_left(result.hum_rejection_db)),
    "lag": lambda result: signed(result.delay_ms, "ms"),
    "rate": lambda result: f"{result.reference.fs_hz:g} Hz",
    "own_hum": lambda result: own_hum_in_words(result.reference),
}


@dataclass(frozen=True)
class Requirement:
    """One thing that a challenge asks for, and whether the present result gives it."""

    words: str
    met: bool

    def __str__(self) -> str:
        return f"{'✓' if self.met else '✗'} {self.words}"


def unknown_placeholders(text: str) -> list[str]:
    """Return the names in braces that are neither a figure nor a setting."""
    return [name for name in PLACEHOLDER.findall(text) if name not in (*FIGURES, *NAMES)]


def fill_in(text: str, result: Result | None) -> str:
    """Return the text with each {name} replaced by that figure or setting, as it is now."""

    def present(match: re.Match[str]) -> str:
        if result is None:
            return "…"
        if match[1] in FIGURES:
            return FIGURES[match[1]](result)
        return _all_written(result.settings).get(match[1], "…")

    return PLACEHOLDER.sub(present, text)


def checked_challenge(challenge: Challenge) -> Challenge:
    """Return a challenge, or raise InputError if it names something unknown or cannot be met."""
    for name, (low, high) in _limits(challenge).items():
        if name not in MEASURES:
            closest = difflib.get_close_matches(name, MEASURES, n=1)
            hint = f"Did you mean {closest[0]}?" if closest else f"Use {', '.join(MEASURES)}."
            raise InputError(f"There is no measure {quoted(name)}. {hint}")
        if not _span(low, high):
            raise InputError(f"The limit on {name} must be a finite number.")
        if low > high:
            raise InputError(f"{name} cannot be {_span(low, high)}. Swap the two limits.")
    Settings.of(**dict.fromkeys(challenge.free))
    return challenge


def judge(challenge: Challenge, start: Written, result: Result) -> list[Requirement]:
    """Return each limit with the present figure, and any setting that must be put back."""
    requirements = []
    for name, (low, high) in _limits(challenge).items():
        measure = MEASURES[name]
        value = measure.value(result)
        limits = f"{_span(low, high)} {measure.unit}".strip()
        stated = f"{measure.label}: {measure.format(value)}, and must be {limits}"
        requirements.append(Requirement(stated, value is not None and low <= value <= high))
    if challenge.filters and result.settings.method.filter not in challenge.filters:
        allowed = " or ".join(FAMILIES[name].label for name in challenge.filters)
        requirements.append(Requirement(f"Use the {allowed}", False))
    free = set(challenge.free)
    if "filter" in free:
        free.update(*(family.declared() for family in FAMILIES.values()))
    given, present = _all_written(Settings.read(start)), _all_written(result.settings)
    if moved := [n for n in NAMES if n not in free and given.get(n) != present.get(n)]:
        # Another family brings other settings, which go back with it.
        name = "filter" if "filter" in moved else moved[0]
        words = f"{setting_label(name)} is not yours to change: put it back, or restart"
        requirements.append(Requirement(words, False))
    return requirements


def is_met(requirements: Sequence[Requirement]) -> bool:
    """Return whether a challenge is solved. Refused settings give no requirements, and fail."""
    return bool(requirements) and all(each.met for each in requirements)


def free_in_words(challenge: Challenge) -> str:
    """Return a sentence that names the settings that a student may change."""
    labels = [
        "the filter with its own settings" if name == "filter" else setting_label(name)
        for name in challenge.free
    ]
    return f"You may change {joined(labels)}."


def setting_label(name: str) -> str:
    """Return the label that a setting's control has."""
    return next(group.declared()[name].label for group in GROUPS if name in group.declared())


def _limits(challenge: Challenge) -> dict[str, tuple[float, float]]:
    """Return the lowest and the highest value allowed for each measure that has a limit."""
    return {
        name: (challenge.at_least.get(name, -math.inf), challenge.at_most.get(name, math.inf))
        for name in {**challenge.at_least, **challenge.at_most}
    }


def _span(low: float, high: float) -> str:
    limits = (("at least", low), ("at most", high))
    words = " and ".join(f"{word} {limit:g}" for word, limit in limits if math.isfinite(limit))
    return words.replace("-", "−")


def _all_written(settings: Settings) -> dict[str, str]:
    """Return every setting as text, and one that is blank by what that means, such as "off"."""
    return {
        name: write(getattr(group, name)) or setting.blank
        for group in settings.groups
        for name, setting in group.declared().items()
    }
