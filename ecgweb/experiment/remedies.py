"""Warnings for when the hum is not where the settings take it to be."""

import math

from ecgweb.errors import Remedy
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Excerpt, Settings
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import Notch
from ecgweb.filters.response import rejection_db
from ecgweb.sampling import alias_hz
from ecgweb.settings.kinds import write

_REMOVED_DB = 10
_MISSED_DB = 3


def mains_mismatch(
    settings: Settings, reference: Reference, design: Design | None = None
) -> Remedy | None:
    """Return a warning if the record's hum, the mains and the notch do not all agree."""
    mains_hz, hum = settings.method.mains, reference.noticeable_hum
    notched_hz = _notched_mains_hz(settings, design)
    if hum and hum.mains_hz != mains_hz:
        warning = f"This record's own hum is at {hum.mains_hz} Hz, but the mains is set to"
        return _move(settings, hum.mains_hz, f"{warning} {mains_hz} Hz.")
    if notched_hz in (None, mains_hz):
        return None
    if hum:
        warning = f"This record's own hum is at {mains_hz} Hz, but this filter removes"
        return _move(settings, mains_hz, f"{warning} {notched_hz} Hz.")
    warning = f"This filter removes {notched_hz} Hz, but the mains is set to {mains_hz} Hz"
    assert notched_hz
    return _move(settings, notched_hz, f"{warning}, and rejection is measured there.")


def preprocessing_remedy(excerpt: Excerpt) -> Remedy | None:
    if excerpt.preprocess == "none":
        return None
    warning = (
        "The record is shown after the paper's preprocessing: a 100 Hz low-pass, which lowers a "
        "rodent's R wave and hides harmonics of hum, and a high-pass. A filtered file has neither."
    )
    return Remedy(warning, "Turn it off", {"preprocess": "none"})


def alias_notes(mains_hz: int, fs_hz: float) -> list[str]:
    folded = f"At this rate {mains_hz} Hz hum aliases to {alias_hz(mains_hz, fs_hz):g} Hz."
    return [folded] if mains_hz > fs_hz / 2 else []


def _notched_mains_hz(settings: Settings, design: Design | None) -> int | None:
    """Return the mains that a filter removes, if it misses the other."""
    if isinstance(settings.family, Notch):
        aimed = [hz for hz in (50, 60) if any(_near(hz, each) for each in settings.family.centers)]
        return aimed[0] if len(aimed) == 1 else None
    if isinstance(design, Linear):
        for hz, other_hz in ((50, 60), (60, 50)):
            missed = rejection_db(design, other_hz) < _MISSED_DB
            if missed and rejection_db(design, hz) > _REMOVED_DB:
                return hz
    return None


def _move(settings: Settings, to_hz: int, warning: str) -> Remedy:
    changes = {"mains": str(to_hz)} if to_hz != settings.method.mains else {}
    if isinstance(settings.family, Notch):
        from_hz, centers = 110 - to_hz, settings.family.centers
        if not any(_near(to_hz, center) for center in centers):
            multiples = [round(center / from_hz) for center in centers]
            moved = [
                multiple * to_hz if _near(multiple * from_hz, center) else center
                for multiple, center in zip(multiples, centers, strict=True)
            ]
            changes["centers"] = write(moved if to_hz in moved else (to_hz, *moved)[:8])
    return Remedy(warning, f"Use {to_hz} Hz", changes)


def _near(one_hz: float, other_hz: float) -> bool:
    return math.isclose(one_hz, other_hz, rel_tol=0.05)
