"""Sound-card recordings, WAV or FLAC. Integer samples are given as the counts they are."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.interleaved import read_pieces
from ecgweb.records.readers.parsed import (
    ParsedFile,
    RawChannel,
    quoted_name,
    refuse_if_damaged,
    truncation_error,
)

_BITS = {"PCM_U8": 8, "PCM_S8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
# A recorder that cannot seek leaves about the largest integer in place of the size.
_UNKNOWN_BYTES = 0x7FFF0000
_KIND = "a sound file"


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the header, and return channels that read their samples on demand."""
    with path.open("rb") as file:
        head, size = file.read(8), path.stat().st_size
    if head.startswith(b"fLaC") and path.suffix.lower() == ".dat":
        # The rate and scale of such a file are placeholders.
        raise InputError(f"{quoted_name(path)} is a WFDB signal file. Choose its .hea with it.")
    promised = int.from_bytes(head[4:], "little")
    if head.startswith(b"RIFF") and size < promised < _UNKNOWN_BYTES:
        raise truncation_error(path, size, promised + len(head))
    with refuse_if_damaged(path, _KIND):
        info = soundfile.info(path)
    require_few_channels(info.channels)
    decode = partial(_frames, path, 2.0 ** (_BITS.get(info.subtype, 1) - 1))
    return ParsedFile(
        channels=tuple(
            RawChannel(
                name=index,
                n_samples=info.frames,
                read=partial(_samples, decode, (info.frames, info.channels), index),
                fs_hz=float(info.samplerate),
                resolution=1.0 if info.subtype in _BITS else None,
            )
            for index in range(info.channels)
        )
    )


def _frames(path: Path, full_scale: float, first: int, last: int) -> Floats:
    with refuse_if_damaged(path, _KIND), soundfile.SoundFile(path) as file:
        file.seek(first)
        return np.asarray(file.read(last - first, always_2d=True) * full_scale)


def _samples(
    decode: Callable[[int, int], Floats], shape: tuple[int, int], index: int, start: int, stop: int
) -> Floats:
    pieces = read_pieces(decode, decode, shape, slice(index, index + 1), range(start, stop))
    return np.concatenate([np.empty(0), *pieces])
