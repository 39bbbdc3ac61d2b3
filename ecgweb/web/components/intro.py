"""The line that tells a first visitor what the opening screen shows, and where to go from it."""

from dash import Output, dcc, html

from ecgweb.web.components.widgets import change_button
from ecgweb.web.state.lesson_step import locate
from ecgweb.web.state.links import Query, link
from ecgweb.web.state.live import Shown

INTRO = Output("intro", "children")
# These leave it the opening experiment, so the line stays while a visitor tries them.
_STILL_THE_OPENING = {"q", "zoom", "view", "panel", "overlay", "enlarge", "pin"}
_TYPICAL_HUM_PERCENT = 50
_FIRST_LESSON = "what-q-means"


def intro_view(query: Query) -> Shown:
    """Return the line if the address is still that of the opening experiment."""
    if query.keys() - _STILL_THE_OPENING:
        return {INTRO: []}
    words = "No hum here: the ringing is all the notch's, as Vale-Cardoso and Guimarães found."
    lesson = link("", locate({"lesson": _FIRST_LESSON}).start)
    return {
        INTRO: [
            html.Span(words),
            change_button("Add hum", {"hum": _TYPICAL_HUM_PERCENT}),
            dcc.Link("Start lesson 1", href=lesson, className="button"),
        ]
    }
