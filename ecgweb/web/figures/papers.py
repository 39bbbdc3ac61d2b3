"""Turn the plot data of a paper's findings into Plotly figures."""

from typing import Any

from ecgweb.studies.papers.findings import Plot, Trace
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.style import Figure, axis, log_axis

_ROLE_COLOURS = {"reference": style.REFERENCE, "input": style.INPUT, "output": style.OUTPUT}
_MARGIN = {"l": 50, "r": 24, "t": 8, "b": 36}
# On a touch screen a drag must scroll the page, so zooming is off until its button is pressed.
_NO_DRAG_LAYOUT = {"dragmode": False, "margin": _MARGIN}


def paper_figure(plot: Plot) -> Figure:
    if plot.layout == "strips":
        return _strips_figure(plot)
    traces = [_curve(trace) for trace in plot.traces]
    x_axis, y_axis = axis(plot.x_label), axis(plot.y_label)
    if plot.layout == "log":
        x_axis = log_axis(plot.x_label, tickvals=plot.traces[0].x.tolist())
        y_axis = log_axis(plot.y_label)
    return style.figure(traces, xaxis=x_axis, yaxis=y_axis, **_NO_DRAG_LAYOUT)


def _colour(trace: Trace) -> str:
    return (
        style.SERIES[trace.colour] if isinstance(trace.colour, int) else _ROLE_COLOURS[trace.colour]
    )


def _curve(trace: Trace) -> style.Trace:
    if trace.style == "dots":
        return style.dots(trace.name, _colour(trace), size=8, x=trace.x, y=trace.y)
    dash = "dash" if trace.style == "dashed" else "solid"
    return style.line(trace.name, _colour(trace), dash=dash, x=trace.x, y=trace.y)


def _strips_figure(plot: Plot) -> Figure:
    """Stack the traces, each on its own y axis, all at one scale."""
    low = min(trace.y.min() for trace in plot.traces)
    high = max(trace.y.max() for trace in plot.traces)
    span = (low - 0.05 * (high - low), high + 0.05 * (high - low))
    time_s, count = plot.traces[0].x, len(plot.traces)
    traces, captions = [], []
    layout: dict[str, Any] = {}
    for index, trace in enumerate(reversed(plot.traces)):
        suffix = str(index + 1) if index else ""
        bottom, top = index / count, (index + 0.8) / count
        points = evenly_spaced(trace.y, 0, float(time_s[1]))
        traces.append(
            style.line(trace.name, _colour(trace), width=1.4, yaxis=f"y{suffix}", **points)
        )
        captions.append(
            style.caption(trace.name, 0, top, xanchor="left", yanchor="bottom", yshift=-4)
        )
        layout[f"yaxis{suffix}"] = axis(
            plot.y_label, span, domain=[bottom, top], nticks=3, fixedrange=True
        )
    return style.figure(
        traces,
        xaxis=axis(plot.x_label, (0, time_s[-1] + time_s[1])),
        annotations=captions,
        showlegend=False,
        **_NO_DRAG_LAYOUT,
        **layout,
    )
