"""Which channels of a recording are written, and which of those are filtered."""

from dataclasses import dataclass, replace
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source
from ecgweb.records.record import Record
from ecgweb.records.writers.description import listed

ALL = "all"


@dataclass(frozen=True, kw_only=True)
class Selection:
    channels: tuple[Record, ...]
    # Those of them that are filtered, the main one first.
    leads: tuple[Record, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def alone(cls, record: Record) -> Self:
        others = [
            replace(record, channel=each) for each in record.channels if each != record.channel
        ]
        note = f"Left out: {listed(others)}. Set channel to all, or use clean, to keep them."
        return cls(channels=(record,), leads=(record,), notes=record.notes + (note,) * bool(others))

    @classmethod
    def among_others(cls, record: Record) -> Self:
        """Select every channel, to filter only this one."""
        found = record.all_channels()
        channels = tuple(record if _same(each, record) else each for each in found.records)
        return cls(channels=channels, leads=(record,), notes=record.notes)

    @classmethod
    def every_lead(cls, record: Record) -> Self:
        found = record.all_channels()
        main = next(each for each in found.records if _same(each, record))
        leads = [main, *(each for each in found.leads if each.fs_hz and each is not main)]
        return cls(channels=found.records, leads=tuple(leads), notes=found.notes)


def select(source: Source, *, carry_others: bool = False) -> Selection:
    """Open what the source's `channel` names: a channel, or all of them."""
    try:
        record = open_source(source)
    except InputError as error:
        if (error.setting, source.channel) != ("channel", ALL):
            raise
        return Selection.every_lead(open_source(replace(source, channel=None)))
    return Selection.among_others(record) if carry_others else Selection.alone(record)


def _same(one: Record, other: Record) -> bool:
    return one.channel == other.channel
