"""Open the channel that the settings name, and read it with their corrections."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ecgweb.arrays import Floats
from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.experiment.settings import Source
from ecgweb.records.catalogue import locate
from ecgweb.records.channel import Channel
from ecgweb.records.readers import open_channel
from ecgweb.records.readers.opening import channel_of
from ecgweb.records.readers.parsed import ParsedFile, RawChannel

CHUNK_SAMPLES = 500_000


def open_source(source: Source, path: Path | None = None) -> Channel:
    """Open the record at `path`, or else by the source's name or path, with its corrections."""
    return open_channel(
        path or locate(source.record), channel=source.channel, fs_hz=source.fs, unit=source.unit
    )


def as_samples(values: ArrayLike) -> Floats:
    """Return real numbers as floats, with NaN for any that are masked."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError):
        raise InputError("A record is a name, a path, or an array of real numbers.") from None


def open_array(values: ArrayLike, source: Source) -> Channel:
    """Return one channel of samples in memory, at the source's rate and in its unit."""
    samples = as_samples(values)
    if samples.ndim != 1 or samples.size == 0:
        raise InputError(f"The samples have the shape {samples.shape}. Give one channel, in 1-D.")
    parsed = ParsedFile(channels=(RawChannel.from_array(samples, name=0),))
    return channel_of(parsed, "array", fs_hz=source.fs, unit=source.unit)


def read_samples(channel: Channel, source: Source, start: int, stop: int) -> Floats:
    """Return a stretch of the channel, in which every unusable sample is NaN."""
    check_budget()
    return mark_gaps(channel.read(start, stop), source.gap_value)


def mark_gaps(samples: Floats, gap_value: float | None) -> Floats:
    """Set to NaN, in place, each sample that is infinite or has the user's gap value."""
    samples[np.isinf(samples)] = np.nan
    if gap_value is not None:
        samples[np.isclose(samples, gap_value, rtol=1e-6, atol=0)] = np.nan
    return samples


def read_chunks(channel: Channel, source: Source, chunk: int = CHUNK_SAMPLES) -> Iterator[Floats]:
    """Yield the whole channel, `chunk` samples at a time."""
    for start in range(0, channel.n_samples, chunk):
        yield read_samples(channel, source, start, min(start + chunk, channel.n_samples))


def require_rate(channel: Channel) -> float:
    """Return the channel's rate, or ask the user for it."""
    if channel.fs_hz is None:
        raise InputError(
            "This record does not say at what rate it was sampled. "
            "Give its sampling rate (fs) in Hz, such as 250 or 1000.",
            setting="fs",
        )
    return channel.fs_hz


def corrections(source: Source) -> dict[str, str]:
    """Return the user's corrections as text. The file's name is left out: it may be a person's."""
    return Source.read(vars(source) | {"record": None}).written()
