"""The two plots of a sweep. A click on a point adopts the settings in its `customdata`."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from ecgweb.formatting import decibels, epsilon
from ecgweb.levels import DEEPEST_DB
from ecgweb.reporting.sweep import distortion_label
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import CENTERED, Point
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line, log_axis

_LOOKS = {
    "IIR notch": (style.SERIES[0], "solid", "circle"),
    "IIR bank": (style.SERIES[0], "dash", "square-open"),
    "FIR notch": (style.SERIES[1], "solid", "diamond"),
    "FIR bank": (style.SERIES[1], "dash", "triangle-up-open"),
    CENTERED: (style.SERIES[0], "solid", "circle"),
}
# The tracker's, and the canceller's.
_ADAPTIVE_LOOKS = ((style.SERIES[2], "star"), (style.RESIDUAL, "hexagram"))
_LABELLED_Q = {"FIR notch": (30,), CENTERED: (1, 100)}
# A logarithmic axis has no zero.
_LEAST_EPSILON = 1e-7
_MOST_DB_SHOWN = 70
# Each adaptive filter has a line of its own under the notches, this share of their span high.
_ROW_SHARE = 0.15
_FRAME: dict[str, Any] = {
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "top", "yref": "container"},
    "margin": {"l": 58, "r": 28, "t": 2, "b": 36},
}


def q_figure(points: Sequence[Point], present: Point) -> Figure:
    """Return ε against Q. An adaptive filter has no Q, so it is a level."""

    def place(point: Point) -> tuple[float, float]:
        return point.q or 100, max(point.error_energy, _LEAST_EPSILON)

    notches = [point for point in points if point.q and point.curve != CENTERED]
    traces = _curves(notches, place)
    scale = _Scale([place(point)[1] for point in (*notches, present) if point.q])
    labels = []
    # With nothing to remove, its ε is that under its test hum.
    for point, level, words in scale.adaptive(points, lambda p: max(p.error_energy, p.harm)):
        colour, _ = _ADAPTIVE_LOOKS[point.is_causal]
        flat = line(point.curve, colour, dash="dot", x=[1, 10, 100], y=[level] * 3)
        traces.append(flat | _described([point] * 3) | {"showlegend": False})
        labels.append(style.caption(words, 0.01, math.log10(level), yref="y", xanchor="left"))
    traces.append(_marked([place(present)] if present.q else []))
    return style.figure(
        traces,
        xaxis=log_axis("Q", (-0.06, 2.06), tickvals=[1, 2, 5, 10, 20, 50, 100]),
        yaxis=log_axis("Residual energy ε", scale.span),
        annotations=labels,
        **_FRAME,
    )


def rejection_figure(points: Sequence[Point], present: Point, goal: Goal) -> Figure:
    """Return distortion against the hum that is sure to be removed."""

    def place(point: Point) -> tuple[float, float]:
        return min(point.guaranteed_removal_db, top_db), max(point.harm, _LEAST_EPSILON)

    def beside(point: Point, words: str, **anchor: Any) -> dict[str, Any]:
        x, y = place(point)
        return style.caption(words, x, math.log10(y), xref="x", yref="y", **anchor)

    top_db = min(max(_MOST_DB_SHOWN, goal.rejection + 10), DEEPEST_DB)
    notches = [point for point in points if point.q]
    traces, scale = _curves(notches, place), _Scale([place(point)[1] for point in notches])
    labels = [
        beside(point, f"Q {point.q:g}", xanchor="left", yanchor="top", xshift=5)
        for point in notches
        if point.q in _LABELLED_Q.get(point.curve, ())
    ]
    if any(point.curve == CENTERED for point in notches):
        # At a low Q the paper's edges move the null off the mains, and its curves turn back.
        for trace in traces:
            if trace["name"] in ("IIR notch", "IIR bank"):
                trace |= {"opacity": 0.35, "showlegend": False}
        labels.append(beside(notches[0], "paper's edges", yanchor="bottom", yshift=3))
    for point, level, words in scale.adaptive(points, lambda point: point.harm):
        (colour, symbol), (x, _) = _ADAPTIVE_LOOKS[point.is_causal], place(point)
        mark = dots(point.curve, colour, symbol=symbol, size=14, x=[x], y=[level])
        traces.append(mark | _described([point]) | {"showlegend": False})
        side = -1 if x > top_db / 2 else 1
        anchor: dict[str, Any] = {"xanchor": "right" if side < 0 else "left", "xshift": 10 * side}
        words = words.removesuffix(", off the scale")
        labels.append(style.caption(words, x, math.log10(level), xref="x", yref="y", **anchor))
        if point.changes == present.changes:
            traces.append(_marked([(x, level)]))
    if all(trace["name"] != "Yours" for trace in traces):
        x, y = place(present)
        traces.append(_marked([(x, scale.clipped(y))]))
    enough = style.band(goal.rejection, top_db + 3) | {"fillcolor": style.FAINT}
    labels.append(style.caption("enough", 1, 1, xanchor="right", yanchor="top"))
    return style.figure(
        traces,
        xaxis=axis(f"Guaranteed removal, within ±{goal.tolerance:g} Hz (dB)", (-2, top_db + 3)),
        yaxis=log_axis(f"{distortion_label(points)} ε", scale.span),
        shapes=[enough],
        annotations=labels,
        **_FRAME,
    )


class _Scale:
    """An axis of ε that fits the notches, which the far lower adaptive filters would flatten."""

    def __init__(self, values: list[float]) -> None:
        self._low, self._high = math.log10(min(values)), math.log10(max(values))
        self._row = _ROW_SHARE * max(self._high - self._low, 1)
        self.span = (self._low - 2.7 * self._row, self._high + 1.2 * self._row)

    def clipped(self, value: float, rows_down: int = 1) -> float:
        """Return where to draw a value: in its place, or else at the edge."""
        lowest, highest = self._low - rows_down * self._row, self._high + self._row / 2
        return float(min(max(value, 10**lowest), 10**highest))

    def adaptive(
        self, points: Sequence[Point], value_of: Callable[[Point], float]
    ) -> Iterator[tuple[Point, float, str]]:
        """Yield each adaptive filter, where to draw it, and its label."""
        worst_first = sorted((p for p in points if p.q is None), key=value_of, reverse=True)
        for row, point in enumerate(worst_first, start=1):
            value, level = value_of(point), self.clipped(value_of(point), row)
            words = f"{point.curve}: ε {epsilon(value)}"
            if level != value:
                words += f" {'↓' if value < level else '↑'}, off the scale"
            yield point, level, words


def _curves(points: Sequence[Point], place: Callable[[Point], tuple[float, float]]) -> list[Trace]:
    traces: list[Trace] = []
    for curve, group in groupby(points, lambda point: point.curve):
        members = list(group)
        x, y = zip(*map(place, members), strict=True)
        colour, dash, symbol = _LOOKS[curve]
        marked = dots(curve, colour, symbol=symbol, x=x, y=y)
        joined = line(curve, colour, width=1.6, dash=dash, mode="lines+markers")
        traces.append(marked | joined | _described(members) | {"legendrank": len(traces)})
    # A bank lies almost on its single notch, which is drawn last so that a click finds it.
    return traces[::-1]


def _described(points: Sequence[Point]) -> dict[str, Any]:
    """Return what a trace says of its points on hover, and what a click on one adopts."""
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
    """Return the ring around the present filter."""
    x, y = [x for x, _ in places], [y for _, y in places]
    return dots("Yours", style.INPUT, symbol="circle-open", size=19, x=x, y=y, hoverinfo="skip")
