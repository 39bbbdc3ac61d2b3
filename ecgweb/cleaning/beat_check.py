"""Measure what cleaning did to a lead's heartbeat, on one stretch of bounded length."""

from dataclasses import dataclass, replace

import numpy as np

from ecgweb.analysis.intervals import BeatComparison, MeasuredBeat, compare_cleaned
from ecgweb.budget import check_budget
from ecgweb.records.channel import Channel

# Long enough for hum to average out of the median beat to about a tenth.
_STRETCH_S = 60
_MOST_SAMPLES = 240_000
# So many stretches are compared, each by its middle seconds; so many are searched for beats.
_CANDIDATES, _GLANCE_S = 12, 4
_MOST_TRIES = 4


@dataclass(frozen=True)
class BeatCheck:
    """A lead's median beat before and after, and the stretch that it was taken from."""

    measured: BeatComparison
    start_s: float
    end_s: float


def check_beat(
    before: Channel, after: Channel, species: str | None = None, start_s: float = 0
) -> BeatCheck | None:
    """Compare a lead's median beats where it was changed the most, among a few stretches.

    `species` overrides the file's, and `start_s` is the time of the channels' first sample.
    Return None if no heartbeat is found.
    """
    fs_hz, n_samples = before.fs_hz, before.n_samples
    if not (fs_hz and n_samples):
        return None
    size = min(round(_STRETCH_S * fs_hz), _MOST_SAMPLES, n_samples)
    count = min(_CANDIDATES, -(-n_samples // size))
    starts = np.linspace(0, n_samples - size, count).astype(int).tolist()
    glance = min(round(_GLANCE_S * fs_hz), size)

    def change(start: int) -> float:
        span = start + (size - glance) // 2, start + (size + glance) // 2
        return float(np.nansum((before.read(*span) - after.read(*span)) ** 2))

    for start in sorted(starts, key=change, reverse=True)[:_MOST_TRIES]:
        check_budget()
        recorded, cleaned = (each.read(start, start + size) for each in (before, after))
        # A gap value that the user named is a gap only in the result.
        recorded[np.isnan(cleaned)] = np.nan
        if measured := compare_cleaned(recorded, cleaned, fs_hz, species or before.species):
            measured = replace(measured, before=_slim(measured.before), after=_slim(measured.after))
            return BeatCheck(measured, start_s + start / fs_hz, start_s + (start + size) / fs_hz)
    return None


def _slim(measured: MeasuredBeat) -> MeasuredBeat:
    """Drop the single beats. Only marking needs them, and a report may hold hundreds of leads."""
    return replace(measured, beat=replace(measured.beat, deviations=np.empty((0, 0))))
