"""Choose where a record opens. Many recordings begin before the leads are on."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ecgweb.analysis.beats import Beats, find_beats
from ecgweb.errors import InputError
from ecgweb.experiment.cutting import Segment, cut
from ecgweb.experiment.settings import DEFAULT_DURATION_S, Excerpt
from ecgweb.experiment.source import require_rate
from ecgweb.records.channel import Channel

_MOST_STRETCHES = 24


def choose_segment(channel: Channel, excerpt: Excerpt, max_samples: int) -> tuple[Segment, Beats]:
    """Return the excerpt asked for; from the start, the first one that has a heartbeat."""
    if excerpt.start:
        stretch = cut(channel, excerpt, max_samples)
        return stretch, find_beats(stretch.signal, stretch.fs_hz)
    first = None
    for stretch in sample_segments(channel, excerpt, max_samples):
        first = first or stretch
        # A brief excerpt may lie between two beats.
        brief = stretch.signal.size < 3 * stretch.fs_hz
        if (beats := find_beats(stretch.signal, stretch.fs_hz)) or brief:
            return stretch, beats
    assert first
    return first, Beats()


def sample_segments(channel: Channel, excerpt: Excerpt, max_samples: int) -> Iterator[Segment]:
    """Yield the first excerpt and others from all over the record, but none that is empty."""
    step_s = max(excerpt.duration, DEFAULT_DURATION_S)
    length_s = channel.n_samples / require_rate(channel)
    starts_s = np.arange(0, max(length_s - excerpt.duration / 3, step_s), step_s)
    refusals = []
    starts_s = starts_s[:: math.ceil(starts_s.size / _MOST_STRETCHES)]
    for start_s in starts_s:
        try:
            stretch = cut(channel, replace(excerpt, start=start_s), max_samples)
        except InputError as error:
            if error.setting != "start" and not start_s:
                raise
            refusals.append(error)
            continue
        moved = f"No heartbeat was found at the start, so the excerpt starts at {start_s:g} s."
        yield replace(stretch, notes=(moved, *stretch.notes)) if start_s else stretch
    if len(refusals) == starts_s.size:
        raise refusals[0]
