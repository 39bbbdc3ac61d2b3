"""WFDB records of one segment or many. Samples stay on disk until they are asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.readers.formats.wfdb import annotations
from ecgweb.records.readers.formats.wfdb.header import (
    NULL_NAME,
    Header,
    Signal,
    read_header,
    sibling_file,
)
from ecgweb.records.readers.formats.wfdb.signal_file import SignalFile
from ecgweb.records.readers.parsed import ParsedFile, RawChannel, early_end_notes, quoted_name
from ecgweb.records.timeline import Timeline
from ecgweb.records.units import millivolts_in


@dataclass(frozen=True)
class Stretch:
    """Where a run of one channel's frames is stored."""

    first_frame: int
    n_frames: int
    # More than it has, if its file ends early.
    promised: int
    file: SignalFile
    index: int

    @property
    def signal(self) -> Signal:
        return self.file.signals[self.index]


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the headers, and return channels that read their samples on demand."""
    header = read_header(path)
    parts = list(_segments(path, header)) if header.segments else [(path, header, 0, None)]
    stored = [list(_stretches(*part)) for part in parts]
    signals = parts[0][1].signals if parts else ()
    n_frames = sum(length for _, length in header.segments) or header.n_frames
    # A first segment of no length lists the channels, which the others then hold in any order.
    by_name = bool(header.segments) and header.segments[0][1] == 0
    found = [
        dict(zip(_keys(p[1].signals, by_name), s, strict=True))
        for p, s in zip(parts, stored, strict=True)
    ]
    channels = []
    for key, signal in zip(_keys(signals, by_name), signals, strict=True):
        if stretches := [stretch for part in found if (stretch := part.get(key))]:
            channels.append(_channel(signal, stretches, header.frame_rate_hz, n_frames))
    everything = [each for part in stored for each in part if each]
    if everything and not any(each.n_frames for each in everything):
        raise InputError(
            f"{quoted_name(everything[0].file.path)} is truncated: it holds no whole frame of "
            "samples. Copy it again."
        )
    headers = dict.fromkeys([path, *(part[0] for part in parts)])
    files = dict.fromkeys(each.file.path for each in everything)
    frame_hz = header.frame_rate_hz
    return ParsedFile(
        channels=tuple(channels),
        subject=header.subject,
        timeline=Timeline(
            start_date=header.start_date,
            start_time=header.start_time,
            events=partial(annotations.events, path, files, frame_hz),
            annotation_files=partial(annotations.annotation_files, path, files),
            frame_hz=frame_hz,
        ),
        notes=tuple(
            dict.fromkeys(
                note
                for each in everything
                for note in early_end_notes(
                    each.file.path, each.n_frames / frame_hz, each.promised / frame_hz
                )
            )
        ),
        companions=tuple(file for file in headers | files if file != path),
        anonymise=partial(_anonymise, [*headers], [*files]),
    )


def _keys(signals: Sequence[Signal], by_name: bool) -> list[tuple[str, int]]:
    """Return what identifies each signal across segments. Duplicate names are numbered."""
    names = [signal.name if by_name else "" for signal in signals]
    return [(name, names[:place].count(name)) for place, name in enumerate(names)]


def _anonymise(headers: Sequence[Path], signal_files: Sequence[Path]) -> list[Path]:
    """Rewrite the headers in place without their personal comments; return the files to keep."""
    for path in headers:
        header = read_header(path)
        comments = (f"# {fact}" for fact in header.subject.written(": "))
        path.write_text("\n".join([*header.lines, *comments, ""]), encoding="utf-8")
    return [*headers, *signal_files, *annotations.annotation_paths(headers[0], signal_files)]


def _segments(path: Path, header: Header) -> Iterator[tuple[Path, Header, int, int | None]]:
    """Yield each segment's header with its path, its first frame and its length."""
    first_frame = 0
    for name, n_frames in header.segments:
        if name != NULL_NAME:
            segment_path = sibling_file(path, f"{name}.hea")
            segment = read_header(segment_path)
            if segment.segments:
                raise InputError(
                    f"The segment {quoted_name(segment_path)} has segments of its own."
                )
            yield segment_path, segment, first_frame, n_frames
        first_frame += n_frames


def _stretches(
    path: Path, header: Header, first_frame: int, n_frames: int | None
) -> Iterator[Stretch | None]:
    """Yield where each signal of a segment is stored, if anywhere."""
    files: dict[str, SignalFile] = {}
    for position, signal in enumerate(header.signals):
        name = signal.file_name
        if name == NULL_NAME or signal.format == "0" or n_frames == 0:
            yield None
            continue
        if name not in files:
            files[name] = SignalFile.of(path, header, name)
        index = sum(earlier.file_name == name for earlier in header.signals[:position])
        held = files[name].n_frames
        promised = n_frames or header.n_frames or held
        yield Stretch(first_frame, min(held, promised), promised, files[name], index)


def _channel(
    signal: Signal, stretches: list[Stretch], frame_hz: float, n_frames: int
) -> RawChannel:
    per_frame, last = stretches[0].signal.per_frame, stretches[-1]
    alike = [each for each in stretches if each.signal.per_frame == per_frame]
    # Frames that the record's last file lacks are no gap: the channel ends there.
    if last.first_frame + last.promised >= n_frames:
        n_frames = last.first_frame + last.n_frames
    notes = ["Segments at another rate are read as gaps."] if len(alike) < len(stretches) else []
    if guessed := next((each.signal for each in alike if not each.signal.calibrated), None):
        notes.append(
            f"This channel is uncalibrated: its header gives no gain, so WFDB's {guessed.gain:g} "
            f"counts per {guessed.unit} were assumed, and its amplitudes may be wrong."
        )
    return RawChannel(
        name=signal.name,
        n_samples=n_frames * per_frame,
        read=partial(_samples, alike, signal.unit),
        fs_hz=frame_hz * per_frame,
        unit=signal.unit,
        resolution=min(_scale(each.signal, signal.unit) / abs(each.signal.gain) for each in alike),
        notes=tuple(notes),
    )


def _scale(signal: Signal, unit: str) -> float:
    """Return the factor to the channel's unit, since segments may use different voltages."""
    return (millivolts_in(signal.unit) or 1) / (millivolts_in(unit) or 1)


def _samples(stretches: Sequence[Stretch], unit: str, start: int, stop: int) -> Floats:
    samples = np.full(stop - start, np.nan)
    for stretch in stretches:
        signal = stretch.signal
        offset = stretch.first_frame * signal.per_frame
        first, last = max(start, offset), min(stop, offset + stretch.n_frames * signal.per_frame)
        if first < last:
            values = stretch.file.read(stretch.index, first - offset, last - offset)
            np.multiply(values, _scale(signal, unit), out=samples[first - start : last - start])
    return samples
