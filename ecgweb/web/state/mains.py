"""The mains and the notch's centres as they stand in an address."""

from ecgweb.errors import InputError
from ecgweb.experiment.settings import Method
from ecgweb.filters.notch import Notch
from ecgweb.hum.mains import USUAL_MAINS_HZ
from ecgweb.web.state.links import Query

_USUAL = {"mains": str(USUAL_MAINS_HZ), "centers": str(USUAL_MAINS_HZ)}


def chosen_mains(query: Query) -> int:
    """Return the address's mains frequency."""
    return int(Method.declared()["mains"].read(query.get("mains")))


def centers_of(query: Query) -> tuple[float, ...]:
    """Return the address's centres, or none if they cannot be read."""
    try:
        return tuple(Notch.declared()["centers"].read(query.get("centers")))
    except InputError:
        return ()


def mains_in_full(query: Query) -> dict[str, str]:
    """Return both if either is not 60: a command would take a missing one from the other."""
    both = {name: query.get(name) or usual for name, usual in _USUAL.items()}
    return {} if both == _USUAL else both
