"""Tie a lesson to the present result: the figures in its text, and its challenge."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import NAMES, Settings
from ecgweb.filters.families import FAMILIES
from ecgweb.formatting import decibels, epsilon, percent, signed
from ecgweb.reporting.readout import read_out, read_out_beat, record_hum
from ecgweb.reporting.serialization import in_microvolts, scaled
from ecgweb.settings.kinds import write
from ecgweb.studies.lessons.model import Challenge, Written

_PLACEHOLDER = re.compile(r"\{(\w+)\}")

FIGURES: dict[str, Callable[[Result], str]] = {
    # As the cards show them.
    "score": lambda result: epsilon(result.residual_energy),
    "hum_removed": lambda result: read_out(result)["rejection"][0],
    "r_height": lambda result: read_out(result)["r_height"][0],
    "ringing": lambda result: read_out(result)["ringing"][0],
    "lateness": lambda result: read_out(result)["lag"][0],
    "st_shift": lambda result: read_out_beat(result)["st_shift"][0],
    "qrs_width": lambda result: read_out_beat(result)["qrs_width"][0],
    # What the filter would do to a steady hum, whatever is in the input.
    "rejection": lambda result: decibels(result.hum_rejection_db),
    "worst_rejection": lambda result: decibels(result.worst_hum_rejection_db),
    "hum_left": lambda result: percent(10 ** (-result.hum_rejection_db / 20)),
    "lag": lambda result: signed(result.delay_ms, "ms"),
    "rate": lambda result: f"{result.reference.fs_hz:g} Hz",
    "own_hum": lambda result: record_hum(result.reference),
}


@dataclass(frozen=True)
class Condition:
    """A figure that a challenge may limit."""

    label: str
    unit: str
    # Gives None where the figure cannot be had. Only the figures that are limited get computed.
    measure: Callable[[Result], float | None]

    def shown(self, value: float | None) -> str:
        if value is None:
            return "not measured"
        return f"{value:z.1f} {self.unit}".replace("-", "−") if self.unit else epsilon(value)


# By the keys of `ecgweb score --json`.
CONDITIONS = {
    "residual_energy": Condition("ε", "", lambda result: result.residual_energy),
    "hum_removed_db": Condition("Hum removed", "dB", lambda result: result.hum_removed_db),
    "hum_rejection_db": Condition(
        "Removed at exactly the mains", "dB", lambda result: result.hum_rejection_db
    ),
    "worst_hum_rejection_db": Condition(
        "Removed over ±5%", "dB", lambda result: result.worst_hum_rejection_db
    ),
    "delay_ms": Condition("Delay", "ms", lambda result: result.delay_ms),
    "r_height_change_percent": Condition(
        "R peak", "%", lambda result: scaled(result.r_height_change, 100)
    ),
    "ringing_uv": Condition("Ringing", "µV", lambda result: in_microvolts(result, result.ringing)),
    "st_shift_uv": Condition(
        "ST shift", "µV", lambda result: in_microvolts(result, result.beat.st_shift)
    ),
}


@dataclass(frozen=True)
class Requirement:
    words: str
    met: bool


def unknown_placeholders(text: str) -> list[str]:
    return [name for name in _PLACEHOLDER.findall(text) if name not in (*FIGURES, *NAMES)]


def fill_in(text: str, result: Result | None) -> str:
    """Return the text with each {name} replaced by that figure or setting, as it is now."""

    def present(match: re.Match[str]) -> str:
        if result is None:
            return "…"
        if match[1] in FIGURES:
            return FIGURES[match[1]](result)
        return _all_written(result.settings).get(match[1], "…")

    return _PLACEHOLDER.sub(present, text)


def judge(challenge: Challenge, start: Written, result: Result) -> list[Requirement]:
    """Return each limit with the present figure, and any setting that must be put back."""
    requirements = []
    for name in {**challenge.at_least, **challenge.at_most}:
        condition = CONDITIONS[name]
        value = condition.measure(result)
        low, high = challenge.at_least.get(name, -math.inf), challenge.at_most.get(name, math.inf)
        limits = f"{_span(low, high)} {condition.unit}".strip()
        stated = f"{condition.label}: {condition.shown(value)}, and must be {limits}"
        requirements.append(Requirement(stated, value is not None and low <= value <= high))
    if challenge.filters and result.settings.method.filter not in challenge.filters:
        allowed = " or ".join(FAMILIES[name].label for name in challenge.filters)
        requirements.append(Requirement(f"Use the {allowed}", False))
    free = set(challenge.free)
    if "filter" in free:
        free.update(*(family.declared() for family in FAMILIES.values()))
    given, present = _all_written(Settings.read(start)), _all_written(result.settings)
    if moved := [n for n in NAMES if n not in free and given.get(n) != present.get(n)]:
        requirements.append(Requirement(f"Put {moved[0]} back as it was, or press Reset", False))
    return requirements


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
