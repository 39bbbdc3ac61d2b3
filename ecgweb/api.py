"""The Python interface. Settings go by the same names as in a link or on the command line."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ecgweb.arrays import Floats
from ecgweb.cleaning import defaults
from ecgweb.cleaning.array_io import ArrayInput, from_file, from_values
from ecgweb.cleaning.recording import WORKERS, Job, filter_recording, in_memory, save_filtered
from ecgweb.cleaning.selection import select
from ecgweb.errors import FilterWarning, InputError
from ecgweb.experiment.mains import excerpt_mains, on_own_mains, settings_given
from ecgweb.experiment.mains_detection import recording_mains
from ecgweb.experiment.reference import prepare
from ecgweb.experiment.result import run
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import open_array, open_source
from ecgweb.filters.export import describe
from ecgweb.records.channel import Channel
from ecgweb.reporting.cleaning import cleaning_to_dict, figure_drawer, methods_sentence
from ecgweb.reporting.serialization import result_to_dict

RecordLike = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True, kw_only=True, eq=False)
class Score:
    """What a filter did to an excerpt. Signals are in mV where the record has a unit."""

    residual_energy: float
    delay_ms: float
    hum_rejection_db: float
    worst_hum_rejection_db: float
    r_height_change_percent: float | None
    ringing_uv: float | None
    fs_hz: float
    simulated: bool
    notes: tuple[str, ...]
    distortion: float = 0.0
    hum_removed_db: float | None = None
    own_hum_energy: float | None = None
    st_shift_uv: float | None = None
    qrs_width_change_ms: float | None = None
    reference: Floats = field(repr=False)
    input: Floats = field(repr=False)
    # With the delay removed, so that it lines up with the reference.
    output: Floats = field(repr=False)


def score(record: RecordLike = "rat-model", **settings: Any) -> Score:
    """Filter an excerpt of a named record, a file or an array, and measure the change."""
    opened, checked = _open(record, settings)
    reference = prepare(opened, checked.excerpt)
    checked, notes = on_own_mains(checked, settings, lambda: excerpt_mains(reference))
    result = run(checked, reference)
    found = result_to_dict(result)
    found["notes"] = (*checked.unused(settings), *notes, *found["notes"])
    return Score(
        **{name: value for name, value in found.items() if name in Score.__annotations__},
        reference=result.reference.signal.copy(),
        input=result.input.copy(),
        output=result.aligned.copy(),
    )


def design(fs: float, **settings: Any) -> dict[str, Any]:
    """Return a filter's `order`, its `sos` or `taps`, its `report` and any `notes`."""
    checked = settings_given({"fs": fs, **settings})
    described = describe(checked.design_at_given_rate(), checked.filter_written())
    return described | {"notes": [*checked.unused(settings), *described["notes"]]}


def filter_signal(record: RecordLike, **settings: Any) -> Any:
    """Return a whole record filtered, in the shape given, with the delay removed and gaps kept."""
    held, checked = _hold(record, settings)
    leads = held.selection.leads
    checked, notes = on_own_mains(
        checked, settings, lambda: recording_mains(leads, checked.excerpt)
    )
    job = Job(selection=held.selection, settings=checked, notes=(*checked.unused(settings), *notes))
    done = filter_recording(job, in_memory)
    _warn((*done.notes, *held.notes))
    return held.restore(done)


def clean(
    record: RecordLike,
    out: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    figure: str | os.PathLike[str] | None = None,
    report: bool = False,
    **settings: Any,
) -> Any:
    """Find the hum, and remove it from every ECG lead.

    With `out`, write that file and return the report. Without, return the samples in the shape
    given; and with `report`, the samples and the report.
    """
    held, _ = _hold(record, defaults.with_clean_defaults(settings), carry_others=True)
    job = replace(defaults.cleaning_job(held.selection, settings), workers=WORKERS)
    draw = figure_drawer(Path(figure) if figure else None, force=force)
    if out is not None:
        done = save_filtered(job, Path(out), force=force, comment=methods_sentence, then=draw)
        _warn(done.notes)
        return cleaning_to_dict(done)
    done = filter_recording(job, in_memory)
    draw(done)
    _warn((*done.notes, *held.notes))
    return (held.restore(done), cleaning_to_dict(done)) if report else held.restore(done)


def _hold(
    record: RecordLike, settings: dict[str, Any], *, carry_others: bool = False
) -> tuple[ArrayInput, Settings]:
    name = os.fspath(record) if isinstance(record, str | os.PathLike) else None
    checked = settings_given(settings if name is None else {"record": name, **settings})
    if extra := checked.beyond_whole_record():
        raise InputError(
            f"A whole record is filtered as it is, so {extra[0]} does not apply. "
            "Leave it out, or use score.",
            setting=extra[0],
        )
    if name is not None:
        return from_file(select(checked.excerpt, carry_others=carry_others)), checked
    return from_values(record, checked.excerpt), checked


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, FilterWarning, stacklevel=3)


def _open(record: RecordLike, settings: dict[str, Any]) -> tuple[Channel, Settings]:
    if isinstance(record, str | os.PathLike):
        checked = settings_given({"record": os.fspath(record), **settings})
        return open_source(checked.excerpt), checked
    checked = settings_given(settings)
    return open_array(record, checked.excerpt), checked
