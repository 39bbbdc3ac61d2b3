"""The two time plots: the input with the filtered trace, and the delay-corrected overlay."""

from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.experiment.result import Result
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, Trace, axis, line, moving
from ecgweb.web.figures.window import Window

_HOVER = "%{x:.4f} s, %{y:.4g}"
# The residual's axis spans at least this share of the ECG's, or a few µV would look like ringing.
_MIN_RESIDUAL_SHARE = 0.01


def trace_figure(result: Result, window: Window, *, own_axis: bool) -> Figure:
    """Plot the input and the delayed output. `own_axis` labels the time axis."""
    unit = style.unit_label(result.reference.units)
    unlabelled = {} if own_axis else {"showticklabels": False, "title": {"text": ""}}
    # Hum that was clipped in the recording leaves an ECG that is taller than the input.
    ends = [*height_range(result.input, window), *height_range(result.reference.signal, window)]
    return style.figure(
        [
            _signal_line("Input", style.INPUT, result.input, window, width=1.3),
            moving(_signal_line("Filtered", style.OUTPUT, result.output, window)),
        ],
        xaxis=_time_axis(window) | unlabelled,
        yaxis=axis(f"ECG ({unit})", (min(ends), max(ends)), fixedrange=True),
        **style.tight(bottom=36 if own_axis else 4),
    )


def overlay_figure(result: Result, window: Window, pinned: Result | None) -> Figure:
    """Plot the delay-corrected output over the reference, with the residual beneath."""
    reference = result.reference
    residual_options: dict[str, Any] = {"width": 1.5, "yaxis": "y2", "showlegend": False}
    traces = [
        _signal_line("Reference", style.REFERENCE, reference.signal, window),
        moving(_signal_line("Filtered", style.OUTPUT, result.aligned, window)),
        moving(
            _signal_line("Residual", style.RESIDUAL, result.residual, window, **residual_options)
        ),
    ]
    if pinned and pinned.settings.excerpt.record == result.settings.excerpt.record:
        pinned_window = Window(pinned.reference, window.from_s, window.to_s)
        if pinned_window.samples().stop > 0:
            traces.append(pinned_line(**pinned_window.points(pinned.aligned), hovertemplate=_HOVER))
    span = height_range(reference.signal, window)
    return style.figure(
        traces,
        xaxis=_time_axis(window) | {"anchor": "y2"},
        **overlay_axes(reference.units, span, result.residual[window.samples()]),
        **style.tight(),
    )


def overlay_axes(units: str | None, span: tuple[float, float], residual: Floats) -> dict[str, Any]:
    """Return the ECG's axis, and beneath it the residual's, on a scale of its own."""
    unit = style.unit_label(units)
    largest = np.fmax.reduce(np.abs(residual), initial=_MIN_RESIDUAL_SHARE * (span[1] - span[0]))
    limit = 1.15 * style.round_up(float(largest) / 1.1)
    residual_options: dict[str, Any] = {
        "domain": [0, 0.32],
        "nticks": 4,
        "minexponent": 6 if span[1] - span[0] < 100 else 3,
    }
    return {
        "yaxis": axis(f"ECG ({unit})", span, domain=[0.37, 1], fixedrange=True),
        "yaxis2": axis(f"Residual ({unit})", (-limit, limit), fixedrange=True, **residual_options),
    }


def pinned_line(**more: Any) -> Trace:
    """Return the dotted line of the result that the user pinned for comparison."""
    return line("Pinned", style.OUTPUT, width=1.6, dash="dot", opacity=0.55, **more)


def height_range(signal: Floats, window: Window) -> tuple[float, float]:
    """Return a y range that fits the beats in and near the window, with room for overshoot."""
    reference = window.reference
    near = signal[window.samples(margin_s=reference.species.three_beats_s / 2)]
    known = near[~np.isnan(near)]
    varies = known.size and known.max() > known.min()
    low, high = (known.min(), known.max()) if varies else (reference.low, reference.high)
    return padded_range(low, high)


def padded_range(low: float, high: float) -> tuple[float, float]:
    """Return a y range widened for overshoot: by 12% below and 5% above."""
    return float(low - 0.12 * (high - low)), float(high + 0.05 * (high - low))


def _time_axis(window: Window) -> dict[str, Any]:
    return axis("Time (s)", (window.from_s, window.to_s), exponentformat="none")


def _signal_line(name: str, colour: str, signal: Floats, window: Window, **more: Any) -> Trace:
    return line(name, colour, **window.points(signal), hovertemplate=_HOVER, **more)
