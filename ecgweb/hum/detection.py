"""Answer whether a signal holds hum, and of which mains. Everything else asks here."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.limits import highest_trackable_hz
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.track import HumTrack

# Hum that lasts shows the record's mains better than a passing tone of this many times its size.
LASTING_ADVANTAGE = 20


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
    """Find the hum near 50 or 60 Hz. If there are both, this is the larger, or the one that lasts.

    Parameters
    ----------
    signal : ndarray
        One lead. NaN marks a gap.
    fs_hz : float
        The sampling rate. A mains that it cannot carry is not sought.

    Returns
    -------
    FoundHum or None
        The hum's mains, frequency, size and track; or None if no hum can be shown.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(0, 0.01, 5000)
    >>> find_hum(noise + 0.2 * np.sin(2 * np.pi * 50 * np.arange(5000) / 500), 500).mains_hz
    50
    """
    carried = [mains_hz for mains_hz in MAINS_HZ if mains_hz <= highest_trackable_hz(fs_hz)]
    return largest_hum((hz, track_hum(signal, fs_hz, hz)) for hz in carried)


def largest_hum(tracks: Iterable[tuple[int, HumTrack]]) -> FoundHum | None:
    """Given mains frequencies and their tracks, describe the hum that ranks highest."""
    found = [(mains_hz, track) for mains_hz, track in tracks if track.amplitude.any()]
    if not found:
        return None
    mains_hz, track = max(found, key=lambda each: _rank(each[1]))
    present = track.amplitude > 0
    return FoundHum(
        mains_hz=mains_hz,
        frequency_hz=float(
            np.average(track.frequency_hz[present], weights=track.amplitude[present])
        ),
        amplitude=float(np.median(track.amplitude[present])),
        track=track,
    )


def _rank(track: HumTrack) -> float:
    present = track.amplitude > 0
    return float(np.median(track.amplitude[present])) * (
        LASTING_ADVANTAGE if present.mean() > 0.5 else 1
    )
