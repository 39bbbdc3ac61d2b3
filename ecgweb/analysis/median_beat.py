"""The median beat, and the two measures that are taken on it: ST level and QRS width."""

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
# The QRS holds all the slope in excess of that, but for this share at each end.
_SLOPE_TAIL = 0.025
_FINE_STEPS = 2000
_BEFORE_R, _AFTER_R = 0.35, 0.6


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """A median beat, with its R peak at time 0 and its PR level at height 0."""

    time_s: Floats
    values: Floats
    species: Species

    @cached_property
    def st_level(self) -> float:
        """The ST level above the PR level."""
        return self._level(self.species.st_s) - self._level(-self.species.pr_s)

    @cached_property
    def qrs_s(self) -> tuple[float, float]:
        """When the QRS begins and ends. Unlike a threshold, this does not jump on a ripple."""
        fine_s = np.linspace(-self.species.pr_s, self.species.st_s, _FINE_STEPS)
        slope = np.abs(CubicSpline(self.time_s, self.values)(fine_s, 1))
        gathered = np.cumsum(np.maximum(slope - _GENTLE_SLOPE * slope.max(), 0))
        shares = np.array([_SLOPE_TAIL, 1 - _SLOPE_TAIL])
        onset_s, end_s = np.interp(shares * gathered[-1], gathered, fine_s)
        return float(onset_s), float(end_s)

    @property
    def qrs_width_s(self) -> float:
        return self.qrs_s[1] - self.qrs_s[0]

    def _level(self, at_s: float) -> float:
        near_s = at_s + _LEVEL_REACH * self.species.pr_s * np.linspace(-1, 1, 41)
        return float(np.interp(near_s, self.time_s, self.values).mean())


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
    first = -round(max(_BEFORE_R * beats.interval, 1.3 * species.pr_s * fs_hz, 2))
    last = round(max(_AFTER_R * beats.interval, 1.3 * species.st_s * fs_hz, 2))
    # The last beat has no PR level after it to steady its baseline.
    rows = windows(signal, beats.peaks[:-1], first, last)
    if np.isnan(rows).all(axis=0).any():
        return None
    return MedianBeat(np.arange(first, last + 1) / fs_hz, np.nanmedian(rows, axis=0), species)
