"""The look that every figure shares. assets/plots.css recolours text and grids for the theme."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

Figure = dict[str, Any]
Trace = dict[str, Any]

# One colour per signal. Each has 3:1 contrast in both themes, and no pair is red against green.
REFERENCE = "#7c8797"
INPUT = "#c27c00"
OUTPUT = "#1f7ae0"
RESIDUAL = "#d0458c"
# For curves that have no role, such as families or memberships.
SERIES = (OUTPUT, "#0f9b84", "#9a6ae6", REFERENCE)
SHADE = "rgba(124,135,151,0.22)"
FAINT = "rgba(124,135,151,0.12)"
HUM_SHADE = "rgba(194,124,0,0.2)"

_TEXT_COLOUR = "#465163"
_GRID = "#e6e9ef"
_TRANSPARENT = "rgba(0,0,0,0)"
_LEGEND = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}

TOOLS = ["zoom2d", "pan2d", "zoomOut2d"]
CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [TOOLS],
    "showTips": False,
    "doubleClick": "reset",
}
SLIDE = {"width": 1280, "height": 720}
_MOVING = "moving"
_LARGE_FONT = 16
_CAPTION_WIDTH_CHARS = 125
_CAPTION_LINE_PX = 23


def figure(traces: list[Trace], **layout: Any) -> Figure:
    """Return a Plotly figure with the shared layout. Keywords replace its top-level entries."""
    return {
        "data": traces,
        "layout": {
            "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": _TEXT_COLOUR},
            "paper_bgcolor": _TRANSPARENT,
            "plot_bgcolor": _TRANSPARENT,
            "margin": {"l": 58, "r": 28, "t": 28, "b": 36},
            "showlegend": True,
            "legend": _LEGEND,
            # The revision keeps the tool that the user chose.
            "modebar": {
                "orientation": "v",
                "bgcolor": _TRANSPARENT,
                "color": REFERENCE,
                "uirevision": 1,
            },
            "hovermode": "closest",
        }
        | layout,
    }


BLANK = figure([], xaxis={"visible": False}, yaxis={"visible": False})


def moving(trace: Trace) -> Trace:
    """Mark a trace that changes with the filter, so that an update can send only its points."""
    return trace | {"meta": _MOVING}


def split_moving(original: Figure) -> tuple[Figure, dict[str, Any] | None]:
    """Split a figure into its static part, and the `moving` points and y ranges, if it has any."""
    traces, layout = [dict(trace) for trace in original["data"]], original["layout"]
    axes_are_fixed = all("range" in layout[key] for key in layout if key[1:5] == "axis")
    points = {
        index: {key: trace.pop(key) for key in ("x", "x0", "dx", "y") if key in trace}
        for index, trace in enumerate(traces)
        if axes_are_fixed and trace.get("meta") == _MOVING
    }
    if not points:
        return original, None
    axes = {key: dict(each) for key, each in layout.items() if key.startswith("yaxis")}
    ranges = {key: each.pop("range") for key, each in axes.items()}
    return {"data": traces, "layout": layout | axes}, {"points": points, "ranges": ranges}


def enlarged(original: Figure) -> Figure:
    """Return a figure with larger text and lines, and with stacked subplots side by side."""
    layout = original["layout"] | {
        "font": original["layout"]["font"] | {"size": _LARGE_FONT},
        "margin": {"l": 90, "r": 1.5 * original["layout"]["margin"].get("r", 24), "t": 10, "b": 56},
    }
    for key in [key for key in layout if key[1:5] == "axis" and "title" in layout[key]]:
        title = layout[key]["title"] | {"font": {"size": _LARGE_FONT}, "standoff": 10}
        layout[key] = layout[key] | {"title": title}
        if "grid" in layout:
            layout[key].pop("domain", None)
    if "grid" in layout:
        layout["grid"] = layout["grid"] | {"rows": 1, "columns": layout["grid"]["rows"]}
    thickened = [
        trace | {"line": trace["line"] | {"width": 1.5 * trace["line"]["width"]}}
        if "line" in trace
        else trace
        for trace in original["data"]
    ]
    return {"data": thickened, "layout": layout}


def slide(original: Figure, title: str, sentences: Sequence[str]) -> Figure:
    """Return a figure to save as an image: of a fixed size, on white, with a title and caption."""
    large = enlarged(original)
    lines = [line for each in sentences for line in textwrap.wrap(each, _CAPTION_WIDTH_CHARS)]
    text = "<br>".join(html.escape(line, quote=False) for line in lines)
    below = caption(text, 0, 0, xanchor="left", yanchor="top", yshift=-70, align="left")
    heading = {"text": f"<b>{title}</b>", "xref": "paper", "x": 0, "font": {"size": 22}}
    margin = {"t": 100, "b": 86 + _CAPTION_LINE_PX * len(lines), "autoexpand": False}
    layout = large["layout"] | SLIDE
    layout |= {
        "title": heading | {"y": 0.96, "yanchor": "top"},
        "legend": _LEGEND,
        "paper_bgcolor": "white",
        "margin": layout["margin"] | margin,
        "annotations": [*layout.get("annotations", []), below],
    }
    return large | {"layout": layout}


def round_up(size: float) -> float:
    """Return the next of 1, 2, 5, 10 and so on, so that an axis seldom has to change."""
    power = 10.0 ** math.floor(math.log10(size))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= size)


def stack(count: int) -> dict[str, Any]:
    """Return the layout of `count` subplots with independent axes, one above another."""
    return {"grid": {"rows": count, "columns": 1, "pattern": "independent", "ygap": 0.2}}


def tight(*, legend: bool = True, bottom: int = 36, right: int = 28) -> dict[str, Any]:
    """Return a layout with slim margins. The top one grows to keep the legend off the data."""
    corner = {"x": 1, "xanchor": "right", "y": 1, "yanchor": "top", "yref": "container"}
    return {
        "margin": {"l": 58, "r": right, "t": 0 if legend else 6, "b": bottom},
        "showlegend": legend,
        "legend": corner | {"orientation": "h"},
    }


def axis(title: str, span: tuple[float, float] | None = None, **more: Any) -> dict[str, Any]:
    """Return an axis. With a `span` its range is fixed; without, it follows the data."""
    fixed_range = {} if span is None else {"range": [float(end) for end in span]}
    return {
        "title": {"text": title, "standoff": 4, "font": {"size": 12}},
        "gridcolor": _GRID,
        "zeroline": False,
        "ticklabelstandoff": 2,
        **fixed_range,
        **more,
    }


def log_axis(title: str, span: tuple[float, float] | None = None, **more: Any) -> dict[str, Any]:
    """Return a logarithmic axis; the span is in powers of ten."""
    return axis(title, span, **({"type": "log", "exponentformat": "power", "dtick": 1} | more))


def line(name: str, colour: str, *, width: float = 1.8, dash: str = "solid", **more: Any) -> Trace:
    """Return a line trace. Pass its points as `x` and `y`."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "line": {"color": colour, "width": width, "dash": dash},
        **more,
    }


def dots(name: str, colour: str, *, symbol: str = "circle", size: float = 7, **more: Any) -> Trace:
    """Return a trace of markers. Pass its points as `x` and `y`."""
    marker = {"color": colour, "symbol": symbol, "size": size}
    if symbol.endswith(("open", "thin")):
        marker["line"] = {"color": colour, "width": 2}
    return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, **more}


def band(low: float, high: float, xref: str = "x", yref: str = "y") -> dict[str, Any]:
    """Return a shaded vertical band, such as the range in which the mains may lie."""
    return {
        "type": "rect",
        "xref": xref,
        "yref": f"{yref} domain",
        "x0": low,
        "x1": high,
        "y0": 0,
        "y1": 1,
        "fillcolor": HUM_SHADE,
        "line": {"width": 0},
        "layer": "below",
    }


def caption(text: str, x: float = 0.5, y: float = 0.5, **more: Any) -> dict[str, Any]:
    """Return a text annotation. Plotly reads markup in it, so never pass a user's text."""
    placed = {"xref": "paper", "yref": "paper", "x": x, "y": y}
    return {"text": text, "showarrow": False, **placed, **more}


def unit_label(units: str | None) -> str:
    """Return "mV", or "a.u." (arbitrary units) if the record's unit is unknown."""
    return "mV" if units == "mV" else "a.u."


def blank(words: str) -> Figure:
    """Return an empty figure that says why it is empty."""
    return BLANK | {"layout": BLANK["layout"] | {"annotations": [caption(words)]}}
