"""The cards of measures above the plots."""

from dash import Output, Patch, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.reporting.cards import CARDS, Card
from ecgweb.web.components.widgets import aria, help_button

MEASURES = Output("measures", "children")
# Where the label, the value and the detail stand among a card's children.
_LABEL, _VALUE, _DETAIL = 0, 2, 3


def measure_cards() -> Component:
    """Return the row of cards, still empty. One that comes and goes has only its place."""
    cards = [None if card.is_on_page else _card(card) for card in CARDS.values()]
    return html.Section(cards, id="measures", **aria(label="Measures"))


def readings(result: Result) -> Patch:
    """Return only the cards' words: whole cards would cost more to send than the filter to run."""
    cards = Patch()
    for index, card in enumerate(CARDS.values()):
        if card.is_on_page:
            cards[index] = _card(card, *card.read(result)) if card.is_on_page(result) else None
            continue
        parts, reading = cards[index]["props"]["children"], card.read(result)
        parts[_VALUE]["props"]["children"] = reading.value
        parts[_DETAIL]["props"]["children"] = reading.detail
        if card.relabel:
            parts[_LABEL] = card.relabel(result)
        if card.key == "score":
            parts[_VALUE]["props"]["data-value"] = repr(result.residual_energy)
    return cards


def _card(card: Card, value: str = "", detail: str = "") -> Component:
    value_id = "score" if card.key == "score" else f"{card.key}-value"
    parts: list[str | Component] = [
        card.label,
        help_button(card.label, card.help),
        html.Div(value, id=value_id, className="value"),
        html.Div(detail, id=f"{card.key}-detail", className="detail"),
    ]
    return html.Div(parts, id=f"{card.key}-card", className="measure")
