"""A recording's events as WFDB annotation files: copied if they were such files, else made."""

import math
import struct
from collections.abc import Sequence
from pathlib import Path

from ecgweb.records.timeline import Event, Timeline
from ecgweb.records.writers.description import plain_ascii

_COMMENT, _SKIP, _TEXT = 22, 59, 63
# Readers take every comment at time 0 for a definition: wfdb drops it, or hangs if it starts with
# "## ". So an event there gets the first code that the format leaves to its users.
_OPENING_COMMENT = 42
_OPENING_DEFINITION = (
    "## annotation type definitions",
    f"{_OPENING_COMMENT} # Comment at the first sample",
    "## end of definitions",
)
_RESOLUTION = "## time resolution: "
_LONGEST_TEXT = 255


def extensions(timeline: Timeline) -> list[str]:
    """Return the extension of each annotation file that the events need."""
    return [*timeline.annotation_files()] or (["atr"] if timeline.events() else [])


def write(targets: Sequence[Path], timeline: Timeline, frame_hz: float) -> list[str]:
    """Write a file for each of `extensions`, and return notes on what they cannot hold."""
    if files := timeline.annotation_files():
        for target, stored in zip(targets, files.values(), strict=True):
            ticks_hz = timeline.frame_hz or frame_hz
            understood = math.isclose(ticks_hz, frame_hz) or _RESOLUTION.encode() in stored[:64]
            target.write_bytes(stored if understood else _counting_at(ticks_hz) + stored)
        return []
    if not targets:
        return []
    events = timeline.events()
    # A slow channel makes frames too long to time an event by.
    ticks_hz = frame_hz * (math.ceil(1000 / frame_hz) if frame_hz < 100 else 1)
    ticks = [max(0, round(event.onset_s * ticks_hz)) for event in events]
    content, before = bytearray(_counting_at(ticks_hz)), 0
    if 0 in ticks:
        content += b"".join(_annotation(0, line) for line in _OPENING_DEFINITION)
    for tick, event in sorted(zip(ticks, events, strict=True), key=lambda pair: pair[0]):
        content += _annotation(tick - before, _text(event), _COMMENT if tick else _OPENING_COMMENT)
        before = tick
    targets[0].write_bytes(content + b"\0\0")
    shortfalls = {
        "durations as text": any(event.duration_s for event in events),
        f"texts cut to {_LONGEST_TEXT} letters": any(len(_text(e)) > _LONGEST_TEXT for e in events),
        "texts spelled in ASCII": not all(event.text.isascii() for event in events),
        "those before the first sample moved to it": any(event.onset_s < 0 for event in events),
    }
    how = "".join(f", with {what}" for what, happened in shortfalls.items() if happened)
    return [f"The events are comments in {targets[0].name}{how}."]


def _text(event: Event) -> str:
    text = plain_ascii(event.text)
    return f"{text} (lasts {event.duration_s:g} s)" if event.duration_s else text


def _counting_at(ticks_hz: float) -> bytes:
    return _annotation(0, f"{_RESOLUTION}{ticks_hz:.12g}")


def _annotation(ticks_later: int, text: str, code: int = _COMMENT) -> bytes:
    """Return one annotation. A word is a code of 6 bits over a number of 10."""
    letters, skip = text.encode()[:_LONGEST_TEXT], b""
    while ticks_later >= 1 << 10:
        jump = min(ticks_later, 2**31 - 1)
        skip += struct.pack("<3H", _SKIP << 10, *divmod(jump, 1 << 16))
        ticks_later -= jump
    words = struct.pack("<2H", code << 10 | ticks_later, _TEXT << 10 | len(letters))
    return skip + words + letters + b"\0" * (len(letters) % 2)
