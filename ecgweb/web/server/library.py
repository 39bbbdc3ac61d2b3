"""The records that a page may name, and their prepared excerpts. No name leads to another file."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from ecgweb.analysis.interference import Interference
from ecgweb.experiment.reference import Reference, prepare
from ecgweb.experiment.result import Result, add_interference, run
from ecgweb.experiment.settings import Excerpt, Settings, Source
from ecgweb.experiment.source import open_source
from ecgweb.filters.design import Adaptive
from ecgweb.records import catalogue
from ecgweb.records.channel import Channel
from ecgweb.web.server.cache import EXCERPTS, STUDIES, Cache, Region
from ecgweb.web.server.response_cache import forbid_caching
from ecgweb.web.server.scheduler import uninterrupted
from ecgweb.web.server.uploads.store import Store, is_upload

T = TypeVar("T")


@dataclass(frozen=True)
class Library:
    cache: Cache
    uploads: Store
    max_samples: int

    def open(self, source: Source) -> Channel:
        return open_source(source, self.path(source.record))

    def path(self, name: str) -> Path:
        if name not in catalogue.BUNDLED_LABELS:
            forbid_caching()
        return self.uploads.path(name) if is_upload(name) else catalogue.find(name)

    def label(self, name: str) -> str:
        if is_upload(name):
            forbid_caching()
        return self.uploads.get(name).label if is_upload(name) else catalogue.label(name)

    def load(self, excerpt: Excerpt) -> Reference:
        """A `Loader` that keeps what it has prepared."""

        def prepared() -> Reference:
            # Everyone on a listed record may be waiting for this; an upload has one user.
            with nullcontext() if is_upload(excerpt.record) else uninterrupted():
                return prepare(self.open(excerpt), excerpt, self.max_samples)

        return self.remember(excerpt, None, prepared, EXCERPTS)

    def result(self, settings: Settings) -> Result:
        """Run an experiment. An adaptive filter is slow, so its clean run is kept."""
        reference = self.load(settings.excerpt)
        design = settings.design(reference.fs_hz)
        if isinstance(design, Adaptive):
            clean = self.kept_result(replace(settings, interference=Interference()))
            return add_interference(replace(clean, design=design), settings)
        return run(settings, reference, design)

    def kept_result(self, settings: Settings) -> Result:
        """Return a result that is slow, or will be asked for again; too large to share."""
        excerpt = settings.excerpt
        return self.remember(excerpt, settings, lambda: run(settings, self.load(excerpt)), None)

    def remember(
        self,
        excerpt: Excerpt,
        key: object,
        compute: Callable[[], T],
        region: Region | None = STUDIES,
    ) -> T:
        """Cache something computed from an excerpt, under the content of the record's files."""
        # What comes of an upload is never written down, so that deleting it leaves nothing.
        region = None if is_upload(excerpt.record) else region
        content = (self.open(excerpt).digest, excerpt, self.max_samples, key)
        return self.cache.remember(content, compute, region)
