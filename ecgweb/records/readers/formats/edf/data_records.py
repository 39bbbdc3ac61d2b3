"""The header and data records of an EDF file. edfio is handed only those that are wanted."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import edfio

from ecgweb.records.limits import require_few_channels
from ecgweb.records.readers.parsed import cut_short

KIND = "EDF or BDF"
PATIENT, RECORDING, START = slice(8, 88), slice(88, 168), slice(168, 184)
_VARIANT, _N_RECORDS, _DURATION = slice(192, 197), slice(236, 244), slice(244, 252)
_FIELD_BYTES = 256

Signal = edfio.EdfSignal | edfio.BdfSignal


@dataclass(frozen=True, kw_only=True)
class DataRecords:
    path: Path
    header: bytes
    size_bytes: int
    # The whole records that the file holds, and those that its header promises.
    count: int
    promised: int
    duration_s: float
    # The offset and size, within a record, of each signal that holds annotations.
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
            raise cut_short(path, size, _FIELD_BYTES * (1 + n_signals))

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
            raise cut_short(path, size, len(header) + promised * sum(sizes))
        # A recorder that was not stopped properly leaves the count at −1 or 0.
        promised = promised if promised > 0 else held
        return cls(
            path=path,
            header=bytes(header),
            size_bytes=sum(sizes),
            count=min(held, promised),
            promised=promised,
            duration_s=float(header[_DURATION]),
            annotation_spans=tuple(
                (sum(sizes[:index]), sizes[index])
                for index, label in enumerate(fields(0, 16))
                if b"DF Annotations" in label
            ),
        )

    @property
    def is_bdf(self) -> bool:
        return self.header[0] == 0xFF

    def decode(self, first: int, last: int) -> tuple[Signal, ...]:
        content = bytearray(self.header)
        content[_N_RECORDS] = b"%-8d" % (last - first)
        content += self._bytes(first * self.size_bytes, (last - first) * self.size_bytes)
        read = edfio.read_bdf if self.is_bdf else edfio.read_edf
        return read(bytes(content), header_encoding="latin-1").signals

    def onset_s(self, index: int) -> float:
        """Return when a record begins, from an origin that only differences cancel."""
        may_pause = self.header[_VARIANT].endswith(b"+D") and self.annotation_spans
        return self.stamp_s(index) if may_pause else index * self.duration_s

    def stamp_s(self, index: int) -> float:
        """Return the time that EDF+ writes in a record, from the start that the header gives."""
        text = self._bytes(index * self.size_bytes + self.annotation_spans[0][0], 40)
        return float(text.partition(b"\x14")[0])

    def annotation_bytes(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            for index in range(self.count if self.annotation_spans else 0):
                for offset, size in self.annotation_spans:
                    file.seek(len(self.header) + index * self.size_bytes + offset)
                    yield file.read(size)

    def _bytes(self, offset: int, size: int) -> bytes:
        with self.path.open("rb") as file:
            file.seek(len(self.header) + offset)
            return file.read(size)


def spelled(field: bytes) -> str:
    """The standard asks for ASCII, and UTF-8 in annotations; devices write Latin-1 too."""
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")
