"""What an unknown address shows. Dash Pages finds it by this module's name."""

from dash import Dash, dcc, html
from dash.development.base_component import Component

from ecgweb.web.components.shell import add_page
from ecgweb.web.state.links import Query, link


def layout(_query: Query) -> Component:
    way_out = dcc.Link("Go to Explore", href=link())
    return html.Div([html.H2("There is no page at this address"), way_out], className="reading")


def register(_app: Dash) -> None:
    add_page(__name__, "/not-found", "Not found", layout, in_menu=False)
