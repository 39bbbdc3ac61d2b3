"""EDF+'s annotation signal: each data record's time, the settings, and the events."""

import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

from ecgweb.records.timeline import Event
from ecgweb.records.writers.description import Description, one_line, plain_ascii

# Every record reserves the room that the fullest needs, so long comments are cut into lines.
_COMMENT_WIDTH = 120
_OWN_FACT = re.compile(r"(ecgweb format|start_s|setting \w+): ")


@dataclass(frozen=True, kw_only=True)
class Annotations:
    """The bytes of the annotation signal in each data record."""

    # The header gives the start in whole seconds; this is the rest.
    origin_s: Decimal
    record_s: Decimal
    # When each data record begins, from the first.
    onsets_s: Sequence[Decimal]
    # Those of the first records. The others hold only their time.
    per_record: tuple[bytes, ...]
    size_bytes: int

    @classmethod
    def of(
        cls,
        description: Description,
        gaps: Sequence[Event],
        record_s: Decimal,
        onsets_s: Sequence[Decimal],
        width: int,
    ) -> Self:
        """Spread the annotations evenly over records whose samples are `width` bytes wide."""
        timeline = description.lead.timeline
        origin_s = Decimal(timeline.start_time.microsecond if timeline.start_time else 0) / 10**6
        lines = description.facts()
        for comment in description.comments:
            lines += textwrap.wrap(plain_ascii(comment), _COMMENT_WIDTH)
        events = [
            *(Event(0, None, line) for line in lines),
            *gaps,
            *map(_carried, timeline.events()),
        ]
        entries = [_entry(event, float(origin_s)) for event in events]
        share = math.ceil(len(entries) / len(onsets_s))
        per_record = tuple(b"".join(entries[i : i + share]) for i in range(0, len(entries), share))
        longest = max(len(_stamp(origin_s + each)) for each in onsets_s) + max(map(len, per_record))
        size_bytes = longest + -longest % width
        return cls(
            origin_s=origin_s,
            record_s=record_s,
            onsets_s=onsets_s,
            per_record=per_record,
            size_bytes=size_bytes,
        )

    def in_record(self, index: int) -> bytes:
        content = _stamp(self.origin_s + self.onsets_s[index])
        if index < len(self.per_record):
            content += self.per_record[index]
        return content.ljust(self.size_bytes, b"\0")


def _stamp(onset_s: Decimal) -> bytes:
    return f"+{onset_s:f}\x14\x14\0".encode()


def _carried(event: Event) -> Event:
    """Prefix the settings of an earlier run with `earlier`, to tell them from this run's."""
    earlier = event.onset_s == 0 and _OWN_FACT.match(event.text)
    return Event(0, None, f"earlier {event.text}") if earlier else event


def _entry(event: Event, origin_s: float) -> bytes:
    duration = "" if event.duration_s is None else f"\x15{_plain(abs(event.duration_s))[1:]}"
    return f"{_plain(origin_s + event.onset_s)}{duration}\x14{one_line(event.text)}\x14\0".encode()


def _plain(seconds: float) -> str:
    return f"{seconds:+.7f}".rstrip("0").rstrip(".")
