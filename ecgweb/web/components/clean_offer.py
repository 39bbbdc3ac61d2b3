"""Explore's offer of the Clean page, for a record that has hum of its own."""

from dash import Output, dcc

from ecgweb.experiment.reference import Reference
from ecgweb.web.state.cleaning import record_settings
from ecgweb.web.state.lesson_step import is_embedded, is_guided
from ecgweb.web.state.links import Query, link
from ecgweb.web.state.live import Shown

OFFER = Output("clean-offer", "children")


def offer_view(query: Query, reference: Reference) -> Shown:
    """Return a link that takes the record along, but no filter. A lesson is left undisturbed."""
    if reference.noticeable_hum is None or is_guided(query) or is_embedded(query):
        return {OFFER: None}
    there = link("clean", record_settings(query))
    words = f"Clean its {reference.noticeable_hum.mains_hz} Hz hum…"
    return {OFFER: dcc.Link(words, href=there, className="button primary")}
