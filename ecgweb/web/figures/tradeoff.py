"""The two plots of a sweep. A click on a point adopts the settings in its `customdata`."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.formatting import decibels, epsilon
from ecgweb.levels import DEEPEST_DB
from ecgweb.reporting.sweep import distortion_label
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import Point
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line, log_axis

_LOOKS = {
    "IIR notch": (style.SERIES[0], "solid", "circle"),
    "IIR bank": (style.SERIES[0], "dash", "square-open"),
    "FIR notch": (style.SERIES[1], "solid", "diamond"),
    "FIR bank": (style.SERIES[1], "dash", "triangle-up-open"),
    HumTracker.label: (style.SERIES[2], "dot", "star"),
    HumCanceller.label: (style.RESIDUAL, "dashdot", "hexagram"),
}
_LABELLED_Q = {"IIR notch": (10, 100), "FIR notch": (1, 30, 100)}
# A logarithmic axis has no zero.
_LEAST_EPSILON = 1e-7
_MOST_DB_SHOWN = 70
_FRAME: dict[str, Any] = {
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "yref": "container"},
    "margin": {"l": 58, "r": 28, "t": 2, "b": 36},
}


def q_figure(points: Sequence[Point], present: Point) -> Figure:
    def place(point: Point) -> tuple[float, float]:
        return point.q or 100, max(point.error_energy, _LEAST_EPSILON)

    traces = _curves(points, place)
    span = _decades([place(point)[1] for point in (*points, present) if point.q])
    labels = []
    for point in points:
        if point.q is None:
            # It has no Q, so it is a level; with nothing to remove, that of its test hum.
            colour, dash, _ = _LOOKS[point.curve]
            level, words = _on_scale(max(point.error_energy, point.harm), span)
            flat = line(point.curve, colour, dash=dash, x=[1, 10, 100], y=[level] * 3)
            traces.append(flat | _described([point] * 3))
            if words:
                above = {"yref": "y", "xanchor": "left", "yanchor": "bottom"}
                labels.append(style.caption(words, 0.01, math.log10(level), **above))
    traces.append(_marked([place(present)] if present.q else []))
    ticks = [1, 2, 5, 10, 20, 50, 100]
    return style.figure(
        traces,
        xaxis=log_axis("Q", (-0.06, 2.06), tickvals=ticks),
        yaxis=log_axis("Residual energy ε", span),
        annotations=labels,
        **_FRAME,
    )


def rejection_figure(points: Sequence[Point], present: Point, goal: Goal) -> Figure:
    def place(point: Point) -> tuple[float, float]:
        return min(point.guaranteed_removal_db, top_db), max(point.harm, _LEAST_EPSILON)

    top_db = min(max(_MOST_DB_SHOWN, goal.rejection + 10), DEEPEST_DB)
    traces = _curves(points, place)
    span = _decades([place(point)[1] for point in points if point.q])
    labels = []
    for point in points:
        x, y = place(point)
        if point.curve.endswith("notch") and point.q in _LABELLED_Q[point.curve]:
            beside = {"xref": "x", "yref": "y", "xanchor": "left", "yanchor": "top", "xshift": 5}
            labels.append(style.caption(f"Q {point.q:g}", x, math.log10(y), **beside))
        if point.q is None:
            y, off_scale = _on_scale(y, span)
            left = {"xref": "x", "yref": "y", "xanchor": "right", "xshift": -10}
            if off_scale:
                labels.append(style.caption(off_scale, x, math.log10(y), **left))
            colour, _, symbol = _LOOKS[point.curve]
            star = dots(point.curve, colour, symbol=symbol, size=15, x=[x], y=[y])
            traces.append(star | _described([point]))
    x, y = place(present)
    traces.append(_marked([(x, _on_scale(y, span)[0])]))
    enough = style.band(goal.rejection, top_db + 3) | {"fillcolor": style.FAINT}
    words = style.caption("enough →", goal.rejection, 1, xref="x", xanchor="left")
    return style.figure(
        traces,
        xaxis=axis(f"Guaranteed removal, within ±{goal.tolerance:g} Hz (dB)", (-2, top_db + 3)),
        yaxis=log_axis(f"{distortion_label(points)} ε", span),
        shapes=[enough],
        annotations=[words, *labels],
        **_FRAME,
    )


def _curves(points: Sequence[Point], place: Callable[[Point], tuple[float, float]]) -> list[Trace]:
    traces: list[Trace] = []
    for curve, group in groupby((point for point in points if point.q), lambda point: point.curve):
        members = list(group)
        x, y = zip(*map(place, members), strict=True)
        colour, dash, symbol = _LOOKS[curve]
        marked = dots(curve, colour, symbol=symbol, x=x, y=y)
        joined = line(curve, colour, width=1.6, dash=dash, mode="lines+markers")
        traces.append(marked | joined | _described(members) | {"legendrank": len(traces)})
    # A bank lies almost on its single notch, which is drawn last so that a click finds it.
    return traces[::-1]


def _described(points: Sequence[Point]) -> dict[str, Any]:
    return {
        "customdata": [urlencode(point.changes) for point in points],
        "hovertext": [
            f"{point.curve}{f', Q {point.q:g}' if point.q else ''}<br>"
            f"ε {epsilon(point.error_energy)}, distortion {epsilon(point.harm)}<br>"
            f"guarantees {decibels(point.guaranteed_removal_db)}"
            for point in points
        ],
        "hoverinfo": "text",
    }


def _marked(places: list[tuple[float, float]]) -> Trace:
    x, y = [x for x, _ in places], [y for _, y in places]
    return dots("Yours", style.INPUT, symbol="circle-open", size=19, x=x, y=y, hoverinfo="skip")


def _decades(values: list[float]) -> tuple[float, float]:
    """Return the span of the notches. The tracker lies so far below that it would flatten them."""
    return math.log10(min(values)) - 0.7, math.log10(max(values)) + 0.35


def _on_scale(value: float, span: tuple[float, float]) -> tuple[float, str]:
    """Return where to draw a value, and what to say if that is at the edge and not its place."""
    lowest, highest = 10 ** (span[0] + 0.25), 10 ** (span[1] - 0.15)
    if lowest <= value <= highest:
        return value, ""
    edge, arrow = (lowest, "↓") if value < lowest else (highest, "↑")
    return edge, f"{arrow} ε {epsilon(value)}, off the scale"
