"""Build the control for a declared setting. state/address.py connects it to the callbacks."""

import math
from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ecgweb.filters.families import PURPOSES
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Choice, Number, Parsed, write
from ecgweb.web.components.widgets import action_button, data, help_button
from ecgweb.web.state.fields import SLIDER_STEP_DECADES, field_ids, rest_position, slider_ends
from ecgweb.web.state.links import Query

Option = dict[str, Any]


def control(setting: Setting, query: Query, options: Sequence[Option] | None = None) -> Component:
    """Return a setting's label, help, input field and shortcuts, and a slot for its error."""
    name, unit = setting.name, setting.kind.unit
    label = f"{setting.label} ({unit})" if unit else setting.label
    children = [
        html.Label(label, htmlFor=field_ids(setting)[0], id=f"{name}-label"),
        help_button(setting.label, setting.help),
        _field(setting, query.get(name, write(setting.default)), options),
    ]
    if setting.shortcuts:
        children.append(shortcut_buttons(setting))
    children.append(html.Div(id={"type": "complaint", "name": name}))
    return html.Div(children, className="control", **data(setting=name))


def shortcut_buttons(setting: Setting) -> Component:
    buttons = [
        action_button(shortcut.label, f"{setting.name}/{index}")
        for index, shortcut in enumerate(setting.shortcuts)
    ]
    return html.Div(buttons, className="chips")


def _field(setting: Setting, text: str, options: Sequence[Option] | None) -> Component:
    """Return the input that suits the setting's kind: a drop-down, a text box or a slider."""
    kind = setting.kind
    if isinstance(kind, Choice):
        labels = ({"": setting.blank.capitalize()} if setting.blank else {}) | dict(kind.labels)
        options = [{"label": label, "value": write(value)} for value, label in labels.items()]
    if setting.name == "filter":
        options = _with_purpose_headings(options or ())
    if isinstance(kind, Parsed):
        hint = setting.blank.capitalize()
        return dcc.Textarea(text, id=setting.name, placeholder=hint, rows=2, spellCheck=False)
    if options is not None:
        return dcc.Dropdown(
            list(options),
            text,
            id=setting.name,
            clearable=False,
            searchable=False,
            maxHeight=460 if setting.name == "filter" else 340,
            placeholder=setting.blank.capitalize() or "Choose",
        )
    # A number input would drop an invalid value silently. As text, it gets an error from the
    # server.
    box = dcc.Input(
        text,
        id=field_ids(setting)[0],
        type="text",
        placeholder=write(setting.default) or setting.blank,
        autoComplete="off",
        # Without it, a value that is set twice in a moment comes back as if it had been typed.
        debounce=True,
    )
    if isinstance(kind, Number) and kind.slider:
        slider = _slider(setting, kind, text)
        return html.Div([slider, box], id=setting.name, className="sliding")
    return box


def _slider(setting: Setting, kind: Number, text: str) -> Component:
    """Return a logarithmic slider, whose position is log10 of the value."""
    low, high = slider_ends(kind)
    try:
        position = min(max(math.log10(kind.read(text)), low), high)
    except ValueError:
        position = rest_position(setting)
    powers = range(math.floor(low), math.floor(high) + 1)
    # Only short numbers leave room for a mark between two powers of ten.
    digits = (1, 3) if low >= 0 and high <= 2 else (1,)
    marks = (float(f"{digit}e{power}") for power in powers for digit in digits)
    return dcc.Slider(
        low,
        high,
        SLIDER_STEP_DECADES,
        marks={
            write(math.log10(mark)): write(mark)
            for mark in marks
            if low <= math.log10(mark) <= high
        },
        value=position,
        id=f"{setting.name}-slider",
        updatemode="drag",
        allow_direct_input=False,
    )


def _with_purpose_headings(families: Sequence[Option]) -> list[Option]:
    """Put a heading, which cannot be chosen, before the first family of each purpose."""
    headings = {members[0].name: purpose for purpose, members in PURPOSES.items()}
    options = []
    for family in families:
        if purpose := headings.get(family["value"]):
            options.append({"label": purpose, "value": purpose, "disabled": True})
        options.append(family)
    return options
