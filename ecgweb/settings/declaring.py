"""Declare a setting once. Its control, URL parameter, flag and validation all follow from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, Self

from ecgweb.errors import InputError
from ecgweb.formatting import joined
from ecgweb.settings.kinds import AmbiguousNumberError, Kind, KindError, Numbers, write

Values = Mapping[str, Any]
# An extra key in the values passed to a shortcut: the filter's sampling rate, if it is known.
RATE = "fs_hz"
# Another extra key: the frequencies of the hum's spectral lines in the input, largest first.
HUM_LINES = "hum_lines_hz"


@dataclass(frozen=True)
class Shortcut:
    """A button under a control, which computes changes of settings from their current values."""

    label: str
    # A value of None puts that setting back to its default.
    changes: Callable[[Values], Values]
    # Given the same values, returns a message on anything that the shortcut could not do.
    note: Callable[[Values], str] = lambda _present: ""

    @classmethod
    def to(cls, label: str, /, **values: Any) -> Self:
        """Return a shortcut that always sets the same values."""
        return cls(label, lambda _present: values)


@dataclass(frozen=True, kw_only=True)
class OtherReading:
    """A second interpretation of typed text, such as 49.9 for "49,9", to offer to the user."""

    # Written as in a link.
    value: str
    # The text of the button that applies it.
    label: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Setting:
    """The declaration of one setting: its name, kind, default, label and help."""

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
        """Parse and validate a value. None, "" or the `blank` text means the default."""
        if value is None or (isinstance(value, str) and value.strip().lower() in ("", self.blank)):
            return self.default
        try:
            return self.kind.read(value)
        except AmbiguousNumberError as ambiguity:
            large, small = map(write, ambiguity.readings)
            message = (
                f"{self.label} of {quoted(write(value))} could mean {large} or {small}. "
                "Write it without the comma."
            )
        except KindError as error:
            refusal = f"{self.label} cannot be {quoted(write(value))}. {error}".strip()
            message = f"{refusal} Give {self.kind.describe()}."
            if meant := self._with_decimal_commas(value):
                message += f" If you meant {write(meant)}, write that."
        raise InputError(message, setting=self.name)

    def other_reading(self, value: Any) -> OtherReading | None:
        """Return the decimal-comma interpretation of a list such as "49,9", if it is plausible."""
        decimal = self._with_decimal_commas(value)
        if decimal is None:
            return None
        try:
            parsed = self.read(value)
        except InputError:
            return None
        unit = self.kind.unit
        return OtherReading(
            value=write(decimal),
            label=f"Use {_listed(decimal, unit)}",
            note=(
                f"{self.label} {quoted(value)} were read as {_listed(parsed, unit)}. "
                f"For {_listed(decimal, unit)}, write {write(decimal)}."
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
        """Build the group from a mapping of values, ignoring names that it does not declare."""
        return cls(**{name: values[name] for name in cls.declared() if name in values})

    def written(self, *, defaults: bool = False) -> dict[str, str]:
        """Return the values as text for a link. Defaults are included only if `defaults` is set."""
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
    """Return a user's text in quotes, shortened and made safe for a one-line message."""
    return f"“{printable(text[:longest])}{'…' if len(text) > longest else ''}”"


def quoted_list(names: Sequence[str], most: int = 16) -> str:
    """Return the first names in quotes, and how many more there are."""
    others = len(names) - most
    return ", ".join(map(quoted, names[:most])) + (f" and {others} more" if others > 0 else "")
