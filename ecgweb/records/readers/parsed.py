"""The types that every reader returns, and the errors that they share."""

import importlib
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ecgweb.arrays import Floats
from ecgweb.budget import OverBudgetError
from ecgweb.errors import InputError
from ecgweb.records.roles import ColumnRole
from ecgweb.records.subject import Subject
from ecgweb.records.timeline import Event, Timeline
from ecgweb.settings.declaring import quoted


@dataclass(frozen=True, kw_only=True, eq=False)
class RawChannel:
    """One signal as its file stores it. `read(start, stop)` gives a new array in `unit`."""

    name: str | int
    n_samples: int
    read: Callable[[int, int], Floats]
    fs_hz: float | None = None
    fs_source: str = "the header"
    unit: str | None = None
    # What the file says was measured, where the name does not: "ECG" for a socket "A2".
    sensor: str = ""
    # The step between two values that the file can store, in its unit.
    resolution: float | None = None
    # As EDF's header has them: "HP:0.1Hz LP:75Hz", and "AgAgCl electrode".
    prefilter: str = ""
    transducer: str = ""
    # Another name that it answers to: that of its variable, where a label gives its name.
    alias: str = ""
    # Where a file holds several recordings: which one this is, and its start in ISO 8601.
    strip: int = 0
    start: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def from_array(cls, values: NDArray[Any], **details: Any) -> Self:
        """Return a channel that reads from an array in memory."""
        details.setdefault("resolution", 1.0 if values.dtype.kind in "iu" else None)
        return cls(
            n_samples=values.size,
            read=lambda start, stop: values[start:stop].astype(np.float64),
            **details,
        )

    @classmethod
    def from_digital(
        cls,
        digits: NDArray[Any],
        step: float,
        origin: float,
        missing: ArrayLike = (),
        **details: Any,
    ) -> Self:
        """Return a channel of a converter's integers, some of which may mean a missing sample."""

        def read(start: int, stop: int) -> Floats:
            part = digits[start:stop]
            return np.where(np.isin(part, missing), np.nan, part * float(step) + origin)

        if not np.isfinite([step, origin]).all():
            raise ValueError("The scale is not a number.")
        return cls(n_samples=digits.size, read=read, resolution=abs(step), **details)


@dataclass(frozen=True, kw_only=True, eq=False)
class ParsedFile:
    """All that a reader found in a file, in the file's own units and with no lead chosen."""

    channels: tuple[RawChannel, ...]
    # The columns that are not channels: the clock, and whatever is left out.
    other_columns: tuple[ColumnRole, ...] = ()
    subject: Subject = field(default_factory=Subject)
    timeline: Timeline = field(default_factory=Timeline)
    notes: tuple[str, ...] = ()
    # Any files that it is read from, besides the one that was opened.
    companions: tuple[Path, ...] = ()
    # The memory that its samples take; 0 where they stay on disk.
    held_bytes: int = 0
    # Changes whenever the files' content does; empty for samples that come from no file.
    digest: str = ""
    # Blanks all that names a person in the files themselves, and returns those worth keeping.
    # An upload of a format without this is kept as a snapshot.
    anonymise: Callable[[], Collection[Path]] | None = None


def stored_timeline(start: str | None, rows: Iterable[Sequence[Any]]) -> Timeline:
    """Return a timeline from JSON: its `start_text`, and each event's onset, duration and text."""
    events = tuple(
        Event(float(onset_s), None if duration_s is None else float(duration_s), str(label))
        for onset_s, duration_s, label in rows
    )
    return Timeline(events=lambda: events).with_start(str(start))


def quoted_name(path: Path) -> str:
    """Return a file's name for a message, which must never show the folder."""
    return quoted(path.name, longest=80)


def import_for_file(module: str, path: Path) -> ModuleType:
    """Import a module that a file needs, or say which library to install."""
    try:
        return importlib.import_module(module)
    except (ImportError, OSError) as error:
        # A library that lacks its compiled part fails within itself.
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        name = error.name if isinstance(error, ModuleNotFoundError) else frame.f_globals["__name__"]
        library = str(name).partition(".")[0]
        raise InputError(
            f"{quoted_name(path)} needs the library {library}, which is missing or cannot be "
            f"loaded. Install it with `python -m pip install {library}`, or export the "
            "recording as CSV."
        ) from error


def truncation_error(path: Path, found_bytes: int, expected_bytes: int) -> InputError:
    """Return the error for a file that is shorter than its header says."""
    return InputError(
        f"{quoted_name(path)} is truncated: it has {found_bytes:,} bytes, and its header promises "
        f"{expected_bytes:,}. Copy or export it again."
    )


def early_end_notes(path: Path, held_s: float, promised_s: float) -> tuple[str, ...]:
    """Return a note if a file stops before its header says, as when a battery runs flat."""
    if held_s >= promised_s:
        return ()
    return (
        f"{quoted_name(path)} ends early: the last {promised_s - held_s:,.6g} s of the "
        f"{promised_s:,.6g} s that its header promises are missing. The rest was read.",
    )


@contextmanager
def refuse_if_damaged(path: Path, kind: str) -> Iterator[None]:
    """Turn any failure of a format's library into an InputError that shows no path."""
    try:
        yield
    except (InputError, OverBudgetError):
        raise
    except Exception as error:
        raise InputError(
            f"{quoted_name(path)} cannot be read as {kind}: it is truncated, damaged or of another "
            "kind. Copy or export it again."
        ) from error
