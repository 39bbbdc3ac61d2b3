"""The median beat before and after the filter, with the places at which it is measured."""

from typing import Any

import numpy as np

from ecgweb.analysis.median_beat import MedianBeat
from ecgweb.arrays import Floats
from ecgweb.experiment.result import Result
from ecgweb.reporting import readout
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.style import Figure, axis, dots, line
from ecgweb.web.figures.traces import overlay_axes, pinned_line, with_room

_MARK: dict[str, Any] = {"symbol": "circle-open", "size": 9, "showlegend": False}
_LEFT_OF: dict[str, Any] = {
    "yref": "y domain",
    "xanchor": "right",
    "yanchor": "bottom",
    "xshift": -4,
}


def beat_figure(result: Result, pinned: Result | None) -> Figure:
    if result.beat.average is None:
        words = style.caption("No heartbeat was found, so there is no median beat.")
        return style.BLANK | {"layout": style.BLANK["layout"] | {"annotations": [words]}}
    before, after = result.beat.average
    time_ms, difference = 1000 * before.time_s, after.values - before.values
    beneath: dict[str, Any] = {"width": 1.5, "yaxis": "y2", "showlegend": False}
    traces = [
        line("Reference", style.REFERENCE, **_points(before, before.values)),
        line("Filtered", style.OUTPUT, **_points(after, after.values)),
        line("Residual", style.RESIDUAL, **_points(before, difference), **beneath),
    ]
    same_record = pinned and pinned.settings.excerpt.record == result.settings.excerpt.record
    if same_record and pinned and (kept := pinned.beat.average):
        traces.append(pinned_line(**_points(kept[1], kept[1].values)))

    said = {key: value for key, (value, _) in readout.read_out_beat(result).items()}
    said |= {key: value for key, (value, _) in readout.read_out(result).items()}
    species = before.species
    pr_ms, st_ms = -1000 * species.pr_s, 1000 * species.st_s
    onset_ms, end_ms = (1000 * edge_s for edge_s in after.qrs_s)
    in_qrs = (time_ms >= onset_ms) & (time_ms <= end_ms)
    peak = int(np.argmax(np.where(in_qrs, result.reference.beats.polarity * after.values, -np.inf)))
    ring = int(np.argmax(np.abs(difference) * (before.time_s >= species.qrs_end_s)))
    marked_ms = [pr_ms, float(time_ms[peak]), st_ms]
    heights = np.interp(marked_ms, time_ms, after.values)
    traces += [
        dots("Measured", style.OUTPUT, x=marked_ms, y=heights, **_MARK),
        dots(
            "Ringing", style.RESIDUAL, x=time_ms[[ring]], y=difference[[ring]], yaxis="y2", **_MARK
        ),
    ]
    # The room for words is on the side of the baseline that the R wave points to.
    away = -1 if heights[1] > 0 else 1
    corner = _LEFT_OF | ({"y": 1, "yanchor": "top"} if away < 0 else {"y": 0})
    side = 40 if time_ms[ring] < time_ms[-1] / 4 else -40
    on_t_wave = " (on the T wave)" if not species.has_st_segment else ""
    labels = [
        _label("PR level", pr_ms, heights[0], -24, 24 * away),
        _label(f"R {said['r_height']}", marked_ms[1], heights[1], 26, -6 * away),
        _label(f"ST {said['st_shift']}{on_t_wave}", st_ms, heights[2], 22, 34 * away),
        _label(f"Ringing {said['ringing']}", time_ms[ring], difference[ring], side, 0, "y2"),
        style.caption(f"QRS {said['qrs_width']}", onset_ms, xref="x", **corner),
    ]
    span = with_room(before.values.min(), before.values.max())
    return style.figure(
        traces,
        xaxis=axis("Time from the R peak (ms)", (time_ms[0], time_ms[-1]), anchor="y2"),
        **overlay_axes(result.reference.units, span, difference),
        shapes=[style.band(onset_ms, end_ms) | {"fillcolor": style.FAINT}],
        annotations=labels,
        uirevision="beat",
        **style.tight(),
    )


def _points(beat: MedianBeat, values: Floats) -> dict[str, Any]:
    first_ms, second_ms = (1000 * beat.time_s[:2]).tolist()
    hover = {"hovertemplate": "%{x:.1f} ms, %{y:.4g}"}
    return evenly_spaced(values, first_ms, second_ms - first_ms) | hover


def _label(text: str, x: float, y: float, right: int, down: int, yref: str = "y") -> dict[str, Any]:
    """Return words joined to a point by a line, this many pixels away."""
    joined = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": style.REFERENCE}
    placed = {"ax": right, "ay": down, "standoff": 5, "xanchor": "left" if right > 0 else "right"}
    return style.caption(text, float(x), float(y), xref="x", yref=yref) | joined | placed
