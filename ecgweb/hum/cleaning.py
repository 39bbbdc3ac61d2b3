"""Clean one lead of any length, and account for what was done to it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats, Mask, runs
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.meter import LineChange, LineMeter, compare_lines
from ecgweb.hum.notching import notch_what_is_left
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.stream import Reader, cross_faded_chunks

# Stretches this near each other are reported as one.
JOINED_S = 2.0

Stretch = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class CleaningReport:
    """What became of one lead. A stretch is its start and end, in seconds from the first sample."""

    changed: bool
    """False if every sample came back as it was."""
    lines: tuple[LineChange, ...]
    """Each line that was plain or was tracked, over the whole lead."""
    notched: tuple[Stretch, ...]
    """Where a line was plainly there and the tracker could not model it."""
    uncleaned: tuple[Stretch, ...]
    """Where a line is plain even after the notch."""


class LeadCleaning:
    """Iterate over this for the cleaned chunks, and then ask for its report."""

    def __init__(self, read: Reader, n_samples: int, fs_hz: float, mains_hz: float) -> None:
        require_trackable(fs_hz, mains_hz)
        self._fs_hz, self._mains_hz = fs_hz, mains_hz
        self._chunks = cross_faded_chunks(read, n_samples, fs_hz, self._treat)
        # Of the lead as it was read, and as it was cleaned.
        self.meters = LineMeter(fs_hz), LineMeter(fs_hz)
        self._changed = False
        self._tracked: set[int] = set()
        self._notched: list[Stretch] = []
        self._uncleaned: list[Stretch] = []

    def __iter__(self) -> Iterator[Floats]:
        return self

    def __next__(self) -> Floats:
        given, cleaned = next(self._chunks)
        before, after = self.meters
        before.add(given)
        after.add(cleaned)
        self._changed = self._changed or not np.array_equal(given, cleaned, equal_nan=True)
        return cleaned

    def report(self) -> CleaningReport:
        """Return the account of the chunks that have been taken so far."""
        return CleaningReport(
            changed=self._changed,
            lines=compare_lines(*self.meters, self._mains_hz, also=self._tracked),
            notched=_joined(self._notched),
            uncleaned=_joined(self._uncleaned),
        )

    def _treat(self, piece: Floats, start: int) -> Floats:
        track = track_hum(piece, self._fs_hz, self._mains_hz)
        tracked = piece - track.hum if track.harmonics else piece
        result = notch_what_is_left(piece, tracked, self._fs_hz, self._mains_hz)
        self._tracked.update(track.harmonics)
        self._notched += self._stretches(result.notched, start)
        self._uncleaned += self._stretches(result.uncleaned, start)
        return result.signal

    def _stretches(self, samples: Mask, start: int) -> list[Stretch]:
        fs_hz = self._fs_hz
        edges = [((start + run.start) / fs_hz, (start + run.stop) / fs_hz) for run in runs(samples)]
        return list(_joined(edges))


def clean_lead(read: Reader, n_samples: int, fs_hz: float, mains_hz: float) -> LeadCleaning:
    """Track the hum, and notch what is plainly left. `read(start, stop)` gives the samples."""
    return LeadCleaning(read, n_samples, fs_hz, mains_hz)


def _joined(stretches: list[Stretch]) -> tuple[Stretch, ...]:
    joined: list[Stretch] = []
    for start_s, end_s in sorted(stretches):
        if joined and start_s <= joined[-1][1] + JOINED_S:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end_s))
        else:
            joined.append((start_s, end_s))
    return tuple(joined)
