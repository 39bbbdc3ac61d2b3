"""Filter the chosen leads of a recording, and save them with its other channels."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ecgweb.arrays import Floats
from ecgweb.cleaning.beat_check import BeatCheck, check_beat
from ecgweb.cleaning.channel import filter_channel
from ecgweb.cleaning.hum_report import HumReport, cleaning_report
from ecgweb.cleaning.job import Job, Sink
from ecgweb.cleaning.other_tones import tone_notes
from ecgweb.cleaning.tracking import TrackedLead, track_channels
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import corrections, read_chunks, require_rate
from ecgweb.filters.no_filter import NoFilter
from ecgweb.hum.meter import ChangeMeter
from ecgweb.records.channel import Channel, merged_notes
from ecgweb.records.writers import Description, output_paths, room_beside, spooled, write_channels
from ecgweb.records.writers.description import name_of


@dataclass(frozen=True, kw_only=True)
class FilteredChannel:
    """A channel before and after. It has a hum report if it was taken for a lead."""

    before: Channel
    after: Channel
    hum: HumReport | None = None
    notes: tuple[str, ...] = ()
    delay_ms: float = 0.0
    # A lead's median beat and its intervals, before and after.
    beat: BeatCheck | None = None

    @property
    def filtered(self) -> bool:
        return self.after is not self.before


@dataclass(frozen=True, kw_only=True)
class FilteredRecording:
    """Every channel of a recording after a job, and all that the user should be told."""

    job: Job
    channels: tuple[FilteredChannel, ...]
    delay_ms: float
    notes: tuple[str, ...]
    files: tuple[Path, ...] = ()

    @property
    def leads(self) -> list[FilteredChannel]:
        """The channels that were taken for ECG leads, in the file's order."""
        return [each for each in self.channels if each.hum]

    @property
    def lead(self) -> FilteredChannel:
        main = self.job.selection.leads[0:1] or self.job.selection.channels
        return next(each for each in self.channels if each.before is main[0])


def filter_recording(job: Job, sink: Sink) -> FilteredRecording:
    """Filter each lead, with the first one's delay so that they stay in step."""
    if job.settings.stages or not job.uses_tracker:
        job.selection.require_known_leads()
    tracked = _track(job, sink) if job.uses_tracker else {}
    leads: list[FilteredChannel] = []
    for lead in job.selection.leads:
        delay_ms = leads[0].delay_ms if leads else None
        if job.uses_tracker:
            filtered = _finish_tracked(job, sink, lead, tracked.get(id(lead)), delay_ms)
        else:
            filtered = _filter_lead(job, sink, lead, delay_ms)
        beat = check_beat(lead, filtered.after, job.settings.excerpt.species, job.start_s)
        leads.append(replace(filtered, beat=beat))
    lead_notes = merged_notes([(name_of(each.before), each.notes) for each in leads])
    by_id = {id(each.before): each for each in leads}
    return FilteredRecording(
        job=job,
        channels=tuple(
            by_id.get(id(each)) or FilteredChannel(before=each, after=each)
            for each in job.selection.channels
        ),
        delay_ms=leads[0].delay_ms if leads else 0.0,
        notes=(*job.notes, *lead_notes, *job.selection.notes),
    )


def in_memory(channel: Channel, chunks: Iterable[Floats]) -> Channel:
    """Return the channel with the chunks for its samples. This is a `Sink`."""
    samples = np.concatenate([np.empty(0), *chunks])
    return replace(channel, read=lambda start, stop: samples[start:stop].copy())


def save_filtered(
    job: Job,
    path: Path,
    *,
    force: bool = False,
    comment: Callable[[FilteredRecording], str] = lambda result: (
        f"A delay of {result.delay_ms:.6g} ms was removed."
    ),
    then: Callable[[FilteredRecording], object] = lambda result: None,
) -> FilteredRecording:
    """Filter into a file. `then` is called while the filtered samples can still be read."""
    settings = job.settings
    output_paths(path, force=force, timeline=job.selection.channels[0].timeline)
    with room_beside(path) as scratch:
        result = filter_recording(job, partial(spooled, folder=scratch))
        lead = result.lead.after
        description = Description(
            channels=tuple(each.after for each in result.channels),
            lead=replace(lead, species=settings.excerpt.species or lead.species),
            settings=settings.filter_written() | corrections(settings.excerpt),
            comments=(comment(result), *result.notes),
        )
        written = write_channels(path, description, force=force)
        then(result)
    job = replace(job, selection=job.selection.without(written.left_out))
    return replace(
        result, job=job, files=tuple(written.files), notes=(*result.notes, *written.notes)
    )


def _track(job: Job, sink: Sink) -> dict[int, TrackedLead]:
    slow = job.slow_leads
    leads = [lead for lead in job.selection.leads if lead not in slow]
    # A setting that does not suit a lead is refused before the long work starts.
    for lead in leads:
        job.settings.design(require_rate(lead)).require_length(lead.n_samples)
    # The tracker's matrices are small, so threads would only spin, and could change the rounding.
    with threadpool_limits(1):
        return track_channels(job, leads, sink)


def _filter_lead(job: Job, sink: Sink, lead: Channel, delay_ms: float | None) -> FilteredChannel:
    filtering = filter_channel(lead, job.settings, delay_ms=delay_ms)
    after = sink(lead, _with_progress(job, filtering.chunks))
    report = filtering.hum()
    return FilteredChannel(
        before=lead,
        after=_with_prefilter(after, job.settings),
        hum=report,
        notes=(*report.notes, *filtering.notes),
        delay_ms=filtering.delay_ms,
    )


def _finish_tracked(
    job: Job, sink: Sink, lead: Channel, tracked: TrackedLead | None, delay_ms: float | None
) -> FilteredChannel:
    """Run any stages on the tracker's output, and report. A lead that is unchanged is kept."""
    cleaning = tracked.log.report() if tracked else None
    has_changed = bool(cleaning and cleaning.changed)
    after = tracked.cleaned if tracked and has_changed else lead
    stages_alone = job.settings.but(filter=NoFilter.name)
    stage_notes: tuple[str, ...] = ()
    if job.settings.stages:
        filtering = filter_channel(after, stages_alone, delay_ms=delay_ms, original=lead)
        after = sink(lead, _with_progress(job, filtering.chunks))
        meter, stage_notes, delay_ms = filtering.meter, filtering.notes, filtering.delay_ms
    elif tracked:
        meter = tracked.log.meter
    else:
        meter = ChangeMeter(require_rate(lead))
        for chunk in _with_progress(job, read_chunks(lead, job.settings.excerpt)):
            meter.add(chunk, chunk)
    if after is not lead:
        after = _with_prefilter(after, job.settings if has_changed else stages_alone)
    report = cleaning_report(meter, cleaning, job.start_s, has_stages=bool(job.settings.stages))
    return FilteredChannel(
        before=lead,
        after=after,
        hum=report,
        notes=(*report.notes, *tone_notes(report.other_tones, lead.units), *stage_notes),
        delay_ms=delay_ms or 0.0,
    )


def _with_progress(job: Job, chunks: Iterable[Floats]) -> Iterator[Floats]:
    for chunk in chunks:
        yield chunk
        job.advance(chunk.size)


def _with_prefilter(channel: Channel, settings: Settings) -> Channel:
    return replace(channel, prefilter=f"{channel.prefilter} {_prefilter(settings)}".strip())


def _prefilter(settings: Settings) -> str:
    """Return the filter in the notation of EDF's header, and its name."""
    written = settings.filter_written()
    notched = str(settings.method.mains) if written["filter"] == "hum-tracker" else ""
    parts = [("HP", written.get("highpass")), ("LP", written.get("lowpass"))]
    parts += [("N", hz) for hz in written.get("centers", notched).split(",")]
    words = [f"{kind}:{hz}Hz" for kind, hz in parts if hz]
    return " ".join(words + ([written["filter"]] if written["filter"] != "none" else []))
