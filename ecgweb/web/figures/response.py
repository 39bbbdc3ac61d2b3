"""The views of a linear filter's response."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.experiment.result import Result
from ecgweb.filters import response
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import Notch
from ecgweb.hum.mains import is_near
from ecgweb.sampling import alias_hz
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.frequency import (
    GAIN_RANGE_DB,
    Band,
    mains_band,
    over_frequency,
    points,
    spectrum_area,
    spectrum_figure,
)
from ecgweb.web.figures.poles import pole_zero_figure
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line, moving
from ecgweb.web.figures.traces import pinned_line

# The close-up reaches this share of the notch's frequency to either side: past the mains' ±5%.
_CLOSE_UP_SHARE = 0.08
# Each sample of a response gets a dot, if there are fewer than this.
_MOST_MARKED = 64
_MOST_REPEATS = 4
_LONGEST_IN_MS = 2000
# The ringing after an impulse is looked at this much more closely than the impulse itself.
_MAGNIFIED = 300


def gain_figure(design: Linear, result: Result, pinned: Result | None) -> Figure:
    """Return the gain over the input's spectrum, and a close-up of any notch."""
    band = Band.of(design)
    curves = _curves("Gain", response.gain_db, design, pinned, band.grid_hz, " dB")
    traces = [spectrum_area(result, band), *curves]
    figure = over_frequency(traces, result, band, axis("Gain (dB)", GAIN_RANGE_DB))
    if (center_hz := _notched_hz(design, result)) is None:
        return figure

    span_hz = (center_hz * (1 - _CLOSE_UP_SHARE), center_hz * (1 + _CLOSE_UP_SHARE))

    def close_grid_hz(each: Linear) -> Floats:
        dense_hz = response.frequency_grid_hz(each, span_hz[1], points=2)
        return np.union1d(np.linspace(*span_hz, 17), dense_hz[dense_hz >= span_hz[0]])

    close_up = _curves("Close-up", response.gain_db, design, pinned, close_grid_hz, " dB")
    figure["data"] += [trace | {"xaxis": "x2", "showlegend": False} for trace in close_up]
    # A round step keeps the labels short enough for a narrow plot.
    step_hz = float(f"{0.05 * center_hz:.1g}")
    layout, ticks = figure["layout"], [round(center_hz + k * step_hz, 2) for k in (-1, 0, 1)]
    layout["xaxis"]["domain"] = [0, 0.62]
    layout["xaxis2"] = axis("Close-up (Hz)", span_hz, domain=[0.68, 1], tickvals=ticks, tickangle=0)
    layout["shapes"].append(mains_band(result.settings.method.mains, "x2"))
    return figure


def phase_figure(design: Linear, result: Result, pinned: Result | None) -> Figure:
    """Return the phase over frequency."""
    band = Band.of(design)
    delay_s = max(response.linear_phase_delay(d) / d.fs_hz for d in (design, *_others(pinned)))
    lowest_deg = -195 - 360 * band.top_hz * delay_s
    held = axis("Phase (°)", (lowest_deg, 195), dtick=90 * math.ceil(-lowest_deg / 450))
    traces = _curves("Phase", response.phase_deg, design, pinned, band.grid_hz, "°")
    return over_frequency(traces, result, band, held)


def group_delay_figure(design: Linear, result: Result, pinned: Result | None) -> Figure:
    """Return how late each frequency comes out."""
    band = Band.of(design)
    traces = _curves("Group delay", response.group_delay_ms, design, pinned, band.grid_hz, " ms")
    tallest_ms = style.round_up(1.05 * max(np.fmax.reduce(t["y"], initial=0.9) for t in traces))
    return over_frequency(traces, result, band, axis("Delay (ms)", (-tallest_ms / 20, tallest_ms)))


def impulse_figure(design: Linear, _result: Result, pinned: Result | None) -> Figure:
    """Return the response to one sample of 1, scaled to show its ringing."""
    traces, time_axis = _over_time("Impulse response", response.impulse_response, design, pinned)
    peaks = [np.sort(np.abs(trace["y"]))[-2:] for trace in traces]
    second, tallest = np.max(peaks, axis=0)
    # A notch passes the impulse itself almost whole, which would dwarf the ringing after it.
    cut = 0 < 5 * second < tallest
    words = style.caption(f"The spike, {peaks[0][1]:.3g} high, is off the scale", 0.98, 0.98)
    return _figure(
        traces,
        xaxis=time_axis,
        yaxis=axis("Output ÷ impulse", (-1.3 * second, 1.3 * second) if cut else None),
        annotations=[words] if cut else [],
    )


def step_figure(design: Linear, _result: Result, pinned: Result | None) -> Figure:
    """Return the response to a step of 1."""
    traces, time_axis = _over_time("Step response", response.step_response, design, pinned)
    return _figure(traces, xaxis=time_axis, yaxis=axis("Output ÷ step"))


def aliasing_figure(design: Linear, result: Result, _pinned: Result | None) -> Figure:
    """Return the gain that a tone meets, by its frequency before sampling."""
    fs_hz, added = design.fs_hz, result.settings.interference
    tone_hz = added.tone_frequency if added.tone else 0
    repeats = min(max(math.ceil(tone_hz / fs_hz), 3), _MOST_REPEATS)
    half_hz = response.frequency_grid_hz(design, fs_hz / 2, points=60)
    starts_hz = fs_hz * np.arange(repeats)[:, np.newaxis]
    grid_hz = (starts_hz + np.append(half_hz, fs_hz - half_hz[::-1])).ravel()
    gain = points(grid_hz, response.gain_db(design, grid_hz), " dB")
    traces = [moving(line("Gain", style.OUTPUT, **gain))]
    if tone_hz:
        folded_hz = alias_hz(tone_hz, fs_hz)
        met_db = [max(float(response.gain_db(design, np.array([folded_hz]))[0]), GAIN_RANGE_DB[0])]
        marks = (("Tone,", tone_hz, "diamond"), ("Lands at", folded_hz, "circle-open"))
        traces += [
            dots(f"{words} {hz:g} Hz", style.INPUT, symbol=symbol, size=12, x=[hz], y=met_db)
            for words, hz, symbol in marks
        ]
    return _figure(
        traces,
        xaxis=axis("Frequency before sampling (Hz)", (0, repeats * fs_hz), dtick=fs_hz / 2),
        yaxis=axis("Gain (dB)", (GAIN_RANGE_DB[0] - 5, 10)),
    )


VIEWS: dict[str, tuple[str, Callable[[Linear, Result, Result | None], Figure]]] = {
    "gain": ("Gain", gain_figure),
    "phase": ("Phase", phase_figure),
    "group-delay": ("Group delay", group_delay_figure),
    "impulse": ("Impulse", impulse_figure),
    "step": ("Step", step_figure),
    "poles": ("Poles and zeros", pole_zero_figure),
    "spectrum": ("Spectrum", lambda _design, result, _pinned: spectrum_figure(result)),
    "aliasing": ("Aliasing", aliasing_figure),
}


def gain_points(design: Linear, band: Band) -> dict[str, Any]:
    """Return the points of a gain curve."""
    grid_hz = band.grid_hz(design)
    return points(grid_hz, response.gain_db(design, grid_hz), " dB")


def _notched_hz(design: Linear, result: Result) -> float | None:
    """Return the frequency that the filter is meant to notch, if there is one."""
    family, mains_hz = result.settings.family, result.settings.method.mains
    if isinstance(family, Notch):
        return min(family.centers)
    dips = (center_hz for center_hz, width_hz in design.features_hz if width_hz < center_hz / 2)
    return mains_hz if any(is_near(mains_hz, center_hz) for center_hz in dips) else None


def _others(pinned: Result | None) -> list[Linear]:
    """Return the pinned design, if there is one with a response."""
    return [pinned.design] if pinned and isinstance(pinned.design, Linear) else []


def _curves(
    name: str,
    measure: Callable[[Linear, Floats], Floats],
    design: Linear,
    pinned: Result | None,
    grid_of: Callable[[Linear], Floats],
    unit: str,
) -> list[Trace]:
    """Return a response over frequency, the exact design's if this was rounded, and the pinned."""

    def curve(each: Linear) -> dict[str, Any]:
        grid_hz = np.union1d(grid_of(each), grid_of(each.exact)) if each.exact else grid_of(each)
        return points(grid_hz, measure(each, grid_hz), unit)

    traces = [moving(line(name, style.OUTPUT, width=2.2, **curve(design)))]
    if design.exact:
        traces.append(moving(_exact_line(**curve(design.exact))))
    return traces + [pinned_line(**curve(each)) for each in _others(pinned)]


def _over_time(
    name: str,
    respond: Callable[[Linear], tuple[int, Floats]],
    design: Linear,
    pinned: Result | None,
) -> tuple[list[Trace], dict[str, Any]]:
    """Return the traces of a response in time, and their axis."""
    responses = {each: respond(each) for each in (design, *_others(pinned))}
    start_s = min(first / each.fs_hz for each, (first, _) in responses.items())
    end_s = max((first + y.size - 1) / each.fs_hz for each, (first, y) in responses.items())
    unit, per_s = ("ms", 1000) if 1000 * (end_s - start_s) < _LONGEST_IN_MS else ("s", 1)

    def curve(each: Linear) -> dict[str, Any]:
        (first, values), step = responses.get(each) or respond(each), per_s / each.fs_hz
        hover = {"hovertemplate": f"%{{x:.4g}} {unit}, %{{y:.4g}}"}
        return evenly_spaced(values, first * step, step, _MAGNIFIED) | hover

    traces = [line(name, style.OUTPUT, **curve(design))]
    if traces[0]["y"].size < _MOST_MARKED:
        traces[0]["mode"] = "lines+markers"
    if design.exact:
        traces.append(_exact_line(**curve(design.exact)))
    traces += [pinned_line(**curve(each)) for each in _others(pinned)]
    return traces, axis(f"Time ({unit})", (per_s * start_s, per_s * end_s))


def _exact_line(**more: Any) -> Trace:
    return line("Exact", style.SERIES[1], dash="dot", **more)


def _figure(traces: list[Trace], **layout: Any) -> Figure:
    return style.figure(traces, **(style.tight(legend=len(traces) > 1) | layout))
