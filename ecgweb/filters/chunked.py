"""Filter a signal that arrives in chunks, with the result that one pass over it would give."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ecgweb.arrays import Floats, Mask, bridge_gaps

PIECE_SAMPLES = 500_000


def filter_in_chunks(
    chunks: Iterable[Floats],
    run: Callable[[Floats], Floats],
    margin: int,
    piece: int = PIECE_SAMPLES,
) -> Iterator[Floats]:
    """Apply the filter `run` to overlapping pieces, and yield its output with gaps restored.

    `run` must look no further than `margin` samples either way. It is given signals without gaps.
    """
    piece = max(piece, margin)
    signal, missing = np.empty(0), np.empty(0, bool)
    # How many samples at the start of `signal` were already yielded, and remain only as overlap.
    n_yielded = 0
    for values, gaps in _interpolate_gaps(chunks, piece):
        signal, missing = np.concatenate([signal, values]), np.concatenate([missing, gaps])
        while signal.size >= n_yielded + piece + margin:
            wanted = slice(n_yielded, n_yielded + piece)
            yield np.where(missing[wanted], np.nan, run(signal[: wanted.stop + margin])[wanted])
            signal, missing = signal[wanted.stop - margin :], missing[wanted.stop - margin :]
            n_yielded = margin
    if signal.size > n_yielded:
        yield np.where(missing[n_yielded:], np.nan, run(signal)[n_yielded : signal.size])


def _interpolate_gaps(chunks: Iterable[Floats], piece: int) -> Iterator[tuple[Floats, Mask]]:
    """Yield chunks with their gaps interpolated linearly, each with its mask of missing samples.

    Until a gap ends only its length is kept, so a long one takes no memory.
    """
    before: float | None = None
    gap_length = 0
    for chunk in chunks:
        present = np.flatnonzero(~np.isnan(chunk))
        if not present.size:
            gap_length += chunk.size
            continue
        known = chunk[present[0] : present[-1] + 1]
        after = float(known[0])
        yield from _ramp(
            after if before is None else before, after, gap_length + int(present[0]), piece
        )
        yield bridge_gaps(known), np.isnan(known)
        before, gap_length = float(known[-1]), chunk.size - 1 - int(present[-1])
    yield from _ramp(before or 0.0, before or 0.0, gap_length, piece)


def _ramp(before: float, after: float, length: int, piece: int) -> Iterator[tuple[Floats, Mask]]:
    """Yield, in pieces, the straight line that fills one gap, each with an all-true mask."""
    for start in range(0, length, piece):
        positions = np.arange(start, min(start + piece, length))
        yield np.interp(positions, [-1, length], [before, after]), np.ones(positions.size, bool)
