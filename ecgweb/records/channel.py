"""A recording and its channels, as the rest of the package sees them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.records.roles import ColumnRole, Role, notes_on_columns
from ecgweb.records.subject import Subject
from ecgweb.records.timeline import Timeline
from ecgweb.settings.declaring import quoted, quoted_list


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
    # The unit of the values in the file, as the file spells it: "µV", "mmHg".
    file_unit: str | None = None
    # The step between two values that the file can store, in the unit of what `read` gives.
    resolution: float | None = None
    # As EDF's header has them: "HP:0.1Hz LP:75Hz", and "AgAgCl electrode".
    prefilter: str = ""
    transducer: str = ""
    timeline: Timeline = field(default_factory=Timeline)
    # Channels with the same number were recorded at the same time, and so share their hum's phase.
    strip: int = 0
    # It was taken for the ECG with neither an ECG's name nor a heartbeat.
    guessed: bool = False
    # It is not a lead, and so is written in the file's own unit and with all its digits.
    carried_over: bool = False
    # Behind `recording`; None where the samples come from no file.
    open_recording: Callable[[], "Recording"] | None = None

    @property
    def subject(self) -> Subject:
        return Subject(species=self.species, mains_hz=self.mains_hz, simulated=self.simulated)

    def recording(self) -> "Recording":
        """Return every channel of the same file, with this one as the main lead."""
        if self.open_recording:
            return self.open_recording()
        return Recording(channels=(self,), leads=(self,), notes=self.notes)


@dataclass(frozen=True, kw_only=True)
class Recording:
    """Channels in their file's order, which of them are to be filtered, and what else it held."""

    channels: tuple[Channel, ...]
    # The ECG leads among them, the main one first.
    leads: tuple[Channel, ...]
    notes: tuple[str, ...] = ()
    # Why each channel is or is not a lead, by its name.
    reasons: Mapping[str | int, str] = field(default_factory=dict)
    # The clock, and whatever is left out.
    other_columns: tuple[ColumnRole, ...] = ()

    @classmethod
    def among_others(cls, *leads: Channel) -> Self:
        """Select all of a file's channels, to filter only these."""
        whole, chosen = leads[0].recording(), {lead.name: lead for lead in leads}
        passed_over = {each.name: "not asked for" for each in whole.leads}
        asked_for = {name: "asked for" for name in chosen if name not in passed_over}
        notes = merged_notes([(str(lead.name), lead.notes) for lead in chosen.values()])
        return cls(
            channels=tuple(
                chosen.get(each.name) or replace(each, carried_over=True) for each in whole.channels
            ),
            leads=tuple(chosen.values()),
            notes=(*notes, *notes_on_columns(whole.other_columns)),
            reasons={
                **whole.reasons,
                **{name: why for name, why in passed_over.items() if name not in chosen},
                **asked_for,
            },
            other_columns=whole.other_columns,
        )

    @classmethod
    def alone(cls, *leads: Channel) -> Self:
        """Select only these channels, to filter them all."""
        selection = cls.among_others(*leads)
        others = [each.name for each in selection.channels if each.carried_over]
        if not others:
            return selection
        names = quoted_list([str(name) for name in others])
        note = f"Left out: {names}. Set channel to all, or use clean, to keep them."
        left_out = (ColumnRole(name, Role.LEFT_OUT, "not asked for") for name in others)
        return replace(selection.without(left_out), notes=(*selection.notes, note))

    def without(self, left_out: Iterable[ColumnRole]) -> Self:
        """Return the recording with these channels moved to the columns that are left out."""
        gone = {column.name: column for column in left_out}
        return replace(
            self,
            channels=tuple(each for each in self.channels if each.name not in gone),
            leads=tuple(each for each in self.leads if each.name not in gone),
            other_columns=(*self.other_columns, *gone.values()),
        )

    @property
    def columns(self) -> tuple[ColumnRole, ...]:
        """Every column of the file with what becomes of it: the clock, the channels, the rest."""
        leads = {lead.name for lead in self.leads}
        channels = [
            ColumnRole(
                each.name,
                Role.ECG if each.name in leads else Role.CARRIED_OVER,
                self.reasons.get(each.name, ""),
            )
            for each in self.channels
        ]
        clocks = [each for each in self.other_columns if each.role is Role.CLOCK]
        return (*clocks, *channels, *(each for each in self.other_columns if each not in clocks))

    def require_known_leads(self) -> None:
        """Refuse to go on with a lead that is only a guess. Call this before a linear filter."""
        if guess := next((lead for lead in self.leads if lead.guessed), None):
            raise InputError(
                "No channel is named as an ECG or shows a heartbeat, and this filter changes "
                f"whatever it is given. Check the rate, or give the leads as channel, such as "
                f"{quoted(str(guess.name))}.",
                setting="channel",
            )


def merged_notes(channels: Sequence[tuple[str, Sequence[str]]]) -> Iterator[str]:
    """Given each channel's name and notes, yield each note once: named, unless it holds for all."""
    for note in dict.fromkeys(note for _, notes in channels for note in notes):
        names = [name for name, notes in channels if note in notes]
        yield note if len(names) == len(channels) else f"{quoted_list(names)}: {note}"
