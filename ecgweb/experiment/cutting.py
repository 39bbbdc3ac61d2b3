"""Cut an excerpt from a record and resample it, or say why it cannot be scored."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ecgweb.analysis import preprocessing
from ecgweb.analysis.measures import scored_span
from ecgweb.arrays import Floats, Mask, bridge_gaps, runs
from ecgweb.errors import InputError
from ecgweb.experiment.settings import DEFAULT_DURATION_S, Excerpt
from ecgweb.experiment.source import read_samples, require_rate
from ecgweb.records.channel import Channel

MIN_SAMPLES = 20
# How much is read at a time in the search for the signal's onset.
_SEARCH_SAMPLES = 500_000
# Beyond these, a sum of squares overflows or vanishes.
_MIN_PEAK, _MAX_PEAK = 1e-30, 1e30


@dataclass(frozen=True, eq=False)
class Segment:
    """An excerpt's samples, with the mean removed and the `missing` ones interpolated."""

    signal: Floats
    missing: Mask
    fs_hz: float
    start_s: float
    scored: slice
    notes: tuple[str, ...]


def cut(channel: Channel, excerpt: Excerpt, max_samples: int) -> Segment:
    """Read and resample an excerpt, skipping a flat or missing start. Raise if it is unusable."""
    record_fs_hz = require_rate(channel)
    ratio = preprocessing.resampling_ratio(record_fs_hz, excerpt.resample or record_fs_hz)
    fs_hz = float(Fraction(record_fs_hz) * ratio)
    start, stop, notes = _bounds(channel, excerpt, ratio, max_samples)
    if start == 0 and (onset := _signal_onset(channel, excerpt, stop)):
        later = replace(excerpt, start=onset / record_fs_hz)
        start, stop, notes = _bounds(channel, later, ratio, max_samples)
        notes.append(f"There is no signal before {later.start:.6g} s, so the excerpt starts there.")
    samples = read_samples(channel, excerpt, start, stop)
    _require_amplitude_in_range(samples)
    signal, missing = _resampled(samples, ratio)
    scored = scored_span(signal.size, fs_hz)
    _require_not_flat(signal[scored][~missing[scored]], start / record_fs_hz, stop / record_fs_hz)
    return Segment(signal, missing, fs_hz, start / record_fs_hz, scored, tuple(notes))


def _signal_onset(channel: Channel, excerpt: Excerpt, stop: int) -> int | None:
    """Return where the signal begins, if a gap or a flat line fills most of the excerpt."""
    start, size = 0, stop
    while start < channel.n_samples:
        block = read_samples(channel, excerpt, start, start + size + 1)
        changing = np.flatnonzero(np.abs(np.diff(block)) > 0)
        if changing.size:
            onset = start + int(changing[0])
            return onset if 0.8 * stop < onset < channel.n_samples - stop // 10 else None
        start, size = start + size, _SEARCH_SAMPLES
    return None


def _bounds(
    channel: Channel, excerpt: Excerpt, ratio: Fraction, max_samples: int
) -> tuple[int, int, list[str]]:
    """Return the excerpt's start and stop in samples, and a note if it had to be shortened."""
    fs_hz = require_rate(channel)
    length_s = channel.n_samples / fs_hz
    start = round(excerpt.start * fs_hz)
    fewest = math.ceil(MIN_SAMPLES / min(float(ratio), 1))
    if channel.n_samples < fewest:
        raise InputError(
            f"This record has {channel.n_samples} samples, and scoring needs at least {fewest}. "
            "Use a longer recording.",
            setting="record",
        )
    if start > channel.n_samples - fewest:
        latest_s = math.floor(10 * (channel.n_samples - fewest) / fs_hz) / 10
        raise InputError(
            f"The excerpt cannot start at {excerpt.start:g} s: the record ends at {length_s:g} s. "
            f"Choose a start below {latest_s:g} s.",
            setting="start",
        )
    wanted = max(fewest, round(excerpt.duration * fs_hz))
    size = min(wanted, channel.n_samples - start)
    upsampling = max(float(ratio), 1)
    most = math.floor(max_samples / upsampling)
    if size > most and excerpt.duration > DEFAULT_DURATION_S:
        raise InputError(
            f"{size / fs_hz:g} s at {fs_hz * upsampling:g} Hz is more than the "
            f"{max_samples:,} samples that an excerpt may hold. "
            f"Choose a duration of at most {math.floor(most / fs_hz)} s.",
            setting="duration",
        )
    if size > most:
        note = f"The excerpt was cut to {most / fs_hz:.3g} s, the most that fits at this rate."
        return start, start + most, [note]
    if size < wanted:
        note = f"The record ends at {length_s:.6g} s, so the excerpt is {size / fs_hz:.4g} s long."
        return start, start + size, [note]
    return start, start + size, []


def _resampled(samples: Floats, ratio: Fraction) -> tuple[Floats, Mask]:
    """Return the resampled signal, with gaps interpolated and no mean, and its mask of gaps."""
    missing = np.isnan(samples)
    signal = bridge_gaps(samples)
    # Subtract the median first. It makes a flat line exactly zero, where the mean would leave a
    # rounding error that resampling turns into a ripple.
    signal = signal - np.median(signal)
    if ratio != 1:
        signal = preprocessing.resample(signal, ratio)
        gaps, missing = runs(missing), np.zeros(signal.size, bool)
        for gap in gaps:
            missing[math.floor(gap.start * ratio) : math.ceil(gap.stop * ratio)] = True
    return signal - signal.mean(), missing


def _require_amplitude_in_range(samples: Floats) -> None:
    largest = float(np.nanmax(np.abs(samples), initial=0))
    if largest and not _MIN_PEAK <= largest <= _MAX_PEAK:
        raise InputError(
            f"This channel's largest value is {largest:.3g}, and scoring needs one from "
            f"{_MIN_PEAK:g} to {_MAX_PEAK:g}. Rescale it, or choose another channel.",
            setting="channel",
        )


def _require_not_flat(scored: Floats, start_s: float, stop_s: float) -> None:
    if scored.size == 0 or np.ptp(scored) == 0:
        raise InputError(
            f"From {start_s:g} to {stop_s:g} s this channel is "
            f"{'a flat line' if scored.size else 'one gap'}, so there is nothing to score. "
            "Choose another start or channel.",
            setting="start",
        )
