"""A progress bar, shown only on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from tqdm import tqdm

from ecgweb.cleaning.recording import WORKERS, Job


@contextmanager
def watched(job: Job, label: str | None = None) -> Iterator[Job]:
    """Yield the job with a bar, and with as many workers as a command may take."""
    total = sum(lead.n_samples for lead in job.selection.leads)
    with tqdm(
        None, label, total, unit=" samples", unit_scale=True, leave=False, disable=None
    ) as bar:
        yield replace(job, advance=bar.update, workers=WORKERS)
