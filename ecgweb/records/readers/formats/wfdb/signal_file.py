"""One signal file of a WFDB record, decoded a stretch at a time.

wfdb's public reader parses the header anew at each call, cannot seek if that gives no length,
and refuses a file that ends early.
"""

import bisect
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.readers.formats.wfdb.header import Header, Signal, sibling_file
from ecgweb.records.readers.formats.wfdb.packing import PACKINGS, Integers
from ecgweb.records.readers.interleaved import PIECE_SAMPLES, read_pieces
from ecgweb.records.readers.parsed import import_for_file, quoted_name, refuse_if_damaged

_DIFFERENCES = "8"
_FLAC_BITS = {"508": 8, "516": 16, "524": 24}
_KIND = "a WFDB signal file"


@dataclass(frozen=True, eq=False)
class SignalFile:
    """A file of frames, each holding one or more samples of every signal in it."""

    path: Path
    signals: tuple[Signal, ...]
    # The whole frames that it holds, up to the number that the header promises.
    n_frames: int

    @classmethod
    def of(cls, header_path: Path, header: Header, file_name: str) -> Self:
        path = sibling_file(header_path, file_name)
        signals = tuple(signal for signal in header.signals if signal.file_name == file_name)
        first, frame = signals[0], sum(signal.per_frame for signal in signals)
        if first.format not in PACKINGS | _FLAC_BITS:
            raise InputError(
                f"{quoted_name(header_path)} gives the signal format {first.format[:9]}, and only "
                f"{', '.join(PACKINGS | _FLAC_BITS)} can be read. Convert the record."
            )
        with refuse_if_damaged(path, _KIND):
            if frame > PIECE_SAMPLES:
                raise ValueError("No real frame is this large.")
            if first.format in _FLAC_BITS:
                held = _flac_frames(path, signals)
            else:
                size = max(0, path.stat().st_size - first.offset)
                held = PACKINGS[first.format].samples_in(size) // frame
        return cls(path, signals, min(held, header.n_frames or held))

    def read(self, index: int, start: int, stop: int) -> Floats:
        """Return samples of one of the file's signals, at its own rate and in its unit."""
        signal, stored = self.signals[index], self.signals[0].format
        samples = np.full(stop - start, np.nan)
        # A skewed signal is stored that many frames late, so its last ones are missing.
        start, stop = (each + signal.skew * signal.per_frame for each in (start, stop))
        first, last = start // signal.per_frame, min(-(-stop // signal.per_frame), self.n_frames)
        sizes = [each.per_frame for each in self.signals]
        columns = slice(sum(sizes[:index]), sum(sizes[: index + 1]))
        # In a file of differences, a value is the sum of all those before it.
        frames = range(0 if stored == _DIFFERENCES else first, last)
        value, done = signal.first_value, frames.start * signal.per_frame
        with refuse_if_damaged(self.path, _KIND):
            for digits in read_pieces(
                self, self._frames, (self.n_frames, sum(sizes)), columns, frames
            ):
                if stored == _DIFFERENCES:
                    digits = value + np.cumsum(digits, dtype=np.int64)
                    value = int(digits[-1])
                at, done = done - start, done + digits.size
                digits = digits[max(-at, 0) : samples.size - at]
                piece = samples[max(at, 0) :][: digits.size]
                np.divide(digits - float(signal.baseline), signal.gain, out=piece)
                if stored != _DIFFERENCES:
                    bits = _FLAC_BITS.get(stored) or PACKINGS[stored].bits
                    piece[digits == -(2 ** (bits - 1))] = np.nan
        return samples

    def _frames(self, first: int, last: int) -> Integers:
        """Return the integers of these frames, one row a frame."""
        if self.signals[0].format in _FLAC_BITS:
            digits = _flac_digits(self.path, self.signals, first, last)
            by_frame = digits.reshape(last - first, -1, len(self.signals))
            return by_frame.swapaxes(1, 2).reshape(last - first, -1)
        packing, sizes = PACKINGS[self.signals[0].format], [s.per_frame for s in self.signals]
        per_group, group_bytes = len(packing.needs), packing.needs[-1]
        n_samples = (last - first) * sum(sizes)
        group, skipped = divmod(first * sum(sizes), per_group)
        groups = np.zeros((-(-(skipped + n_samples) // per_group), group_bytes), np.uint8)
        with self.path.open("rb") as file:
            file.seek(self.signals[0].offset + group * group_bytes)
            if packing.samples_in(file.readinto(groups.data)) < skipped + n_samples:
                raise ValueError("The file has shrunk.")
        return packing.unpack(groups).ravel()[skipped:][:n_samples].reshape(last - first, -1)


def _flac_digits(path: Path, signals: tuple[Signal, ...], first: int, last: int) -> Integers:
    """Return these frames of a FLAC file, with one column a signal."""
    soundfile = import_for_file("soundfile", path)
    per_frame = signals[0].per_frame
    with soundfile.SoundFile(path) as file:
        file.seek(signals[0].offset + first * per_frame)
        digits: Integers = file.read((last - first) * per_frame, dtype="int32", always_2d=True)
        bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[file.subtype]
    alike = all(signal.per_frame == per_frame for signal in signals)
    if not alike or digits.shape != ((last - first) * per_frame, len(signals)):
        raise ValueError("The file does not hold what its header says.")
    # soundfile fills the whole integer, whatever the file's own width.
    return digits >> (32 - bits)


def _flac_frames(path: Path, signals: tuple[Signal, ...]) -> int:
    """Return the frames that can be decoded: a FLAC file that was cut states its full length."""
    soundfile = import_for_file("soundfile", path)

    def is_lost(frame: int) -> bool:
        try:
            _flac_digits(path, signals, frame, frame + 1)
        except (soundfile.SoundFileError, ValueError):
            return True
        return False

    stated: int = (soundfile.info(path).frames - signals[0].offset) // signals[0].per_frame
    return bisect.bisect(range(stated), False, key=is_lost) if is_lost(stated - 1) else stated
