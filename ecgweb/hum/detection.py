"""Report the hum that a record already holds."""

from dataclasses import dataclass, field

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.limits import highest_trackable_hz
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.track import HumTrack


@dataclass(frozen=True, kw_only=True)
class FoundHum:
    """A hum's mean fundamental frequency, and the typical peak size of its lowest line.

    The size is in the signal's unit. That line is the fundamental, unless only harmonics are there.
    """

    mains_hz: int
    frequency_hz: float
    amplitude: float
    track: HumTrack = field(repr=False, compare=False)


def find_hum(signal: Floats, fs_hz: float) -> FoundHum | None:
    """Return the larger of the hums near 50 and 60 Hz, or None if neither can be shown."""
    carried = [mains_hz for mains_hz in MAINS_HZ if mains_hz <= highest_trackable_hz(fs_hz)]
    found = [hum for mains_hz in carried if (hum := _hum_near(signal, fs_hz, mains_hz))]
    return max(found, key=lambda hum: hum.amplitude, default=None)


def _hum_near(signal: Floats, fs_hz: float, mains_hz: int) -> FoundHum | None:
    track = track_hum(signal, fs_hz, mains_hz)
    present = track.amplitude > 0
    if not present.any():
        return None
    return FoundHum(
        mains_hz=mains_hz,
        frequency_hz=float(
            np.average(track.frequency_hz[present], weights=track.amplitude[present])
        ),
        amplitude=float(np.median(track.amplitude[present])),
        track=track,
    )
