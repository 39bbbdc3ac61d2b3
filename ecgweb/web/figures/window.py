"""The time window of an excerpt that the time plots show."""

import math
from dataclasses import dataclass
from typing import Any

from ecgweb.arrays import Floats
from ecgweb.experiment.reference import Reference
from ecgweb.web.figures.envelope import evenly_spaced

_MIN_SAMPLES = 4


@dataclass(frozen=True)
class Window:
    """A span in seconds from the start of the record, within the reference's excerpt."""

    reference: Reference
    from_s: float
    to_s: float

    def samples(self, margin_s: float = 0) -> slice:
        """Return the slice of the excerpt that the window covers, widened by a margin."""
        fs_hz, start_s = self.reference.fs_hz, self.reference.start_s
        first = math.floor((self.from_s - margin_s - start_s) * fs_hz)
        last = math.ceil((self.to_s + margin_s - start_s) * fs_hz)
        return slice(max(first, 0), last + 1)

    def points(self, signal: Floats) -> dict[str, Any]:
        """Return the visible part of a signal as Plotly's `x0`, `dx` and `y`."""
        shown, step_s = self.samples(), 1 / self.reference.fs_hz
        return evenly_spaced(signal[shown], self.reference.start_s + shown.start * step_s, step_s)


def choose_window(reference: Reference, zoom: tuple[float, ...] | None = None) -> Window:
    """Return the zoomed window, kept within the excerpt, or by default about three beats."""
    default_start_s = reference.start_s + _default_start_sample(reference) / reference.fs_hz
    if zoom is None:
        zoom = (default_start_s, default_start_s + reference.species.three_beats_s)
    from_s, to_s = min(zoom), max(zoom)
    width_s = max(to_s - from_s, _MIN_SAMPLES / reference.fs_hz)
    width_s = min(width_s, reference.end_s - reference.start_s)
    from_s = min(max(from_s, reference.start_s), reference.end_s - width_s)
    return Window(reference, from_s, from_s + width_s)


def _default_start_sample(reference: Reference) -> float:
    """Return a position just under half an RR interval before the first scored beat."""
    beats = reference.beats
    return float(beats.peaks[0] - 0.45 * beats.interval) if beats else reference.scored.start
