"""Filter the chosen leads of a recording, and save them with its other channels."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ecgweb.arrays import Floats
from ecgweb.cleaning.channel import FilteredChunks, filter_channel
from ecgweb.cleaning.hum_report import HumReport
from ecgweb.cleaning.selection import Selection
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import corrections
from ecgweb.records.channel import Channel, merged_notes
from ecgweb.records.writers import Description, output_paths, room_beside, spooled, write_channels
from ecgweb.records.writers.description import name_of

# Each takes memory, and more than a few would only wait for Python's lock.
WORKERS = min(os.cpu_count() or 1, 3)
# Makes a lead's filtered chunks readable as a record again.
Sink = Callable[[Channel, Iterable[Floats]], Channel]


@dataclass(frozen=True, kw_only=True)
class Job:
    selection: Selection
    settings: Settings
    notes: tuple[str, ...] = ()
    # Notch what the tracker leaves, and hand a lead without hum back untouched.
    thorough: bool = False
    # Leads that are filtered at once.
    workers: int = 1
    # Is told the number of samples in each chunk that is done.
    advance: Callable[[int], object] = lambda n_samples: None


@dataclass(frozen=True, kw_only=True)
class FilteredChannel:
    """A channel before and after. It has an outcome if it was taken for a lead."""

    before: Channel
    after: Channel
    hum: HumReport | None = None
    notes: tuple[str, ...] = ()

    @property
    def filtered(self) -> bool:
        return self.after is not self.before


@dataclass(frozen=True, kw_only=True)
class FilteredRecording:
    job: Job
    channels: tuple[FilteredChannel, ...]
    delay_ms: float
    notes: tuple[str, ...]
    files: tuple[Path, ...] = ()

    @property
    def lead(self) -> FilteredChannel:
        main = self.job.selection.leads[0:1] or self.job.selection.channels
        return next(each for each in self.channels if each.before is main[0])


def filter_recording(job: Job, keep: Sink) -> FilteredRecording:
    """Filter each lead, with the first one's delay so that they stay in step."""
    leads, plans = job.selection.leads, list[FilteredChunks]()
    for lead in leads:
        delay_ms = plans[0].delay_ms if plans else None
        plans.append(filter_channel(lead, job.settings, delay_ms=delay_ms, thorough=job.thorough))
    finished = _run_leads(job, keep, plans)
    on_leads = merged_notes([(name_of(each.before), each.notes) for each in finished])
    by_lead = {id(each.before): each for each in finished}
    return FilteredRecording(
        job=job,
        channels=tuple(
            by_lead.get(id(each)) or FilteredChannel(before=each, after=each)
            for each in job.selection.channels
        ),
        delay_ms=plans[0].delay_ms if plans else 0.0,
        notes=(*job.notes, *on_leads, *job.selection.notes),
    )


def in_memory(channel: Channel, chunks: Iterable[Floats]) -> Channel:
    samples = np.concatenate(list(chunks))
    return replace(channel, read=lambda start, stop: samples[start:stop].copy())


def save_filtered(
    job: Job,
    path: Path,
    *,
    force: bool = False,
    comment: Callable[[FilteredRecording], str] = lambda done: (
        f"A delay of {done.delay_ms:.6g} ms was removed."
    ),
    then: Callable[[FilteredRecording], object] = lambda done: None,
) -> FilteredRecording:
    """Filter into a file. `then` is called while the filtered samples can still be read."""
    settings = job.settings
    output_paths(path, force=force, timeline=job.selection.channels[0].timeline)
    with room_beside(path) as scratch:
        done = filter_recording(job, partial(spooled, folder=scratch))
        lead = done.lead.after
        description = Description(
            channels=tuple(each.after for each in done.channels),
            lead=replace(lead, species=settings.excerpt.species or lead.species),
            settings=settings.filter_written() | corrections(settings.excerpt),
            comments=(comment(done), *done.notes),
        )
        written = write_channels(path, description, force=force)
        then(done)
    return replace(done, files=tuple(written.files), notes=(*done.notes, *written.notes))


def _run_leads(job: Job, keep: Sink, plans: Sequence[FilteredChunks]) -> list[FilteredChannel]:
    given_up = threading.Event()
    finish = partial(_run_lead, job, keep, given_up)
    if job.workers == 1:
        # The server shares out the processor by thread, so its work stays in this one.
        return list(map(finish, job.selection.leads, plans))
    # The tracker's matrices are small, and threads of their own would only spin.
    with threadpool_limits(1), ThreadPoolExecutor(job.workers) as pool:
        try:
            return list(pool.map(finish, job.selection.leads, plans))
        finally:
            given_up.set()


def _run_lead(
    job: Job, keep: Sink, given_up: threading.Event, lead: Channel, plan: FilteredChunks
) -> FilteredChannel:
    def watched() -> Iterator[Floats]:
        for chunk in plan.chunks:
            if given_up.is_set():
                raise InterruptedError
            yield chunk
            job.advance(chunk.size)

    after = keep(lead, watched())
    outcome = plan.hum()
    if outcome.cleaning and not (outcome.cleaning.changed or job.settings.stages):
        return FilteredChannel(before=lead, after=lead, hum=outcome, notes=outcome.notes)
    after = replace(after, prefilter=f"{lead.prefilter} {_prefilter(job.settings)}".strip())
    return FilteredChannel(
        before=lead, after=after, hum=outcome, notes=(*outcome.notes, *plan.notes)
    )


def _prefilter(settings: Settings) -> str:
    """Return the filter in the notation of EDF's header, and its name."""
    written = settings.filter_written()
    notched = str(settings.method.mains) if written["filter"] == "hum-tracker" else ""
    parts = [("HP", written.get("highpass")), ("LP", written.get("lowpass"))]
    parts += [("N", hz) for hz in written.get("centers", notched).split(",")]
    words = [f"{kind}:{hz}Hz" for kind, hz in parts if hz]
    return " ".join(words + ([written["filter"]] if written["filter"] != "none" else []))
