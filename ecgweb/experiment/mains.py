"""Choose the mains where a command or a call leaves it out, and move settings to another."""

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
class OwnMains:
    hz: int
    # Where it came from.
    note: str
    is_found: bool = False


def mains_of(found_hz: int | None, stated_hz: float | None) -> OwnMains:
    if found_hz:
        note = f"The mains was taken as {found_hz} Hz, from the record's hum."
        return OwnMains(found_hz, note, is_found=True)
    if stated_hz:
        note = f"The mains was taken as {stated_hz:g} Hz, from the header."
        return OwnMains(round(stated_hz), note)
    note = f"The record does not show its mains, so {USUAL_MAINS_HZ} Hz was taken."
    return OwnMains(USUAL_MAINS_HZ, note)


def excerpt_mains(reference: Reference) -> OwnMains:
    return mains_of(reference.hum.mains_hz if reference.hum else None, reference.stated_mains_hz)


def move_mains(mains_hz: int, centers_hz: Sequence[float], to_hz: int) -> dict[str, str]:
    """Return the changes of settings that move the mains, and the notches with it."""
    changes = {} if mains_hz == to_hz else {"mains": str(to_hz)}
    if (moved_hz := move_centers(centers_hz, to_hz)) != tuple(centers_hz):
        changes["centers"] = write(moved_hz)
    return changes


def with_centers_on_mains(values: Values) -> dict[str, Any]:
    """Return the values with any centres that were left out on the mains."""
    followed = {} if is_given(values, "centers") else {"centers": Method.read(values).mains}
    return {**values, **followed}


def settings_given(values: Values) -> Settings:
    """Return the settings of a command or a call, in which centres left out follow the mains."""
    return Settings.of(**with_centers_on_mains(values))


def on_own_mains(
    settings: Settings, values: Values, own: Callable[[], OwnMains]
) -> tuple[Settings, list[str]]:
    """Put a tracker or canceller that was given no mains on the record's own, and say so."""
    if is_given(values, "mains") or not isinstance(settings.family, HumTracker | HumCanceller):
        return settings, []
    mains = own()
    return settings.but(mains=mains.hz), [mains.note]


def is_given(values: Values, name: str) -> bool:
    value = values.get(name)
    return value is not None and not (isinstance(value, str) and not value.strip())
