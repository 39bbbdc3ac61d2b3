"""Serve a plot with a title and a caption, as JSON that the page saves as an image."""

from collections.abc import Callable, Mapping

from dash import Dash, Output
from flask import Response, abort, request
from plotly.io.json import to_json_plotly

from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Settings
from ecgweb.formatting import epsilon
from ecgweb.settings.declaring import Group
from ecgweb.settings.kinds import Choice, write
from ecgweb.web.figures.style import slide
from ecgweb.web.server.services import services
from ecgweb.web.state.links import Query
from ecgweb.web.state.live import View

# Given a plot's id and the address, gives its title and the sentences of its caption.
Captioner = Callable[[str, Query], tuple[str, list[str]]]


def serve_slides(app: Dash, views: Mapping[str, View], captioner: Captioner) -> None:
    """Add /api/figure/ID for each of these plots, from the view that draws it."""

    def send_slide(plot: str) -> Response:
        query, wanted = request.args.to_dict() | {"enlarge": plot}, Output(plot, "figure")
        figure = next((part[wanted] for part in views[plot](query) if wanted in part), None)
        captioned = slide(figure or abort(404), *captioner(plot, query))
        return Response(to_json_plotly(captioned), mimetype="application/json")

    route = f"{app.config.url_base_pathname}api/figure/<any({', '.join(map(repr, views))}):plot>"
    app.server.add_url_rule(route, f"slides of {', '.join(views)}", send_slide)


def record_in_words(result: Result) -> str:
    """Return a caption's sentences on the record, the excerpt and any added interference."""
    settings, reference = result.settings, result.reference
    library = services().library
    parts = [library.label(settings.excerpt.record)]
    if len((channel := library.open(settings.excerpt)).all_names) > 1:
        parts.append(f"channel {channel.name}")
    span = f"{round(reference.start_s, 2):g} to {round(reference.end_s, 2):g} s"
    parts.append(f"{span} at {reference.fs_hz:g} Hz")
    if settings.excerpt.preprocess == "paper":
        parts.append("preprocessed as in the paper")
    added = _settings_in_words(settings.interference, settings.interference.written())
    text = f"Record: {', '.join(parts)}."
    if added:
        text += f" Added: {'; '.join(added)}."
    return text


def filter_in_words(result: Result) -> str:
    """Return the filter, every setting that defines it, and its score."""
    return f"{_filter_settings_in_words(result.settings)}. ε = {epsilon(result.residual_energy)}."


def _filter_settings_in_words(settings: Settings) -> str:
    family, method = settings.family, settings.method
    non_default = {name: text for name, text in method.written().items() if name != "filter"}
    parts = [
        *_settings_in_words(family, family.written(defaults=True)),
        *_settings_in_words(settings.stages, settings.stages.in_use()),
        *_settings_in_words(method, {"phase": method.phase} | non_default),
    ]
    return "; ".join([family.label, *parts])


def _settings_in_words(group: Group, written: Mapping[str, str]) -> list[str]:
    """Return a phrase such as "centres 60 Hz" for each setting named in `written`."""
    words = []
    for name in written:
        setting, value = group.declared()[name], getattr(group, name)
        kind = setting.kind
        text = kind.labels[value] if isinstance(kind, Choice) else f"{write(value)} {kind.unit}"
        words.append(f"{_mid_sentence(setting.label)} {_mid_sentence(text.strip())}")
    return words


def _mid_sentence(words: str) -> str:
    """Lower-case the first letter, except in an abbreviation such as Q, QRS or Q15."""
    return words[0].lower() + words[1:] if words[1:2].islower() else words
