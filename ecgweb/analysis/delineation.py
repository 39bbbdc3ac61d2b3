"""Find where the P wave, the QRS and the T wave of a median beat begin and end.

A wave ends where its slope fades. A single threshold on the slope would let a mark jump from one
ripple to the next, so each mark is the mean over a range of thresholds and moves smoothly.

Durations here are a human's, and shrink by `Species.time_scale`. They and the thresholds were
tuned on half of the LUDB records; benchmarks/intervals.py scores the other half.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy import signal as dsp

from ecgweb.analysis.median_beat import MedianBeat, steep_part
from ecgweb.arrays import Floats

_STEP_S = 0.001
# The thresholds run from a nominal one divided by this to the same multiplied by it.
_THRESHOLD_RANGE = 2.0

# Each smoothing is the standard deviation of a Gaussian.
_QRS_SMOOTHING_S = 0.005
# The slope passes through zero at the tips of Q and S. A pause this brief does not end the QRS.
_QRS_TURN_S = 0.014
# The QRS ends at this share of its steepest slope. A rodent's T wave is itself steeper than that.
_QRS_SLOPE = 0.02
_RODENT_QRS_END_SLOPE = 0.15
# Noise and hum raise the threshold, by this many times the whole beat's median slope.
_BACKGROUND_SLOPES = 2.0
# The slow start or end of a QRS lasts no longer than this.
_LONGEST_SLUR_S = 0.08

# A median filter of this length takes pacing spikes off the slow waves.
_SPIKE_S = 0.03
_P_SMOOTHING_S, _T_SMOOTHING_S = 0.009, 0.016
# The longest time from a wave's peak to its foot.
_P_LIMB_S, _T_LIMB_S = 0.08, 0.12
# A wave ends at this share of the steepest slope of its outer limb.
_P_SLOPE, _T_SLOPE = 0.35, 0.22
_NEARLY_STEEPEST = 0.6
# The least time from the P wave's peak to the QRS, and from the QRS to the T wave's peak.
_P_GAP_S, _T_GAP_S = 0.02, 0.04
# The T wave peaks within this share of the RR interval, and of the longest QT.
_T_SHARE_OF_RR, _T_SHARE_OF_QT = 0.62, 0.85
# The dip beside an upright wave is a peak too, so an inverted wave must be the clearer of the two.
_INVERTED_WEIGHT = 0.6
# What follows a rodent's QRS directly may also be the tail of its S wave, so it counts for less.
_HIDDEN_WEIGHT = 0.25
# A wave is there if it exceeds this many standard errors, and this share of the QRS's height.
_P_ERRORS, _T_ERRORS = 5.0, 3.0
_LEAST_HEIGHT = 0.01
# Beyond this irregularity the rhythm may be atrial fibrillation, whose waves do not quite average
# out. The noise is then taken as this many times larger, and at least this share of one beat's.
_IRREGULAR = 0.05
_FIBRILLATION_FACTOR, _LEAST_SCATTER = 3.0, 0.3
# A wave that was found on a guiding beat is sought this near, and need be only this clear.
_SAME_WAVE_S = 0.06
_SAME_WAVE_CLARITY = 0.5


@dataclass(frozen=True)
class Wave:
    """A P or T wave. `edge_s` is the P wave's onset, or the T wave's end."""

    # +1 if upright, −1 if inverted.
    sign: int
    peak_s: float
    edge_s: float


@dataclass(frozen=True)
class Marks:
    """A beat's waves, timed from its R peak. A wave that is not there is None."""

    qrs_onset_s: float
    qrs_end_s: float
    p: Wave | None
    t: Wave | None


def delineate(beat: MedianBeat, guide: Marks | None = None) -> Marks:
    """Mark the waves of a median beat.

    Parameters
    ----------
    beat
        The beat to mark.
    guide
        The marks of the same heartbeat, filtered differently. The same P and T waves are then
        marked again, so that a close choice between two waves cannot pass for a change.

    Returns
    -------
    Marks
    """
    onset_s, end_s = find_qrs(beat)
    t_wave = _t_wave(beat, onset_s, end_s, guide)
    # In a fast heart the T wave can run on into the next P wave. It then ends where that begins.
    limb_s = _T_LIMB_S * beat.species.time_scale
    t_end_s = min(t_wave.edge_s, t_wave.peak_s + limb_s) if t_wave else end_s
    p_wave = _p_wave(beat, t_end_s - beat.rr_s, onset_s, guide)
    if p_wave and t_wave:
        next_p_s = max(p_wave.edge_s + beat.rr_s, t_wave.peak_s)
        t_wave = replace(t_wave, edge_s=min(t_wave.edge_s, next_p_s))
    return Marks(onset_s, end_s, p_wave, t_wave)


@dataclass(frozen=True, eq=False)
class _Curve:
    """A smoothed beat on a fine grid."""

    time_s: Floats
    values: Floats
    step_s: float
    time_scale: float
    qrs_height: float

    def index(self, at_s: float) -> int:
        return int(np.clip(round((at_s - self.time_s[0]) / self.step_s), 0, self.time_s.size - 1))

    def steps(self, human_s: float) -> int:
        """Return the number of steps in a duration that is given for a human."""
        return max(1, round(human_s * self.time_scale / self.step_s))

    @property
    def slope(self) -> Floats:
        return np.asarray(np.gradient(self.values))


@dataclass(frozen=True)
class _Peak:
    """A candidate for a P or T wave. The highest score wins, and its size must beat the noise."""

    sign: int
    index: int
    score: float
    size: float


def _smoothed(
    beat: MedianBeat, smoothing_s: float, between_s: tuple[float, float] | None = None
) -> _Curve:
    """Smooth a beat, or only its part between two times, so that the QRS does not leak into it."""
    scale = beat.species.time_scale
    step_s = min(_STEP_S * scale, 1 / beat.fs_hz)
    time_s = np.arange(beat.time_s[0], beat.time_s[-1], step_s, dtype=float)
    if between_s is None:
        values = beat.curve(time_s)
    else:
        length = round(_SPIKE_S * scale / step_s) | 1
        values = ndimage.median_filter(beat.curve(time_s.clip(*between_s)), length, mode="nearest")
    smooth = ndimage.gaussian_filter1d(values, smoothing_s * scale / step_s, mode="nearest")
    return _Curve(time_s, smooth, step_s, scale, float(np.ptp(beat.values)))


def _steps_to_fade(slope: Floats, threshold: float) -> float:
    """Return the steps until a slope first falls under a threshold, averaged over thresholds."""
    if threshold <= 0:
        return 0.0
    low, high = threshold / _THRESHOLD_RANGE, threshold * _THRESHOLD_RANGE
    lowest_so_far = np.minimum.accumulate(slope)
    return float(np.clip((lowest_so_far - low) / (high - low), 0, 1).sum())


def find_qrs(beat: MedianBeat) -> tuple[float, float]:
    """Return the onset and end of the QRS, by walking outward from its steep part."""
    curve = _smoothed(beat, _QRS_SMOOTHING_S)
    slope = np.abs(curve.slope)
    near = slice(curve.index(-beat.species.pr_s), curve.index(beat.species.st_s))
    first, last = map(curve.index, steep_part(curve.time_s[near], slope[near]))
    steepest = slope[first : last + 1].max()
    cycle_s = beat.time_s[beat.cycle]
    background = np.median(slope[curve.index(cycle_s[0]) : curve.index(cycle_s[-1])])
    bridged = ndimage.grey_closing(slope, curve.steps(_QRS_TURN_S) | 1)

    def slur_s(outward: Floats, share: float) -> float:
        threshold = math.hypot(share * steepest, _BACKGROUND_SLOPES * background)
        return curve.step_s * _steps_to_fade(outward[: curve.steps(_LONGEST_SLUR_S)], threshold)

    end_share = _QRS_SLOPE if beat.species.has_st_segment else _RODENT_QRS_END_SLOPE
    return (
        float(curve.time_s[first]) - slur_s(bridged[first::-1], _QRS_SLOPE),
        float(curve.time_s[last]) + slur_s(bridged[last:], end_share),
    )


def _p_wave(beat: MedianBeat, from_s: float, qrs_s: float, guide: Marks | None) -> Wave | None:
    """Return the most prominent wave between the previous T wave and the QRS, if it is clear."""
    curve = _smoothed(beat, _P_SMOOTHING_S, (-np.inf, qrs_s))
    from_s = max(from_s, qrs_s - beat.species.longest_pr_s)
    first, stop = curve.index(from_s), curve.index(qrs_s)
    peaks = []
    for sign in (1, -1):
        found, measured = dsp.find_peaks(
            sign * curve.values[first:stop], prominence=0, wlen=2 * curve.steps(_P_LIMB_S)
        )
        peaks += [
            _Peak(sign, index, size, size)
            for index, size in zip(first + found, measured["prominences"], strict=True)
            if index <= stop - curve.steps(_P_GAP_S)
        ]
    if not peaks:
        return None
    scatter = _scatter(beat, _P_SMOOTHING_S, from_s, qrs_s)
    noise = _standard_error(beat, scatter)
    if beat.irregularity > _IRREGULAR and guide is None:
        noise = float(np.clip(_FIBRILLATION_FACTOR * noise, _LEAST_SCATTER * scatter, scatter))
    if guide:
        peaks = _near(peaks, guide.p, curve)
    peak = _clearest(peaks, curve, _P_ERRORS * noise, guided=guide is not None)
    return _with_edge(peak, curve, -1, _P_LIMB_S, _P_SLOPE) if peak else None


def _t_wave(beat: MedianBeat, onset_s: float, end_s: float, guide: Marks | None) -> Wave | None:
    """Return the wave after the QRS that rises and falls the most, if it is clear."""
    species = beat.species
    curve = _smoothed(beat, _T_SMOOTHING_S, (end_s, np.inf))
    to_s = onset_s + min(_T_SHARE_OF_RR * beat.rr_s, _T_SHARE_OF_QT * species.longest_qt_s)
    first = curve.index(end_s) + (curve.steps(_T_GAP_S) if species.has_st_segment else 0)
    limb = curve.steps(_T_LIMB_S)
    peaks = []
    for sign in (1, -1):
        upright = sign * curve.values
        tops = [top for top in dsp.find_peaks(upright)[0] if first <= top <= curve.index(to_s)]
        for top in tops:
            rise = upright[top] - upright[max(0, top - limb) : top + 1].min()
            fall = upright[top] - upright[top : top + limb].min()
            if not species.has_st_segment:
                # A trough between the T wave and the next P wave is no inverted T wave.
                fall = min(fall, upright[top])
            peaks.append(_Peak(sign, top, rise * fall, fall))
        if not species.has_st_segment:
            # The wave's rise and peak may be hidden in the QRS.
            fall = min(upright[first] - upright[first : first + limb].min(), upright[first])
            peaks.append(_Peak(sign, first, _HIDDEN_WEIGHT * upright[first] * fall, fall))
    if not peaks:
        return None
    noise = _standard_error(beat, _scatter(beat, _T_SMOOTHING_S, end_s, to_s))
    if guide:
        peaks = _near(peaks, guide.t, curve)
    peak = _clearest(peaks, curve, _T_ERRORS * noise, guided=guide is not None)
    return _with_edge(peak, curve, 1, _T_LIMB_S, _T_SLOPE) if peak else None


def _near(peaks: list[_Peak], wave: Wave | None, curve: _Curve) -> list[_Peak]:
    """Return the peak that is a guiding beat's wave again, if there is one."""
    if wave is None:
        return []
    there = curve.index(wave.peak_s)
    alike = [
        peak
        for peak in peaks
        if peak.sign == wave.sign and abs(peak.index - there) <= curve.steps(_SAME_WAVE_S)
    ]
    best = max((peak.score for peak in alike), default=0)
    rivals = [peak for peak in alike if peak.score >= _SAME_WAVE_CLARITY * best]
    return sorted(rivals, key=lambda peak: abs(peak.index - there))[:1]


def _clearest(peaks: list[_Peak], curve: _Curve, noise: float, *, guided: bool) -> _Peak | None:
    """Return the peak with the best score among those that are not lost in the noise."""
    least = max(noise, _LEAST_HEIGHT * curve.qrs_height)
    if guided:
        least *= _SAME_WAVE_CLARITY
    return max(
        (peak for peak in peaks if peak.size > least),
        key=lambda peak: peak.score * (1 if peak.sign > 0 else _INVERTED_WEIGHT),
        default=None,
    )


def _with_edge(peak: _Peak, curve: _Curve, direction: int, limb_s: float, share: float) -> Wave:
    """Follow a wave's limb, backward or forward, past its steepest part to where it fades."""
    descent = (-peak.sign * direction * curve.slope)[peak.index :: direction]
    limb = descent[: curve.steps(limb_s)]
    # On a nearly flat wave, a share of its own slope would be lost in a microvolt of noise.
    flat = _LEAST_HEIGHT * curve.qrs_height / limb.size
    threshold = math.hypot(share * limb.max(), flat)
    # A notched limb is steep in two places. Starting from both keeps the mark from jumping.
    weights = limb - _NEARLY_STEEPEST * limb.max()
    starts = np.flatnonzero(weights > 0)
    ends = [start + _steps_to_fade(descent[start:], threshold) for start in starts]
    steps = float(np.average(ends, weights=weights[starts])) if ends else 0.0
    peak_s = float(curve.time_s[peak.index])
    return Wave(peak.sign, peak_s, peak_s + direction * steps * curve.step_s)


def _scatter(beat: MedianBeat, smoothing_s: float, from_s: float, to_s: float) -> float:
    """Return the rms by which a typical beat strays from the median, smoothed and detrended."""
    sigma = smoothing_s * beat.species.time_scale * beat.fs_hz
    rows = ndimage.gaussian_filter1d(beat.deviations, sigma, mode="nearest")
    rows = rows[:, (beat.time_s >= from_s) & (beat.time_s <= to_s)]
    return float(np.median(dsp.detrend(rows).std(axis=1))) if rows.size else 0.0


def _standard_error(beat: MedianBeat, scatter: float) -> float:
    """Return the standard error of a median of normally scattered values."""
    return scatter * math.sqrt(math.pi / 2 / beat.count)
