"""Subtract the hum from a record of any length, a piece at a time."""

from collections.abc import Callable, Iterator

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.tracker.estimate import track_hum

# Long chunks are quicker, and at high rates shorter ones save memory.
CHUNK_S = (60.0, 120.0)
CHUNK_SAMPLES = 120_000
OVERLAP_S = 8.0

Reader = Callable[[int, int], Floats]


def stream_without_hum(
    read: Reader, n_samples: int, fs_hz: float, mains_hz: float
) -> Iterator[Floats]:
    """Return consecutive chunks of a record less its hum; `read(start, stop)` gives its samples."""
    # Checked outside the generator, so that the caller hears before it starts to write a file.
    require_trackable(fs_hz, mains_hz)

    def subtract(piece: Floats, _start: int) -> Floats:
        return piece - track_hum(piece, fs_hz, mains_hz).hum

    return (chunk for _, chunk in cross_faded_chunks(read, n_samples, fs_hz, subtract))


def cross_faded_chunks(
    read: Reader, n_samples: int, fs_hz: float, treat: Callable[[Floats, int], Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """Yield each chunk as read and as treated. `treat(piece, start)` gets overlapping pieces."""
    overlap = round(OVERLAP_S * fs_hz)
    # A raised cosine gives least say to the ends of a piece, where its estimate is weakest.
    fade_out = np.cos(np.linspace(0, np.pi / 2, overlap)) ** 2
    # Equal chunks, so that the last is never too short to track.
    count = -(-n_samples // round(np.clip(CHUNK_SAMPLES / fs_hz, *CHUNK_S) * fs_hz))
    previous_tail = None
    for index in range(count):
        start, stop = index * n_samples // count, (index + 1) * n_samples // count
        piece = read(start, min(stop + overlap, n_samples))
        treated = treat(piece, start).copy()
        if previous_tail is not None:
            treated[:overlap] += fade_out * (previous_tail - treated[:overlap])
        chunk, previous_tail = np.split(treated, [stop - start])
        yield piece[: chunk.size], chunk
