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
    """Yield `run` of the whole signal in consecutive pieces, with its gaps.

    `run` must look no further than `margin` samples either way. It is given signals without gaps.
    """
    piece = max(piece, margin)
    signal, missing = np.empty(0), np.empty(0, bool)
    # So many samples at the start of `signal` have been yielded, and are kept as a margin.
    done = 0
    for values, gaps in _bridged(chunks, piece):
        signal, missing = np.concatenate([signal, values]), np.concatenate([missing, gaps])
        while signal.size >= done + piece + margin:
            wanted = slice(done, done + piece)
            yield np.where(missing[wanted], np.nan, run(signal[: wanted.stop + margin])[wanted])
            signal, missing = signal[wanted.stop - margin :], missing[wanted.stop - margin :]
            done = margin
    if signal.size > done:
        yield np.where(missing[done:], np.nan, run(signal)[done : signal.size])


def _bridged(chunks: Iterable[Floats], piece: int) -> Iterator[tuple[Floats, Mask]]:
    """Yield the signal with a straight line across each gap, and where the gaps were.

    A gap that is still open is only counted, so one of any length takes no memory.
    """
    before: float | None = None
    gap = 0
    for chunk in chunks:
        present = np.flatnonzero(~np.isnan(chunk))
        if not present.size:
            gap += chunk.size
            continue
        known = chunk[present[0] : present[-1] + 1]
        after = float(known[0])
        yield from _line(after if before is None else before, after, gap + int(present[0]), piece)
        yield bridge_gaps(known), np.isnan(known)
        before, gap = float(known[-1]), chunk.size - 1 - int(present[-1])
    yield from _line(before or 0.0, before or 0.0, gap, piece)


def _line(before: float, after: float, length: int, piece: int) -> Iterator[tuple[Floats, Mask]]:
    for start in range(0, length, piece):
        positions = np.arange(start, min(start + piece, length))
        yield np.interp(positions, [-1, length], [before, after]), np.ones(positions.size, bool)
