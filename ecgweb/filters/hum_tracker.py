"""The hum tracker as a family. Its numerics are in `ecgweb.hum`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.filters.design import Adaptive, Curve, Family, Sketch
from ecgweb.hum.chunks import stream_without_hum
from ecgweb.hum.doubtful import doubtful_notes
from ecgweb.hum.limits import require_trackable
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.hum.tracker.track import HumTrack


@dataclass(frozen=True, kw_only=True, eq=False)
class Tracker(Adaptive):
    mains_hz: float
    # The latest signal and its track: the page filters a signal, and then draws what was found.
    _latest: list[tuple[Floats, HumTrack]] = field(default_factory=list, repr=False)

    @property
    def exact_delay(self) -> float:
        return 0.0

    def apply(self, signal: Floats) -> Floats:
        return bridge_gaps(signal - self._track(signal).hum)

    def stream(self, read: Callable[[int, int], Floats], n_samples: int) -> Iterator[Floats]:
        return stream_without_hum(read, n_samples, self.fs_hz, self.mains_hz)

    def doubtful_notes_on(self, signal: Floats, start_s: float) -> list[str]:
        """Return a sentence on each kind of stretch in which the output may be visibly wrong."""
        return doubtful_notes([each.shifted(start_s) for each in self._track(signal).doubtful])

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        track = self._track(signal)
        shown = slice(None, None, 1 + track.time_s.size // 300)
        time_s, size = start_s + track.time_s[shown], track.amplitude[shown]
        found = ~np.isnan(track.frequency_hz)
        middle_hz = float(np.median(track.frequency_hz[found])) if found.any() else self.mains_hz
        reach_hz = 1.2 * float(np.abs(track.frequency_hz[found] - middle_hz).max(initial=0.4))
        return (
            Sketch(
                "Frequency",
                "Time (s)",
                "Frequency (Hz)",
                (
                    Curve(
                        "Tracked frequency" if found.any() else "No hum was found",
                        time_s,
                        track.frequency_hz[shown],
                    ),
                ),
                y_range=(middle_hz - reach_hz, middle_hz + reach_hz),
            ),
            Sketch(
                "Size",
                "Time (s)",
                f"Amplitude ({unit})",
                (Curve("Tracked size", time_s, size),),
                y_range=(0, 1.2 * float(size.max()) or 1),
            ),
        )

    def _track(self, signal: Floats) -> HumTrack:
        for seen, track in self._latest[:]:
            if np.array_equal(seen, signal, equal_nan=True):
                return track
        track = track_hum(signal, self.fs_hz, self.mains_hz)
        self._latest[:] = [(signal.copy(), track)]
        return track


@dataclass(frozen=True)
class HumTracker(Family):
    name = "hum-tracker"
    label = "Hum tracker"

    def design(self, fs_hz: float, mains_hz: float) -> Tracker:
        require_trackable(fs_hz, mains_hz)
        return Tracker(
            fs_hz=fs_hz,
            mains_hz=mains_hz,
            facts=(
                ("Type", "Estimates the hum between the beats, and subtracts it"),
                ("Seeks", f"a tone near {mains_hz:g} Hz, and its harmonics"),
                ("Runs", "on the whole signal: it is neither linear nor causal"),
                ("Rejection", "is measured by injecting a hum, as it has no fixed response"),
            ),
        )
