"""What surrounds every page: the header and its menus."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import dash
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from ecgweb.filters.export import FORMATS
from ecgweb.web.components.messages import notices
from ecgweb.web.components.plots import registered_plots
from ecgweb.web.components.widgets import action_button, aria, download_button, drawer, fold
from ecgweb.web.routes.downloads import SIGNAL_FORMATS
from ecgweb.web.server.config import Config
from ecgweb.web.state.address import shared_stores
from ecgweb.web.state.cleaning import RECORD_SETTINGS
from ecgweb.web.state.links import Query

NAME = "ECG Filter Lab"
CLEAN_PATH = "/clean"


def add_page(
    module: str, path: str, name: str, layout: Callable[[Query], Component], in_menu: bool = True
) -> None:
    """Register a page with Dash Pages. Its layout is made from the address on arrival.

    The layout's root gets the page's id, and must have a list of children.
    """

    def on_arrival(shown_path: str | None = None, reconnected: object = None, **given: Any) -> Any:
        # Back and links within the page need no new layout: its callbacks follow the address.
        if shown_path == dash.get_relative_path(path):
            return no_update
        query = {key: text[0] if isinstance(text, list) else text for key, text in given.items()}
        page: Any = layout({key: text for key, text in query.items() if text})
        page.id = f"{module.rpartition('.')[2]}-page"
        stores = [*_take_stores(page), dcc.Store("shown-path", data=dash.get_relative_path(path))]
        page.children.append(html.Div(drawer("stores", stores), hidden=True))
        return page

    order = dash.page_registry.get(module, {"order": len(dash.page_registry)})["order"]
    details = {"name": name, "title": f"{name} · {NAME}", "order": order, "in_menu": in_menu}
    dash.register_page(module, path, layout=on_arrival, **details)


def _take_stores(parent: Any) -> Iterator[Component]:
    """Yield the stores in a layout, taking them out of it. They work as well unmounted."""
    if isinstance(children := getattr(parent, "children", None), list):
        parent.children = [child for child in children if not isinstance(child, dcc.Store)]
        for child in children:
            yield from [child] if isinstance(child, dcc.Store) else _take_stores(child)


def shell(app: Dash, config: Config) -> list[Component]:
    """Return the app's layout, once its pages are registered."""
    menu = [
        _link_to_clean(page["name"], config, "menu")
        if page["path"] == CLEAN_PATH
        else dcc.Link(page["name"], href=path, id={"type": "menu-link", "name": path})
        for page in dash.page_registry.values()
        if page["in_menu"] and (path := page["relative_path"])
    ]
    tools = [
        action_button("Reset", "reset", className="reset"),
        html.Button("Copy link", id="copy-link"),
        _download_menu(app, config),
    ]
    header = [
        html.H1(dcc.Link(NAME, href=config.prefix)),
        html.Nav(menu, **aria(label="Pages")),
        html.Div(tools, id="tools"),
    ]
    page = html.Main(dash.page_container.children, id="page")
    to_clean = {"path": config.prefix + CLEAN_PATH[1:], "carries": RECORD_SETTINGS}
    stores = [*shared_stores(), dcc.Store("clean-link", data=to_clean)]
    return [html.Header(header, id="header"), *notices(), page, *stores]


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("page", "linkMenu"),
        Output({"type": "menu-link", "name": ALL}, "href"),
        Input("url", "search"),
    )
    app.clientside_callback(
        ClientsideFunction("clean", "link"),
        Output({"type": "clean-link", "name": ALL}, "href"),
        Input("url", "search"),
        State("clean-link", "data"),
    )
    app.clientside_callback(
        ClientsideFunction("page", "markMenu"),
        Output("header", "data-page"),
        Input("url", "pathname"),
    )
    for namespace, function, button in (
        ("page", "copyLink", "copy-link"),
        ("files", "download", {"type": "download", "name": ALL}),
        ("files", "saveImage", {"type": "image", "name": ALL}),
    ):
        app.clientside_callback(
            ClientsideFunction(namespace, function),
            Input(button, "n_clicks"),
            State("address", "data", allow_optional=True),
            prevent_initial_call=True,
        )


def _link_to_clean(words: str, config: Config, place: str, **props: Any) -> Component:
    """Return a link that takes the record along, but none of the filter's settings."""
    named = {"type": "clean-link", "name": place}
    return dcc.Link(words, href=config.prefix + CLEAN_PATH[1:], id=named, **props)


def _download_menu(app: Dash, config: Config) -> Component:
    clean = [
        _link_to_clean("Clean this recording…", config, "download", className="button primary"),
        html.P("See every lead with only its hum removed, and download it.", className="small"),
    ]
    rows: list[Component] = [html.Div(clean, id="clean")]
    rows += [
        _menu_row(
            title,
            [download_button(label, f"{span}/{key}") for key, label in SIGNAL_FORMATS.items()],
        )
        for span, title in (
            ("whole", "The whole record, through this filter"),
            ("excerpt", "The excerpt, as in the overlay"),
        )
    ]
    coefficients = [
        download_button(form.label, f"coefficients/{key}") for key, form in FORMATS.items()
    ]
    rows.append(_menu_row("Coefficients", coefficients))
    for kind in ("svg", "png"):
        buttons = [
            html.Button(
                label, id={"type": "image", "name": f"{plot}/{kind}"}, className=f"on-{page}"
            )
            for page, plots in registered_plots(app).items()
            for plot, label in plots.items()
        ]
        rows.append(_menu_row(f"Figure as {kind.upper()}", buttons))
    return fold("download", "Download", [html.Div(rows, className="menu")], className="popup")


def _menu_row(title: str, buttons: Sequence[Component]) -> Component:
    return html.Div(
        [html.P(title), html.Div(buttons, className="chips")], role="group", **aria(label=title)
    )
