"""Give a channel the gaps that its file leaves out."""

import dataclasses
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ecgweb.arrays import Floats
from ecgweb.records.readers.parsed import RawChannel

Places = NDArray[np.int64]


def placed(channel: RawChannel, places: Places) -> RawChannel:
    """Return the channel with each sample at its place, and gaps between. The places rise."""

    def read(start: int, stop: int) -> Floats:
        samples = np.full(stop - start, np.nan)
        first, last = np.searchsorted(places, [start, stop]).tolist()
        samples[places[first:last] - start] = channel.read(first, last)
        return samples

    return dataclasses.replace(channel, n_samples=int(places[-1]) + 1, read=read)


def on_one_clock(strips: Sequence[tuple[float, RawChannel]]) -> Iterator[RawChannel]:
    """Yield channels that begin at these times, longest first, the later ones after a gap.

    A cart may record its leads three at a time, beside one that runs throughout.
    """
    earliest_s = min(start_s for start_s, _ in strips)
    for start_s, channel in sorted(strips, key=lambda strip: -round(duration_s(strip[1]), 1)):
        late = round((start_s - earliest_s) * (channel.fs_hz or 0))
        yield dataclasses.replace(
            channel, n_samples=late + channel.n_samples, read=partial(_delayed, channel, late)
        )


def duration_s(channel: RawChannel) -> float:
    return channel.n_samples / (channel.fs_hz or 1)


def _delayed(channel: RawChannel, late: int, start: int, stop: int) -> Floats:
    held = channel.read(max(start - late, 0), max(stop - late, 0))
    return np.concatenate([np.full(stop - start - held.size, np.nan), held])
