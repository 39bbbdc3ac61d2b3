"""A filter's poles and zeros: all of the unit circle, and a close-up of the notch."""

import math
from typing import Any

import numpy as np

from ecgweb.arrays import Complexes
from ecgweb.experiment.result import Result
from ecgweb.filters.linear import Linear
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line

# Finding the zeros takes time that grows with the cube of the order.
MOST_ZEROS = 800
_CROWDED = 60
_WHOLE = (-1.1, 1.1)
_ROUND: dict[str, Any] = {"constrain": "domain"}


def pole_zero_figure(design: Linear, _result: Result, pinned: Result | None) -> Figure:
    """Return the unit circle, and a close-up of the first notch or band edge."""
    traces = [_arc(0, 2 * math.pi)]
    layout = style.tight() | {
        "xaxis": axis("Real part of z", _WHOLE, **_ROUND),
        "yaxis": axis("Imaginary part", _WHOLE, scaleanchor="x", **_ROUND),
    }
    if design.order > MOST_ZEROS:
        words = f"{design.order} zeros are too many to find;<br>the limit is {MOST_ZEROS}"
        return style.figure(traces, annotations=[style.caption(words)], **layout)
    marks = _marks(design)
    if pinned and isinstance(pinned.design, Linear) and pinned.design.order <= MOST_ZEROS:
        zeros, poles = pinned.design.zeros_and_poles()
        faint: dict[str, Any] = {"opacity": 0.55, "size": 8}
        marks += [
            dots("Pinned", style.INPUT, symbol="x-thin", **faint, **_plane(poles)),
            dots("Pinned", style.INPUT, symbol="circle-open", **faint, **_plane(zeros))
            | {"showlegend": False},
        ]
    if not design.features_hz:
        return style.figure(traces + marks, uirevision="plane", **layout)

    notches = [each for each in design.features_hz if each[0] != design.highpass_hz]
    center_hz, width_hz = (notches or design.features_hz)[0]
    angle = 2 * math.pi * center_hz / design.fs_hz
    # In coarse steps, so that a pole is seen to move as Q does.
    reach = min(4.0 ** math.ceil(math.log(5 * width_hz / design.fs_hz, 4)), 0.5)
    x, y = math.cos(angle), math.sin(angle)
    hertz = round(center_hz, 0 if center_hz > 10 else 2)
    near = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}
    close_up = [each | near for each in (_arc(angle - 4 * reach, angle + 4 * reach), *marks)]
    layout |= style.stack(2) | {
        "xaxis2": axis(f"Close-up near {hertz:g} Hz", (x - reach, x + reach), nticks=4),
        "yaxis": layout["yaxis"] | {"domain": [0.41, 1]},
        "yaxis2": axis("", (y - reach, y + reach), scaleanchor="x2", nticks=4, domain=[0, 0.3]),
    }
    return style.figure(traces + marks + close_up, uirevision=f"{angle} {reach}", **layout)


def _marks(design: Linear) -> list[Trace]:
    zeros, poles = design.zeros_and_poles()
    size = 10 if zeros.size < _CROWDED else 5
    marks = [
        dots("Zeros", style.OUTPUT, symbol="circle-open", size=size, **_plane(zeros)),
        dots("Poles", style.SERIES[2], symbol="x-thin", size=9, **_plane(poles)),
    ]
    if design.exact:
        exact = np.concatenate(design.exact.zeros_and_poles())
        marks.append(dots("Exact", style.REFERENCE, size=5, **_plane(exact)))
    return marks


def _arc(from_angle: float, to_angle: float) -> Trace:
    points = _plane(np.exp(1j * np.linspace(from_angle, to_angle, 181)))
    return line(
        "Unit circle", style.REFERENCE, width=1, hoverinfo="skip", showlegend=False, **points
    )


def _plane(points: Complexes) -> dict[str, Any]:
    return {"x": points.real.round(9), "y": points.imag.round(9)}
