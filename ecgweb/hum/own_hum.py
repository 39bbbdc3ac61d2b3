"""Take a record's own hum apart from its ECG."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.chunks import cleaned_chunks
from ecgweb.hum.detection import find_hum, largest_hum
from ecgweb.hum.doubtful import doubtful_notes, merge_stretches
from ecgweb.hum.meter import meter_of
from ecgweb.hum.removal import with_other_mains
from ecgweb.hum.tones import find_tones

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
    # Sentences on any doubtful stretch, and on any tone that was left in the ECG.
    notes: tuple[str, ...] = ()


def split_off_hum(
    signal: Floats, fs_hz: float, start_s: float = 0, *, keep_rails: bool = False
) -> OwnHum | None:
    """Return the hum in a signal whose gaps are NaN; it is zero in them.

    The notes count time from `start_s` at the first sample. If `keep_rails`, the hum is zero at
    clipped samples too. That suits a signal that is not filtered before the tracker sees its rails.
    """
    pieces = np.array_split(signal, -(-signal.size // round(_PIECE_S * fs_hz)))
    tried = pieces[:: -(-len(pieces) // _MOST_PIECES)]
    hums = (find_hum(piece, fs_hz) for piece in tried)
    found = next(filter(None, hums), None)
    if found is None:
        return None
    if len(pieces) == 1:
        removal = with_other_mains(signal[np.newaxis], fs_hz, found.mains_hz, (found.track,))
        ecg, removals = removal.cleaned[0], [(0, removal)]
    else:
        chunks = list(
            cleaned_chunks(
                lambda a, b: signal[a:b], signal.size, fs_hz, found.mains_hz, both_mains=True
            )
        )
        ecg = np.concatenate([chunk.cleaned[0] for chunk in chunks])
        removals = [(chunk.start, chunk.removal) for chunk in chunks]
    if np.nanvar(ecg) < _LEAST_LEFT * np.nanvar(signal):
        return None
    tracks = [
        (start, mains_hz, track)
        for start, removal in removals
        for mains_hz, (track,) in removal.tracks.items()
    ]
    other = largest_hum((round(hz), track) for _, hz, track in tracks if hz != found.mains_hz)
    doubtful = merge_stretches(
        x.shifted(start_s + start / fs_hz) for start, _, track in tracks for x in track.doubtful
    )
    hum, clipped = np.nan_to_num(signal - ecg), np.zeros(signal.size, bool)
    for start, mains_hz, track in tracks:
        clipped[start + track.clipped] = True
        if mains_hz == found.mains_hz and not keep_rails:
            hum[start + track.clipped] = track.clipped_hum
    notes = [*doubtful_notes(doubtful), *_tone_notes(ecg, fs_hz)]
    if clipped.any():
        notes.append(f"{clipped.sum():,} samples are clipped, so the ECG there is unknown.")
    return OwnHum(
        mains_hz=found.mains_hz,
        frequency_hz=found.frequency_hz,
        amplitude=found.amplitude,
        harmonics=found.track.harmonics,
        other_lines_hz=tuple(k * other.frequency_hz for k in other.track.harmonics)
        if other
        else (),
        signal=hum,
        notes=tuple(notes),
    )


def _tone_notes(ecg: Floats, fs_hz: float) -> Iterator[str]:
    spectrum = meter_of(ecg, fs_hz).spectrum()
    tones = find_tones(spectrum) if spectrum else ()
    if train_hz := next((tone.train_hz for tone in tones if tone.train_hz), None):
        yield f"A train of pulses or fast beats at {train_hz:.1f} Hz is counted as part of the ECG."
    if lone := [f"{tone.frequency_hz:.1f}" for tone in tones if not tone.train_hz]:
        yield f"A tone at {', '.join(lone)} Hz is not mains hum, and is counted as part of the ECG."
