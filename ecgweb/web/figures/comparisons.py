"""Several results in one figure: the paper's stacked strips, and a rat beside a human."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import Result
from ecgweb.filters.linear import Linear
from ecgweb.formatting import epsilon
from ecgweb.web.figures import style
from ecgweb.web.figures.frequency import GAIN_RANGE_DB, Band, mains_band, spectrum_area
from ecgweb.web.figures.response import gain_points
from ecgweb.web.figures.style import Figure, axis, line, moving
from ecgweb.web.figures.traces import height_range
from ecgweb.web.figures.window import choose_window

_SPECTRUM_TOP_HZ = 150


def strips_figure(reference: Reference, results: Sequence[tuple[float, Result | None]]) -> Figure:
    """Plot a filtered strip for each Q above the original, all at one scale."""
    window = choose_window(reference)
    strips = [
        (f"Q = {q:g}: ε {epsilon(result.residual_energy)}", style.OUTPUT, result.aligned)
        if result
        else (f"Q = {q:g}: this record cannot carry it", style.OUTPUT, reference.signal * np.nan)
        for q, result in results
    ]
    strips.append(("Original", style.REFERENCE, reference.signal))
    traces, captions = [], []
    layout: dict[str, Any] = {}
    for index, (name, colour, signal) in enumerate(reversed(strips)):
        suffix = str(index + 1) if index else ""
        bottom, top = index / len(strips), (index + 0.9) / len(strips)
        traces.append(line(name, colour, **window.points(signal), yaxis=f"y{suffix}"))
        captions.append(style.caption(name, 1, top, xanchor="right", yanchor="top"))
        layout[f"yaxis{suffix}"] = axis(
            style.unit_label(reference.units),
            height_range(reference.signal, window),
            domain=[bottom, top],
            fixedrange=True,
        )
    return style.figure(
        traces,
        xaxis=axis("Time (s)", (window.from_s, window.to_s)),
        annotations=captions,
        showlegend=False,
        margin={"l": 58, "r": 28, "t": 6, "b": 36},
        **layout,
    )


def species_figure(result: Result) -> Figure:
    """Plot a record before and after the filter, beside its spectrum and the filter's gain."""
    reference = result.reference
    window = choose_window(reference)
    band = Band(0, min(_SPECTRUM_TOP_HZ, reference.fs_hz / 2))
    spectrum_axes: dict[str, Any] = {"xaxis": "x2", "yaxis": "y2"}
    traces = [
        line("Reference", style.REFERENCE, **window.points(reference.signal)),
        moving(line("Filtered", style.OUTPUT, **window.points(result.aligned))),
        spectrum_area(result, band, **spectrum_axes),
    ]
    if isinstance(result.design, Linear):
        gain = gain_points(result.design, band)
        traces.append(moving(line("Gain", style.OUTPUT, **gain, **spectrum_axes, showlegend=False)))
    return style.figure(
        traces,
        xaxis=axis("Time (s)", (window.from_s, window.to_s), domain=[0, 0.6]),
        yaxis=axis(
            f"ECG ({style.unit_label(reference.units)})",
            height_range(reference.signal, window),
        ),
        xaxis2=axis("Frequency (Hz)", (0, _SPECTRUM_TOP_HZ), anchor="y2", domain=[0.65, 1]),
        yaxis2=axis("Power, gain (dB)", GAIN_RANGE_DB, anchor="x2", side="right"),
        shapes=[mains_band(result.settings.method.mains, "x2", "y2")],
        **style.tight(right=58),
    )
