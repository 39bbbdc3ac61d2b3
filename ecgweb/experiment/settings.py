"""The settings of an experiment: the record, the excerpt, the filter and the interference."""

import difflib
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ecgweb.analysis.interference import Interference
from ecgweb.analysis.species import SPECIES
from ecgweb.errors import InputError
from ecgweb.filters.design import Design, Family
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.quantization.rounding import rounded
from ecgweb.filters.quantization.stored import WORDS
from ecgweb.filters.stages import Stages
from ecgweb.settings.declaring import Group, OtherReading, Values, declare, quoted
from ecgweb.settings.kinds import Choice, Number, Text

DEFAULT_DURATION_S = 30.0


@dataclass(frozen=True)
class Source(Group):
    """A record, and corrections to what its file says."""

    record: str = declare("rat-model", Text(), "Record", "The ECG to filter.")
    channel: str | None = declare(
        None,
        Text(2000),
        "Channel",
        "The lead to use, by its name or by its position from 0. To clean or filter several, "
        "separate them with commas.",
        blank="the first ECG lead",
        rare=True,
    )
    fs: float | None = declare(
        None,
        Number(10, 1_000_000, "Hz"),
        "Sampling rate",
        "The rate at which the file was recorded, where it does not say or says wrongly.",
        blank="the file's",
        rare=True,
    )
    unit: str | None = declare(
        None,
        Choice({"V": "V", "mV": "mV", "uV": "µV"}),
        "Unit",
        "The unit of the values in the file, where it does not say or says wrongly.",
        blank="the file's",
        rare=True,
    )
    gap_value: float | None = declare(
        None,
        Number(-1e12, 1e12),
        "Gap value",
        "A value, as plotted before preprocessing, that the device writes when a lead is off.",
        blank="none",
        rare=True,
    )


@dataclass(frozen=True)
class Excerpt(Source):
    """Which part of a record is scored, and how it is resampled and preprocessed."""

    species: str | None = declare(
        None,
        Choice({name: name.capitalize() for name in SPECIES}),
        "Species",
        "Sets the preprocessing's high-pass, the time scale, and where the QRS is taken to end.",
        blank="the file's, or a guess",
        rare=True,
    )
    start: float = declare(
        0.0, Number(0, 10_000_000, "s"), "Start", "Where the excerpt begins.", rare=True
    )
    duration: float = declare(
        DEFAULT_DURATION_S,
        Number(0.5, 3600, "s"),
        "Duration",
        "The length of the excerpt; all but a second at each end is scored.",
        rare=True,
    )
    resample: float | None = declare(
        None,
        Number(20, 50_000, "Hz"),
        "Resample to",
        "Changes the sampling rate first, so that records can be compared at one rate.",
        blank="the record's own rate",
        rare=True,
    )
    preprocess: str = declare(
        "paper",
        Choice({"paper": "As in the paper", "none": "None"}),
        "Preprocessing",
        "The paper's 100 Hz low-pass and gentle high-pass, applied before anything is compared.",
        rare=True,
    )


@dataclass(frozen=True)
class Method(Group):
    """Which filter family is used, and how it is run, rounded and aligned."""

    filter: str = declare(
        "iir-notch",
        Choice({name: family.label for name, family in FAMILIES.items()}),
        "Filter",
        "The family of filter to design.",
    )
    mains: int = declare(
        60,
        Choice({60: "60 Hz", 50: "50 Hz"}),
        "Mains",
        "Where rejection is measured, added hum sits, and the tracker looks.",
        rare=True,
    )
    phase: str = declare(
        "causal",
        Choice({"causal": "Causal", "zero": "Zero phase"}),
        "Phase",
        "Causal runs forward, as a monitor must; zero phase runs forward and then backward.",
        rare=True,
    )
    delay: str = declare(
        "auto",
        Choice(
            {"auto": "Automatic", "peak": "QRS peaks", "xcorr": "Cross-correlation", "none": "None"}
        ),
        "Delay removal",
        "How the delay is found before the traces are compared; automatic uses the exact delay "
        "where there is one, and otherwise cross-correlation.",
        rare=True,
    )
    word: str = declare(
        "double",
        Choice(WORDS),
        "Word",
        "What the coefficients are rounded to, as a microcontroller would store them: a 32-bit "
        "float, or a fraction of 32 bits (Q31) or 16 bits (Q15).",
        rare=True,
    )

    def in_use(self) -> dict[str, str]:
        """Return every setting as text, but `word` only if the coefficients are rounded."""
        written = self.written(defaults=True)
        return {name: text for name, text in written.items() if (name, text) != ("word", "double")}


GROUPS: tuple[type[Group], ...] = (Excerpt, Method, *FAMILIES.values(), Stages, Interference)
NAMES = tuple(dict.fromkeys(name for group in GROUPS for name in group.declared()))


@dataclass(frozen=True)
class Settings:
    """All the settings of one experiment, checked."""

    excerpt: Excerpt
    method: Method
    family: Family
    interference: Interference
    stages: Stages = field(default_factory=Stages)

    @property
    def groups(self) -> tuple[Group, ...]:
        return (self.excerpt, self.method, self.family, self.stages, self.interference)

    @classmethod
    def read(cls, values: Values) -> Self:
        """Return checked settings from named values, ignoring any that are not for them."""
        method = Method.read(values)
        family = FAMILIES[method.filter].read(values)
        excerpt = Excerpt.read(values)
        if family.required_fs_hz and not excerpt.resample:
            excerpt = replace(excerpt, resample=family.required_fs_hz)
        return cls(excerpt, method, family, Interference.read(values), Stages.read(values))

    @classmethod
    def of(cls, **values: Any) -> Self:
        """As `read`, but a misspelt name is an error."""
        for name in values:
            if name not in NAMES:
                closest = difflib.get_close_matches(name, NAMES, n=1)
                hint = f"Did you mean {closest[0]}?" if closest else f"Use {', '.join(NAMES)}."
                raise InputError(f"There is no setting {quoted(name)}. {hint}")
        return cls.read(values)

    def written(self) -> dict[str, str]:
        """Return the settings that differ from their defaults, as text for a link."""
        written = {name: text for group in self.groups for name, text in group.written().items()}
        if self.excerpt.resample == self.family.required_fs_hz:
            # It follows from the family's settings.
            written.pop("resample", None)
        return written

    def filter_written(self) -> dict[str, str]:
        """Return every setting of the filter as text, defaults too, to save with its output."""
        method = self.method.in_use()
        if isinstance(self.family, HumTracker) and not self.stages:
            # The tracker is non-causal and has no delay, whatever `phase` is set to.
            method["phase"] = "zero"
        return method | self.family.written(defaults=True) | self.stages.in_use()

    def but(self, **changes: Any) -> Self:
        """Return these settings with some changed. None puts one back to its default."""
        return self.read(self.written() | changes)

    def other_readings(self, values: Values) -> dict[str, OtherReading]:
        """Return, by name, a second interpretation of each ambiguous value such as "49,9"."""
        return {
            name: other
            for group in self.groups
            for name, setting in group.declared().items()
            if (other := setting.other_reading(values.get(name)))
        }

    def notes_on(self, values: Values) -> tuple[str, ...]:
        """Return a note on each value that was ignored, or that may have been misread."""
        inapplicable = (
            f"The setting {name} does not apply to {self.family.name}, and was ignored."
            for name, value in values.items()
            if value is not None and not any(name in group.declared() for group in self.groups)
        )
        idle = (
            f"The setting {name} was ignored, because that stage is off."
            for name in self.stages.idle()
        )
        return (
            *inapplicable,
            *idle,
            *(other.note for other in self.other_readings(values).values()),
        )

    def beyond_whole_record(self) -> list[str]:
        """Return the names of given settings that do not apply to filtering a whole record."""
        given = self.written()
        return [
            name
            for name in ("start", "duration", "resample", *Interference.declared())
            if name in given
        ]

    def design_at_given_rate(self) -> Design:
        """Return the design for the rate that `fs` gives, where there is no record."""
        if self.excerpt.fs is None:
            raise InputError("A design needs a sampling rate. Give fs in Hz.", setting="fs")
        return self.design(self.excerpt.fs)

    def design(self, fs_hz: float) -> Design:
        """Return the whole cascade: the family's filter, and whichever stages are on."""
        design = self.family.design(fs_hz, self.method.mains)
        cascade = self.stages.around(design, zero_phase=self.method.phase == "zero")
        return rounded(cascade, self.method.word)
