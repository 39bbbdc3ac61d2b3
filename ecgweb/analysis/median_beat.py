"""The median beat: a signal's heartbeats, levelled, aligned on R and averaged."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ecgweb.analysis.beats import Beats, windows
from ecgweb.analysis.species import Species
from ecgweb.arrays import Floats
from ecgweb.lazy import cached_property

# A level is the mean over this share of the PR time, to either side of its point.
_LEVEL_REACH = 0.15
# Slope under this share of the steepest is noise, ringing or a slower wave.
_GENTLE_SLOPE = 0.15
# The steep part of the QRS holds all the slope in excess of that, but for this share at each end.
_SLOPE_TAIL = 0.025
_FINE_STEPS = 2000
# Shares of the RR interval before and after R: of one cycle, and of all that is kept. A fast
# heart's P and T waves lie beyond the first.
_CYCLE = (0.35, 0.6)
_KEPT = (0.55, 0.8)
# Enough beats to tell their scatter to about a tenth.
_MOST_ROWS = 60


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """A median beat, with its R peak at time 0 and its PR level at height 0."""

    time_s: Floats
    values: Floats
    species: Species
    fs_hz: float
    rr_s: float
    # The median change from one RR interval to the next, as a fraction of the interval.
    irregularity: float
    # How many beats it is the median of, and how some of them differ from it, one to a row.
    count: int
    deviations: Floats

    @property
    def cycle(self) -> slice:
        """The samples that hold one heartbeat, and nothing of its neighbours."""
        first, last = _offsets(_CYCLE, self.rr_s * self.fs_hz, self.species, self.fs_hz)
        return slice(self._r_index + first, self._r_index + last + 1)

    @property
    def after_qrs(self) -> slice:
        """The samples from the end of a normal QRS to half-way to the next beat."""
        first = round(self.species.qrs_end_s * self.fs_hz)
        last = max(first, round(self.rr_s * self.fs_hz / 2))
        return slice(self._r_index + first, self._r_index + last + 1)

    @property
    def _r_index(self) -> int:
        return round(-float(self.time_s[0]) * self.fs_hz)

    @cached_property
    def curve(self) -> CubicSpline:
        """The beat as a function of time, to be read between its samples."""
        return CubicSpline(self.time_s, self.values)

    @cached_property
    def steep_s(self) -> tuple[float, float]:
        """When the steep part of the QRS begins and ends. Its slow start and end lie outside."""
        fine_s = np.linspace(-self.species.pr_s, self.species.st_s, _FINE_STEPS)
        return steep_part(fine_s, np.abs(self.curve(fine_s, 1)))

    @property
    def qrs_width_s(self) -> float:
        """How long the steep part of the QRS lasts."""
        return self.steep_s[1] - self.steep_s[0]

    @property
    def level_reach_s(self) -> float:
        """How far to either side of its point a level is averaged."""
        return _LEVEL_REACH * self.species.pr_s

    def level(self, at_s: float, reach_s: float | None = None) -> float:
        """Return the mean height within `reach_s` of a time."""
        near_s = at_s + (reach_s or self.level_reach_s) * np.linspace(-1, 1, 41)
        return float(np.interp(near_s, self.time_s, self.values).mean())


def steep_part(time_s: Floats, slope: Floats) -> tuple[float, float]:
    """Return the times between which a QRS is steep, given the size of its slope."""
    gathered = np.cumsum(np.maximum(slope - _GENTLE_SLOPE * slope.max(), 0))
    shares = np.array([_SLOPE_TAIL, 1 - _SLOPE_TAIL])
    onset_s, end_s = np.interp(shares * gathered[-1], gathered, time_s)
    return float(onset_s), float(end_s)


def remove_baseline(signal: Floats, beats: Beats, species: Species, fs_hz: float) -> Floats:
    """Return the signal less its baseline, a cubic spline through its PR levels."""
    back = round(species.pr_s * fs_hz)
    reach = round(_LEVEL_REACH * back)
    levels = windows(signal, beats.peaks, -back - reach, -back + reach).mean(axis=1)
    known = ~np.isnan(levels)
    if known.sum() < 2:
        return signal
    knots = beats.peaks[known] - back
    baseline = CubicSpline(knots, levels[known], bc_type="natural")
    return np.asarray(signal - baseline(np.arange(signal.size).clip(knots[0], knots[-1])))


def median_beat(signal: Floats, beats: Beats, species: Species, fs_hz: float) -> MedianBeat | None:
    """Return the median of a levelled signal's beats; None if all have a gap in one place."""
    return median_of(beat_rows(signal, beats, species, fs_hz), beats, species, fs_hz)


def beat_rows(signal: Floats, beats: Beats, species: Species, fs_hz: float) -> Floats:
    """Return the beats of a levelled signal, one to a row."""
    # The last beat has no PR level after it to steady its baseline.
    return windows(signal, beats.peaks[:-1], *_offsets(_KEPT, beats.interval, species, fs_hz))


def median_of(rows: Floats, beats: Beats, species: Species, fs_hz: float) -> MedianBeat | None:
    """Return the median of what `beat_rows` gives; None if all have a gap in one place."""
    first, last = _offsets(_KEPT, beats.interval, species, fs_hz)
    missing = np.isnan(rows)
    if missing.all(axis=0).any():
        return None
    values = np.nanmedian(rows, axis=0) if missing.any() else np.median(rows, axis=0)
    return MedianBeat(
        time_s=np.arange(first, last + 1) / fs_hz,
        values=values,
        species=species,
        fs_hz=fs_hz,
        rr_s=beats.interval / fs_hz,
        irregularity=_irregularity(beats),
        count=len(rows),
        deviations=np.nan_to_num(rows[:: -(-len(rows) // _MOST_ROWS)] - values),
    )


def _irregularity(beats: Beats) -> float:
    changes = np.abs(np.diff(beats.peaks, 2))
    return float(np.median(changes)) / beats.interval if changes.size else 0.0


def _offsets(
    shares: tuple[float, float], interval: float, species: Species, fs_hz: float
) -> tuple[int, int]:
    """Return a window's first and last sample from R. It always holds the PR and ST points."""
    return (
        -round(max(shares[0] * interval, 1.3 * species.pr_s * fs_hz, 2)),
        round(max(shares[1] * interval, 1.3 * species.st_s * fs_hz, 2)),
    )
