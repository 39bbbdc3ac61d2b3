"""Callbacks that follow the address, even through a drag. assets/live.js is the other half."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

import numpy as np
from dash import Dash, Input, Output, dcc, no_update
from dash.development.base_component import Component
from dash.types import RendererHooks

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.web.figures.style import Figure, enlarged, split_moving
from ecgweb.web.server.response_cache import allow_caching
from ecgweb.web.state.failures import explain
from ecgweb.web.state.links import Query, read_query, write_changes

Shown = dict[Output, Any]
# Yields the outputs a few at a time. Those that a refusal cuts off stay as they are, marked stale.
View = Callable[[Query], Iterator[Shown]]

# A callback on the answer would move the lines a frame later than the score.
HOOKS: RendererHooks = {"callback_resolved": "dash_clientside.live.draw"}
_MOST_DROPPED = 4


def live_stores(app: Dash, names: Collection[str]) -> list[Component]:
    """Return a page's stores. Another page's request is an Output too, so it is there, but shut."""
    requests = [
        dcc.Store(f"{name}-request", data=None if name in names else False)
        for name in live_names(app)
    ]
    own = [each for name in names for each in (f"{name}-answer", _problem_id(name))]
    return [*requests, *map(dcc.Store, own)]


def live_names(app: Dash) -> list[str]:
    names: list[str] = app.server.extensions.setdefault("ecgweb live callbacks", [])
    return names


def live_callback(
    app: Dash, name: str, view: View, outputs: Sequence[Output], *, always: Collection[Output] = ()
) -> None:
    """Keep `outputs` at what `view` gives for the address, with one request out at a time.

    An output is sent only when it differs from what the page holds, or if it is among `always`.
    The answer is kept for other browsers, so `view` must find records through the library.
    """
    request, answer = f"{name}-request", f"{name}-answer"
    live_names(app).append(name)
    problem = Output(_problem_id(name), "data")
    spared = [*outputs, problem]

    @app.callback(
        Output(answer, "data"), *spared, *always, Input(request, "data"), prevent_initial_call=True
    )
    def recompute(asked: dict[str, Any]) -> list[Any]:
        query, held = read_query(asked["query"]), dict(asked["held"])
        shown, refusal = _collect(view, query)
        if unlisted := shown.keys() - {*outputs, *always}:
            raise LookupError(f"The view of {name} yields {unlisted}, which its callback lacks.")
        record = _fingerprint(query.get("record", Source().record))
        if refusal and "record" not in held:
            shown = _nearest_good(view, query, refusal) | shown
        if not refusal:
            held["record"] = record
            allow_caching()
        shown[problem] = refusal and {
            "message": str(refusal),
            "setting": refusal.setting,
            "remedy": refusal.remedy
            and {"label": refusal.remedy.label, "to": write_changes(refusal.remedy.changes)},
            "stale": "settings" if held.setdefault("record", record) == record else "record",
        }
        lines: dict[Any, Any] = {}
        for output in [each for each in spared if each in shown]:
            still, moving = shown[output], None
            if output.component_property == "figure":
                is_large = query.get("enlarge") == output.component_id
                shown[output] = figure = _fitted(still, large=is_large, touch=asked["touch"])
                still, moving = split_moving(figure)
                # By this the page tells a new range of ours from one that the user zoomed to.
                figure["layout"] = figure["layout"] | {"meta": moving and moving["ranges"]}
            if held.get(str(output)) == (fingerprint := _fingerprint(still)):
                del shown[output]
                lines |= {output.component_id: moving} if moving else {}
            held[str(output)] = fingerprint
        reply = {"query": asked["query"], "held": held, "lines": lines}
        return [reply, *(shown.get(output, no_update) for output in (*spared, *always))]


def _fitted(figure: Figure, *, large: bool, touch: bool) -> Figure:
    figure = enlarged(figure) if large else figure
    # A finger must be able to scroll, so it zooms only once that tool is chosen.
    return figure | {"layout": figure["layout"] | ({"dragmode": False} if touch else {})}


def _problem_id(name: str) -> dict[str, str]:
    return {"type": "problem", "name": name}


def _collect(view: View, query: Query) -> tuple[Shown, InputError | None]:
    shown: Shown = {}
    try:
        for part in view(query):
            shown |= part
    except InputError as refusal:
        return shown, refusal
    except Exception as error:
        return shown, InputError(explain(error))
    return shown, None


def _nearest_good(view: View, query: Query, refusal: InputError) -> Shown:
    """A bad link has no last good plots to keep, so it gets those of its other settings."""
    for _ in range(_MOST_DROPPED):
        if refusal.setting in query:
            query = {name: value for name, value in query.items() if name != refusal.setting}
        elif query.keys() - Source.declared().keys():
            query = {name: value for name, value in query.items() if name in Source.declared()}
        else:
            break
        shown, again = _collect(view, query)
        if again is None:
            return shown
        refusal = again
    return _collect(view, {})[0]


def _fingerprint(value: object) -> str:
    def plain(part: object) -> object:
        if isinstance(part, Component):
            return part.to_plotly_json()
        return hashlib.sha256(np.asarray(part).tobytes()).hexdigest()

    return hashlib.sha256(json.dumps(value, default=plain).encode()).hexdigest()[:12]
