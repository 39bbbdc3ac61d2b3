"""Choosing a record, and showing what was understood of it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Excerpt
from ecgweb.records import catalogue
from ecgweb.records.channel import Channel
from ecgweb.records.fetch import SUGGESTED
from ecgweb.reporting.summary import own_hum_in_words, species_in_words
from ecgweb.web.components.controls import Option
from ecgweb.web.components.widgets import data, fold
from ecgweb.web.server.config import MB, Config
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.arrival import too_large
from ecgweb.web.server.uploads.ownership import own_uploads
from ecgweb.web.server.uploads.store import is_upload
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import Shown

FACTS, CHANNELS = RECORD_OUTPUTS = (
    Output("record-facts", "children", allow_duplicate=True),
    Output("channel", "options", allow_duplicate=True),
)


def record_options(named: str | None) -> list[Option]:
    """Return the catalogue, this browser's uploads, and any upload that a link has shared."""
    labels = {name: catalogue.label(name) for name in catalogue.catalogue()}
    labels |= {upload.id: upload.label for upload in own_uploads()}
    if named and is_upload(named):
        with suppress(InputError):
            labels[named] = services().library.label(named)
    return [{"label": label, "value": name} for name, label in labels.items()]


def file_tools(named: str | None) -> list[Component]:
    config = services().config
    buttons: list[Component] = []
    below: list[Component] = [html.Progress(id="upload-progress", hidden=True, title="Progress")]
    if config.uploads:
        limits = data(
            most_bytes=config.max_upload_bytes,
            too_large=too_large(config),
            proxy_limit=_proxy_limit(config),
        )
        buttons.append(html.Button("Open a file…", id="open-file", **limits))
    buttons.append(html.Button("Delete upload", id="delete-upload", hidden=not _is_own(named)))
    if config.uploads and config.hosted:
        below.append(html.P(_terms(config), className="small"))
    if not config.hosted:
        buttons.append(fold("show-fetch", "Public record…", [_fetch_form()]))
    below += [html.P(id="file-status", className="small", role="status")]
    below += [html.P(id="file-problem", role="alert"), dcc.Store("listed", data=named or "")]
    return [html.Div(buttons, className="chips"), *below]


def record_view(query: Query) -> Iterator[Shown]:
    """Show the facts as far as they are known, since they help to mend a refusal."""
    yield from file_view(query)
    library, excerpt = services().library, Excerpt.read(query)
    facts = _file_facts(library.open(excerpt)) + _excerpt_facts(excerpt, library.load(excerpt))
    yield {FACTS: " · ".join(facts)}


def file_view(query: Query) -> Iterator[Shown]:
    """Show the channels, and the facts that need no excerpt."""
    library = services().library
    yield {FACTS: ""}
    excerpt = Excerpt.read(query)
    try:
        channel = library.open(excerpt)
    except InputError as refusal:
        if refusal.setting == "channel":
            by_default = replace(excerpt, channel=None)
            yield {CHANNELS: _channel_options(library.open(by_default), by_default)}
        raise
    yield {CHANNELS: _channel_options(channel, excerpt), FACTS: " · ".join(_file_facts(channel))}


def register(app: Dash) -> None:
    @app.callback(
        Output("record", "options"),
        Output("delete-upload", "hidden"),
        Input("listed", "data"),
        prevent_initial_call=True,
    )
    def list_records(named: str) -> tuple[list[Option], bool]:
        return record_options(named), not _is_own(named)

    for function, *dependencies in (
        ("choose", Input("open-file", "n_clicks")),
        ("remove", Input("delete-upload", "n_clicks"), State("listed", "data")),
        ("fetchPublic", Input({"type": "fetch", "name": ALL}, "n_clicks")),
    ):
        app.clientside_callback(
            ClientsideFunction("files", function), *dependencies, prevent_initial_call=True
        )


def _is_own(named: str | None) -> bool:
    return bool(named and is_upload(named)) and named in {upload.id for upload in own_uploads()}


def _channel_options(channel: Channel, excerpt: Excerpt) -> list[Option]:
    chosen = f"Chosen for you: {_channel(channel.name)}"
    # A link may give the channel by its position.
    values = {channel.name: excerpt.channel} if excerpt.channel else {}
    return [
        {"label": "Choose for me" if excerpt.channel else chosen, "value": ""},
        *(
            {"label": _channel(each), "value": values.get(each, str(each))}
            for each in channel.all_names
        ),
    ]


def _channel(channel: str | int) -> str:
    return channel if isinstance(channel, str) else f"channel {channel}"


def _file_facts(channel: Channel) -> list[str]:
    signal = _channel(channel.name) + (", shown in mV" if channel.units else ", unit unknown")
    if channel.fs_hz is None:
        return [signal, f"{channel.n_samples:,} samples at an unknown rate"]
    length = _duration(channel.n_samples / channel.fs_hz)
    return [signal, f"{length} at {channel.fs_hz:g} Hz, from {channel.fs_source}"]


def _excerpt_facts(excerpt: Excerpt, reference: Reference) -> list[str]:
    species = species_in_words(reference)
    if reference.species_source.startswith(("guessed", "assumed")):
        species += " (a guess)"
    if reference.beats:
        species += f", {reference.beats.per_minute(reference.fs_hz):.0f} beats/min"
    gaps = [f"{reference.gaps.size / reference.fs_hz:.3g} s of gaps"] if reference.gaps.size else []
    resampled = [f"resampled to {reference.fs_hz:g} Hz"] if excerpt.resample else []
    return [*resampled, species, *gaps, f"own hum: {own_hum_in_words(reference)}"]


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.3g} min" if seconds < 7200 else f"{seconds / 3600:.3g} h"


def _proxy_limit(config: Config) -> str:
    return (
        "A proxy in front of this server refused the upload as too large, though the lab itself "
        f"takes {config.max_upload_bytes / MB:,.0f} MB. Ask whoever runs the server to raise the "
        "proxy's limit (client_max_body_size in nginx)."
    )


def _terms(config: Config) -> str:
    return (
        f"Uploads may be {config.upload_mb} MB, share a limited store, "
        f"and are deleted after {_duration(config.upload_seconds)}."
    )


def _fetch_form() -> Component:
    suggestions = [
        html.Li([html.Button(name, id={"type": "fetch", "name": name}), " ", description])
        for name, description in SUGGESTED.items()
    ]
    return html.Div(
        [
            html.Ul(suggestions, className="small"),
            html.Label("Or any PhysioNet record", htmlFor="fetch-name"),
            dcc.Input(id="fetch-name", type="text", placeholder="database/record"),
            html.Button("Download", id={"type": "fetch", "name": ""}),
        ],
        id="fetch-form",
    )
