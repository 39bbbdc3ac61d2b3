"""Warnings that a result is not what the user wanted, each with the settings that mend it."""

from ecgweb.errors import Remedy
from ecgweb.experiment.mains import move_mains
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Excerpt, Settings
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import MOST_CENTERS, Notch
from ecgweb.filters.response import rejection_db
from ecgweb.formatting import frequencies
from ecgweb.hum.mains import MAINS_HZ, aimed_mains_hz, is_near, other_mains_hz
from ecgweb.levels import MUCH_LEFT, share_left
from ecgweb.settings.kinds import write

# A filter is aimed at one mains if it leaves under a third of that, and half the other's power.
_REMOVED_DB = 10
_MISSED_DB = 3


def remedies(result: Result) -> list[Remedy]:
    """Return every warning on a result that one change of settings mends, the gravest first."""
    on_hum = mains_mismatch(result.settings, result.reference, result.design)
    on_hum = on_hum or _uncovered_lines(result)
    return [*result.design.remedies, *([on_hum] if on_hum else [])]


def mains_mismatch(
    settings: Settings, reference: Reference, design: Design | None = None
) -> Remedy | None:
    """Return a warning if the record's hum, the mains and the notch do not all agree."""
    mains_hz, hum = settings.method.mains, reference.noticeable_hum
    notched_hz = _notched_mains_hz(settings, design)
    if hum and hum.mains_hz != mains_hz:
        warning = f"This record's own hum is at {hum.mains_hz} Hz, but the mains is set to"
        return _use_mains(settings, hum.mains_hz, f"{warning} {mains_hz} Hz.")
    if notched_hz is None or notched_hz == mains_hz:
        return None
    if hum:
        warning = f"This record's own hum is at {mains_hz} Hz, but this filter removes"
        return _use_mains(settings, mains_hz, f"{warning} {notched_hz} Hz.")
    warning = f"This filter removes {notched_hz} Hz, but the mains is set to {mains_hz} Hz"
    return _use_mains(settings, notched_hz, f"{warning}, and rejection is measured there.")


def preprocessing_remedy(excerpt: Excerpt) -> Remedy | None:
    """Return the reminder that the paper's preprocessing is on, if it is."""
    if excerpt.preprocess == "none":
        return None
    warning = (
        "The record is shown after the paper's preprocessing: a 100 Hz low-pass, which lowers a "
        "rodent's R wave and hides harmonics of hum, and a high-pass. A filtered file has neither."
    )
    return Remedy(warning, "Turn it off", {"preprocess": "none"})


def _uncovered_lines(result: Result) -> Remedy | None:
    """Return a warning if much hum is left in lines that no notch is aimed at."""
    family, removed_db = result.settings.family, result.hum_removed_db
    if not isinstance(family, Notch) or removed_db is None or share_left(removed_db) <= MUCH_LEFT:
        return None
    uncovered = [
        line.hz
        for line in result.hum_target.noticeable_lines
        if not any(is_near(line.hz, center) for center in family.centers)
    ][: MOST_CENTERS - len(family.centers)]
    if not uncovered:
        return None
    lines = frequencies(sorted(uncovered))
    centers = write(sorted([*family.centers, *uncovered]))
    return Remedy(
        f"No notch covers the hum at {lines}.", f"Notch {lines} too", {"centers": centers}
    )


def _notched_mains_hz(settings: Settings, design: Design | None) -> int | None:
    """Return the mains that a filter removes, if it misses the other."""
    if isinstance(settings.family, Notch):
        return aimed_mains_hz(settings.family.centers)
    if isinstance(design, Linear):
        for hz in MAINS_HZ:
            missed = rejection_db(design, other_mains_hz(hz)) < _MISSED_DB
            if missed and rejection_db(design, hz) > _REMOVED_DB:
                return hz
    return None


def _use_mains(settings: Settings, to_hz: int, warning: str) -> Remedy:
    centers_hz = settings.family.centers if isinstance(settings.family, Notch) else ()
    changes = move_mains(settings.method.mains, centers_hz, to_hz)
    return Remedy(warning, f"Use {to_hz} Hz", changes)
