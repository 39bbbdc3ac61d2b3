"""Declare a setting once. Its control, URL parameter, flag and validation all follow from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Self

from ecgweb.errors import InputError
from ecgweb.formatting import joined
from ecgweb.settings.kinds import Kind, KindError, Numbers, TwoReadingsError, write

Values = Mapping[str, Any]
# Among the values that a shortcut is given, the rate that the filter runs at, where it is known.
RATE = "fs_hz"
# Likewise the frequencies of the lines of the hum in the input, the largest first.
HUM_LINES = "hum_lines_hz"


@dataclass(frozen=True)
class Shortcut:
    """A button under a control: given the present values, it gives those to change."""

    label: str
    # A value of None puts that setting back to its default.
    changes: Callable[[Values], Values]
    # Given the same values, says what it had to leave undone, if anything.
    note: Callable[[Values], str] = lambda _present: ""

    @classmethod
    def to(cls, label: str, /, **values: Any) -> Self:
        """Return a shortcut that always sets the same values."""
        return cls(label, lambda _present: values)


@dataclass(frozen=True, kw_only=True)
class OtherReading:
    """An offer to take a typed value differently."""

    # As it would stand in a link.
    value: str
    # For a button that takes the offer.
    label: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One thing that a user can set."""

    name: str
    kind: Kind
    default: Any
    label: str
    help: str
    # What a default of None means, such as "the record's own".
    blank: str = ""
    # The page folds rare settings away.
    rare: bool = False
    shortcuts: tuple[Shortcut, ...] = ()

    def read(self, value: Any) -> Any:
        """Return the value, checked and typed. Nothing, or the word for it, means the default."""
        if value is None or (isinstance(value, str) and value.strip().lower() in ("", self.blank)):
            return self.default
        try:
            return self.kind.read(value)
        except TwoReadingsError as doubt:
            large, small = map(write, doubt.readings)
            message = (
                f"{self.label} of {quoted(write(value))} could mean {large} or {small}. "
                "Write it without the comma."
            )
        except KindError as fault:
            refusal = f"{self.label} cannot be {quoted(write(value))}. {fault}".strip()
            message = f"{refusal} Give {self.kind.describe()}."
            if meant := self._with_decimal_commas(value):
                message += f" If you meant {write(meant)}, write that."
        raise InputError(message, setting=self.name)

    def other_reading(self, value: Any) -> OtherReading | None:
        """Return what else a list such as "49,9" may have been meant as, if anything plausible."""
        meant = self._with_decimal_commas(value)
        if meant is None:
            return None
        try:
            taken = self.read(value)
        except InputError:
            return None
        unit = self.kind.unit
        return OtherReading(
            value=write(meant),
            label=f"Use {_listed(meant, unit)}",
            note=(
                f"{self.label} {quoted(value)} were read as {_listed(taken, unit)}. "
                f"For {_listed(meant, unit)}, write {write(meant)}."
            ),
        )

    def _with_decimal_commas(self, value: Any) -> tuple[float, ...] | None:
        if isinstance(self.kind, Numbers) and isinstance(value, str):
            return self.kind.with_decimal_commas(value)
        return None


def declare(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a `Group` as a setting; `details` are further fields of `Setting`."""
    return field(default=default, metadata={"kind": kind, "label": label, "help": help, **details})


@dataclass(frozen=True)
class Group:
    """Settings that belong together, as the typed fields of a frozen dataclass."""

    def __post_init__(self) -> None:
        for setting in self.declared().values():
            object.__setattr__(self, setting.name, setting.read(getattr(self, setting.name)))

    @classmethod
    @cache
    def declared(cls) -> dict[str, Setting]:
        """Return the group's settings by name."""
        return {
            item.name: Setting(name=item.name, default=item.default, **item.metadata)
            for item in fields(cls)
            if item.metadata
        }

    @classmethod
    def read(cls, values: Values) -> Self:
        """Return the group from those values that are its own."""
        return cls(**{name: values[name] for name in cls.declared() if name in values})

    def written(self, *, defaults: bool = False) -> dict[str, str]:
        """Return the values as text, leaving out those at their default unless asked."""
        return {
            name: write(getattr(self, name))
            for name, setting in self.declared().items()
            if getattr(self, name) != setting.default or (defaults and setting.default is not None)
        }


def _listed(numbers: tuple[float, ...], unit: str) -> str:
    return f"{joined(map(write, numbers))} {unit}".strip()


def printable(text: str) -> str:
    """Return the text with a space for each line break or other control character."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def quoted(text: str, longest: int = 40) -> str:
    """Return a user's text fit for a one-line message."""
    return f"“{printable(text[:longest])}{'…' if len(text) > longest else ''}”"


def quoted_list(names: Sequence[str], most: int = 16) -> str:
    """Return the first names in quotes, and how many more there are."""
    others = len(names) - most
    return ", ".join(map(quoted, names[:most])) + (f" and {others} more" if others > 0 else "")
