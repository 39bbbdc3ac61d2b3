"""A figure of each lead before and after filtering: its noisiest strip, and its spectrum."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.errors import InputError
from ecgweb.experiment.source import require_rate
from ecgweb.records.writers import require_free, room_beside
from ecgweb.records.writers.description import name_of, one_line

SUFFIXES = (".png", ".svg", ".pdf")
_STRIP_S = 2.5
_STRIPS_TRIED = 200
_MOST_LEADS = 15
_HIGHEST_HZ = 500
_STYLES: tuple[dict[str, Any], ...] = (
    {"label": "Before", "color": "#e69f00"},
    {"label": "After", "color": "#0072b2"},
)


def require_figure_path(path: Path, *, force: bool) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"The figure {path.name} must end in .png, .svg or .pdf.")
    require_free(path, force=force)


def save_figure(result: FilteredRecording, path: Path, caption: str) -> None:
    leads = result.leads or [result.lead]
    shown = leads[:_MOST_LEADS]
    figure = Figure(figsize=(11, 1.2 + 1.9 * len(shown)), layout="constrained")
    rows = figure.subplots(len(shown), 2, squeeze=False, width_ratios=(3, 2))
    for lead, (strip, spectrum) in zip(shown, rows, strict=True):
        _draw_strip(strip, lead)
        _draw_spectrum(spectrum, lead)
        for axes in (strip, spectrum):
            axes.spines[["top", "right"]].set_visible(False)
    rows[-1, 0].set_xlabel("Time (s)")
    rows[-1, 1].set_xlabel("Frequency (Hz)")
    figure.legend(handles=rows[0, 0].lines, loc="outside lower center", ncols=2, frameon=False)
    if result.lead.before.simulated:
        caption += " The record is simulated."
    if len(leads) > len(shown):
        caption += f" The first {_MOST_LEADS} leads are shown."
    figure.suptitle(_literal(caption), fontsize=9, wrap=True)
    with room_beside(path) as scratch:
        figure.savefig(scratch / path.name, dpi=150)
        (scratch / path.name).replace(path)


def _draw_strip(axes: Axes, lead: FilteredChannel) -> None:
    fs_hz, n_samples = require_rate(lead.before), lead.before.n_samples
    size = min(round(_STRIP_S * fs_hz), n_samples)

    def change(start: int) -> float:
        before, after = (each.read(start, start + size) for each in (lead.before, lead.after))
        return float(np.median(np.nan_to_num(np.abs(np.diff(before - after, prepend=0)))))

    start = max(range(0, n_samples - size + 1, max(size, n_samples // _STRIPS_TRIED)), key=change)
    time_s = np.arange(start, start + size) / fs_hz
    for record, style in zip((lead.before, lead.after), _STYLES, strict=True):
        axes.plot(time_s, record.read(start, start + size), linewidth=0.8, **style)
    axes.set_ylabel(_literal(f"{name_of(lead.before)} ({lead.before.units or 'units'})"))
    axes.ticklabel_format(axis="x", useOffset=False)


def _draw_spectrum(axes: Axes, lead: FilteredChannel) -> None:
    meters = (lead.hum.before, lead.hum.after) if lead.hum else ()
    for meter, style in zip(meters, _STYLES, strict=False):
        if spectrum := meter.spectrum():
            shown = (spectrum.frequency_hz <= _HIGHEST_HZ) & (spectrum.power > 0)
            power_db = 10 * np.log10(spectrum.power[shown])
            axes.plot(spectrum.frequency_hz[shown], power_db, linewidth=0.8, **style)
    axes.set_ylabel("Power (dB)")


def _literal(text: str) -> str:
    """Keep Matplotlib from reading a user's dollar signs as mathematics."""
    return one_line(text).replace("$", r"\$")
