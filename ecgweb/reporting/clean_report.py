"""The one-page report on a cleaned recording: a single HTML file that loads nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgweb.arrays import Floats, runs
from ecgweb.cleaning.recording import FilteredRecording
from ecgweb.errors import InputError
from ecgweb.formatting import small_amplitude
from ecgweb.records.writers import require_free, save_text
from ecgweb.reporting import intervals
from ecgweb.reporting.clean_summary import (
    CleanSummary,
    LeadSummary,
    clock,
    span_in_words,
    summarize,
)
from ecgweb.reporting.pages import render_page

# Every drawing is this many units wide and high, and is stretched to its place.
_WIDTH, _HEIGHT = 1000, 100
_MOST_COLUMNS = 500
_SPECTRUM_DB = 80
_MOST_STRETCHES = 12


@dataclass(frozen=True)
class Drawing:
    """Two SVG paths on one scale, and upright marks."""

    before: str = ""
    after: str = ""
    marks: tuple[float, ...] = ()


def report_html(summary: CleanSummary) -> str:
    """Return the report. All of the file's own text is escaped."""
    main = summary.lead(None)
    beats = [lead.beat for lead in summary.leads if lead.beat]
    return render_page(
        "clean_report.html",
        summary=summary,
        length=clock(summary.end_s - summary.start_s),
        main=main,
        leads=[_lead_row(lead) for lead in summary.leads],
        quantities=list(intervals.QUANTITIES.values()),
        not_measured=intervals.NOT_MEASURED,
        beat_notes=_beat_notes(summary),
        species=beats[0].measured.species.name if beats else None,
        spectrum=_spectrum(main),
        timeline=_timeline(summary, main),
        doubtful=[
            (span_in_words(each.start_s, each.end_s), str(each.reason))
            for each in summary.doubtful[:_MOST_STRETCHES]
        ],
    )


def report_writer(path: Path | None, *, force: bool) -> Callable[[FilteredRecording], None]:
    """Check the report's path before the work starts, and return what writes it afterwards."""
    if path is None:
        return lambda result: None
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report {path.name} must end in .html.")
    require_free(path, force=force)
    return lambda result: save_text(path, report_html(summarize(result)), force=force)


def _lead_row(lead: LeadSummary) -> dict[str, Any]:
    return {
        "name": lead.name,
        "rms": small_amplitude(lead.removed_rms, lead.units),
        "peak": small_amplitude(lead.removed_peak, lead.units),
        "strip": _pair(lead.strip.before, lead.strip.after),
        "beat": _beat(lead),
        "rows": intervals.table_rows(lead.beat.measured, lead.units) if lead.beat else [],
    }


def _beat_notes(summary: CleanSummary) -> list[str]:
    beats = [lead.beat for lead in summary.leads if lead.beat]
    spans = dict.fromkeys(span_in_words(beat.start_s, beat.end_s) for beat in beats)
    notes = [f"The median beats are from {'; '.join(spans)}."] if spans else []
    notes += dict.fromkeys(intervals.method_note(beat.measured.species) for beat in beats)
    if summary.only_hum and any(beat.measured.is_blurred for beat in beats):
        notes.append(intervals.BLURRED_NOTE)
    return notes


def _beat(lead: LeadSummary) -> Drawing:
    if lead.beat is None:
        return Drawing()
    before, after = lead.beat.measured.before, lead.beat.measured.after
    time_s = after.beat.time_s
    first_s, last_s = after.span_s
    shown = (time_s >= first_s) & (time_s <= last_s)
    pair = _pair(before.beat.values[shown], after.beat.values[shown])
    marks = np.interp(list(after.edges_s.values()), time_s[shown][[0, -1]], [0, _WIDTH])
    return Drawing(pair.before, pair.after, tuple(marks.round().tolist()))


def _spectrum(lead: LeadSummary) -> dict[str, Any] | None:
    if (spectra := lead.spectra) is None:
        return None
    top_hz = spectra.step_hz * (spectra.before_db.size - 1)
    ticks_hz = range(0, int(top_hz) + 1, 50 if top_hz >= 100 else 10)
    before, after = (
        _path(each, -_SPECTRUM_DB, 0) for each in (spectra.before_db, spectra.after_db)
    )
    return {
        "drawing": Drawing(before, after, tuple(round(_WIDTH * hz / top_hz) for hz in ticks_hz)),
        "ticks": [(round(100 * hz / top_hz, 1), f"{hz}") for hz in ticks_hz],
        "range_db": _SPECTRUM_DB,
    }


def _timeline(summary: CleanSummary, lead: LeadSummary) -> dict[str, Any]:
    length_s, top = summary.end_s - summary.start_s, float(lead.profile.max(initial=0))
    shares = [
        ((each.start_s - summary.start_s) / length_s, (each.end_s - each.start_s) / length_s)
        for each in summary.doubtful
    ]
    return {
        "path": _path(lead.profile, 0, top),
        "top": small_amplitude(top, lead.units),
        # Even an instant is drawn wide enough to see.
        "doubtful": sorted({(round(_WIDTH * x), max(round(_WIDTH * w), 4)) for x, w in shares}),
        "ticks": [(100 * x, clock(summary.start_s + x * length_s)) for x in (0, 0.5, 1)],
    }


def _pair(before: Floats, after: Floats) -> Drawing:
    both = np.concatenate([before, after])
    known = both[np.isfinite(both)]
    if not known.size:
        return Drawing()
    low, high = known.min(), known.max()
    return Drawing(_path(before, low, high), _path(after, low, high))


def _path(values: Floats, low: float, high: float) -> str:
    """Return an SVG path through evenly spaced values. A long one keeps each column's extremes."""
    if values.size > 2 * _MOST_COLUMNS:
        starts = np.linspace(0, values.size, _MOST_COLUMNS, endpoint=False).astype(int)
        extremes = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        values = np.column_stack(extremes).ravel()
    x = np.linspace(0, _WIDTH, values.size)
    y = _HEIGHT * (1 - np.clip((values - low) / ((high - low) or 1), 0, 1))
    return "".join(
        "M" + " ".join(f"{a:.0f},{b:.1f}" for a, b in zip(x[run], y[run], strict=True))
        for run in runs(np.isfinite(values))
    )
