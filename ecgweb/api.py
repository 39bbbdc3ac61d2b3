"""The Python interface. Settings go by the same names as in a link or on the command line."""

import os
import warnings
from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ecgweb.arrays import Floats
from ecgweb.cleaning import defaults
from ecgweb.cleaning.array_io import ArrayInput, from_file, from_values
from ecgweb.cleaning.job import Job
from ecgweb.cleaning.recording import filter_recording, in_memory, save_filtered
from ecgweb.cleaning.selection import select
from ecgweb.errors import FilterWarning, InputError
from ecgweb.experiment.mains import settings_given, with_record_mains
from ecgweb.experiment.mains_detection import recording_mains
from ecgweb.experiment.scoring import score_settings
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import as_samples
from ecgweb.filters.export import describe
from ecgweb.parallel import require_jobs
from ecgweb.reporting.cleaning import cleaning_to_dict, figure_drawer, methods_sentence
from ecgweb.reporting.serialization import result_to_dict

RecordLike = str | os.PathLike[str] | ArrayLike


@dataclass(frozen=True, kw_only=True, eq=False)
class Score:
    """What a filter did to an excerpt. Signals are in mV where the record has a unit.

    Attributes
    ----------
    residual_energy : float
        ε: the energy of the error over that of the ECG.
    distortion : float
        The same without any interference, the record's own hum included.
    own_hum_energy : float or None
        The part of ε that is the record's own small hum.
    hum_removed_db : float or None
        How far the hum in the input fell, own and added. None without hum.
    hum_rejection_db, worst_hum_rejection_db : float
        The rejection of a steady tone at the mains, and the least within ±5% of it.
    delay_ms : float
        The delay that was removed before scoring.
    r_height_change_percent, ringing_uv, st_shift_uv, qrs_width_change_ms : float or None
        The changes in the heartbeat. None without beats, and in µV also without a unit.
    beat : dict
        The median beat `before` and `after`: `pr_ms`, `qrs_ms`, `qt_ms`, `p_uv`, `r_uv`, `t_uv` and
        `st_uv`, each None where it cannot be measured.
    fs_hz : float
        The sampling rate, after any resampling.
    simulated : bool
        Whether the record is simulated.
    notes : tuple of str
        What was guessed, dropped or ignored.
    reference, input, output : ndarray
        The ECG, what the filter was given, and what came out with its delay removed.
    """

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
    beat: dict[str, dict[str, float | None]] = field(default_factory=dict, repr=False)
    reference: Floats = field(repr=False)
    input: Floats = field(repr=False)
    output: Floats = field(repr=False)
    _measured: dict[str, Any] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return every measure, under the keys of `ecgweb score --json`."""
        return deepcopy(self._measured)


def score(record: RecordLike = "rat-model", **settings: Any) -> Score:
    """Filter an excerpt of a record, and measure what that did.

    Parameters
    ----------
    record : str, path or array_like
        A listed record's name, a file, or one lead's samples. Samples need `fs`.
    **settings
        As in a link or on the command line, such as `filter`, `q`, `centers` and `hum`.
        Here `filter` may also be any `function(signal, fs)` that returns as many samples.

    Returns
    -------
    Score
        The measures, the notes and the signals.

    Raises
    ------
    InputError
        If a setting or the file cannot be used.

    Examples
    --------
    >>> import ecgweb
    >>> round(ecgweb.score("rat-model", filter="iir-notch", q=10).residual_energy, 2)
    0.13
    >>> ecgweb.score("rat-model", filter=lambda signal, fs: signal).residual_energy < 1e-9
    True
    """
    if isinstance(record, str | os.PathLike):
        result, notes = score_settings({"record": os.fspath(record), **settings})
    else:
        result, notes = score_settings(settings, as_samples(record))
    measured = result_to_dict(result)
    measured["notes"] = [*notes, *measured["notes"]]
    fields = {name: value for name, value in measured.items() if name in Score.__annotations__}
    fields["notes"] = tuple(measured["notes"])
    return Score(
        **fields,
        reference=result.reference.signal.copy(),
        input=result.input.copy(),
        output=result.aligned.copy(),
        _measured=deepcopy(measured),
    )


def design(fs: float, **settings: Any) -> dict[str, Any]:
    """Design a filter for a sampling rate.

    Parameters
    ----------
    fs : float
        The sampling rate in Hz.
    **settings
        The family as `filter`, its own settings, and any of `highpass`, `lowpass`, `phase`, `word`.

    Returns
    -------
    dict
        `order`, `fs_hz`, `settings`, `report` and `notes`. An IIR filter adds `sos` in SciPy's
        layout, and an FIR filter `taps`. They are those of one pass, also in zero phase.

    Examples
    --------
    >>> import ecgweb
    >>> ecgweb.design(360, filter="ellip-lowpass")["order"]
    4
    """
    checked = settings_given({"fs": fs, **settings})
    described = describe(checked.design_at_given_rate(), checked.filter_written())
    return described | {"notes": [*checked.notes_on(settings), *described["notes"]]}


def filter_signal(record: RecordLike, **settings: Any) -> Any:
    """Run one filter over a whole record, remove its delay, and keep the gaps.

    Parameters
    ----------
    record : str, path, array_like, Series or DataFrame
        A listed record's name, a file, or samples with time along the longer side.
    **settings
        As for `score`, but without an excerpt, resampling or interference.

    Returns
    -------
    ndarray, Series or DataFrame
        The filtered samples, in the shape given.

    Warns
    -----
    FilterWarning
        For whatever was guessed or left undone, such as hum that is still there.

    Examples
    --------
    >>> import numpy as np, ecgweb
    >>> ecg = ecgweb.score("mitdb-100", duration=10).reference
    >>> ecgweb.filter_signal(ecg, fs=360, filter="iir-notch", q=30).shape
    (3600,)
    """
    given, checked = _open_whole(record, settings)
    leads = given.selection.leads
    checked, notes = with_record_mains(
        checked, settings, lambda: recording_mains(leads, checked.excerpt)
    )
    job = Job(
        selection=given.selection, settings=checked, notes=(*checked.notes_on(settings), *notes)
    )
    filtered = filter_recording(job, in_memory)
    _warn((*filtered.notes, *given.notes))
    return given.restore(filtered)


def clean(
    record: RecordLike,
    out: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
    figure: str | os.PathLike[str] | None = None,
    report: bool = False,
    jobs: int = 1,
    **settings: Any,
) -> Any:
    """Find the mains hum, and remove it from every ECG lead.

    Parameters
    ----------
    record : str, path, array_like, Series or DataFrame
        A listed record's name, a file, or samples with time along the longer side.
    out : str or path, optional
        A .csv, .hea, .edf or .bdf to write. It is written in chunks, so it may be of any length.
    force : bool
        Overwrite files that exist.
    figure : str or path, optional
        A .png, .svg or .pdf of each lead before and after.
    report : bool
        Without `out`, return the report as well as the samples.
    jobs : int
        How many processes share a long recording. The output is the same for any number.
    **settings
        As for `filter_signal`, such as `fs`, `unit`, `mains`, `channel` and `highpass`.

    Returns
    -------
    ndarray, Series, DataFrame, tuple or dict
        With `out`, the report, which has the keys of `ecgweb clean --json`. Without, the samples
        in the shape given; and with `report`, the samples and the report.

    Warns
    -----
    FilterWarning
        For whatever was guessed, doubted or left undone.

    Examples
    --------
    >>> import numpy as np, ecgweb
    >>> ecg = ecgweb.score("plux-rest", duration=10).reference
    >>> hum = 0.3 * np.sin(2 * np.pi * 50 * np.arange(ecg.size) / 1000)
    >>> cleaned, report = ecgweb.clean(ecg + hum, fs=1000, report=True)
    >>> report["mains_hz"], bool(np.std(cleaned - ecg) < 0.003)
    (50, True)
    """
    given, _ = _open_whole(record, defaults.with_clean_defaults(settings), carry_others=True)
    job = replace(defaults.cleaning_job(given.selection, settings), workers=require_jobs(jobs))
    draw = figure_drawer(Path(figure) if figure else None, force=force)
    if out is not None:
        filtered = save_filtered(job, Path(out), force=force, comment=methods_sentence, then=draw)
        _warn(filtered.notes)
        return cleaning_to_dict(filtered)
    filtered = filter_recording(job, in_memory)
    draw(filtered)
    _warn((*filtered.notes, *given.notes))
    return (
        (given.restore(filtered), cleaning_to_dict(filtered)) if report else given.restore(filtered)
    )


def _open_whole(
    record: RecordLike, settings: dict[str, Any], *, carry_others: bool = False
) -> tuple[ArrayInput, Settings]:
    """Return a whole record as channels, and the checked settings."""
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
