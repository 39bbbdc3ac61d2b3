"""What becomes of each column of a file, as JSON and in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from ecgweb.settings.declaring import quoted_list


class Role(StrEnum):
    """What a column is taken for. The values are those of the JSON."""

    CLOCK = "clock"
    ECG = "ecg"
    CARRIED_OVER = "carried_over"
    LEFT_OUT = "left_out"


_HEADINGS = {
    Role.CLOCK: "Clock",
    Role.ECG: "ECG",
    Role.CARRIED_OVER: "Carried over",
    Role.LEFT_OUT: "Left out",
}


@dataclass(frozen=True)
class ColumnRole:
    """One column of a file, what it is taken for, and why."""

    # Its position from 0 where it has no name.
    name: str | int
    role: Role
    # For a clock, how the times that are written differ from it; empty if they do not.
    reason: str = ""


def describe_columns(columns: Sequence[ColumnRole]) -> tuple[list[dict[str, str | int]], str]:
    """Return the account of every column twice: for JSON, and as one line of text a role."""
    data: list[dict[str, str | int]] = [
        {"name": each.name, "role": each.role.value, "reason": each.reason} for each in columns
    ]
    return data, "\n".join(_lines(columns))


def notes_on_columns(columns: Sequence[ColumnRole]) -> Iterator[str]:
    """Yield a note on the columns that an output will lack, or will hold in another form."""
    lost = [each for each in columns if each.reason and each.role in (Role.CLOCK, Role.LEFT_OUT)]
    return (f"{line}." for line in _lines(lost))


def _lines(columns: Sequence[ColumnRole]) -> Iterator[str]:
    for role, heading in _HEADINGS.items():
        by_reason: dict[str, list[str]] = {}
        for column in columns:
            if column.role is role:
                by_reason.setdefault(column.reason, []).append(str(column.name))
        groups = [
            quoted_list(names, most=len(names)) + (f" ({reason})" if reason else "")
            for reason, names in by_reason.items()
        ]
        if groups:
            yield f"{heading}: {'; '.join(groups)}"
