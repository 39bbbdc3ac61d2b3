"""Choose the mains frequency when the user gives none, and move notches between 50 and 60 Hz."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Method, Settings
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.hum.mains import USUAL_MAINS_HZ, move_centers
from ecgweb.settings.declaring import Values
from ecgweb.settings.kinds import write


@dataclass(frozen=True)
class MainsChoice:
    """A record's mains frequency, and how it was decided."""

    hz: int
    # A sentence for the user that says where the frequency came from.
    note: str
    # Whether it was detected in the signal.
    is_found: bool = False


def choose_mains(found_hz: int | None, stated_hz: float | None) -> MainsChoice:
    """Return the mains detected in the hum, else the one in the header, else the default."""
    if found_hz:
        note = f"The mains was taken as {found_hz} Hz, from the record's hum."
        return MainsChoice(found_hz, note, is_found=True)
    if stated_hz:
        note = f"The mains was taken as {stated_hz:g} Hz, from the header."
        return MainsChoice(round(stated_hz), note)
    note = f"The record does not show its mains, so {USUAL_MAINS_HZ} Hz was taken."
    return MainsChoice(USUAL_MAINS_HZ, note)


def excerpt_mains(reference: Reference) -> MainsChoice:
    """Return the mains of a prepared excerpt, from its hum or its file's header."""
    return choose_mains(
        reference.hum.mains_hz if reference.hum else None, reference.stated_mains_hz
    )


def move_mains(mains_hz: int, centers_hz: Sequence[float], to_hz: int) -> dict[str, str]:
    """Return the changed settings that move the mains and the notch centres to `to_hz`."""
    changes = {} if mains_hz == to_hz else {"mains": str(to_hz)}
    if (moved_hz := move_centers(centers_hz, to_hz)) != tuple(centers_hz):
        changes["centers"] = write(moved_hz)
    return changes


def with_centers_on_mains(values: Values) -> dict[str, Any]:
    """Return the values, with `centers` set to the mains frequency if it was not given."""
    if is_given(values, "centers"):
        return dict(values)
    return {**values, "centers": Method.read(values).mains}


def settings_given(values: Values) -> Settings:
    """Return the settings of a command or a Python call, where `centers` defaults to the mains."""
    return Settings.of(**with_centers_on_mains(values))


def with_record_mains(
    settings: Settings, values: Values, own: Callable[[], MainsChoice]
) -> tuple[Settings, list[str]]:
    """Set a tracker or canceller with no `mains` to the record's. Return it with a note."""
    if is_given(values, "mains") or not isinstance(settings.family, HumTracker | HumCanceller):
        return settings, []
    mains = own()
    return settings.but(mains=mains.hz), [mains.note]


def is_given(values: Values, name: str) -> bool:
    """Return whether a setting has a value that is neither None nor blank."""
    value = values.get(name)
    return value is not None and not (isinstance(value, str) and not value.strip())
