"""What users are told when something is wrong: one error, one warning, and a remedy."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Remedy:
    """A warning that one change of settings mends; the page gives it a button."""

    warning: str
    # The words on the button.
    label: str
    # The new settings, as they stand in a link.
    changes: Mapping[str, str]

    def __str__(self) -> str:
        changes = " and ".join(f"{name} to {value}" for name, value in self.changes.items())
        return f"{self.warning} Set {changes}."


class InputError(ValueError):
    """A setting or file that cannot be used. The message gives the value, limit and remedy.

    Attributes
    ----------
    setting : str or None
        The name of the setting at fault. The page shows the message beside its control.
    remedy : Remedy or None
        A change of settings that would work, where one is known. The page gives it a button.
    """

    def __init__(
        self, message: str, *, setting: str | None = None, remedy: Remedy | None = None
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.remedy = remedy


class FilterWarning(UserWarning):
    """A note from a function that returns only samples: what was guessed, dropped or left."""
