"""Small pieces of layout that several pages use."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from ecgweb.settings.declaring import Values
from ecgweb.web.figures import style
from ecgweb.web.state.links import write_changes


def data(**values: object) -> dict[str, Any]:
    """Return data-* attributes, to be unpacked into a Dash component."""
    return {f"data-{name.replace('_', '-')}": value for name, value in values.items()}


def aria(**values: object) -> dict[str, Any]:
    """Return aria-* attributes, to be unpacked into a Dash component."""
    return {
        f"aria-{name}": str(value).lower() if isinstance(value, bool) else value
        for name, value in values.items()
    }


def graph(
    graph_id: str,
    description: str,
    figure: style.Figure = style.BLANK,
    config: Values | None = None,
) -> Component:
    """Return a dcc.Graph with the shared configuration, and a description for screen readers."""
    settings: Any = style.CONFIG | dict(config or {})
    plot = dcc.Graph(graph_id, figure=figure, config=settings, responsive=True)
    return html.Div(plot, className=f"plot {graph_id}", role="figure", **aria(label=description))


def drawer(name: str, children: Sequence[Component], *, is_open: bool = False) -> Component:
    """Return a container that mounts its children only while open. Callbacks still reach them.

    Dash's work on each change grows with the components mounted, and a shut dcc.Tab mounts none.
    """
    tab, chosen = dcc.Tab(list(children), value="open"), "open" if is_open else "shut"
    return dcc.Tabs(id=f"{name}-drawer", value=chosen, children=[tab], className="drawer")


def fold(
    name: str, title: str, children: Sequence[Component], *, is_open: bool = False, **props: Any
) -> Component:
    """Return a section that opens on a click."""
    parts = [html.Summary(title), drawer(name, children, is_open=is_open)]
    return html.Details(parts, id=name, open=is_open, **props)


def help_button(label: str, sentence: str) -> Component:
    """Return a "?" button that shows a sentence of help."""
    return html.Button("?", className="help", **data(help=sentence), **aria(label=f"About {label}"))


def change_button(label: str, changes: Values, place: str = "", **props: Any) -> Component:
    """Return a button that changes settings in the URL. `place` makes a repeated id unique."""
    named = {"type": "change", "name": place + label, "to": write_changes(changes)}
    return html.Button(label, id=named, **props)


def action_button(label: str, action: str, **props: Any) -> Component:
    """Return a button whose change to the URL is computed on a click, in state/edits.py."""
    return html.Button(label, id={"type": "action", "name": action}, **props)


def download_button(label: str, route: str, **props: Any) -> Component:
    """Return a button that downloads /api/download/ROUTE with the current settings."""
    return html.Button(label, id={"type": "download", "name": route}, **props)


def tabs(parameter: str, labels: Mapping[str, str], chosen: str) -> list[Component]:
    """Return a row of buttons, each of which sets one URL parameter to its key."""
    return [
        change_button(label, {parameter: key}, **aria(pressed=key == chosen))
        for key, label in labels.items()
    ]


def table(rows: Iterable[Sequence[str | Component]]) -> Component:
    """Return a table in which each row's first cell is its heading."""
    lines = [html.Tr([html.Th(head, scope="row"), *map(html.Td, cells)]) for head, *cells in rows]
    return html.Table(html.Tbody(lines))
