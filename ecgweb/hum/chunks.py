"""Remove the hum from leads of any length, in overlapping chunks that leave no seams."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.removal import Removal, remove_hum
from ecgweb.parallel import ordered_map

# Long chunks are quicker, and at high rates shorter ones save memory.
CHUNK_S = (60.0, 120.0)
CHUNK_SAMPLES = 120_000
OVERLAP_S = 8.0

# read(start, stop) gives those samples: of one lead, or of several in rows.
Reader = Callable[[int, int], Floats]


@dataclass(frozen=True, kw_only=True, eq=False)
class CleanedChunk:
    """Consecutive samples of every lead, in rows, as they were read and as they were cleaned."""

    start: int
    given: Floats
    cleaned: Floats
    # It starts with the chunk, and runs on through the overlap with the next.
    removal: Removal


def cleaned_chunks(
    read: Reader,
    n_samples: int,
    fs_hz: float,
    mains_hz: float,
    *,
    both_mains: bool = False,
    jobs: int = 1,
) -> Iterator[CleanedChunk]:
    """Yield the chunks in order. Their bounds, and so the output, do not depend on `jobs`."""
    overlap = round(OVERLAP_S * fs_hz)
    # A raised cosine gives least weight to the ends of a chunk, where its estimate is weakest.
    fade_out = np.cos(np.linspace(0, np.pi / 2, overlap)) ** 2
    # Equal chunks, so that the last is never too short to track.
    count = -(-n_samples // round(np.clip(CHUNK_SAMPLES / fs_hz, *CHUNK_S) * fs_hz))
    bounds = [(i * n_samples // count, (i + 1) * n_samples // count) for i in range(count)]
    pieces = (np.atleast_2d(read(start, min(stop + overlap, n_samples))) for start, stop in bounds)
    remove = partial(remove_hum, fs_hz=fs_hz, mains_hz=mains_hz, both_mains=both_mains)
    results = ordered_map(remove, pieces, min(jobs, count))
    tail = None
    for (start, stop), (given, removal) in zip(bounds, results, strict=True):
        cleaned = removal.cleaned.copy()
        if tail is not None:
            cleaned[:, :overlap] += fade_out * (tail - cleaned[:, :overlap])
        cleaned, tail = np.split(cleaned, [stop - start], axis=1)
        yield CleanedChunk(
            start=start, given=given[:, : stop - start], cleaned=cleaned, removal=removal
        )


def stream_without_hum(
    read: Reader, n_samples: int, fs_hz: float, mains_hz: float
) -> Iterator[Floats]:
    """Subtract the hum from one lead of any length, in constant memory.

    Parameters
    ----------
    read : callable
        `read(start, stop)` returns those samples. NaN marks a gap.
    n_samples : int
        The length of the lead.
    fs_hz, mains_hz : float
        The sampling rate, and the nominal mains frequency.

    Returns
    -------
    iterator of ndarray
        Consecutive chunks of the lead less its hum.

    Examples
    --------
    >>> lead = np.zeros(100_000)
    >>> [chunk.size for chunk in stream_without_hum(lambda a, b: lead[a:b], lead.size, 500, 50)]
    [50000, 50000]
    """
    # Checked at once, so that the caller hears before it starts to write a file.
    require_trackable(fs_hz, mains_hz)
    return (chunk.cleaned[0] for chunk in cleaned_chunks(read, n_samples, fs_hz, mains_hz))
