"""The intervals and heights of a median beat, before and after a filter."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ecgweb.analysis.beats import Beats, find_beats, r_width_s
from ecgweb.analysis.delineation import Marks, Wave, delineate, find_qrs
from ecgweb.analysis.hum_averaging import unlocked_hum
from ecgweb.analysis.median_beat import MedianBeat, beat_rows, median_of, remove_baseline
from ecgweb.analysis.species import SPECIES, Species, guess_species
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.lazy import cached_property

# Fewer beats than this have no scatter by which to tell a wave from noise.
_LEAST_BEATS = 3
# Fewer samples than this in a normal QRS cannot show where it begins and ends.
_LEAST_QRS_SAMPLES = 6
# A P or T wave's height is the mean over this time to either side of its peak, for a human.
_PEAK_REACH_S = 0.005
# Hum that leaves this share of the QRS's height on a median beat can move a mark by 4 ms.
_BLURRING_SHARE = 0.0006
# Smoothing by this much keeps wander, and nothing of the mains.
_RIPPLE_S = 0.01
# Ripple of this share of the QRS's height is as tall as a P wave. LUDB's largest is 0.011.
_BURYING_SHARE = 0.05
# A drawing reaches this share of the marked span beyond the outer marks.
_MARGIN = 0.12


@dataclass(frozen=True, eq=False)
class MeasuredBeat:
    """A median beat with its marks. Heights are above its PR level; None is "not measured"."""

    beat: MedianBeat
    marks: Marks
    # +1 if the QRS's largest wave, which is called R here, is upright.
    polarity: int
    # Where the PR and ST levels are read.
    pr_point_s: float
    st_point_s: float

    @property
    def pr_s(self) -> float | None:
        p_wave = self.marks.p
        return self._interval(p_wave.edge_s, self.marks.qrs_onset_s) if p_wave else None

    @property
    def qrs_s(self) -> float | None:
        return self._interval(self.marks.qrs_onset_s, self.marks.qrs_end_s)

    @property
    def qt_s(self) -> float | None:
        t_wave = self.marks.t
        return self._interval(self.marks.qrs_onset_s, t_wave.edge_s) if t_wave else None

    @property
    def pr_level(self) -> float:
        return self.beat.level(self.pr_point_s)

    @property
    def p_height(self) -> float | None:
        return self._height(self.marks.p)

    @property
    def r_peak_s(self) -> float:
        fine_s = np.linspace(self.marks.qrs_onset_s, self.marks.qrs_end_s, 500)
        return float(fine_s[np.argmax(self.polarity * self.beat.curve(fine_s))])

    @property
    def r_height(self) -> float:
        return float(self.beat.curve(self.r_peak_s)) - self.pr_level

    @property
    def t_height(self) -> float | None:
        return self._height(self.marks.t)

    @property
    def st_level(self) -> float:
        return self.beat.level(self.st_point_s) - self.pr_level

    @property
    def edges_s(self) -> dict[str, float]:
        """The marks that the intervals run between, by their names and in order of time."""
        marks = self.marks
        edges = {
            "P onset": marks.p.edge_s if marks.p else None,
            "QRS onset": marks.qrs_onset_s,
            "QRS end": marks.qrs_end_s,
            "T end": marks.t.edge_s if marks.t else None,
        }
        return {name: at_s for name, at_s in edges.items() if at_s is not None}

    @property
    def span_s(self) -> tuple[float, float]:
        """The part of the beat to draw: its marks with a margin, or a cycle where one is absent."""
        time_s, marks = self.beat.time_s, self.marks
        cycle_s = time_s[self.beat.cycle]
        first_s = marks.p.edge_s if marks.p else cycle_s[0]
        last_s = marks.t.edge_s if marks.t else cycle_s[-1]
        margin_s = _MARGIN * (last_s - first_s)
        return max(first_s - margin_s, time_s[0]), min(last_s + margin_s, time_s[-1])

    def _interval(self, from_s: float, to_s: float) -> float | None:
        return to_s - from_s if self._is_legible else None

    @cached_property
    def _is_legible(self) -> bool:
        """Whether the rate is high enough, and the ripple low enough, for marks to be trusted."""
        beat = self.beat
        sigma = _RIPPLE_S * beat.species.time_scale * beat.fs_hz
        ripple = (beat.values - ndimage.gaussian_filter1d(beat.values, sigma))[beat.cycle]
        is_buried = np.median(np.abs(ripple)) > _BURYING_SHARE * np.ptp(beat.values)
        return not is_buried and 2 * beat.species.qrs_end_s * beat.fs_hz >= _LEAST_QRS_SAMPLES

    def _height(self, wave: Wave | None) -> float | None:
        if wave is None or not self._is_legible:
            return None
        reach_s = _PEAK_REACH_S * self.beat.species.time_scale
        return self.beat.level(wave.peak_s, reach_s) - self.pr_level


@dataclass(frozen=True, eq=False)
class BeatComparison:
    """The same heartbeats, measured before and after a filter."""

    before: MeasuredBeat
    after: MeasuredBeat
    # Whether enough hum was left in the beat before to move its marks.
    is_blurred: bool = False

    @property
    def species(self) -> Species:
        return self.before.beat.species


def measure_beat(beat: MedianBeat, polarity: int) -> MeasuredBeat:
    """Mark a median beat, and choose where its PR and ST levels are read."""
    marks = delineate(beat)
    if beat.count < _LEAST_BEATS:
        marks = Marks(marks.qrs_onset_s, marks.qrs_end_s, None, None)
    points_s = _level_points_s(beat, marks.qrs_onset_s, marks.qrs_end_s)
    return MeasuredBeat(beat, marks, polarity, *points_s)


def measure_like(beat: MedianBeat, guide: MeasuredBeat) -> MeasuredBeat:
    """Measure another version of a heartbeat on the same waves, and at the same points."""
    marks = delineate(beat, guide.marks)
    return MeasuredBeat(beat, marks, guide.polarity, guide.pr_point_s, guide.st_point_s)


def st_shift(before: MedianBeat, after: MedianBeat) -> float:
    """Return the change in `MeasuredBeat.st_level`, without the cost of marking P and T."""
    pr_point_s, st_point_s = _level_points_s(before, *find_qrs(before))
    first, second = (beat.level(st_point_s) - beat.level(pr_point_s) for beat in (before, after))
    return second - first


def compare_cleaned(
    before: Floats, after: Floats, fs_hz: float, species: str | None = None
) -> BeatComparison | None:
    """Measure a stretch of one lead as it was recorded, and as it was cleaned.

    The beats and their waves are found on the cleaned signal, where hum does not hide them.
    Hum that is out of step with the heartbeat is averaged out of the recorded beat.

    Parameters
    ----------
    before, after
        The same stretch, aligned in time, with NaN where samples are missing.
    fs_hz
        The sampling rate.
    species
        Its name. If that is not one of `SPECIES`, it is guessed from the heartbeat.

    Returns
    -------
    BeatComparison or None
        None if no heartbeat is found.
    """
    if np.isnan(after).all():
        return None
    whole = bridge_gaps(after)
    beats = find_beats(whole, fs_hz)
    if not beats:
        return None
    animal = SPECIES.get((species or "").casefold()) or _guess(before, whole, beats, fs_hz)
    beats = _without_cut_beat(beats)
    rows_before, rows_after = (
        beat_rows(remove_baseline(signal, beats, animal, fs_hz), beats, animal, fs_hz)
        for signal in (before, after)
    )
    cleaned = median_of(rows_after, beats, animal, fs_hz)
    if cleaned is None:
        return None
    quiet = np.abs(cleaned.time_s) > animal.pr_s
    hum = unlocked_hum(rows_before - rows_after, quiet, fs_hz)
    recorded = median_of(rows_before - hum, beats, animal, fs_hz)
    if recorded is None:
        return None
    guide = measure_beat(cleaned, beats.polarity)
    followed = _with_lost_waves(measure_like(recorded, guide), guide)
    return BeatComparison(followed, guide, _is_blurred(recorded, cleaned))


def _guess(before: Floats, after: Floats, beats: Beats, fs_hz: float) -> Species:
    """A low-pass widens the R wave, so its width is read before, unless hum drowns it there."""
    recorded = bridge_gaps(before)
    signal = after if np.std(recorded - after) > np.ptp(after) / 4 else recorded
    return guess_species(beats.per_minute(fs_hz), r_width_s(signal, beats, fs_hz)).species


def _with_lost_waves(recorded: MeasuredBeat, guide: MeasuredBeat) -> MeasuredBeat:
    """Add any wave that is clear in the recorded beat, but that cleaning has wiped out."""
    if guide.marks.p and guide.marks.t:
        return recorded
    own, marks = measure_beat(recorded.beat, recorded.polarity).marks, recorded.marks
    return replace(recorded, marks=replace(marks, p=marks.p or own.p, t=marks.t or own.t))


def _is_blurred(before: MedianBeat, after: MedianBeat) -> bool:
    """Harm to the ECG is the same in every beat, so only what differs between beats counts."""
    removed = before.deviations - after.deviations
    # Wander does not blur a mark.
    ripple = removed - ndimage.gaussian_filter1d(removed, _RIPPLE_S * after.fs_hz)
    left = np.median(np.abs(ripple[:, after.cycle])) / np.sqrt(after.count)
    return bool(left > _BLURRING_SHARE * np.ptp(after.values))


def _level_points_s(beat: MedianBeat, qrs_onset_s: float, qrs_end_s: float) -> tuple[float, float]:
    """Return the species' PR and ST points, moved outward if a wide QRS covers them."""
    return (
        min(-beat.species.pr_s, qrs_onset_s - beat.level_reach_s),
        max(beat.species.st_s, qrs_end_s + beat.level_reach_s),
    )


def _without_cut_beat(beats: Beats) -> Beats:
    """Leave out a first beat whose P wave is cut off, if enough others remain."""
    inside = beats.peaks[beats.peaks >= beats.interval / 2]
    return Beats(inside, beats.polarity) if inside.size > _LEAST_BEATS else beats
