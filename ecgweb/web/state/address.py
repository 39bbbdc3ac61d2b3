"""The address is the page's state. assets/address.js keeps it and the controls in step."""

from typing import Any

from dash import (
    ALL,
    ClientsideFunction,
    Dash,
    Input,
    Output,
    State,
    dcc,
    get_app,
    no_update,
    set_props,
)
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.settings import GROUPS, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.settings.declaring import Group, Setting, Values
from ecgweb.settings.kinds import write
from ecgweb.studies.goal import Goal
from ecgweb.web.state import edits
from ecgweb.web.state.fields import field_ids, reporting_props, rest_position
from ecgweb.web.state.links import link, read_query, write_changes
from ecgweb.web.state.live import live_names, live_stores

_GROUPS: tuple[type[Group], ...] = (*GROUPS, Goal)


def page_stores(*names: str) -> list[Component]:
    """Return what a page must hold if it has controls, and live callbacks of these names."""
    stores = [dcc.Store(each) for each in ("address", "edit", "amended")]
    return [*stores, *live_stores(get_app(), names)]


def shared_stores() -> list[Component]:
    others = [group for group in _GROUPS if group not in FAMILIES.values()]
    declared = {
        "fields": {field: setting.name for field, setting in _fields().items()},
        "rests": {field: rest_position(_fields()[field]) for field in _sliders()},
        "defaults": {name: text for group in others for name, text in _defaults(group).items()},
        "families": {name: _defaults(family) for name, family in FAMILIES.items()},
        "family": Method().filter,
        "resets": edits.resets(),
        "amended": edits.AMENDED,
    }
    return [
        dcc.Location("url", refresh=False),
        dcc.Store("declared", data=declared),
        dcc.Store("changes"),
    ]


def register(app: Dash) -> None:
    # Controls and address follow each other, which Dash allows only within one callback.
    app.clientside_callback(
        ClientsideFunction("address", "update"),
        Output("address", "data"),
        Output("edit", "data"),
        *(Output(f"{name}-request", "data", allow_duplicate=True) for name in live_names(app)),
        Input("url", "search"),
        Input("changes", "data"),
        Input("family-controls", "children", allow_optional=True),
        *(
            Input(field, prop, allow_optional=True)
            for field, setting in _fields().items()
            for prop in reporting_props(field, setting)
        ),
        State("address", "data"),
        State("declared", "data"),
        State("shown-path", "data"),
        prevent_initial_call="initial_duplicate",
    )
    app.clientside_callback(
        ClientsideFunction("address", "press"),
        Input({"type": "change", "name": ALL, "to": ALL}, "n_clicks"),
        Input({"type": "action", "name": ALL}, "n_clicks"),
        Input({"type": "enlarge", "name": ALL}, "n_clicks"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("address", "refit"),
        Output("family", "data"),
        Output("listed", "data"),
        Input("url", "search"),
        Input("reconnected", "data"),
        State("family", "data"),
        State("listed", "data"),
        State("shown-path", "data"),
        prevent_initial_call=True,
    )

    # Dash runs this once an amendment has ended, whether in an answer or in a failure.
    app.clientside_callback(
        ClientsideFunction("live", "askAgain"),
        *(Output(f"{name}-request", "data", allow_duplicate=True) for name in live_names(app)),
        Input("edit", "data"),
        Input("amended", "data"),
        Input("reconnected", "data"),
        prevent_initial_call=True,
    )

    @app.callback(
        Output("amended", "data"),
        Input("edit", "data"),
        State("shown-path", "data"),
        prevent_initial_call=True,
    )
    def amend(edit: dict[str, Any], path: str | None) -> Any:
        before, after = read_query(edit["before"]), read_query(edit["after"])
        changes: Values
        try:
            if path == link("clean"):
                # The Clean page finds the mains itself.
                changes, note = edits.on_opening(before, after), ""
            else:
                changes, note = edits.amend(before, after, edit["action"])
        except InputError as error:
            set_props("toast", {"children": str(error)})
            return no_update
        if note:
            set_props("toast", {"children": note})
        # An Output would close a circle of callbacks.
        set_props("changes", {"data": {"to": write_changes(changes), "amends": not edit["action"]}})
        return no_update


def _fields() -> dict[str, Setting]:
    settings = [setting for group in _GROUPS for setting in group.declared().values()]
    return {field: setting for setting in settings for field in field_ids(setting)}


def _sliders() -> list[str]:
    return [field for field in _fields() if field.endswith("-slider")]


def _defaults(group: type[Group]) -> dict[str, str]:
    return {name: write(setting.default) for name, setting in group.declared().items()}
