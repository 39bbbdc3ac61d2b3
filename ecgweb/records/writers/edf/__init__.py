"""Write EDF+ and BDF+. edfio's writer needs the whole signal in memory, and cannot mark a gap.

EDF holds whole data records and no missing samples. The recording field therefore gives the
true length and rate after an `ecgweb-N` mark, under which the lowest integer means a gap.
"""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Self

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.records.timeline import GAP_TEXT, Event, Timeline
from ecgweb.records.writers.description import (
    FORMAT_VERSION,
    Description,
    listed,
    plain_ascii,
    unit_of,
)
from ecgweb.records.writers.edf.annotations import Annotations
from ecgweb.records.writers.edf.runs import Run, cut_into_records
from ecgweb.records.writers.edf.scale import Scale
from ecgweb.records.writers.extent import Extent, measure_extents
from ecgweb.records.writers.frames import Frames
from ecgweb.records.writers.labels import ascii_names, renaming_notes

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
    # Of the longest channel, pauses included.
    n_frames: float
    runs: tuple[Run, ...]
    labels: tuple[str, ...]
    extents: tuple[Extent, ...]
    scales: tuple[Scale, ...]
    gaps: tuple[Event, ...]
    annotations: Annotations

    @classmethod
    def of(cls, description: Description, kind: str) -> Self:
        frames, width = Frames.of(description), 3 if kind == "BDF" else 2
        size, record_s, runs = cut_into_records(frames, description.lead.timeline)
        extents, labels = measure_extents(frames.channels), ascii_names(frames.channels, 16)
        spans = np.array(
            [(run.first_frame, run.first_frame + run.n_records * size) for run in runs]
        )
        gaps = tuple(_gap_events(frames, extents, labels, spans / frames.rate_hz))
        onsets_s = [
            record_s * index + round(record_s * Decimal(run.first_frame) / size, 7).normalize()
            for run in runs
            for index in range(run.n_records)
        ]
        return cls(
            kind=kind,
            width=width,
            frames=frames,
            frames_a_record=size,
            n_frames=max(frames.lengths),
            runs=tuple(runs),
            labels=tuple(labels),
            extents=tuple(extents),
            scales=tuple(Scale.fitting(extent, 8 * width) for extent in extents),
            gaps=gaps,
            annotations=Annotations.of(description, gaps, record_s, onsets_s, width),
        )


def paths(path: Path, timeline: Timeline) -> list[Path]:
    """Return the one file that is written."""
    return [path]


def write(targets: Sequence[Path], description: Description) -> list[str]:
    """Write EDF+ or BDF+ by the extension, and return notes on what it cannot hold."""
    (target,) = targets
    layout = Layout.of(description, target.suffix[1:].upper())
    with target.open("wb") as file:
        file.write(_header(layout, description))
        for index, samples in enumerate(_data_records(layout)):
            file.write(samples + layout.annotations.in_record(index))
    return [*layout.frames.notes(), *_loss_notes(layout, description.lead.timeline)]


def _data_records(layout: Layout) -> Iterator[bytes]:
    frames, size = layout.frames, layout.frames_a_record
    for run in layout.runs:
        done = 0
        for block in frames.blocks(size, run.first_frame, run.n_records):
            done += len(block[0])
            if run is layout.runs[-1] and done == run.n_records:
                for rows, per_frame in zip(block, frames.per_frame, strict=True):
                    n_samples = layout.n_frames * per_frame - round(run.first_frame * per_frame)
                    _fill_last_record(rows, n_samples)
            scaled = zip(layout.scales, block, strict=True)
            digits = np.hstack([scale.digitise(rows) for scale, rows in scaled])
            packed = digits.view(np.uint8).reshape(*digits.shape, 4)[..., : layout.width].copy()
            yield from (record.tobytes() for record in packed)


def _gap_events(
    frames: Frames, extents: Sequence[Extent], labels: Sequence[str], spans: Floats
) -> Iterator[Event]:
    """Yield an event for each gap within the spans that are written, which are in seconds."""
    labels_at = defaultdict(list)
    for label, per_frame, extent in zip(labels, frames.per_frame, extents, strict=True):
        fs_hz = per_frame * frames.rate_hz
        for start, stop in extent.gaps:
            first = np.searchsorted(spans[:, 1], start / fs_hz)
            for begin_s, end_s in spans[first : np.searchsorted(spans[:, 0], stop / fs_hz)]:
                onset_s, end_s = max(begin_s, start / fs_hz), min(end_s, stop / fs_hz)
                if end_s - onset_s > 0.75 / fs_hz:
                    labels_at[onset_s, end_s].append(label)
    for (onset_s, end_s), gappy in sorted(labels_at.items()):
        # MNE leaves out what is marked BAD, and reads a channel's name after @@.
        texts = [GAP_TEXT] if len(gappy) == len(labels) else [f"{GAP_TEXT}@@{x}" for x in gappy]
        yield from (Event(onset_s, end_s - onset_s, text) for text in texts)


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
        ("name", 16, list(layout.labels), label),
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
        (44, [f"{layout.kind}+{'D' if len(layout.runs) > 1 else 'C'}"]),
        (8, [len(layout.annotations.onsets_s), f"{layout.annotations.record_s:f}"]),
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


def _loss_notes(layout: Layout, timeline: Timeline) -> Iterator[str]:
    kind, frames = layout.kind, layout.frames
    if _date(timeline) is None:
        date = timeline.start_date
        why = f"{kind} cannot hold the date {date}" if date else "The input gives no date"
        yield f"{why}, so other programs will show 1 January 1985, which stands for none."
    for what, width, texts, _ in _signal_fields(layout):
        pairs = zip(frames.channels, texts, strict=True)
        if cut := [channel for channel, text in pairs if len(plain_ascii(text)) > width]:
            yield f"{kind} cuts the {what} of {listed(cut)} to {width} letters."
    yield from renaming_notes(kind, frames.channels, layout.labels)
    yield from _rounding_notes(layout)
    if layout.gaps:
        measured = zip(frames.channels, layout.extents, strict=True)
        yield (
            f"{kind} has no gaps: other programs show the lowest value in "
            f"{listed(channel for channel, extent in measured if extent.gaps)}, under the "
            f"annotation {GAP_TEXT}."
        )
    if len(layout.runs) > 1:
        yield (
            f"The pauses are kept, as {kind}+D. pyedflib does not read that, and MNE joins the "
            "parts. Write .hea to have the pauses as gaps."
        )
    last = layout.runs[-1]
    filled = last.first_frame + last.n_records * layout.frames_a_record - layout.n_frames
    if filled >= 1:
        yield (
            f"{kind} holds whole data records, so other programs show the last sample for "
            f"{filled / frames.rate_hz:.3g} s more."
        )


def _rounding_notes(layout: Layout) -> Iterator[str]:
    """Yield a note on leads that lose more than 1 µV, and other channels that lose anything."""
    coarse = []
    for channel, extent, scale in zip(
        layout.frames.channels, layout.extents, layout.scales, strict=True
    ):
        if channel.carried_over:
            needed = (extent.step or 0) if extent.span else math.inf
        elif channel.units:
            needed = max(extent.step or 0, _MICROVOLT_MV)
        else:
            needed = extent.step or math.inf
        if scale.step > 1.01 * needed:
            coarse.append((channel, scale.step))
    if coarse:
        worst, step = max(coarse, key=lambda pair: pair[1])
        size = f"{step / _MICROVOLT_MV:.2g} µV" if worst.units else f"{step:.3g} units"
        finer = ".bdf" if layout.kind == "EDF" else ".hea"
        yield (
            f"{layout.kind}'s {8 * layout.width} bits round {listed(each for each, _ in coarse)} "
            f"to steps of up to {size}. Write {finer} to keep the resolution."
        )
