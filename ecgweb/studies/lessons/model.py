"""What a lesson holds. Settings are text, as in a link."""

from collections.abc import Mapping
from dataclasses import dataclass

Written = Mapping[str, str]
# What a step may point at: the plots, by their ids on the page, and the table of checks.
PLOTS = ("overlay", "trace", "response", "checks")
# Parameters of a link that choose what is shown, not what is computed.
VIEW_NAMES = ("zoom", "view", "panel", "overlay")


@dataclass(frozen=True, kw_only=True)
class Prediction:
    question: str
    choices: tuple[str, ...]
    # Counted from 1.
    answer: int


@dataclass(frozen=True, kw_only=True)
class Trial:
    label: str
    changes: Written
    # Keeps the result from before the change, to compare with.
    pin: bool


@dataclass(frozen=True, kw_only=True)
class Challenge:
    goal: str
    hint: str
    # The settings that may be changed; "filter" frees every family's own.
    free: tuple[str, ...]
    # The families that count, or none to allow all.
    filters: tuple[str, ...]
    at_least: Mapping[str, float]
    at_most: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Step:
    title: str
    # The lesson's settings with the step's own on top; always names a record.
    settings: Written
    text: str = ""
    prediction: Prediction | None = None
    trial: Trial | None = None
    look: str = ""
    why: str = ""
    challenge: Challenge | None = None
    # The plot that its words point at, which a small screen brings into view.
    plot: str = PLOTS[0]


@dataclass(frozen=True, kw_only=True)
class Lesson:
    name: str
    title: str
    summary: str
    position: float
    steps: tuple[Step, ...]
    # What was guessed in reading its file.
    note: str = ""
