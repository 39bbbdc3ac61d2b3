"""Keep the mains and the notch's centres together, as the user changes one or opens a record."""

import math

from ecgweb.errors import InputError
from ecgweb.experiment.mains import USUAL_MAINS_HZ
from ecgweb.experiment.settings import Method
from ecgweb.filters.notch import Notch
from ecgweb.settings.kinds import write
from ecgweb.web.state.links import Query

_MAINS, _CENTERS = Method.declared()["mains"], Notch.declared()["centers"]
_USUAL = {"mains": str(USUAL_MAINS_HZ), "centers": str(USUAL_MAINS_HZ)}


def move_mains(query: Query, to_hz: int) -> dict[str, str]:
    """Return the changes that move the mains, and the centres too if they are its multiples."""
    from_hz, centers = _MAINS.read(query.get("mains")), _centers(query)
    if from_hz == to_hz:
        return {}
    untouched = centers and all(center % from_hz == 0 for center in centers)
    moved = {"centers": write([center / from_hz * to_hz for center in centers])}
    return {"mains": str(to_hz)} | (moved if untouched else {})


def follow_centers(query: Query) -> dict[str, str]:
    """Return the change that puts the mains where the centres are aimed, if that is plain."""
    aimed = {
        mains_hz
        for mains_hz in (50, 60)
        for center in _centers(query)
        if math.isclose(center, mains_hz, rel_tol=0.05)
    }
    is_new = len(aimed) == 1 and _MAINS.read(query.get("mains")) not in aimed
    return {"mains": str(*aimed)} if is_new else {}


def mains_in_full(query: Query) -> dict[str, str]:
    """Return both if either is not 60: a command would take a missing one from the other."""
    both = {name: query.get(name) or usual for name, usual in _USUAL.items()}
    return {} if both == _USUAL else both


def _centers(query: Query) -> tuple[float, ...]:
    try:
        return tuple(_CENTERS.read(query.get("centers")))
    except InputError:
        return ()
