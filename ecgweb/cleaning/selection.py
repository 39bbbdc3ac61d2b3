"""Which channels of a recording are written, and which of those are filtered."""

from dataclasses import dataclass, replace
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source
from ecgweb.records.channel import Channel
from ecgweb.records.writers.description import listed

ALL = "all"


@dataclass(frozen=True, kw_only=True)
class Selection:
    channels: tuple[Channel, ...]
    # Those of them that are filtered, the main one first.
    leads: tuple[Channel, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def alone(cls, channel: Channel) -> Self:
        others = [replace(channel, name=each) for each in channel.all_names if each != channel.name]
        note = f"Left out: {listed(others)}. Set channel to all, or use clean, to keep them."
        return cls(
            channels=(channel,), leads=(channel,), notes=channel.notes + ((note,) if others else ())
        )

    @classmethod
    def among_others(cls, channel: Channel) -> Self:
        """Select every channel, to filter only this one."""
        found = channel.recording()
        channels = tuple(channel if _same(each, channel) else each for each in found.channels)
        return cls(channels=channels, leads=(channel,), notes=channel.notes)

    @classmethod
    def every_lead(cls, channel: Channel) -> Self:
        found = channel.recording()
        main = next(each for each in found.channels if _same(each, channel))
        leads = [main, *(each for each in found.leads if each.fs_hz and each is not main)]
        return cls(channels=found.channels, leads=tuple(leads), notes=found.notes)


def select(source: Source, *, carry_others: bool = False) -> Selection:
    """Open what the source's `channel` names: a channel, or all of them."""
    try:
        channel = open_source(source)
    except InputError as error:
        if (error.setting, source.channel) != ("channel", ALL):
            raise
        return Selection.every_lead(open_source(replace(source, channel=None)))
    return Selection.among_others(channel) if carry_others else Selection.alone(channel)


def _same(one: Channel, other: Channel) -> bool:
    return one.name == other.name
