"""The Clean page's plots: every lead, what was removed, the whole recording, and the spectrum."""

import html
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.names import bare_lead_name
from ecgweb.reporting.clean_summary import CleanSummary, LeadSummary, Strip
from ecgweb.web.figures import style
from ecgweb.web.figures.envelope import evenly_spaced
from ecgweb.web.figures.style import Figure, Trace, axis, dots, line

MOST_LEADS = 32
# More leads than this stand in two columns, as limb and chest leads do on paper.
_ONE_COLUMN = 4
_COLUMN_GAP, _ROW_GAP = 0.04, 0.08
_AXIS_LETTERS, _MARGIN_LETTERS = 12, 7
_SPECTRUM_DB = 90
_MOST_MARKS = 300
# Behind a trace a doubtful stretch is shaded faintly, to leave the hum visible.
_FAINT_DOUBT = "rgba(194,124,0,0.07)"

Span = tuple[float, float]


def lead_rows(n_leads: int) -> int:
    """Return the number of rows in `leads_figure`."""
    return n_leads if n_leads <= _ONE_COLUMN else -(-min(n_leads, MOST_LEADS) // 2)


def leads_figure(
    summary: CleanSummary, strips: Sequence[Strip], view_s: Span, chosen: str
) -> Figure:
    """Each lead before and after, on its own scale. The chosen one's name is bold."""
    leads = list(zip(summary.leads, strips, strict=True))[:MOST_LEADS]
    n_rows = lead_rows(len(leads))
    n_columns = -(-len(leads) // n_rows)
    width = (1 - _COLUMN_GAP * (n_columns - 1)) / n_columns
    height = (1 - _ROW_GAP * (n_rows > 1)) / n_rows
    traces, names = [], []
    axes: dict[str, Any] = {}
    for index, (lead, whole) in enumerate(leads):
        column, row = divmod(index, n_rows)
        x, y, strip = _numbered("x", column), _numbered("y", index), whole.between(*view_s)
        traces += _before_and_after(strip, xaxis=x, yaxis=y, showlegend=index == 0)
        span, top = _height_span(strip.before, strip.after), 1 - row / n_rows
        name = html.escape(_short(lead.name, _AXIS_LETTERS if n_columns == 1 else _MARGIN_LETTERS))
        name = f"<b>{name}</b>" if lead.name == chosen and len(leads) > 1 else name
        unit = style.unit_label(lead.units)
        placed: dict[str, Any] = {"domain": [max(top - height, 0), top], "anchor": x}
        if n_columns == 1:
            scale = axis(f"{name} ({unit})", span, nticks=6 if n_rows < 3 else 4)
        else:
            # A row is too low for ticks, so its height stands under its name.
            scale = axis("", span, showticklabels=False, showgrid=False)
            size = f"<sub>↕{float(f'{span[1] - span[0]:.2g}'):g} {unit}</sub>"
            names.append(_in_margin(f"{name}<br>{size}", y, on_right=column > 0))
        axes[_numbered("yaxis", index)] = scale | placed | {"fixedrange": True}
        # The last lead of each column gives its time axis a place.
        left = column * (1 - width)
        axes[_numbered("xaxis", column)] = _time_axis(view_s, domain=[left, left + width], anchor=y)
    if n_columns > 1:
        axes["xaxis2"]["matches"] = "x"
    shades = [_doubt_shades(summary, view_s, _numbered("x", at)) for at in range(n_columns)]
    layout = style.tight(right=12 if n_columns == 1 else 58)
    # A click anywhere in a row counts for its lead.
    layout["hoverdistance"] = -1
    # The corner is taken by the button that enlarges the plot.
    layout["legend"] |= {"x": 0.96 if n_columns == 1 else 1}
    return style.figure(traces, **axes, annotations=names, shapes=[*chain(*shades)], **layout)


def removed_figure(summary: CleanSummary, lead: LeadSummary, whole: Strip, view_s: Span) -> Figure:
    """What was taken from one lead. Heartbeats in it would mean that the ECG was touched."""
    strip = whole.between(*view_s)
    factor, unit = _small_unit(lead)
    removed = factor * (strip.before - strip.after)
    largest = float(np.fmax.reduce(np.abs(removed), initial=0))
    reach = 1.1 * largest or 1
    nothing = [] if largest else [style.caption("Nothing was removed here.", y=0.8)]
    hover = {"hovertemplate": f"%{{x:.3f}} s, %{{y:.3g}} {unit}"}
    return style.figure(
        [line("Removed", style.RESIDUAL, width=1, **_points(strip, removed), **hover)],
        xaxis=_time_axis(view_s) | {"title": {"text": ""}},
        yaxis=axis(unit, (-reach, reach), fixedrange=True, nticks=4, showticklabels=not nothing),
        annotations=nothing,
        shapes=_doubt_shades(summary, view_s, "x"),
        **style.tight(legend=False, bottom=20, right=12),
    )


def whole_figure(summary: CleanSummary, lead: LeadSummary, length_s: float, view_s: Span) -> Figure:
    """The size of what was removed all through the recording. `customdata` holds times in s."""
    factor, unit = _small_unit(lead)
    per, time_unit = (1, "s") if length_s < 600 else (60, "min") if length_s < 7200 else (3600, "h")
    time_s = summary.start_s + lead.profile_step_s * (np.arange(lead.profile.size) + 0.5)
    sizes = factor * lead.profile
    top = 1.3 * float(sizes.max(initial=0)) or 1
    filled: dict[str, Any] = {
        "fill": "tozeroy",
        "fillcolor": "rgba(208,69,140,0.15)",
        "hoverinfo": "skip",
    }
    # Plotly reports a click only on a point, and a preview has none in most of the recording.
    places_s = np.linspace(0, length_s, 201).round(2)
    middles_s = np.array([(x.start_s + x.end_s) / 2 for x in summary.doubtful[:_MOST_MARKS]])
    traces = [
        line("Removed", style.RESIDUAL, width=1.2, x=time_s / per, y=sizes, **filled),
        line(
            "Go there",
            style.REFERENCE,
            width=0,
            x=places_s / per,
            y=np.full(places_s.size, top / 3),
        )
        | {
            "customdata": places_s.tolist(),
            "hovertemplate": f"Go to %{{x:.3~f}} {time_unit}<extra></extra>",
        },
        dots("Doubtful", style.INPUT, symbol="triangle-down", size=11, x=middles_s / per)
        | {
            "y": np.full(middles_s.size, 0.85 * top),
            "customdata": middles_s.tolist(),
            "hovertemplate": "Doubtful: click to look<extra></extra>",
            "cliponaxis": False,
        },
    ]
    in_view = style.band(view_s[0] / per, view_s[1] / per) | {
        "fillcolor": "rgba(31,122,224,0.12)",
        "line": {"color": style.OUTPUT, "width": 2},
        "layer": "above",
    }
    return style.figure(
        traces,
        xaxis=axis("", (0, length_s / per), fixedrange=True, ticksuffix=f" {time_unit}"),
        yaxis=axis(unit, (0, top), fixedrange=True, nticks=3, showticklabels=bool(sizes.any())),
        shapes=[*_doubt_shades(summary, (0, length_s), "x", per, style.HUM_SHADE), in_view],
        hoverdistance=40,
        **style.tight(legend=False, bottom=20, right=12),
    )


def spectrum_figure(lead: LeadSummary) -> Figure:
    """One lead's spectrum before and after."""
    if (spectra := lead.spectra) is None:
        return style.blank("This lead is too short or too flat to have a spectrum.")
    hover = {"hovertemplate": "%{x:.1f} Hz, %{y:.0f} dB"}
    traces = [
        line(name, colour, width=1.2, **evenly_spaced(power_db, 0, spectra.step_hz), **hover)
        for name, colour, power_db in (
            ("Before", style.INPUT, spectra.before_db),
            ("After", style.OUTPUT, spectra.after_db),
        )
    ]
    floor_db = max(float(np.quantile(spectra.before_db, 0.02)) - 8, -_SPECTRUM_DB)
    return style.figure(
        traces,
        xaxis=axis("Frequency (Hz)", (0, spectra.step_hz * spectra.before_db.size)),
        yaxis=axis("Power (dB)", (floor_db, 4), nticks=5),
        **style.tight(legend=False, right=12),
    )


def _before_and_after(strip: Strip, **placed: Any) -> list[Trace]:
    # With no hover at all, Plotly would report no click.
    placed |= {"hoverinfo": "none"}
    before = line("Before", style.INPUT, width=1, opacity=0.75, legendgroup="before", **placed)
    after = line("After", style.OUTPUT, width=1.4, legendgroup="after", **placed)
    return [before | _points(strip, strip.before), after | _points(strip, strip.after)]


def _in_margin(words: str, y_axis: str, *, on_right: bool) -> dict[str, Any]:
    side, shift = ("left", 3) if on_right else ("right", -3)
    placed: dict[str, Any] = {"yref": f"{y_axis} domain", "xanchor": side, "xshift": shift}
    return style.caption(words, int(on_right), 0.5, align=side, **placed)


def _short(name: str, most: int) -> str:
    """Return a name that fits the margin: without a unit, and by its end, where leads differ."""
    name = re.sub(r"\s*[(\[].{1,3}[)\]]$", "", bare_lead_name(name)) or name
    return name if len(name) <= most else f"…{name[1 - most :]}"


def _numbered(name: str, index: int) -> str:
    """Return Plotly's name for an axis: x, x2, x3 and so on."""
    return f"{name}{index + 1}" if index else name


def _points(strip: Strip, values: Floats) -> dict[str, Any]:
    return evenly_spaced(values, strip.start_s, 1 / strip.fs_hz)


def _time_axis(view_s: Span, **more: Any) -> dict[str, Any]:
    return axis("Time (s)", view_s, exponentformat="none", **more)


def _height_span(*signals: Floats) -> Span:
    values = np.concatenate(signals)
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
    room = 0.04 * (high - low) or 1
    return low - room, high + room


def _small_unit(lead: LeadSummary) -> tuple[float, str]:
    return (1000, "µV") if lead.units == "mV" else (1, "a.u.")


def _doubt_shades(
    summary: CleanSummary, span_s: Span, xref: str, per: float = 1, fill: str = _FAINT_DOUBT
) -> list[dict[str, Any]]:
    seen = [x for x in summary.doubtful if x.end_s > span_s[0] and x.start_s < span_s[1]]
    return [
        style.band(x.start_s / per, x.end_s / per, xref) | {"yref": "paper", "fillcolor": fill}
        for x in seen[:_MOST_MARKS]
    ]
