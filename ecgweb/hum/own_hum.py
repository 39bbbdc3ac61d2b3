"""Take a record's own hum apart from its ECG."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.chunks import stream_without_hum
from ecgweb.hum.detection import FoundHum, find_hum

# Trying both mains frequencies through an hour would take seconds, so a few pieces stand for it.
_PIECE_S = 120
_MOST_PIECES = 4
# With less than this share of its energy left, a signal is a test tone and has no ECG to keep.
_LEAST_LEFT = 1e-6


@dataclass(frozen=True, kw_only=True, eq=False)
class OwnHum:
    """The hum that a record came with. The frequency and peak size are its fundamental's."""

    mains_hz: int
    frequency_hz: float
    amplitude: float
    harmonics: tuple[int, ...]
    # The lines of any lesser hum at the other mains, which `signal` holds too.
    other_lines_hz: tuple[float, ...]
    signal: Floats


def split_off_hum(signal: Floats, fs_hz: float) -> OwnHum | None:
    """Return the hum in a signal whose gaps are NaN; it is zero in them."""
    found, hum = _larger_hum(signal, fs_hz)
    if found is None or np.nanvar(signal - hum) < _LEAST_LEFT * np.nanvar(signal):
        return None
    other, other_hum = _larger_hum(signal - hum, fs_hz, but_hz=found.mains_hz)
    other_lines_hz = [k * other.frequency_hz for k in other.track.harmonics] if other else []
    return OwnHum(
        mains_hz=found.mains_hz,
        frequency_hz=found.frequency_hz,
        amplitude=found.amplitude,
        harmonics=found.track.harmonics,
        other_lines_hz=tuple(other_lines_hz),
        signal=hum + other_hum,
    )


def _larger_hum(signal: Floats, fs_hz: float, but_hz: int = 0) -> tuple[FoundHum | None, Floats]:
    pieces = np.array_split(signal, -(-signal.size // round(_PIECE_S * fs_hz)))
    tried = (find_hum(piece, fs_hz) for piece in pieces[:: -(-len(pieces) // _MOST_PIECES)])
    found = next((each for each in tried if each and each.mains_hz != but_hz), None)
    if found is None:
        return None, np.zeros(signal.size)
    if len(pieces) == 1:
        return found, found.track.hum
    chunks = stream_without_hum(
        lambda start, stop: signal[start:stop].copy(), signal.size, fs_hz, found.mains_hz
    )
    return found, np.nan_to_num(signal - np.concatenate(list(chunks)))
