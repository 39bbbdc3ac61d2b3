"""Cut a recording into EDF's data records, which may pause between one run and the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ecgweb.records.timeline import Timeline
from ecgweb.records.writers.edf.scale import NUMBER_WIDTH
from ecgweb.records.writers.frames import Frames

# The standard advises data records of at most 61,440 bytes.
_MOST_SAMPLES_A_RECORD = 30_000
# Every record has room for annotations, which would outweigh the samples of a shorter one.
_SHORTEST_RECORD_S = 0.05


@dataclass(frozen=True)
class Run:
    """Data records that follow each other without a pause."""

    # A pause need not last a whole number of frames.
    first_frame: float
    n_records: int


def cut_into_records(frames: Frames, timeline: Timeline) -> tuple[int, Decimal, list[Run]]:
    """Return the frames and the seconds of one data record, and the runs of such records."""
    spans = []
    for onset_s, duration_s in timeline.runs() or [(0, math.inf)]:
        first = onset_s * frames.rate_hz
        count = math.ceil(min(duration_s * frames.rate_hz, max(frames.lengths) - first) - 1e-6)
        if count > 0:
            spans.append((first, count))
    room = max(1, _MOST_SAMPLES_A_RECORD // sum(frames.per_frame))
    counts = [count for _, count in spans]
    # Only the last run may be filled up without a gap, and it is better if even that is not.
    exact = (_dividing_shape(frames.rate_hz, room, each) for each in (counts, counts[:-1]))
    size, record_s = next(
        filter(None, exact if len(spans) > 1 else ()), _shape(frames.rate_hz, room)
    )
    runs: list[Run] = []
    for first, count in spans:
        # A run that was filled up to a whole record may reach the next.
        if runs and first < runs[-1].first_frame + runs[-1].n_records * size - 1e-6:
            earlier = runs.pop().first_frame
            first, count = earlier, math.ceil(first + count - earlier)
        runs.append(Run(first, math.ceil(count / size)))
    return size, record_s, runs


def _dividing_shape(rate_hz: float, room: int, counts: Sequence[int]) -> tuple[int, Decimal] | None:
    """Return the record nearest to 1 s that fills each run exactly, if a header can state it."""
    common = math.gcd(*counts)
    sizes = [
        size
        for size in range(math.ceil(_SHORTEST_RECORD_S * rate_hz), min(common, room) + 1)
        if common % size == 0
    ]
    for size in sorted(sizes, key=lambda size: abs(math.log(size / rate_hz))):
        seconds = f"{size / rate_hz:.6f}".rstrip("0").rstrip(".")
        if len(seconds) <= NUMBER_WIDTH and math.isclose(float(seconds), size / rate_hz):
            return size, Decimal(seconds)
    return None


def _shape(rate_hz: float, room: int) -> tuple[int, Decimal]:
    """Return the frames and seconds of a data record whose ratio best gives the rate."""
    for seconds in range(1, 61 if rate_hz < 1 else 11):
        count = round(rate_hz * seconds)
        if math.isclose(count, rate_hz * seconds, rel_tol=1e-12) and count <= room:
            return count, Decimal(seconds)
    most = min(math.ceil(9 * rate_hz), room)
    counts = np.arange(most // 10 + 1, most + 1)
    durations_s = np.round(counts / rate_hz, 6)
    best = np.argmin(np.abs(counts / durations_s - rate_hz))
    return int(counts[best]), Decimal(f"{durations_s[best]:.6f}"[:NUMBER_WIDTH])
