"""The views of a linear filter's response."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.experiment.result import Result
from ecgweb.filters import response
from ecgweb.filters.linear import Linear
from ecgweb.sampling import alias_hz
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.frequency import (
    GAIN_RANGE_DB,
    Band,
    over_frequency,
    points,
    spectrum_area,
    spectrum_figure,
)
from ecgweb.web.figures.poles import pole_zero_figure
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line, moving
from ecgweb.web.figures.traces import pinned_line

_MOST_REPEATS = 4
_LONGEST_IN_MS = 2000
# The ringing after an impulse is looked at this much more closely than the impulse itself.
_MAGNIFIED = 300


def gain_figure(design: Linear, result: Result, pinned: Result | None) -> Figure:
    band = Band.of(design)
    traces = [spectrum_area(result, band), *_curves("Gain", response.gain_db, design, band, " dB")]
    if pinned and isinstance(pinned.design, Linear):
        traces.append(pinned_line(**gain_points(pinned.design, band)))
    return over_frequency(traces, result, band, axis("Gain (dB)", GAIN_RANGE_DB))


def phase_figure(design: Linear, result: Result, _pinned: Result | None) -> Figure:
    band = Band.of(design)
    held = axis("Phase − delay (°)" if design.exact_delay else "Phase (°)", (-195, 195), dtick=90)
    traces = _curves("Phase", response.phase_deg, design, band, "°")
    return over_frequency(traces, result, band, held)


def group_delay_figure(design: Linear, result: Result, _pinned: Result | None) -> Figure:
    band = Band.of(design)
    traces = _curves("Group delay", response.group_delay_ms, design, band, " ms")
    tallest_ms = style.round_up(1.05 * np.fmax.reduce(traces[0]["y"], initial=0.9))
    return over_frequency(traces, result, band, axis("Delay (ms)", (-tallest_ms / 20, tallest_ms)))


def impulse_figure(design: Linear, _result: Result, _pinned: Result | None) -> Figure:
    traces, time_axis, impulse = _over_time("Impulse response", response.impulse_response, design)
    second, tallest = np.sort(np.abs(impulse))[-2:]
    # A notch passes the impulse itself almost whole, which would dwarf the ringing after it.
    cut = 0 < 5 * second < tallest
    words = style.caption(f"The spike, {tallest:.3g} high, is off the scale", 0.98, 0.98)
    return _figure(
        traces,
        xaxis=time_axis,
        yaxis=axis("Output ÷ impulse", (-1.3 * second, 1.3 * second) if cut else None),
        annotations=[words] if cut else [],
    )


def step_figure(design: Linear, _result: Result, _pinned: Result | None) -> Figure:
    traces, time_axis, _ = _over_time("Step response", response.step_response, design)
    return _figure(traces, xaxis=time_axis, yaxis=axis("Output ÷ step"))


def aliasing_figure(design: Linear, result: Result, _pinned: Result | None) -> Figure:
    """The gain that a tone meets, by its frequency before sampling."""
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
    grid_hz = band.grid_hz(design)
    return points(grid_hz, response.gain_db(design, grid_hz), " dB")


def _curves(
    name: str, measure: Callable[[Linear, Floats], Floats], design: Linear, band: Band, unit: str
) -> list[Trace]:
    """Return a response over frequency, and the exact design's if this one was rounded."""
    grid_hz = band.grid_hz(design)
    if design.exact:
        grid_hz = np.union1d(grid_hz, band.grid_hz(design.exact))
    traces = [
        line(name, style.OUTPUT, width=2.2, **points(grid_hz, measure(design, grid_hz), unit))
    ]
    if design.exact:
        traces.append(_exact_line(**points(grid_hz, measure(design.exact, grid_hz), unit)))
    return [moving(trace) for trace in traces]


def _over_time(
    name: str, respond: Callable[[Linear], tuple[int, Floats]], design: Linear
) -> tuple[list[Trace], dict[str, Any], Floats]:
    """Return the traces of a response in time, their axis, and the response itself."""
    first, values = respond(design)
    unit, per_s = ("ms", 1000) if 1000 * values.size / design.fs_hz < _LONGEST_IN_MS else ("s", 1)
    step = per_s / design.fs_hz
    hover = f"%{{x:.4g}} {unit}, %{{y:.4g}}"
    trace = line(
        name,
        style.OUTPUT,
        **evenly_spaced(values, first * step, step, _MAGNIFIED),
        hovertemplate=hover,
    )
    traces = [trace | {"mode": "lines+markers"} if values.size < 64 else trace]
    if design.exact:
        exact_first, exact = respond(design.exact)
        traces.append(_exact_line(**evenly_spaced(exact, exact_first * step, step, _MAGNIFIED)))
    return traces, axis(f"Time ({unit})", (first * step, (first + values.size - 1) * step)), values


def _exact_line(**more: Any) -> Trace:
    return line("Exact", style.SERIES[1], dash="dot", **more)


def _figure(traces: list[Trace], **layout: Any) -> Figure:
    return style.figure(traces, **(style.tight(legend=len(traces) > 1) | layout))
