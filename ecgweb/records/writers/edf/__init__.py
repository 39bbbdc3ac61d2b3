"""EDF+C and BDF+C. edfio's writer needs the whole signal in memory, and cannot mark a gap.

EDF holds whole data records and no missing samples. The recording field therefore gives the
true length and rate after an `ecgweb-N` mark, under which the lowest integer means a gap.
"""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Self

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.timeline import Timeline
from ecgweb.records.writers.description import (
    FORMAT_VERSION,
    Description,
    listed,
    name_of,
    plain_ascii,
    unit_of,
)
from ecgweb.records.writers.edf.annotations import Annotations
from ecgweb.records.writers.edf.scale import NUMBER_WIDTH, Scale
from ecgweb.records.writers.extent import Extent
from ecgweb.records.writers.frames import Frames

# The standard advises data records of at most 61,440 bytes.
_MOST_SAMPLES_A_RECORD = 30_000
_YEARS = range(1985, 2085)
# Spelled out, because strftime would follow the locale.
_MONTHS = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC"
_MICROVOLT_MV = 0.001


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The shape of the data records, and the scale of each channel."""

    kind: str
    # The bytes of a sample.
    width: int
    frames: Frames
    frames_a_record: int
    n_records: int
    extents: tuple[Extent, ...]
    scales: tuple[Scale, ...]
    annotations: Annotations

    @classmethod
    def of(cls, description: Description, kind: str) -> Self:
        frames, width = Frames.of(description), 3 if kind == "BDF" else 2
        frames_a_record, record_s = _record_shape(frames)
        n_records = math.ceil(frames.count / frames_a_record)
        extents = tuple(Extent.of(channel) for channel in frames.channels)
        return cls(
            kind=kind,
            width=width,
            frames=frames,
            frames_a_record=frames_a_record,
            n_records=n_records,
            extents=extents,
            scales=tuple(Scale.fitting(extent, 8 * width) for extent in extents),
            annotations=Annotations.of(description, record_s, n_records, width),
        )


def paths(path: Path, timeline: Timeline) -> list[Path]:
    return [path]


def write(targets: Sequence[Path], description: Description) -> list[str]:
    (target,) = targets
    layout = Layout.of(description, target.suffix[1:].upper())
    with target.open("wb") as file:
        file.write(_header(layout, description))
        for index, samples in enumerate(_data_records(layout)):
            file.write(samples + layout.annotations.in_record(index))
    return [*layout.frames.notes(), *_shortfalls(layout, description.lead.timeline)]


def _record_shape(frames: Frames) -> tuple[int, Decimal]:
    """Return the frames and seconds of a data record whose ratio best gives the rate."""
    rate_hz, room = frames.rate_hz, max(1, _MOST_SAMPLES_A_RECORD // sum(frames.per_frame))
    for seconds in range(1, 61 if rate_hz < 1 else 11):
        count = round(rate_hz * seconds)
        if math.isclose(count, rate_hz * seconds, rel_tol=1e-12) and count <= room:
            return count, Decimal(seconds)
    most = min(math.ceil(9 * rate_hz), room)
    counts = np.arange(most // 10 + 1, most + 1)
    durations_s = np.round(counts / rate_hz, 6)
    best = np.argmin(np.abs(counts / durations_s - rate_hz))
    return int(counts[best]), Decimal(f"{durations_s[best]:.6f}"[:NUMBER_WIDTH])


def _data_records(layout: Layout) -> Iterator[bytes]:
    frames, done = layout.frames, 0
    for block in frames.blocks(layout.frames_a_record):
        done += len(block[0])
        if done == layout.n_records:
            for rows, per_frame in zip(block, frames.per_frame, strict=True):
                _fill_last_record(rows, max(frames.lengths) * per_frame)
        digits = np.hstack([s.digitise(rows) for s, rows in zip(layout.scales, block, strict=True)])
        for record in digits.view(np.uint8).reshape(*digits.shape, 4)[..., : layout.width].copy():
            yield record.tobytes()


def _fill_last_record(rows: Floats, n_samples: float) -> None:
    """Repeat the last sample, which other programs show more calmly than a gap."""
    last = (math.ceil(n_samples - 1e-6) - 1) % rows.shape[1]
    rows[-1, last:] = rows[-1, last]


def _signal_fields(layout: Layout) -> list[tuple[str, int, list[str], object]]:
    """Return each field's name and width, and its text for the channels and the annotations."""
    channels, scales = layout.frames.channels, layout.scales
    label, limit = f"{layout.kind} Annotations", 2 ** (8 * layout.width - 1)
    sizes = [str(layout.frames_a_record * per_frame) for per_frame in layout.frames.per_frame]
    return [
        ("name", 16, [name_of(c).replace("DF Annotations", "DF signal") for c in channels], label),
        ("transducer", 80, [channel.transducer for channel in channels], ""),
        ("unit", 8, [unit_of(channel) or "" for channel in channels], ""),
        ("minimum", 8, [f"{scale.lowest:f}" for scale in scales], -1),
        ("maximum", 8, [f"{scale.highest:f}" for scale in scales], 1),
        ("lowest integer", 8, [str(scale.gap) for scale in scales], -limit),
        ("highest integer", 8, [str(scale.top) for scale in scales], limit - 1),
        ("list of filters", 80, [channel.prefilter for channel in channels], ""),
        ("size", 8, sizes, layout.annotations.size_bytes // layout.width),
        ("reserve", 32, [""] * len(channels), ""),
    ]


def _header(layout: Layout, description: Description) -> bytes:
    lead, frames = description.lead, layout.frames
    patient = " ".join(["X X X X", *lead.subject.written("=")])
    longest = frames.channels[int(np.argmax(frames.lengths))]
    mark = f"ecgweb-{FORMAT_VERSION} samples={longest.n_samples} fs={longest.fs_hz!r}"
    date, time = _date(lead.timeline), lead.timeline.start_time or datetime.time()
    spelled = f"{date:%d}-{_MONTHS[3 * date.month - 3 :][:3]}-{date.year}" if date else "X"
    n_signals = len(frames.channels) + 1
    # Each row is a width, and fields of that width.
    fields: list[tuple[int, list[object]]] = [
        (80, [patient, f"Startdate {spelled} X X {mark}"]),
        (
            8,
            [f"{date:%d.%m.%y}" if date else "01.01.85", f"{time:%H.%M.%S}", 256 * (1 + n_signals)],
        ),
        (44, [f"{layout.kind}+C"]),
        (8, [layout.n_records, f"{layout.annotations.record_s:f}"]),
        (4, [n_signals]),
        *((width, [*texts, last]) for _, width, texts, last in _signal_fields(layout)),
    ]
    version = b"\xffBIOSEMI" if layout.kind == "BDF" else b"0       "
    return version + "".join(
        plain_ascii(str(value))[:width].ljust(width) for width, row in fields for value in row
    ).encode("ascii")


def _date(timeline: Timeline) -> datetime.date | None:
    date = timeline.start_date
    return date if date and date.year in _YEARS else None


def _shortfalls(layout: Layout, timeline: Timeline) -> Iterator[str]:
    kind, frames = layout.kind, layout.frames
    if _date(timeline) is None:
        date = timeline.start_date
        why = f"{kind} cannot hold the date {date}" if date else "The input gives no date"
        yield f"{why}, so other programs will show 1 January 1985, which stands for none."
    for what, width, texts, _ in _signal_fields(layout):
        pairs = zip(frames.channels, texts, strict=True)
        if cut := [channel for channel, text in pairs if len(plain_ascii(text)) > width]:
            yield f"{kind} cuts the {what} of {listed(cut)} to {width} letters."
    coarse, with_gaps = [], []
    for channel, extent, scale in zip(frames.channels, layout.extents, layout.scales, strict=True):
        needed = max(extent.step or 0, _MICROVOLT_MV) if channel.units else extent.step or math.inf
        if scale.step > 1.01 * needed:
            coarse.append((channel, scale.step))
        if extent.has_gaps:
            with_gaps.append(channel)
    if coarse:
        worst, step = max(coarse, key=lambda pair: pair[1])
        size = f"{step / _MICROVOLT_MV:.1f} µV" if worst.units else f"{step:.3g} units"
        yield (
            f"{kind}'s {8 * layout.width} bits round {listed(each for each, _ in coarse)} to steps "
            f"of up to {size}. Write {'.bdf' if kind == 'EDF' else '.hea'} to keep the resolution."
        )
    if with_gaps:
        yield f"{kind} has no gaps: other programs show the lowest value in {listed(with_gaps)}."
    if filled_s := (layout.n_records * layout.frames_a_record - frames.count) / frames.rate_hz:
        yield (
            f"{kind} holds whole data records, so other programs show the last sample for "
            f"{filled_s:.3g} s more."
        )
