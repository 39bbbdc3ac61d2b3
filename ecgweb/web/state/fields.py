"""The components that hold a setting's value, and the props by which they report an edit."""

import math

from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number, write

SLIDER_STEP_DECADES = 0.02


def field_ids(setting: Setting) -> list[str]:
    """Return the components whose `value` is this setting's."""
    slides = isinstance(setting.kind, Number) and setting.kind.slider
    return [f"{setting.name}-box", f"{setting.name}-slider"] if slides else [setting.name]


def reporting_props(field_id: str, setting: Setting) -> list[str]:
    """Return the props by which a field tells of an edit.

    The box beside a slider gets a new `value` at each step of a drag, which is no edit.
    """
    return ["n_submit", "n_blur"] if field_id == f"{setting.name}-box" else ["value"]


def rest_position(setting: Setting) -> float:
    """Return where a slider waits while it has no number: for a stage, where that does least."""
    assert isinstance(setting.kind, Number)
    low, high = slider_ends(setting.kind)
    return high if setting.name == "lowpass" else low


def slider_ends(kind: Number) -> tuple[float, float]:
    low, high = kind.slider_span or (kind.low, kind.high)
    return math.log10(low), math.log10(high)


def slider_stops(setting: Setting) -> list[str]:
    """Return each value that a slider can give, rounded as assets/controls.js rounds it."""
    assert isinstance(setting.kind, Number)
    low, high = slider_ends(setting.kind)
    steps = range(round((high - low) / SLIDER_STEP_DECADES) + 1)
    values = (10 ** round(low + step * SLIDER_STEP_DECADES, 9) for step in steps)
    rounded = (float(f"{value:.{3 if f'{value:e}'[0] < '3' else 2}g}") for value in values)
    return list(dict.fromkeys(map(write, rounded)))
