"""Insert the gaps that a file leaves out: lost rows, and leads that start late."""

import bisect
import dataclasses
import datetime
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ecgweb.arrays import Floats
from ecgweb.records.readers.parsed import RawChannel

Positions = NDArray[np.int64]
# A cart takes its groups of leads within a minute of each other.
_LONGEST_WAIT_S = 60.0


def with_gaps(channel: RawChannel, positions: Positions) -> RawChannel:
    """Return the channel with each sample at its place, and gaps between. The places rise."""

    def read(start: int, stop: int) -> Floats:
        samples = np.full(stop - start, np.nan)
        first, last = np.searchsorted(positions, [start, stop]).tolist()
        samples[positions[first:last] - start] = channel.read(first, last)
        return samples

    return dataclasses.replace(channel, n_samples=int(positions[-1]) + 1, read=read)


def align_strips(
    strips: Sequence[tuple[float, RawChannel]], start: datetime.datetime | None
) -> Iterator[RawChannel]:
    """Yield channels that begin at these times, longest first, the later ones after a gap.

    A cart may record its leads three at a time, beside one that runs throughout. Strips that lie
    far apart are separate recordings, and each begins at its own first sample.
    """
    longest_wait_s = max(_LONGEST_WAIT_S, *(duration_s(channel) for _, channel in strips))
    origins_s: list[float] = []
    for start_s in sorted(start_s for start_s, _ in strips):
        if not origins_s or start_s - origins_s[-1] > longest_wait_s:
            origins_s.append(start_s)
    for start_s, channel in sorted(strips, key=lambda strip: -round(duration_s(strip[1]), 1)):
        number = bisect.bisect(origins_s, start_s) - 1
        if number:
            later_s = origins_s[number] - origins_s[0]
            own_start = start and start + datetime.timedelta(seconds=later_s)
            note = (
                f"Recorded separately, {later_s:,.0f} s after the file's first strip. A file with "
                "both has them side by side."
            )
            channel = dataclasses.replace(
                channel,
                strip=number,
                start=own_start.isoformat() if own_start else "",
                notes=(note,),
            )
        late = round((start_s - origins_s[number]) * (channel.fs_hz or 0))
        yield dataclasses.replace(
            channel, n_samples=late + channel.n_samples, read=partial(_delayed, channel, late)
        )


def duration_s(channel: RawChannel) -> float:
    """Return the channel's length in seconds, or in samples if its rate is unknown."""
    return channel.n_samples / (channel.fs_hz or 1)


def _delayed(channel: RawChannel, late: int, start: int, stop: int) -> Floats:
    held = channel.read(max(start - late, 0), max(stop - late, 0))
    return np.concatenate([np.full(stop - start - held.size, np.nan), held])
