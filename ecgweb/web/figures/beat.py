"""The median beat before and after a filter, with the marks at which it is measured."""

from typing import Any

import numpy as np

from ecgweb.analysis.intervals import BeatComparison, MeasuredBeat
from ecgweb.analysis.median_beat import MedianBeat
from ecgweb.arrays import Floats
from ecgweb.experiment.result import Result
from ecgweb.formatting import small_amplitude
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line
from ecgweb.web.figures.traces import overlay_axes, padded_range, pinned_line

_MARK: dict[str, Any] = {"symbol": "circle-open", "size": 8, "showlegend": False}
_TIME_TITLE = "Time from the R peak (ms)"
# The two rows of rules under the beat, as shares of the height of its plot.
_UPPER_RULE, _LOWER_RULE = 0.16, 0.06
_RULES_ROOM = 0.36
_NO_BEAT = style.blank("No heartbeat was found, so there is no median beat.")


def beat_figure(result: Result, pinned: Result | None) -> Figure:
    """Explore's Beat view: the reference, the filtered beat, and their difference beneath."""
    measured, units = result.beat.measured, result.reference.units
    if measured is None:
        return _NO_BEAT
    before, after = measured.before.beat, measured.after.beat
    difference = after.values - before.values
    beneath: dict[str, Any] = {"width": 1.5, "yaxis": "y2", "showlegend": False}
    traces = [
        line("Reference", style.REFERENCE, **_points(before, before.values)),
        line("Filtered", style.OUTPUT, **_points(after, after.values)),
        line("Residual", style.RESIDUAL, **_points(before, difference), **beneath),
        *_marks(measured, style.REFERENCE),
    ]
    same_record = pinned and pinned.settings.excerpt.record == result.settings.excerpt.record
    if same_record and pinned and (kept := pinned.beat.average):
        traces.append(pinned_line(**_points(kept[1], kept[1].values)))

    rules, labels = _rules(measured.after)
    st_shift = small_amplitude(result.beat.st_shift or 0, units, plus=True)
    labels.append(_st_label(measured.after, f"ST {st_shift}"))
    left_ms, right_ms = _time_span_ms(measured.before)
    if result.beat.ringing is not None:
        largest = before.after_qrs.start + int(np.argmax(np.abs(difference[before.after_qrs])))
        at_ms, error = 1000 * float(before.time_s[largest]), float(difference[largest])
        right_ms = max(right_ms, at_ms)
        name = "Ringing" if result.beat.oscillates else "False wave"
        side = 30 if at_ms < (left_ms + right_ms) / 2 else -30
        traces.append(dots(name, style.RESIDUAL, x=[at_ms], y=[error], yaxis="y2", **_MARK))
        words = f"{name} {small_amplitude(result.beat.ringing, units)}"
        labels.append(_label(words, at_ms, error, side, 0, "y2"))
    return style.figure(
        traces,
        xaxis=axis(_TIME_TITLE, (left_ms, right_ms), anchor="y2"),
        **overlay_axes(units, _height_span(before), difference),
        shapes=rules,
        annotations=labels,
        uirevision="beat",
        margin={"l": 58, "r": 8, "t": 26, "b": 36},
        legend=_legend_before_r(measured.before.polarity),
    )


def cleaned_beat_figure(measured: BeatComparison | None, units: str | None) -> Figure:
    """The Clean page's median beat, as it was recorded and as it was cleaned."""
    if measured is None:
        return _NO_BEAT
    before, after = measured.before.beat, measured.after.beat
    rules, labels = _rules(measured.after)
    return style.figure(
        [
            line("Before", style.INPUT, width=1.3, **_points(before, before.values)),
            line("After", style.OUTPUT, **_points(after, after.values)),
            *_marks(measured, style.INPUT),
        ],
        xaxis=axis(_TIME_TITLE, _time_span_ms(measured.after)),
        yaxis=axis(f"ECG ({style.unit_label(units)})", _height_span(before, after)),
        shapes=rules,
        annotations=[*labels, _st_label(measured.after, "ST")],
        **style.tight(legend=False, right=12),
    )


def _legend_before_r(polarity: int) -> dict[str, Any]:
    """Return a legend in the empty corner beside the P wave. The heading leaves no room above."""
    return {"x": 0, "xanchor": "left", "y": 1 if polarity > 0 else 0.8, "yanchor": "top"}


def _marks(measured: BeatComparison, before_colour: str) -> list[Trace]:
    """Return a tick on each beat at the edges of its waves, and a ring where heights are read."""
    traces = []
    for name, beat, colour in (
        ("Marks before", measured.before, before_colour),
        ("Marks after", measured.after, style.OUTPUT),
    ):
        ticks = dots(name, colour, symbol="line-ns-open", size=16, **_on(beat, beat.edges_s))
        traces.append(ticks | {"showlegend": False})
    after, marks = measured.after, measured.after.marks
    read_s = {"PR level": after.pr_point_s, "R": after.r_peak_s, "ST": after.st_point_s}
    read_s |= {name: wave.peak_s for name, wave in (("P", marks.p), ("T", marks.t)) if wave}
    return [*traces, dots("Heights", style.OUTPUT, **_on(after, read_s), **_MARK)]


def _on(beat: MeasuredBeat, times_s: dict[str, float]) -> dict[str, Any]:
    """Return named points that lie on a beat."""
    at_s = np.array(list(times_s.values()))
    return {
        "x": (1000 * at_s).round(2),
        "y": np.interp(at_s, beat.beat.time_s, beat.beat.values),
        "text": list(times_s),
        "hovertemplate": "%{text}: %{x:.1f} ms, %{y:.4g}",
    }


def _rules(beat: MeasuredBeat) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Return a rule under the beat for each interval that was measured, and the rules' names."""
    edges_ms = {name: 1000 * at_s for name, at_s in beat.edges_s.items()}
    shapes, labels = [], []
    for name, length_s, first, last, height in (
        ("PR", beat.pr_s, "P onset", "QRS onset", _UPPER_RULE),
        ("QRS", beat.qrs_s, "QRS onset", "QRS end", _UPPER_RULE),
        ("QT", beat.qt_s, "QRS onset", "T end", _LOWER_RULE),
    ):
        if length_s is None:
            continue
        from_ms, to_ms = edges_ms[first], edges_ms[last]
        placed: dict[str, Any] = {"xref": "x", "yref": "y domain"}
        if name == "QRS":
            shapes.append(style.band(from_ms, to_ms) | {"fillcolor": style.FAINT})
        else:
            rule = {"type": "line", "x0": from_ms, "x1": to_ms, "y0": height, "y1": height}
            shapes.append(rule | placed | {"line": {"color": style.REFERENCE, "width": 1.5}})
        labels.append(
            style.caption(name, (from_ms + to_ms) / 2, height, yanchor="middle", **placed)
        )
    return shapes, labels


def _st_label(beat: MeasuredBeat, words: str) -> dict[str, Any]:
    # The room for words is on the side of the baseline that the R wave points to.
    height = float(beat.beat.curve(beat.st_point_s))
    return _label(words, 1000 * beat.st_point_s, height, 10, -30 * beat.polarity)


def _time_span_ms(beat: MeasuredBeat) -> tuple[float, float]:
    first_s, last_s = beat.span_s
    return 1000 * first_s, 1000 * last_s


def _height_span(*beats: MedianBeat) -> tuple[float, float]:
    values = np.concatenate([beat.values[beat.cycle] for beat in beats])
    return values.min() - _RULES_ROOM * np.ptp(values), padded_range(values.min(), values.max())[1]


def _points(beat: MedianBeat, values: Floats) -> dict[str, Any]:
    first_ms, second_ms = (1000 * beat.time_s[:2]).tolist()
    hover = {"hovertemplate": "%{x:.1f} ms, %{y:.4g}"}
    return evenly_spaced(values, first_ms, second_ms - first_ms) | hover


def _label(text: str, x: float, y: float, right: int, down: int, yref: str = "y") -> dict[str, Any]:
    """Return words joined to a point by a line, this many pixels away."""
    joined = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": style.REFERENCE}
    placed = {"ax": right, "ay": down, "standoff": 5, "xanchor": "left" if right > 0 else "right"}
    return style.caption(text, float(x), float(y), xref="x", yref=yref) | joined | placed
