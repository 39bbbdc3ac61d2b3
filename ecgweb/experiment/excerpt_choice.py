"""Choose which excerpt of a record to score. Many recordings begin before the leads are on."""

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

# Bounds the search, so that a day's record is not read whole.
_MAX_SEGMENTS = 24


def choose_segment(channel: Channel, excerpt: Excerpt, max_samples: int) -> tuple[Segment, Beats]:
    """Return the excerpt and its beats. With no `start`, take the first that has a heartbeat."""
    if excerpt.start:
        segment = cut(channel, excerpt, max_samples)
        return segment, find_beats(segment.signal, segment.fs_hz)
    first = None
    for segment in sample_segments(channel, excerpt, max_samples):
        first = first or segment
        # A brief excerpt may lie between two beats.
        is_short = segment.signal.size < 3 * segment.fs_hz
        if (beats := find_beats(segment.signal, segment.fs_hz)) or is_short:
            return segment, beats
    assert first
    return first, Beats()


def sample_segments(channel: Channel, excerpt: Excerpt, max_samples: int) -> Iterator[Segment]:
    """Yield excerpts spaced evenly from the record's start, skipping flat or missing ones."""
    step_s = max(excerpt.duration, DEFAULT_DURATION_S)
    length_s = channel.n_samples / require_rate(channel)
    starts_s = np.arange(0, max(length_s - excerpt.duration / 3, step_s), step_s)
    errors = []
    starts_s = starts_s[:: math.ceil(starts_s.size / _MAX_SEGMENTS)]
    for start_s in starts_s:
        try:
            segment = cut(channel, replace(excerpt, start=start_s), max_samples)
        except InputError as error:
            if error.setting != "start" and not start_s:
                raise
            errors.append(error)
            continue
        if start_s:
            note = f"No heartbeat was found at the start, so the excerpt starts at {start_s:g} s."
            segment = replace(segment, notes=(note, *segment.notes))
        yield segment
    if len(errors) == starts_s.size:
        raise errors[0]
