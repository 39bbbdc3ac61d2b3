"""The cards of measures above the plots."""

from dash import Output, Patch, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.reporting import readout
from ecgweb.web.components.widgets import aria, help_button

MEASURES = Output("measures", "children")
_ST_SHIFT = readout.BEAT_MEASURES[0]
_CARDS = (*readout.MEASURES[:-1], _ST_SHIFT, readout.MEASURES[-1])


def measure_cards() -> Component:
    cards = [None if measure is _ST_SHIFT else _card(measure) for measure in _CARDS]
    return html.Section(cards, id="measures", **aria(label="Measures"))


def readings(result: Result) -> Patch:
    """Return only the cards' words: whole cards would cost more to send than the filter to run."""
    said = readout.read_out(result)
    if result.design.highpass_hz:
        said |= readout.read_out_beat(result)
    cards = Patch()
    for index, measure in enumerate(_CARDS):
        if measure is _ST_SHIFT:
            cards[index] = _card(measure, *said[measure.key]) if measure.key in said else None
            continue
        parts = cards[index]["props"]["children"]
        for place, words in enumerate(said.get(measure.key, ()), start=2):
            parts[place]["props"]["children"] = words
        if measure.key == "score":
            parts[2]["props"]["data-value"] = repr(result.residual_energy)
    return cards


def _card(measure: readout.Measure, value: str = "", detail: str = "") -> Component:
    parts: list[str | Component] = [
        measure.label,
        help_button(measure.label, measure.help),
        html.Div(value, id=_value_id(measure), className="value"),
        html.Div(detail, id=f"{measure.key}-detail", className="detail"),
    ]
    return html.Div(parts, id=f"{measure.key}-card", className="measure")


def _value_id(measure: readout.Measure) -> str:
    return "score" if measure.key == "score" else f"{measure.key}-value"
