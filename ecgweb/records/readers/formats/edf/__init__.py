"""EDF and BDF, through edfio. Samples stay on disk until they are asked for."""

import bisect
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.readers.formats.edf.data_records import (
    KIND,
    PATIENT,
    RECORDING,
    DataRecords,
    Signal,
    spelled,
)
from ecgweb.records.readers.formats.edf.timeline import STARTDATE, timeline_of
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, ends_early, refusing_damage
from ecgweb.records.subject import Subject

# Left by this package's writer: one signal's length without padding, and its exact rate.
_OWN_MARK = re.compile(rb"ecgweb-\d+ samples=(\d+) fs=(\d+(?:\.\d*)?)")
_PIECE_BYTES = 1 << 22


@dataclass(frozen=True)
class Exact:
    """The length and rate that our mark gives, counted in data records."""

    n_records: float
    records_per_s: float


def read(path: Path, max_bytes: int) -> ParsedFile:
    with refusing_damage(path, KIND):
        records = DataRecords.of(path)
        signals = records.decode(0, 0) if records.count else ()
        subject = Subject.stated_in(records.header[PATIENT].decode("latin-1"))
        exact = _exact(records, signals)
        held_s, promised_s = (n * records.duration_s for n in (records.count, records.promised))
        return ParsedFile(
            channels=tuple(_channel(records, exact, *each) for each in enumerate(signals)),
            subject=subject,
            timeline=timeline_of(records),
            notes=ends_early(path, held_s, promised_s),
            anonymise=partial(_anonymise, records, subject),
        )


def _exact(records: DataRecords, signals: Sequence[Signal]) -> Exact | None:
    """Return what our mark says, unless another program has since changed the rate or length."""
    if mark := _OWN_MARK.search(records.header[RECORDING]):
        n_samples, fs_hz = int(mark[1]), float(mark[2])
        for signal in signals:
            size = signal.samples_per_data_record
            same_rate = math.isclose(signal.sampling_frequency, fs_hz, rel_tol=1e-5)
            if size and same_rate and math.ceil(n_samples / size) == records.promised:
                return Exact(n_samples / size, fs_hz / size)
    return None


def _channel(records: DataRecords, exact: Exact | None, index: int, signal: Signal) -> RawChannel:
    size, fs_hz = signal.samples_per_data_record, signal.sampling_frequency
    n_samples = round((records.onset_s(records.count - 1) - records.onset_s(0)) * fs_hz) + size
    gap = None
    if exact:
        n_samples = min(n_samples, math.ceil(exact.n_records * size - 1e-6))
        fs_hz = exact.records_per_s * size
        # Under our mark, the lowest integer is a missing sample.
        gap = -(2**23 if records.is_bdf else 2**15)
    steps, span = signal.digital_max - signal.digital_min, signal.physical_max - signal.physical_min
    scaled = bool(steps and span)
    return RawChannel(
        name=_text(signal.label),
        n_samples=n_samples,
        read=partial(_samples, records, index, signal, scaled, gap),
        fs_hz=float(f"{fs_hz:.12g}"),
        unit=_text(signal.physical_dimension) if scaled else None,
        resolution=abs(span / steps) if scaled else 1.0,
        prefilter=_text(signal.prefiltering),
        transducer=_text(signal.transducer_type),
        notes=() if scaled else ("The header gives no scale, so the values are raw counts.",),
    )


def _text(field: str) -> str:
    return spelled(field.encode("latin-1"))


def _samples(
    records: DataRecords,
    index: int,
    signal: Signal,
    scaled: bool,
    gap: int | None,
    start: int,
    stop: int,
) -> Floats:
    size = signal.samples_per_data_record
    samples = np.full(stop - start, np.nan)
    with refusing_damage(records.path, KIND):
        origin_s, fs_hz = records.onset_s(0), signal.sampling_frequency

        def position(record: int) -> int:
            return round((records.onset_s(record) - origin_s) * fs_hz)

        everything = range(records.count)
        first = bisect.bisect_right(everything, start - size, key=position)
        last = bisect.bisect_left(everything, stop, key=position)
        step = max(1, _PIECE_BYTES // records.size_bytes)
        for piece in range(first, last, step):
            wanted = range(piece, min(piece + step, last))
            decoded = records.decode(wanted.start, wanted.stop)[index]
            values = decoded.data if scaled else decoded.digital
            if gap is not None:
                values = np.where(decoded.digital == gap, np.nan, values)
            places = (np.array([*map(position, wanted)])[:, None] + np.arange(size) - start).ravel()
            inside = (places >= 0) & (places < samples.size)
            samples[places[inside]] = values[inside]
    return samples


def _anonymise(records: DataRecords, subject: Subject) -> list[Path]:
    patient = " ".join(["X X X X", *subject.written("=")]).encode()
    # This field names the technician, and some devices put the patient here too.
    date, mark = (each.search(records.header[RECORDING]) for each in (STARTDATE, _OWN_MARK))
    session = b"Startdate %b X X %b" % (date[1] if date else b"X", mark[0] if mark else b"X")
    with records.path.open("r+b") as file:
        for field, text in ((PATIENT, patient), (RECORDING, session)):
            width = field.stop - field.start
            file.seek(field.start)
            file.write(text[:width].ljust(width))
    return [records.path]
