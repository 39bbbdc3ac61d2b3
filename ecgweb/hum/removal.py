"""Remove the hum from leads that fit in memory, and say what was removed."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.limits import SEARCH_FRACTION, highest_trackable_hz
from ecgweb.hum.mains import other_mains_hz
from ecgweb.hum.meter import meter_of
from ecgweb.hum.spectrum import Peak
from ecgweb.hum.tracker.estimate import track_leads
from ecgweb.hum.tracker.track import HumTrack

BOTH_MAINS_ROUNDS = 2

Tracks = tuple[HumTrack, ...]


@dataclass(frozen=True, eq=False)
class Removal:
    """Leads less their hum, in rows, and for each mains that was tracked a track for each lead."""

    cleaned: Floats
    tracks: dict[float, Tracks]


def remove_hum(
    leads: Floats, fs_hz: float, mains_hz: float, *, both_mains: bool = False
) -> Removal:
    """Subtract the hum of this mains, and if asked any lasting hum of the other mains too."""
    first = track_leads(leads, fs_hz, mains_hz)
    if both_mains:
        return with_other_mains(leads, fs_hz, mains_hz, first)
    return Removal(_less(leads, first), {mains_hz: first})


def with_other_mains(leads: Floats, fs_hz: float, mains_hz: float, first: Tracks) -> Removal:
    """Given the tracks of the recording's own mains, subtract those and the other mains."""
    cleaned, other_hz = _less(leads, first), other_mains_hz(round(mains_hz))
    if not any(_has_line_near(lead, fs_hz, other_hz) for lead in cleaned):
        return Removal(cleaned, {mains_hz: first})
    second = track_leads(cleaned, fs_hz, other_hz, lasting_only=True)
    # Each mains was noise to the other's fit, so both are fitted again without it.
    for _ in range(BOTH_MAINS_ROUNDS if any(track.harmonics for track in second) else 0):
        first = track_leads(_less(leads, second), fs_hz, mains_hz)
        cleaned = _less(leads, first)
        second = track_leads(cleaned, fs_hz, other_hz, lasting_only=True)
    return Removal(_less(cleaned, second), {mains_hz: first, other_hz: second})


def _less(leads: Floats, tracks: Tracks) -> Floats:
    cleaned: Floats = leads - np.array([track.hum for track in tracks])
    return cleaned


def _has_line_near(lead: Floats, fs_hz: float, mains_hz: float) -> bool:
    """Return whether a spectrum shows a line near this mains. That is far cheaper than a fit."""
    spectrum = meter_of(lead, fs_hz).spectrum()
    if spectrum is None or mains_hz > highest_trackable_hz(fs_hz):
        return False
    near = np.abs(spectrum.frequency_hz / mains_hz - 1) <= SEARCH_FRACTION
    return Peak(spectrum, spectrum.frequency_hz[near][spectrum.power[near].argmax()]).is_prominent
