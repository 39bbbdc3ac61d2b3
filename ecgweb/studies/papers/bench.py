"""Helpers that the papers share: run an experiment, and turn its result into plot data."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.experiment.reference import Loader
from ecgweb.experiment.result import Result, run
from ecgweb.experiment.settings import Settings
from ecgweb.filters.linear import Linear
from ecgweb.studies.papers.findings import Plot, Trace, Written


def run_experiment(load: Loader, **values: Any) -> Result:
    """Run one experiment. Any large hum is removed first, as the papers' records had none."""
    settings = Settings.of(**values)
    reference = load(settings.excerpt)
    return run(settings, replace(reference, hum=None) if reference.has_large_hum else reference)


def link_settings(**values: Any) -> Written:
    """Return these settings as text for a link to the Explore page."""
    return Settings.of(**values).written()


def linear_design(fs_hz: float, **values: Any) -> Linear:
    """Return the filter that these settings give, which must be linear."""
    design = Settings.of(**values).design(fs_hz)
    assert isinstance(design, Linear)
    return design


def strip_points(result: Result, signal: Floats, width_s: float) -> tuple[Floats, Floats]:
    """Return the times and values of `width_s` of a signal, from just before the first beat."""
    reference = result.reference
    beats = reference.beats
    first = max(0, round(beats.peaks[0] - 0.4 * beats.interval)) if beats else 0
    # A copy, or a cached plot would keep the whole signal alive.
    values = signal[first : first + round(width_s * reference.fs_hz)].copy()
    return _times_s(values.size, reference.fs_hz), values


@lru_cache(maxsize=8)
def _times_s(n_samples: int, fs_hz: float) -> Floats:
    """Return a time axis. It is cached so that strips share one array, which is pickled once."""
    return np.arange(n_samples) / fs_hz


def before_and_after(result: Result, title: str, caption: str, width_s: float = 2.0) -> Plot:
    """Return strips of the clean record, the filter's input, and its output without the delay."""
    return Plot(
        title=title,
        caption=caption,
        x_label="Time (s)",
        y_label="mV",
        layout="strips",
        traces=(
            Trace("Clean", *strip_points(result, result.reference.recorded, width_s), "reference"),
            Trace("Input", *strip_points(result, result.input, width_s), "input"),
            Trace("Filtered", *strip_points(result, result.aligned, width_s), "output"),
        ),
        links={"Open in Explore": result.settings.written()},
    )
