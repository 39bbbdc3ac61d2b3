"""The controls that Explore and Trade-off share."""

from dataclasses import replace

from dash import Dash, Input, Output, State, dcc, html, remount
from dash.development.base_component import Component

from ecgweb.analysis.interference import Interference
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.stages import Stages
from ecgweb.settings.declaring import Group, Setting
from ecgweb.web.components import device_panel
from ecgweb.web.components.controls import control, shortcut_buttons
from ecgweb.web.components.record_panel import file_tools, record_options
from ecgweb.web.components.widgets import aria, data, fold
from ecgweb.web.state.edits import family_of
from ecgweb.web.state.links import Query, read_query


def sidebar(query: Query, *more_folds: Component) -> Component:
    """Return a control for every setting: the record's and the filter's, and then the folds."""
    record, channel, *corrections = _outside_device_fold(Excerpt)
    family, *method = _outside_device_fold(Method)
    records = record_options(query.get("record"))
    common, rare = _family_controls(query)
    more = [html.Div(rare, id="family-more"), *(control(each, query) for each in method)]
    excerpt = [control(channel, query, options=[]), *(control(each, query) for each in corrections)]
    added = [control(each, query) for each in Interference.declared().values()]
    is_staged = "highpass" in query or "lowpass" in query
    return html.Aside(
        [
            html.Section(
                [
                    control(record, query, records),
                    html.P(id="record-facts"),
                    *file_tools(query.get("record")),
                ],
                className="choosing",
            ),
            html.Section(
                [
                    control(family, query),
                    html.Div(common, id="family-controls"),
                    html.Div(id="other-reading", role="status"),
                ],
                className="choosing",
            ),
            _fold("stages", "High- and low-pass", [Stages], _stage_controls(query), is_staged),
            _fold("method", "More filter settings", [Method, *FAMILIES.values()], more),
            _fold("source", "Channel, rate and excerpt", [Excerpt], excerpt),
            _fold("interference", "Add interference", [Interference], added),
            _device_fold(query),
            *more_folds,
            dcc.Store("family", data=query.get("filter", "")),
        ],
        id="sidebar",
        **aria(label="Settings"),
    )


def register(app: Dash) -> None:
    device_panel.register(app)

    @app.callback(
        Output("family-controls", "children"),
        Output("family-more", "children"),
        Input("family", "data"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    def show_family(_family: str, address: str) -> list[list[Component]]:
        # Two families may give one name to unlike settings, so no control is carried over.
        return [list(map(remount, each)) for each in _family_controls(read_query(address))]


def _family_controls(query: Query) -> tuple[list[Component], list[Component]]:
    settings = family_of(query).declared().values()
    return (
        [control(setting, query) for setting in settings if not setting.rare],
        [control(setting, query) for setting in settings if setting.rare],
    )


def _stage_controls(query: Query) -> list[Component]:
    """Return the stages' controls. The presets set both stages, so they come first."""
    first, *others = Stages.declared().values()
    settings = [replace(first, shortcuts=()), *others]
    return [shortcut_buttons(first), *(control(setting, query) for setting in settings)]


def _outside_device_fold(group: type[Group]) -> list[Setting]:
    """Return a group's settings, less those that the device's fold shows."""
    moved = {setting.name for setting in device_panel.DEVICE_SETTINGS}
    return [setting for name, setting in group.declared().items() if name not in moved]


def _device_fold(query: Query) -> Component:
    names = " ".join(setting.name for setting in device_panel.DEVICE_SETTINGS)
    parts, is_open = device_panel.device_controls(query), "word" in query
    title = "Device: rate, word and export"
    return fold("device", title, parts, is_open=is_open, className="fold", **data(holds=names))


def _fold(
    name: str, title: str, groups: list[type[Group]], parts: list[Component], is_open: bool = False
) -> Component:
    """Return a fold that names its settings, so that a refusal of one of them can open it."""
    names = " ".join({each.name: None for group in groups for each in _outside_device_fold(group)})
    return fold(name, title, parts, is_open=is_open, className="fold", **data(holds=names))
