"""Draw a design's `Sketch`es: the small plots that explain how a filter works."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from ecgweb.filters.design import Sketch
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, axis

_DASHES = ("solid", "dash", "dot")


def sketch_figure(sketches: Sequence[Sketch]) -> Figure:
    """Return one figure with a subplot for each sketch, one above another."""
    traces = []
    line_styles = zip(cycle(style.SERIES), cycle(_DASHES))
    layout: dict[str, Any] = style.stack(len(sketches)) if len(sketches) > 1 else {}
    for index, sketch in enumerate(sketches):
        suffix = str(index + 1) if index else ""
        x, y = f"x{suffix}", f"y{suffix}"
        layout[f"xaxis{suffix}"] = axis(sketch.x_label)
        layout[f"yaxis{suffix}"] = axis(sketch.y_label, sketch.y_range)
        for curve, (colour, dash) in zip(sketch.curves, line_styles, strict=False):
            points: dict[str, Any] = {"x": curve.x, "y": curve.y, "xaxis": x, "yaxis": y}
            traces.append(
                style.dots(curve.name, colour, **points)
                if curve.style == "dots"
                else style.line(curve.name, colour, dash=dash, **points)
            )
    # Their legends are long, so the margin is left to grow.
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    return style.figure(traces, legend=legend, **layout)
