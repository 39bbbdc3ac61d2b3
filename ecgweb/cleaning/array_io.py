"""Convert arrays and pandas objects to channels, and back.

Their columns go through the same steps as a file's, so that both are understood alike.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.cleaning.recording import FilteredChannel, FilteredRecording
from ecgweb.cleaning.selection import ALL, select
from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import as_samples, open_array
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.columns import Column, sort_columns
from ecgweb.records.readers.formats.text import cells
from ecgweb.records.readers.loading import with_clean_names
from ecgweb.records.readers.opening import channel_of
from ecgweb.records.readers.parsed import ParsedFile, RawChannel
from ecgweb.records.roles import ColumnRole, Role
from ecgweb.records.units import millivolts_in
from ecgweb.records.writers.description import listed


@dataclass(frozen=True)
class ArrayInput:
    """A recording, and the way to hand its filtered form back in the shape that was given."""

    selection: Recording
    restore: Callable[[FilteredRecording], Any]
    # On what `restore` leaves out or as it was.
    notes: tuple[str, ...] = ()


def from_file(selection: Recording) -> ArrayInput:
    """Hand a file back as an array with one column a channel, or in 1-D if it has only one."""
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
    """Take an array, a Series or a DataFrame."""
    # Whoever holds a DataFrame has imported pandas, and nobody else should wait for it.
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(values, pandas.DataFrame):
        return _from_dataframe(values, source)
    if pandas and isinstance(values, pandas.Series):
        # Whatever its name, a Series is the signal to filter.
        frame = pandas.DataFrame(
            {"ECG": as_samples(values.to_numpy(na_value=np.nan))}, values.index
        )
        held = _from_dataframe(frame, replace(source, channel=None))
        return replace(held, restore=lambda done: held.restore(done)["ECG"].rename(values.name))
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

    def restore(done: FilteredRecording) -> Floats:
        filtered = np.stack([_samples(each) for each in done.channels], axis=int(upright))
        filtered = filtered.reshape(samples.shape)
        return np.ma.masked_invalid(filtered) if np.ma.isMaskedArray(values) else filtered

    if samples.ndim == 1:
        return ArrayInput(open_array(samples, source).recording(), restore)
    channels = [RawChannel.from_array(row, name=index) for index, row in enumerate(rows)]
    selection = _select(channels, source)
    if selection.leads[0].guessed:
        # An array is given as leads, and nothing in this one sets any column apart.
        selection = _select(channels, replace(source, channel=",".join(map(str, range(len(rows))))))
    if len(selection.leads) == len(rows):
        selection = replace(selection, notes=())
    return ArrayInput(selection, restore)


def _from_dataframe(frame: Any, source: Source) -> ArrayInput:
    places, others = {}, []
    for place, (name, series) in enumerate(frame.items()):
        if column := _numbers(name if isinstance(name, int) else str(name), series):
            places[column] = place
        else:
            others.append(ColumnRole(str(name), Role.CARRIED_OVER, "not numbers"))
    require_few_channels(len(places))
    index = _numbers("index", frame.index.to_series()) if frame.index.dtype.kind in "mM" else None
    table = sort_columns([*([index] if index else []), *places], None)
    if not table.channels:
        raise InputError("No column holds the samples of a signal. Give one row a sample.")
    # Unlike a file, a table keeps its times and counters as they are.
    for other in table.others.values():
        is_clock = other.role is Role.CLOCK
        others.append(
            replace(other, reason="") if is_clock else replace(other, role=Role.CARRIED_OVER)
        )
    selection = _select([*table.channels.values()], source, others)

    def restore(done: FilteredRecording) -> Any:
        filtered = frame.copy()
        for column, channel in zip(table.channels, done.channels, strict=True):
            if not channel.before.carried_over:
                # The column's name may give its unit, and the name stays.
                scale = 1 if source.unit else millivolts_in(channel.before.file_unit) or 1
                filtered.isetitem(places[column], _samples(channel)[table.rows] / scale)
        return filtered

    spared = [each for each in selection.channels if each.carried_over]
    note = f"Not taken for ECG leads, and so left as they were: {listed(spared)}."
    return ArrayInput(
        selection, restore, (note,) if spared and source.channel in (None, ALL) else ()
    )


def _numbers(name: str | int, series: Any) -> Column | None:
    """Return a column of numbers or times, whatever its dtype; or None if it is mostly text."""
    kind, present = series.dtype.kind, series.dropna()
    if kind in "iuf" and not series.empty:
        return Column(name, series.to_numpy(float, na_value=np.nan))
    if present.empty or kind in "bc":
        return None
    if kind in "mM":
        seconds = (series - present.iloc[0]).dt.total_seconds().to_numpy(float, na_value=np.nan)
        return Column(name, seconds, unit="s", sensor="time")
    texts = [str(cell).strip() for cell in series]
    kinds = [cells.kind_of(text) for text in texts[:: max(1, len(texts) // 200)]]
    n_numbers, n_times = kinds.count(cells.Kind.NUMBER), kinds.count(cells.Kind.CLOCK)
    if max(n_numbers, n_times) <= kinds.count(cells.Kind.TEXT):
        return None
    parse = cells.clock_s if n_times > n_numbers else cells.number
    return Column(name, np.array([parse(x) for x in texts]), is_time_of_day=n_times > n_numbers)


def _select(
    channels: Sequence[RawChannel], source: Source, others: Sequence[ColumnRole] = ()
) -> Recording:
    parsed = ParsedFile(channels=with_clean_names(channels), other_columns=tuple(others))

    def opener(asked: Source) -> Channel:
        return channel_of(parsed, "array", channel=asked.channel, fs_hz=asked.fs, unit=asked.unit)

    return select(replace(source, channel=source.channel or ALL), carry_others=True, opener=opener)


def _samples(channel: FilteredChannel) -> Floats:
    return channel.after.read(0, channel.after.n_samples)
