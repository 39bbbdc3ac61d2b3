"""A plot is declared once. Its panel, output, enlargement and download all follow from that."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dash import Dash, Output, html
from dash.development.base_component import Component

from ecgweb.settings.declaring import Values
from ecgweb.web.components.widgets import aria, graph
from ecgweb.web.figures.style import BLANK, Figure
from ecgweb.web.routes.slides import serve_slides
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown, View

# Whatever a page draws its plots from.
Scene = TypeVar("Scene")
# So that a double click comes back as `relayoutData`, and can be told from a zoom.
ZOOMABLE = {"doubleClick": "autosize"}


@dataclass(frozen=True)
class Plot(Generic[Scene]):
    """One plot of a page."""

    # Its id on the page, in `enlarge=ID` and in /api/figure/ID.
    id: str
    title: str
    draw: Callable[[Scene], Figure]
    # Its name in the Download menu, if the title is too long for that.
    label: str = ""
    # What a screen reader calls it, if the title says too little.
    description: str = ""
    # Changes to Plotly's configuration.
    config: Values = field(default_factory=dict)

    @property
    def output(self) -> Output:
        return Output(self.id, "figure")

    def panel(
        self, *heading: Component, figure: Figure = BLANK, is_large: bool = False
    ) -> Component:
        """Return the plot under its title, or another heading, with a button that enlarges it."""
        description = self.description or self.title
        enlarge = html.Button(
            id={"type": "enlarge", "name": self.id},
            className="enlarge",
            title="Enlarge, or go back",
            **aria(label=f"Enlarge: {description}", pressed=is_large),
        )
        head = html.Div(heading or html.H2(self.title), className="head")
        plot = graph(self.id, description, figure, self.config)
        return html.Div([head, enlarge, plot], className="panel", id=f"{self.id}-panel")

    def card(self, *heading: Component) -> Component:
        """Return the panel on a card of its own."""
        return html.Section(self.panel(*heading), className="card")


def draw_all(plots: Iterable[Plot[Scene]], scene: Scene) -> Shown:
    """Return each plot's figure, for a view to yield."""
    return {plot.output: plot.draw(scene) for plot in plots}


def register_plots(
    app: Dash,
    page: str,
    plots: Sequence[Plot[Scene]],
    view: View,
    caption: Callable[[Plot[Scene], Query], tuple[str, list[str]]],
) -> list[Output]:
    """Offer the plots that a view draws as downloads, and return their outputs.

    `caption` gives the title and the sentences of a saved figure.
    """
    by_id = {plot.id: plot for plot in plots}
    serve_slides(app, dict.fromkeys(by_id, view), lambda name, query: caption(by_id[name], query))
    labels = {plot.id: plot.label or plot.title for plot in plots}
    app.server.extensions.setdefault("ecgweb plots", {}).setdefault(page, {}).update(labels)
    return [plot.output for plot in plots]


def registered_plots(app: Dash) -> Mapping[str, Mapping[str, str]]:
    """Return, for each page, the id and label of each of its plots."""
    plots: Mapping[str, Mapping[str, str]] = app.server.extensions.get("ecgweb plots", {})
    return plots
