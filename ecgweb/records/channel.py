"""One channel of a recording, as every reader hands it over."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from ecgweb.arrays import Floats
from ecgweb.records.subject import Subject
from ecgweb.records.timeline import Timeline
from ecgweb.settings.declaring import quoted_list


@dataclass(frozen=True, kw_only=True)
class Channel:
    """What a file says about one channel, and a way to read any stretch of it."""

    # The stem of its file's name.
    record_name: str
    # Changes whenever the files' content does, so that it can key a cache.
    digest: str
    fs_hz: float | None
    # Where the rate came from, to follow "from": "the header", "the time column".
    fs_source: str | None
    n_samples: int
    # A channel's name, or its position from 0 where the file names none.
    name: str | int
    # The names of all the channels in its file.
    all_names: tuple[str | int, ...]
    # "mV", or None where the file gives no voltage and the values are left as they are.
    units: str | None
    # read(start, stop) gives those samples as a new array, NaN where missing.
    read: Callable[[int, int], Floats]
    species: str | None = None
    mains_hz: float | None = None
    simulated: bool = False
    notes: tuple[str, ...] = ()
    # The unit of what `read` gives where that is no voltage, as the file spells it: "mmHg".
    other_unit: str | None = None
    # The step between two values that the file can store, in the unit of what `read` gives.
    resolution: float | None = None
    # As EDF's header has them: "HP:0.1Hz LP:75Hz", and "AgAgCl electrode".
    prefilter: str = ""
    transducer: str = ""
    timeline: Timeline = field(default_factory=Timeline)
    # Behind `recording`; None where the samples come from no file.
    open_recording: Callable[[], "Recording"] | None = None

    @property
    def subject(self) -> Subject:
        return Subject(species=self.species, mains_hz=self.mains_hz, simulated=self.simulated)

    def recording(self) -> "Recording":
        """Return every channel of the same file, each at its own rate."""
        return (
            self.open_recording()
            if self.open_recording
            else Recording((self,), (self,), self.notes)
        )


@dataclass(frozen=True)
class Recording:
    """A file's channels in their order, those that are ECG leads, and all notes on them, once."""

    channels: tuple[Channel, ...]
    leads: tuple[Channel, ...]
    notes: tuple[str, ...]


def merged_notes(channels: Sequence[tuple[str, Sequence[str]]]) -> Iterator[str]:
    """Given each channel's name and notes, yield each note once: named, unless it holds for all."""
    for note in dict.fromkeys(note for _, notes in channels for note in notes):
        names = [name for name, notes in channels if note in notes]
        yield note if len(names) == len(channels) else f"{quoted_list(names)}: {note}"
