"""The sidebar's fold for firmware: the device's rate, its word, the error, and the exports."""

from dataclasses import replace

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, html
from dash.development.base_component import Component

from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.design import Design
from ecgweb.filters.export import FORMATS, can_export
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.report import COST_FACTS
from ecgweb.web.components.controls import control
from ecgweb.web.components.widgets import aria
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown

# Explore and Trade-off both have these.
ERROR, EXPORTS = DEVICE_OUTPUTS = tuple(
    Output(name, "children", allow_duplicate=True) for name in ("device-error", "device-exports")
)
DEVICE_SETTINGS = (
    replace(
        Excerpt.declared()["resample"],
        label="Resample to the device's rate",
        help="The record is resampled to it, and the filter is designed and exported for it.",
    ),
    Method.declared()["word"],
)


def device_controls(query: Query) -> list[Component]:
    """Return the contents of the fold."""
    return [
        *(control(setting, query) for setting in DEVICE_SETTINGS),
        html.Div(id="device-error", className="small"),
        html.Div(id="device-exports", role="group", **aria(label="Export for the device")),
    ]


def device_view(result: Result) -> Shown:
    """Return what the word costs, and a button for each export.

    With no rounding, neither depends on the filter's values, so a drag of Q sends nothing.
    """
    design = result.design
    return {ERROR: _error(design, result.settings.method.word), EXPORTS: _exports(design)}


def register(app: Dash) -> None:
    # The Download menu has the same routes, and two buttons cannot share an id.
    app.clientside_callback(
        ClientsideFunction("files", "download"),
        Input({"type": "export", "name": ALL}, "n_clicks"),
        State("address", "data", allow_optional=True),
        prevent_initial_call=True,
    )


def _error(design: Design, word: str) -> list[Component]:
    costs = [(what, value) for what, value in design.report() if what in COST_FACTS]
    if costs:
        return [html.P([html.Strong(what), f": {value}."]) for what, value in costs]
    if word == "double" and isinstance(design, Linear):
        return [html.P("Nothing is rounded. Choose another word to see the error that it costs.")]
    return []


def _exports(design: Design) -> list[Component]:
    buttons = [
        html.Button(form.label, id={"type": "export", "name": f"coefficients/{name}"})
        for name, form in FORMATS.items()
        if can_export(design, name)
    ]
    if not buttons:
        return [
            html.P("This filter cannot run on a device, so it has no export.", className="small")
        ]
    heading = html.P(f"Export for {design.fs_hz:g} Hz", className="small")
    return [heading, html.Div(buttons, className="chips")]
