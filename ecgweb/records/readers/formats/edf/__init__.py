"""EDF and BDF, through edfio. Samples stay on disk until they are asked for."""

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
    decode_text,
)
from ecgweb.records.readers.formats.edf.timeline import STARTDATE, timeline_of
from ecgweb.records.readers.gaps import Positions
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, early_end_notes, refuse_if_damaged
from ecgweb.records.subject import Subject

# Left by this package's writer: one signal's length without padding, and its exact rate.
_OWN_MARK = re.compile(rb"ecgweb-\d+ samples=(\d+) fs=(\d+(?:\.\d*)?)")
_PIECE_BYTES = 1 << 22


@dataclass(frozen=True)
class TrueLength:
    """The length and rate that our mark gives, counted in data records."""

    n_records: float
    records_per_s: float


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the header, and return channels that read their samples on demand."""
    with refuse_if_damaged(path, KIND):
        records = DataRecords.of(path)
        signals = records.signals() if records.count else ()
        subject = Subject.stated_in(records.header[PATIENT].decode("latin-1"))
        exact = _exact(records, signals)
        held_s, promised_s = (n * records.duration_s for n in (records.count, records.promised))
        return ParsedFile(
            channels=tuple(_channel(records, exact, *each) for each in enumerate(signals)),
            subject=subject,
            timeline=timeline_of(records, exact.records_per_s if exact else None),
            notes=early_end_notes(path, held_s, promised_s),
            anonymise=partial(_anonymise, records, subject),
        )


def _exact(records: DataRecords, signals: Sequence[Signal]) -> TrueLength | None:
    """Return what our mark says, unless another program has since changed the rate or length."""
    if mark := _OWN_MARK.search(records.header[RECORDING]):
        n_samples, fs_hz = int(mark[1]), float(mark[2])
        for signal in signals:
            size = signal.samples_per_data_record
            same_rate = math.isclose(signal.sampling_frequency, fs_hz, rel_tol=1e-5)
            # The length counts any pauses, but not what fills up the last record.
            missing = records.promised - records.count + 1
            filling = round(records.span_s * signal.sampling_frequency) + missing * size - n_samples
            if same_rate and 0 <= filling < size:
                return TrueLength(n_samples / size, fs_hz / size)
    return None


def _channel(
    records: DataRecords, exact: TrueLength | None, index: int, signal: Signal
) -> RawChannel:
    size, fs_hz = signal.samples_per_data_record, signal.sampling_frequency
    n_samples = round(records.span_s * fs_hz) + size
    gap = None
    if exact:
        n_samples = min(n_samples, math.ceil(exact.n_records * size - 1e-6))
        fs_hz = exact.records_per_s * size
        # Under our mark, the lowest integer is a missing sample.
        gap = -(2**23 if records.is_bdf else 2**15)
    steps, span = signal.digital_max - signal.digital_min, signal.physical_max - signal.physical_min
    scaled = bool(steps and span)
    gain = span / steps if scaled else 1.0
    offset = signal.physical_max / gain - signal.digital_max if scaled else 0.0
    return RawChannel(
        name=_text(signal.label),
        n_samples=n_samples,
        read=partial(_samples, records, index, size, (offset, gain), gap),
        fs_hz=float(f"{fs_hz:.12g}"),
        unit=_text(signal.physical_dimension) if scaled else None,
        resolution=abs(gain),
        prefilter=_text(signal.prefiltering),
        transducer=_text(signal.transducer_type),
        notes=() if scaled else ("The header gives no scale, so the values are raw counts.",),
    )


def _text(field: str) -> str:
    return decode_text(field.encode("latin-1"))


def _samples(
    records: DataRecords,
    index: int,
    size: int,
    scale: tuple[float, float],
    gap: int | None,
    start: int,
    stop: int,
) -> Floats:
    """Return a stretch of one signal, which has `size` samples a record."""
    samples, (offset, gain) = np.full(stop - start, np.nan), scale
    with refuse_if_damaged(records.path, KIND):
        first, positions = _records_within(records, size, start, stop)
        step = max(1, _PIECE_BYTES // records.size_bytes)
        for done in range(0, positions.size, step):
            starts = positions[done : done + step] - start
            digits = records.digits(index, range(first + done, first + done + starts.size))
            values = (digits + offset) * gain
            if gap is not None:
                values[digits == gap] = np.nan
            places = (starts[:, np.newaxis] + np.arange(size)).ravel()
            inside = (places >= 0) & (places < samples.size)
            samples[places[inside]] = values.ravel()[inside]
    return samples


def _records_within(
    records: DataRecords, size: int, start: int, stop: int
) -> tuple[int, Positions]:
    """Return the first record of a stretch of samples, and the sample at which each begins."""
    if (onsets_s := records.paused_onsets_s) is None:
        return start // size, size * np.arange(start // size, min(-(-stop // size), records.count))
    fs_hz = size / records.duration_s
    first, last = np.searchsorted(onsets_s, [(start - size) / fs_hz, stop / fs_hz]).tolist()
    return first, np.rint(onsets_s[first:last] * fs_hz).astype(np.int64)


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
