"""Run the hum tracker on the leads of a recording together."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.cleaning.job import Job, Sink
from ecgweb.experiment.source import read_samples, require_rate
from ecgweb.hum.chunks import cleaned_chunks
from ecgweb.hum.cleaning import CleaningLog
from ecgweb.records.channel import Channel

# Bounds the memory for a mapping array's hundreds of leads. A clinical ECG has up to 18.
MOST_LEADS_TOGETHER = 18


@dataclass(frozen=True)
class TrackedLead:
    """A lead less its hum, and the log of what was subtracted."""

    cleaned: Channel
    log: CleaningLog


def track_channels(job: Job, leads: Sequence[Channel], sink: Sink) -> dict[int, TrackedLead]:
    """Clean the leads, together where they were recorded together. The keys are their ids."""
    alike: dict[tuple[float, int, object], list[Channel]] = {}
    # In the file's order, which keeps the limb leads in one group.
    order = {id(channel): place for place, channel in enumerate(job.selection.channels)}
    for lead in sorted(leads, key=lambda lead: order.get(id(lead), 0)):
        alike.setdefault((require_rate(lead), lead.n_samples, lead.strip), []).append(lead)
    tracked: dict[int, TrackedLead] = {}
    for each in alike.values():
        for first in range(0, len(each), MOST_LEADS_TOGETHER):
            group = each[first : first + MOST_LEADS_TOGETHER]
            tracked.update(zip(map(id, group), _track_group(job, group, sink), strict=True))
    return tracked


def _track_group(job: Job, leads: Sequence[Channel], sink: Sink) -> list[TrackedLead]:
    fs_hz, n_samples = require_rate(leads[0]), leads[0].n_samples
    logs = [CleaningLog(fs_hz, row) for row in range(len(leads))]
    bounds = [0]

    def read(start: int, stop: int) -> Floats:
        return np.array([read_samples(lead, job.settings.excerpt, start, stop) for lead in leads])

    def chunks() -> Iterator[Floats]:
        mains_hz = job.settings.method.mains
        for chunk in cleaned_chunks(
            read, n_samples, fs_hz, mains_hz, both_mains=job.both_mains, jobs=job.workers
        ):
            for log in logs:
                log.add(chunk)
            bounds.append(chunk.start + chunk.cleaned.shape[1])
            yield chunk.cleaned.ravel()
            job.advance(chunk.cleaned.size)

    # A sink takes one stream, so each chunk's leads are stored one after another.
    stored = sink(replace(leads[0], n_samples=len(leads) * n_samples), chunks())

    def read_row(row: int, start: int, stop: int) -> Floats:
        pieces, stop = [np.empty(0)], min(stop, n_samples)
        while start < stop:
            index = bisect_right(bounds, start)
            first, last = bounds[index - 1], bounds[index]
            offset = len(leads) * first + row * (last - first) - first
            pieces.append(stored.read(offset + start, offset + min(stop, last)))
            start = last
        return np.concatenate(pieces)

    return [
        TrackedLead(replace(lead, read=partial(read_row, row), resolution=None), log)
        for row, (lead, log) in enumerate(zip(leads, logs, strict=True))
    ]
