"""What Python users hold, taken apart into channels and put together again in the same shape."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.cleaning.selection import ALL, Selection
from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import as_samples, open_array
from ecgweb.records.channel import Channel
from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.choice import names_other
from ecgweb.records.readers.columns import names_time
from ecgweb.records.writers.description import listed
from ecgweb.settings.declaring import quoted


@dataclass(frozen=True)
class ArrayInput:
    selection: Selection
    restore: Callable[[FilteredRecording], Any]
    # On what `restore` leaves out or as it was.
    notes: tuple[str, ...] = ()


def from_file(selection: Selection) -> ArrayInput:
    """A file comes back as one column a channel, or in 1-D if there is only one."""
    lead = selection.leads[0]

    def fits(channel: Channel) -> bool:
        return (channel.fs_hz, channel.n_samples) == (lead.fs_hz, lead.n_samples)

    def restore(done: FilteredRecording) -> Floats:
        columns = [_samples(each) for each in done.channels if fits(each.before)]
        return np.column_stack(columns) if len(selection.channels) > 1 else columns[0]

    others = [each for each in selection.channels if not fits(each)]
    note = f"Left out of the array, for having another rate or length: {listed(others)}."
    return ArrayInput(selection, restore, (note,) if others else ())


def from_values(values: Any, source: Source) -> ArrayInput:
    # Whoever holds a DataFrame has imported pandas, and nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(values, pandas.DataFrame):
        return _from_dataframe(values, source)
    if pandas and isinstance(values, pandas.Series):
        held = _from_array(values.to_numpy(na_value=np.nan), _with_index_rate(values, source))
        return replace(
            held,
            restore=lambda done: pandas.Series(held.restore(done), values.index, name=values.name),
        )
    return _from_array(values, source)


def _from_array(values: Any, source: Source) -> ArrayInput:
    samples = as_samples(values)
    if samples.ndim not in (1, 2) or samples.size == 0:
        raise InputError(
            f"The samples have the shape {samples.shape}. Give one lead in 1-D, or several in 2-D."
        )
    # Time runs along the longer side.
    upright = samples.ndim == 2 and samples.shape[0] >= samples.shape[1]
    rows = samples.T if upright else np.atleast_2d(samples)
    require_few_channels(len(rows))
    channels = [replace(open_array(row, source), name=i) for i, row in enumerate(rows)]

    def restore(done: FilteredRecording) -> Floats:
        filtered = np.stack([_samples(each) for each in done.channels], axis=int(upright))
        filtered = filtered.reshape(samples.shape)
        return np.ma.masked_invalid(filtered) if np.ma.isMaskedArray(values) else filtered

    leads = channels if samples.ndim == 1 else _named_channels(channels, source) or channels
    return ArrayInput(Selection(channels=tuple(channels), leads=tuple(leads)), restore)


def _from_dataframe(table: Any, source: Source) -> ArrayInput:
    source, columns = _with_index_rate(table, source), {}
    for place, (name, column) in enumerate(table.items()):
        if column.dtype.kind in "iuf" and not names_time(str(name)):
            samples = column.to_numpy(float, na_value=np.nan)
            columns[place] = replace(open_array(samples, source), name=str(name))
    channels = [*columns.values()]
    leads = _named_channels(channels, source) or [
        c for c in channels if not names_other(str(c.name))
    ]
    if not leads:
        raise InputError(
            "No column looks like an ECG lead. Name one as channel.", setting="channel"
        )
    places = [place for place, each in columns.items() if each in leads]

    def restore(done: FilteredRecording) -> Any:
        filtered = table.copy()
        for place, channel in zip(columns, done.channels, strict=True):
            if place in places:
                filtered.isetitem(place, _samples(channel))
        return filtered

    others = [each for each in channels if each not in leads]
    note = f"Not taken for ECG leads, and so left as they were: {listed(others)}."
    selection = Selection(channels=tuple(channels), leads=tuple(leads))
    return ArrayInput(
        selection, restore, (note,) if others and source.channel in (None, ALL) else ()
    )


def _with_index_rate(values: Any, source: Source) -> Source:
    """Take a rate that was not given from an index of evenly spaced times."""
    if source.fs or values.index.dtype.kind not in "mM" or len(values) < 2:
        return source
    times_s = np.asarray((values.index - values.index[0]).total_seconds())
    step_s = times_s[-1] / (times_s.size - 1)
    if not np.abs(np.diff(times_s) - step_s).max() < step_s / 2:
        return source
    return replace(source, fs=float(f"{1 / step_s:.7g}"))


def _named_channels(channels: list[Channel], source: Source) -> list[Channel]:
    named = [each for each in channels if str(each.name) == source.channel]
    if named or source.channel in (None, ALL):
        return named
    if at_place := [each for i, each in enumerate(channels) if str(i) == source.channel]:
        return at_place
    raise InputError(
        f"There is no channel {quoted(str(source.channel))}. Choose one of {listed(channels)}.",
        setting="channel",
    )


def _samples(channel: FilteredChannel) -> Floats:
    return channel.after.read(0, channel.after.n_samples)
