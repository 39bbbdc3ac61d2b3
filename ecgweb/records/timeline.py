"""When a recording was made, and what was marked in it."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ecgweb.records.dates import date_of, time_of

# The event that marks missing samples in an EDF file, which has no other way to.
GAP_TEXT = "BAD_gap"


@dataclass(frozen=True, slots=True)
class Event:
    """A mark on the recording, in seconds from its first sample."""

    onset_s: float
    duration_s: float | None
    text: str


@dataclass(frozen=True, kw_only=True)
class Timeline:
    """A recording's start, events and unbroken runs of samples. The last two load on demand."""

    # Of the first sample, on the recorder's own clock. A file may give the time alone.
    start_date: datetime.date | None = None
    start_time: datetime.time | None = None
    events: Callable[[], Sequence[Event]] = tuple
    # A WFDB record's events as they are stored: each annotation file's content by its extension.
    annotation_files: Callable[[], Mapping[str, bytes]] = dict
    # The rate of the frames in which those files count time.
    frame_hz: float | None = None
    # Where the recorder was paused, as in EDF+D: the onset and duration in seconds of each run
    # of samples. Empty if it ran throughout.
    runs: Callable[[], Sequence[tuple[float, float]]] = tuple

    @classmethod
    def starting(
        cls, start: datetime.datetime | None, events: Callable[[], Sequence[Event]] = tuple
    ) -> "Timeline":
        """Return a timeline that begins at this moment, if it is known."""
        if start is None:
            return cls(events=events)
        return cls(start_date=start.date(), start_time=start.time(), events=events)

    def with_start(self, text: str) -> "Timeline":
        """Return the timeline with the date and time that are written in a text."""
        return replace(self, start_date=date_of(text), start_time=time_of(text))

    def retimed(self, speed: float) -> "Timeline":
        """Rescale the times for a rate that is `speed` times what the file says."""

        def scaled_events() -> list[Event]:
            return [
                Event(each.onset_s / speed, each.duration_s and each.duration_s / speed, each.text)
                for each in self.events()
            ]

        def scaled_runs() -> list[tuple[float, float]]:
            return [(onset_s / speed, duration_s / speed) for onset_s, duration_s in self.runs()]

        frame_hz = self.frame_hz and self.frame_hz * speed
        return replace(self, events=scaled_events, runs=scaled_runs, frame_hz=frame_hz)

    @property
    def start_text(self) -> str | None:
        """Return as much of the start as is known, in ISO 8601."""
        known = (part for part in (self.start_date, self.start_time) if part is not None)
        return "T".join(part.isoformat() for part in known) or None
