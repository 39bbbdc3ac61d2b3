"""The header and data records of an EDF file. edfio is handed only the header.

Its reader decodes every signal of a stretch, which for one channel of many is far too slow.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any, Self

import edfio
import numpy as np
from numpy.typing import NDArray

from ecgweb.arrays import Floats
from ecgweb.lazy import cached_property
from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.formats.wfdb.packing import PACKINGS
from ecgweb.records.readers.parsed import truncation_error

KIND = "EDF or BDF"
PATIENT, RECORDING, START = slice(8, 88), slice(88, 168), slice(168, 184)
_VARIANT, _N_RECORDS, _DURATION = slice(192, 197), slice(236, 244), slice(244, 252)
_FIELD_BYTES = 256
# Skipping fewer bytes than this takes longer than reading them.
_WORTH_A_SEEK_BYTES = 8192
_STAMP_ERROR_S, _SHORTEST_PAUSE_S = 1e-6, 1e-3

Signal = edfio.EdfSignal | edfio.BdfSignal


@dataclass(frozen=True, kw_only=True)
class DataRecords:
    """Where each signal lies in an EDF file, whose body is a series of equal data records."""

    path: Path
    header: bytes
    size_bytes: int
    # The whole records that the file holds, and those that its header promises.
    count: int
    promised: int
    duration_s: float
    # The offset and size, within a record, of each signal of samples and of annotations.
    signal_spans: tuple[tuple[int, int], ...]
    annotation_spans: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, path: Path) -> Self:
        size = path.stat().st_size
        with path.open("rb") as file:
            header = bytearray(file.read(_FIELD_BYTES).replace(b"\0", b" "))
            n_signals = int(header[_FIELD_BYTES - 4 :])
            require_few_channels(n_signals - 1)
            header += file.read(_FIELD_BYTES * max(n_signals, 0)).replace(b"\0", b" ")
        if size < _FIELD_BYTES * (1 + n_signals):
            raise truncation_error(path, size, _FIELD_BYTES * (1 + n_signals))

        def fields(before: int, width: int) -> list[bytearray]:
            start = _FIELD_BYTES + before * n_signals
            return [header[start + i * width : start + (i + 1) * width] for i in range(n_signals)]

        # Some devices write decimal commas, at which edfio would leave the samples unscaled.
        ranges = slice(_FIELD_BYTES + 104 * n_signals, _FIELD_BYTES + 136 * n_signals)
        for numbers in (_DURATION, ranges):
            header[numbers] = header[numbers].replace(b",", b".")
        sizes = [int(count) * (3 if header[0] == 0xFF else 2) for count in fields(216, 8)]
        held, promised = (size - len(header)) // sum(sizes), int(header[_N_RECORDS])
        if held == 0 < promised:
            raise truncation_error(path, size, len(header) + promised * sum(sizes))
        # A recorder that was not stopped properly leaves the count at −1 or 0.
        promised = promised if promised > 0 else held
        own_label = b"BDF Annotations" if header[0] == 0xFF else b"EDF Annotations"
        offsets = accumulate(sizes[:-1], initial=0)
        spans = list(zip(zip(offsets, sizes, strict=True), fields(0, 16), strict=True))
        return cls(
            path=path,
            header=bytes(header),
            size_bytes=sum(sizes),
            count=min(held, promised),
            promised=promised,
            duration_s=float(header[_DURATION]),
            signal_spans=tuple(span for span, label in spans if label.rstrip() != own_label),
            annotation_spans=tuple(span for span, label in spans if b"DF Annotations" in label),
        )

    @property
    def is_bdf(self) -> bool:
        return self.header[0] == 0xFF

    def signals(self) -> tuple[Signal, ...]:
        """Return what the header says of each signal but the annotations."""
        content = bytearray(self.header)
        content[_N_RECORDS] = b"0       "
        read = edfio.read_bdf if self.is_bdf else edfio.read_edf
        return read(bytes(content), header_encoding="latin-1").signals

    def digits(self, index: int, wanted: range) -> NDArray[np.integer[Any]]:
        """Return one signal's integers in these records, one row a record."""
        offset, size = self.signal_spans[index]
        if self.size_bytes - size < _WORTH_A_SEEK_BYTES:
            content = self._bytes(wanted.start * self.size_bytes, len(wanted) * self.size_bytes)
            rows = np.frombuffer(content, np.uint8).reshape(len(wanted), self.size_bytes)
            rows = np.ascontiguousarray(rows[:, offset : offset + size])
        else:
            content = b"".join(self._fields(wanted, [(offset, size)]))
            rows = np.frombuffer(content, np.uint8).reshape(len(wanted), size)
        if self.is_bdf:
            return PACKINGS["24"].unpack(rows.reshape(-1, 3)).reshape(len(wanted), -1)
        return rows.view("<i2")

    @cached_property
    def span_s(self) -> float:
        """The time from the start of the first record to the start of the last."""
        if self.header[_VARIANT].endswith(b"+D") and self.annotation_spans:
            return self.stamp_s(self.count - 1) - self.stamp_s(0)
        return (self.count - 1) * self.duration_s

    @cached_property
    def paused_onsets_s(self) -> Floats | None:
        """When each record begins, from the first; or None if the recording never pauses."""
        if abs(self.span_s - (self.count - 1) * self.duration_s) < _STAMP_ERROR_S:
            return None
        fields = self._fields(range(self.count), self.annotation_spans[:1])
        stamps_s = np.array([float(field.partition(b"\x14")[0]) for field in fields])
        return np.asarray(stamps_s - stamps_s[0])

    def runs(self) -> list[tuple[float, float]]:
        """Return the onset and duration of each run between pauses; none if there is no pause."""
        if (onsets_s := self.paused_onsets_s) is None:
            return []
        # Stamps that are rounded or a little late are not pauses.
        pauses = np.flatnonzero(np.diff(onsets_s) > self.duration_s + _SHORTEST_PAUSE_S)
        return [
            (float(run[0]), float(run[-1] - run[0]) + self.duration_s)
            for run in np.split(onsets_s, pauses + 1)
        ]

    def stamp_s(self, index: int) -> float:
        """Return the time that EDF+ writes in a record, from the start that the header gives."""
        text = self._bytes(index * self.size_bytes + self.annotation_spans[0][0], 40)
        return float(text.partition(b"\x14")[0])

    def annotation_bytes(self) -> Iterator[bytes]:
        return self._fields(
            range(self.count if self.annotation_spans else 0), self.annotation_spans
        )

    def _fields(self, wanted: range, spans: Sequence[tuple[int, int]]) -> Iterator[bytes]:
        with self.path.open("rb", buffering=0) as file:
            for index in wanted:
                for offset, size in spans:
                    file.seek(len(self.header) + index * self.size_bytes + offset)
                    yield file.read(size)

    def _bytes(self, offset: int, size: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(len(self.header) + offset)
            return file.read(size)


def decode_text(field: bytes) -> str:
    """Decode a field as UTF-8, or else as Latin-1, which devices write against the standard."""
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")
