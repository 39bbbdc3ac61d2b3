"""What is to be done to a recording."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

from ecgweb.arrays import Floats
from ecgweb.experiment.settings import Settings
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.hum.limits import highest_trackable_hz
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.timeline import Timeline

# Stores a channel's new samples, given in chunks, and returns a channel that reads them.
Sink = Callable[[Channel, Iterable[Floats]], Channel]


@dataclass(frozen=True, kw_only=True)
class Job:
    """The channels to write, the leads among them to filter, and the filter."""

    selection: Recording
    settings: Settings
    notes: tuple[str, ...] = ()
    # The tracker also removes steady hum of the other mains.
    both_mains: bool = False
    # A lead whose rate is too low for the tracker passes it by, and is not refused.
    skip_slow_leads: bool = False
    # How many processes may work at once.
    workers: int = 1
    # Is told of each `n` samples done, out of `total_samples`. To cancel the job, it raises.
    advance: Callable[[int], object] = lambda n: None
    # Where the first sample lies in the recording, if this is a window of it.
    start_s: float = 0.0

    @property
    def uses_tracker(self) -> bool:
        return isinstance(self.settings.family, HumTracker)

    @property
    def removes_only_hum(self) -> bool:
        return self.uses_tracker and not self.settings.stages

    @property
    def slow_leads(self) -> list[Channel]:
        """The leads that pass the tracker by."""
        if not (self.uses_tracker and self.skip_slow_leads):
            return []
        mains_hz = self.settings.method.mains
        return [x for x in self.selection.leads if mains_hz > highest_trackable_hz(x.fs_hz or 0)]

    @property
    def total_samples(self) -> int:
        """What `advance` adds up to. The stages are a second pass over a tracked lead."""
        total = sum(lead.n_samples for lead in self.selection.leads)
        if self.uses_tracker and self.settings.stages:
            return 2 * total - sum(lead.n_samples for lead in self.slow_leads)
        return total

    def window(self, start_s: float, end_s: float) -> Self:
        """Return the job for a stretch of the recording, to preview it.

        The channels of its result start at `start_s`. Its report keeps the recording's times.
        """
        cut = {id(each): _cut(each, start_s, end_s) for each in self.selection.channels}
        selection = replace(
            self.selection,
            channels=tuple(cut.values()),
            leads=tuple(cut[id(lead)] for lead in self.selection.leads),
        )
        return replace(self, selection=selection, start_s=self.start_s + max(start_s, 0))


def _cut(channel: Channel, start_s: float, end_s: float) -> Channel:
    if channel.fs_hz is None:
        return channel
    first, last = (
        min(max(round(time_s * channel.fs_hz), 0), channel.n_samples) for time_s in (start_s, end_s)
    )
    return replace(
        channel,
        n_samples=max(last - first, 0),
        digest=f"{channel.digest}:{first}:{last}",
        read=lambda start, stop: channel.read(first + start, min(first + stop, last)),
        timeline=Timeline(),
        open_recording=None,
    )
