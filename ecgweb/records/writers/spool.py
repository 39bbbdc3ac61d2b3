"""Hold a filtered channel on disk, so that it can be read again like any other."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.channel import Channel
from ecgweb.records.limits import SAMPLE_BYTES


def spooled(channel: Channel, chunks: Iterable[Floats], folder: Path) -> Channel:
    """Return the channel with the chunks for its samples. It lasts as long as the folder."""
    path = folder / f"{secrets.token_hex(6)}.spool"
    with path.open("wb") as file:
        for chunk in chunks:
            file.write(np.where(np.isinf(chunk), np.nan, np.asarray(chunk, float)).tobytes())
    if (total := path.stat().st_size // SAMPLE_BYTES) != channel.n_samples:
        raise ValueError(f"Expected {channel.n_samples} samples, but the chunks held {total}.")

    def read(start: int, stop: int) -> Floats:
        count = max(0, min(stop, total) - start)
        return np.fromfile(path, count=count, offset=min(start, total) * SAMPLE_BYTES)

    return replace(channel, read=read, resolution=None)
