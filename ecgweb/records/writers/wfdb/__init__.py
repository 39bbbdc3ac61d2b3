"""WFDB: a header, a signal file and any annotations. wfdb's own writer needs it all in memory."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.channel import Channel
from ecgweb.records.timeline import Timeline
from ecgweb.records.writers.description import Description, plain_ascii, unit_of
from ecgweb.records.writers.extent import Extent, measure_extents
from ecgweb.records.writers.frames import Frames
from ecgweb.records.writers.labels import ascii_names, renaming_notes
from ecgweb.records.writers.wfdb import annotations

# Steps in a unit: 16 bits are enough while they resolve 1 µV, or keep the values exactly.
_LEAST_GAIN = 1000
# The format allows 255 characters with the line's end. A signal's numbers take up to 75 of them.
_LONGEST_LINE = 253
_LONGEST_STEM, _LONGEST_NAME, _LONGEST_UNIT = 90, 64, 20
_SEVERAL_RATES = (
    "The channels have different rates. wfdb's rdrecord gives each its own only with "
    "smooth_frames=False."
)


@dataclass(frozen=True)
class Scale:
    """A stored integer is value × gain + baseline."""

    bits: int
    gain: float
    baseline: int
    exact: bool

    def digitise(self, values: Floats) -> np.typing.NDArray[np.signedinteger]:
        digits = np.rint(values * self.gain + self.baseline)
        # The format keeps its lowest integer for a missing sample.
        digits[np.isnan(digits)] = -(2 ** (self.bits - 1))
        return digits.astype(f"<i{self.bits // 8}")


def safe_stem(name: str) -> str:
    """Return the nearest name that a WFDB record may have."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w-]+", "-", letters).strip("-")[:_LONGEST_STEM] or "record"


def paths(path: Path, timeline: Timeline) -> list[Path]:
    """Return the header, the signal file and any annotation files, or refuse the name."""
    if len(path.stem) > _LONGEST_STEM or not re.fullmatch(r"[\w-]+", path.stem, re.ASCII):
        raise InputError(
            f"A WFDB record's name may hold only letters, digits, - and _, up to {_LONGEST_STEM}. "
            f"Try {safe_stem(path.stem)}.hea in place of {path.name}."
        )
    suffixes = ("hea", "dat", *annotations.extensions(timeline))
    return [path.with_suffix(f".{suffix}") for suffix in suffixes]


def write(targets: Sequence[Path], description: Description) -> list[str]:
    """Write all the record's files, and return notes on what they cannot hold."""
    header, signal, *beside = targets
    frames, timeline = Frames.of(description), description.lead.timeline
    extents = measure_extents(frames.channels)
    scales = [_fit(extent, bits=16) for extent in extents]
    if not all(map(_is_fine_enough, frames.channels, scales)):
        scales = [_fit(extent, bits=32) for extent in extents]
    sums = np.zeros(len(scales), np.int64)
    with signal.open("wb") as file:
        for block in frames.blocks():
            digits = [scale.digitise(rows) for scale, rows in zip(scales, block, strict=True)]
            sums += [each.sum(dtype=np.int64) for each in digits]
            file.write(np.hstack(digits).tobytes())
    lines = [f"{header.stem} {len(scales)} {frames.rate_hz!r} {frames.count}{_start(timeline)}"]
    names = ascii_names(frames.channels, _LONGEST_NAME)
    for channel, name, per_frame, scale, total in zip(
        frames.channels, names, frames.per_frame, scales, sums, strict=True
    ):
        unit = re.sub(r"[^\w^?%/-]", "_", plain_ascii(unit_of(channel) or "NU"))[:_LONGEST_UNIT]
        first, checksum = scale.digitise(channel.read(0, 1)).sum(), (total + 2**15) % 2**16 - 2**15
        lines.append(
            f"{signal.name} {scale.bits}{f'x{per_frame}' * (per_frame > 1)} "
            f"{scale.gain:.12g}({scale.baseline})/{unit} {scale.bits} 0 {first} {checksum} 0 {name}"
        )
    for comment in (*description.facts(), *description.comments):
        parts = textwrap.wrap(plain_ascii(comment), _LONGEST_LINE - 2, break_on_hyphens=False)
        lines += [f"# {part}" for part in parts]
    header.write_text("\n".join(lines) + "\n", encoding="ascii")
    return [
        *frames.notes(),
        *([_SEVERAL_RATES] if len(set(frames.per_frame)) > 1 else []),
        *renaming_notes("WFDB", frames.channels, names),
        *_start_notes(timeline),
        *annotations.write(beside, timeline, frames.rate_hz),
    ]


def _is_fine_enough(channel: Channel, scale: Scale) -> bool:
    return scale.exact or (scale.gain >= _LEAST_GAIN and not channel.carried_over)


def _start(timeline: Timeline) -> str:
    date, time = timeline.start_date, timeline.start_time
    if date is None:
        return "" if time is None else f" {time.isoformat()}"
    return f" {time.isoformat() if time else '00:00:00'} {date.day:02}/{date.month:02}/{date.year}"


def _start_notes(timeline: Timeline) -> list[str]:
    note = "The input gives a date but no time of day, so midnight was written."
    return [note] if timeline.start_date is not None and timeline.start_time is None else []


def _fit(extent: Extent, *, bits: int) -> Scale:
    """Return a gain at which the range fits the bits, and the baseline fits in 32."""
    middle, step = (extent.lowest + extent.highest) / 2, extent.step
    room = max(extent.span / (2**bits - 4), abs(middle) / (2**31 - 2), 1e-30)
    if step and step >= room and abs(math.remainder(extent.lowest, step)) < step / 1000:
        gain = float(f"{1 / step:.12g}")
        return Scale(bits, gain, -round(middle * gain), exact=True)
    decade = 10.0 ** (math.floor(-math.log10(room)) - 1)
    gain = float(f"{math.floor(1 / room / decade) * decade:g}")
    return Scale(bits, gain, -round(middle * gain), exact=False)
