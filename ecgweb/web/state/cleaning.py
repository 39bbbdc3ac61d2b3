"""What an address of the Clean page asks for, and the cleaning that answers it."""

import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ecgweb.budget import check_budget
from ecgweb.cleaning import defaults
from ecgweb.cleaning.job import Job
from ecgweb.cleaning.recording import FilteredRecording, filter_recording, in_memory, save_filtered
from ecgweb.cleaning.selection import ALL, select
from ecgweb.errors import InputError
from ecgweb.experiment.excerpt_choice import choose_segment
from ecgweb.experiment.mains import settings_given
from ecgweb.experiment.settings import Excerpt, Source
from ecgweb.experiment.source import require_rate
from ecgweb.filters.stages import Stages
from ecgweb.records.channel import Channel, Recording
from ecgweb.records.writers import safe_stem
from ecgweb.records.writers.description import name_of
from ecgweb.reporting.clean_report import report_html
from ecgweb.reporting.clean_summary import CleanSummary, Strip, summarize
from ecgweb.reporting.cleaning import methods_sentence
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Choice
from ecgweb.web.server import browser
from ecgweb.web.server.jobs.service import jobs
from ecgweb.web.server.response_cache import forbid_caching
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError, is_upload
from ecgweb.web.state.links import Query

# How a record is read. Only these follow a link from another page, so no filter comes unasked.
RECORD_SETTINGS = (*Source.declared(), "species")
_CLEANING_SETTINGS = ("fs", "unit", "gap_value", "species", "mains", *Stages.declared())

SUFFIXES = {"csv": ".csv", "edf": ".edf", "bdf": ".bdf", "wfdb": ".hea"}
_FORMAT = Setting(
    name="format",
    kind=Choice({key: key.upper() for key in SUFFIXES}),
    default=None,
    label="Format",
    help="The format of the cleaned file.",
)
HOSTED_RECORD_SAMPLES = 3_000_000
# The leads of a recording with more samples take over about two seconds, and are previewed.
_SHORT_SAMPLES = 400_000
# A preview is as long as its samples allow, within these bounds.
_PREVIEW_S = (10.0, 30.0)
_COPY_BYTES = 1 << 18


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A short recording, or a window of a long one, with all its samples before and after."""

    summary: CleanSummary
    strips: tuple[Strip, ...]


@dataclass(frozen=True, eq=False)
class CleanRequest:
    """A recording, and how it is to be cleaned."""

    # With no channel, unless one was chosen that is not taken for an ECG.
    excerpt: Excerpt
    selection: Recording
    values: dict[str, str]
    # The lead to show in detail.
    lead: Channel
    suffix: str
    stem: str

    @classmethod
    def read(cls, query: Query) -> Self:
        """Open an address's recording, and refuse any setting that does not suit it."""
        library = services().library
        named = Excerpt.read(record_settings(query))
        excerpt = replace(named, channel=None)
        selection = select(replace(named, channel=ALL), opener=library.open)
        lead = library.open(named) if named.channel else selection.leads[0]
        if lead.name not in [each.name for each in selection.leads]:
            excerpt, selection = named, lead.recording()
        values = {name: query[name] for name in _CLEANING_SETTINGS if query.get(name)}
        if stages := Stages.read(values):
            settings = settings_given(defaults.with_clean_defaults(values)).but(filter="none")
            for fs_hz in {require_rate(each) for each in selection.leads}:
                settings.design(fs_hz)
        else:
            values = {name: text for name, text in values.items() if name not in stages.declared()}
        require_rate(lead)
        suffix = SUFFIXES.get(_FORMAT.read(query.get("format"))) or defaults.default_suffix(
            library.path(named.record), selection.channels
        )
        source = lead.record_name if is_upload(named.record) else named.record
        return cls(excerpt, selection, values, lead, suffix, safe_stem(f"{source[:60]}-clean"))

    @property
    def lead_name(self) -> str:
        return name_of(self.lead)

    @property
    def length_s(self) -> float:
        return max(each.n_samples / require_rate(each) for each in self.selection.leads)

    @property
    def preview_s(self) -> float:
        """How much of a long recording is cleaned at once, for the plots."""
        rate_hz = sum(require_rate(each) for each in self.selection.leads)
        return min(max(_SHORT_SAMPLES / rate_hz, _PREVIEW_S[0]), _PREVIEW_S[1])

    @property
    def is_long(self) -> bool:
        """Whether the whole recording is left to a job."""
        n_samples = sum(each.n_samples for each in self.selection.leads)
        return n_samples > _SHORT_SAMPLES and self.length_s > self.preview_s

    @property
    def job_id(self) -> str:
        """The id of this browser's job on the whole recording."""
        forbid_caching()
        key = (self.selection.leads[0].digest, self.excerpt, self.values, self.suffix)
        return jobs().id_of(browser.share(), key)

    def require_hostable(self) -> None:
        require_hostable(self.selection, "Run the lab on your own computer to clean all of it.")

    def whole(self) -> Cleaned:
        """Return a short recording, cleaned."""
        return self._remembered(None, lambda: defaults.cleaning_job(self.selection, self.values))

    def preview(self, from_s: float, to_s: float) -> Cleaned:
        """Return a window that holds this span, or its start, cleaned by itself."""
        # Windows start on a grid, so that a small move meets the same one in the cache.
        grid_s = self.preview_s / 3
        room_s = max(self.preview_s - (to_s - from_s), 0)
        start_s = max(grid_s * round((from_s - room_s / 2) / grid_s), from_s - room_s)
        start_s = max(min(start_s, from_s, self.length_s - self.preview_s), 0)

        def windowed() -> Job:
            # The mains is sought in the window alone, as seeking it in the whole may take minutes.
            uncut = Job(selection=self.selection, settings=settings_given({}))
            window = uncut.window(start_s, start_s + self.preview_s)
            return replace(defaults.cleaning_job(window.selection, self.values), start_s=start_s)

        return self._remembered(start_s, windowed)

    def first_heartbeat_s(self) -> float:
        """Return the start of the first stretch with a heartbeat, or 0."""
        library = services().library

        def sought() -> float:
            with suppress(InputError):
                excerpt = replace(self.excerpt, duration=self.preview_s)
                lead = self.selection.leads[0]
                return choose_segment(lead, excerpt, library.max_samples)[0].start_s
            return 0.0

        return library.remember(self.excerpt, "first heartbeat", sought)

    def finished_summary(self) -> CleanSummary | None:
        """Return the summary of the whole recording, if its job has finished."""
        with suppress(StoreUnavailableError):
            if isinstance(summary := jobs().value(self.job_id), CleanSummary):
                return summary
        return None

    def save(
        self, folder: Path, tell: Callable[[float], None] = lambda share: None
    ) -> tuple[CleanSummary, Path]:
        """Clean the whole recording into a zip, with its report. `tell` hears the share done.

        It needs no request, so a job can run it.
        """
        job, done = defaults.cleaning_job(self.selection, self.values), 0
        before_writing: list[tuple[CleanSummary, int]] = []

        def advance(n_samples: int) -> None:
            nonlocal done
            done += n_samples
            tell(done / job.total_samples)

        result = save_filtered(
            replace(job, advance=advance),
            folder / (self.stem + self.suffix),
            comment=methods_sentence,
            then=lambda result: before_writing.append((summarize(result), len(result.notes))),
        )
        # What the writer had to change is known only now.
        summary, n_notes = before_writing[0]
        summary = replace(summary, notes=(*summary.notes, *result.notes[n_notes:]))
        report = folder / f"{self.stem}-report.html"
        report.write_text(report_html(summary), encoding="utf-8")
        return summary, zipped([*result.files, report], folder / f"{self.stem}.zip")

    def _remembered(self, start_s: float | None, job: Callable[[], Job]) -> Cleaned:
        def cleaned() -> Cleaned:
            return _with_samples(filter_recording(job(), in_memory))

        key = ("cleaned", self.values, start_s)
        return services().library.remember(self.excerpt, key, cleaned, None)


def record_settings(query: Query) -> dict[str, str]:
    """Return the part of an address that says how its record is read."""
    return {name: query[name] for name in RECORD_SETTINGS if name in query}


def require_hostable(selection: Recording, remedy: str) -> None:
    """Refuse a recording that is more than a hosted server filters at once."""
    n_samples = sum(channel.n_samples for channel in selection.channels)
    if services().config.hosted and n_samples > HOSTED_RECORD_SAMPLES:
        raise InputError(
            f"This record has {n_samples:,} samples, and this server filters at most "
            f"{HOSTED_RECORD_SAMPLES:,} at once. {remedy}"
        )


def zipped(paths: list[Path], target: Path) -> Path:
    """Put files into a zip, giving way to other users between pieces."""
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for path in paths:
            is_huge = path.stat().st_size > zipfile.ZIP64_LIMIT // 2
            with (
                path.open("rb") as file,
                archive.open(path.name, "w", force_zip64=is_huge) as entry,
            ):
                while piece := file.read(_COPY_BYTES):
                    check_budget()
                    entry.write(piece)
    return target


def _with_samples(result: FilteredRecording) -> Cleaned:
    summary = summarize(result)
    span_s = summary.start_s, summary.end_s
    return Cleaned(summary, tuple(Strip.of(x, span_s[0], *span_s) for x in result.leads))
