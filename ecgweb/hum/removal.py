"""Remove the hum from leads that fit in memory, and say what was removed."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.track import HumTrack


@dataclass(frozen=True, eq=False)
class Removal:
    """Leads less their hum, in rows, and for each mains that was tracked a track for each lead."""

    cleaned: Floats
    tracks: dict[float, tuple[HumTrack, ...]]


def remove_hum(
    leads: Floats, fs_hz: float, mains_hz: float, *, both_mains: bool = False
) -> Removal:
    """Subtract the hum of this mains."""
    tracks = tuple(track_hum(lead, fs_hz, mains_hz) for lead in leads)
    return Removal(leads - np.array([track.hum for track in tracks]), {mains_hz: tracks})
