"""`clean`: the whole-record path with its choices made, and an account of what it did."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ecgweb.cleaning.job import Job
from ecgweb.cleaning.selection import ALL
from ecgweb.experiment.mains import is_given, settings_given
from ecgweb.experiment.mains_detection import recording_mains
from ecgweb.experiment.source import require_rate
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.writers import WRITERS
from ecgweb.records.writers.description import listed
from ecgweb.settings.declaring import Values

# A whole recording is at hand, so the stages may run both ways and shift nothing.
CLEAN_DEFAULTS = {"filter": HumTracker.name, "phase": "zero", "channel": ALL}
_MOST_CSV_SAMPLES = 5_000_000


def with_clean_defaults(values: Values) -> dict[str, Any]:
    return {
        **values,
        **{name: made for name, made in CLEAN_DEFAULTS.items() if not is_given(values, name)},
    }


def cleaning_job(selection: Recording, values: Values) -> Job:
    """Return the job for these settings, on the recording's own mains unless one is given."""
    chosen = with_clean_defaults(values)
    settings, notes = settings_given(chosen), []
    require_rate(selection.leads[0])
    if not is_given(values, "mains"):
        mains = recording_mains(selection.leads, settings.excerpt)
        settings = settings_given(chosen | {"mains": mains.hz})
        if not mains.is_found:
            unknown = "The record does not show its mains: no hum was found at 50 or at 60 Hz."
            notes.append(mains.note if selection.leads[0].mains_hz else unknown)
    job = Job(
        selection=selection,
        settings=settings,
        both_mains=not is_given(values, "mains"),
        skip_slow_leads=True,
    )
    if slow := job.slow_leads:
        notes.append(
            f"No hum was removed from {listed(slow)}: a rate of {slow[0].fs_hz:g} Hz cannot carry "
            f"{settings.method.mains} Hz hum at its own frequency."
        )
    return replace(job, notes=(*notes, *settings.notes_on(values)))


def default_suffix(source: Path, channels: Sequence[Channel]) -> str:
    """Return the input's own format if we write it, else CSV if that suits, else WFDB."""
    suffix = source.suffix.lower().replace(".dat", ".hea")
    small = sum(each.n_samples for each in channels) <= _MOST_CSV_SAMPLES
    suits_csv = small and len({each.fs_hz for each in channels}) == 1
    return suffix if suffix in WRITERS else ".csv" if suits_csv else ".hea"
