"""A progress bar, shown only on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tqdm import tqdm

from ecgweb.cleaning.job import Job


@contextmanager
def with_progress_bar(job: Job, label: str | None = None) -> Iterator[Job]:
    """Yield the job with a bar that it moves."""
    with tqdm(
        None, label, job.total_samples, unit=" samples", unit_scale=True, leave=False, disable=None
    ) as bar:
        yield replace(job, advance=bar.update)
