"""Read one channel of a file that stores its channels in turn, sample by sample.

Such a file can only be decoded for all channels at once. Where it has many, each decoded piece
is kept for a while, so that reading a stretch of them all decodes it only once.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

# With fewer samples in a frame, decoding it again costs less than the memory is worth.
_WIDE_FRAME = 8
# Of all the channels together.
PIECE_SAMPLES = 1 << 21
_KEPT_PIECE_SAMPLES = 1 << 18
_KEPT_BYTES = 64_000_000

_kept: LRUCache[tuple[Hashable, int], NDArray[Any]] = LRUCache(_KEPT_BYTES, lambda x: x.nbytes)
_lock = threading.Lock()


def read_pieces(
    file: Hashable,
    decode: Callable[[int, int], NDArray[Any]],
    shape: tuple[int, int],
    columns: slice,
    frames: range,
) -> Iterator[NDArray[Any]]:
    """Yield some columns of these frames, a piece at a time, in the order of their samples.

    `decode(first, last)` gives one row a frame, of a file whose frames and columns are `shape`.
    `file` must be a new object whenever the content has changed.
    """
    n_frames, width = shape
    if width < _WIDE_FRAME:
        step = PIECE_SAMPLES // width
        for first in frames[::step]:
            yield decode(first, min(first + step, frames.stop))[:, columns].ravel()
        return
    step = max(1, _KEPT_PIECE_SAMPLES // width)
    for first in range(frames.start - frames.start % step, frames.stop if frames else 0, step):
        with _lock:
            piece = _kept.get((file, first))
        if piece is None:
            piece = np.ascontiguousarray(decode(first, min(first + step, n_frames)).T)
            with _lock:
                _kept[file, first] = piece
        yield piece[columns, max(frames.start - first, 0) : frames.stop - first].T.ravel()
