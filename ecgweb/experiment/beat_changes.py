"""What a filter did to the heartbeat: y₀ against x, beat by beat and on the median beat."""

from dataclasses import dataclass

import numpy as np

from ecgweb.analysis import measures
from ecgweb.analysis.intervals import BeatComparison, measure_beat, measure_like, st_shift
from ecgweb.analysis.median_beat import MedianBeat, median_beat, remove_baseline
from ecgweb.arrays import Floats
from ecgweb.experiment.reference import Reference
from ecgweb.lazy import cached_property

# An oscillation swings to either side and back, by at least this share of its largest swing.
_LEAST_LOBES = 3
_LEAST_SWING = 0.1
# It is faster than 10 Hz. A high-pass's sag also changes sign, but only with the waves of the beat.
_LONGEST_LOBE_S = 0.05


@dataclass(frozen=True, eq=False)
class BeatChanges:
    """Sizes are in the signal's unit. A measure is None where there are no beats to take it on."""

    reference: Reference
    harmed: Floats
    # A high-pass is meant to move the baseline, so each signal is then read from its own.
    moves_baseline: bool

    @cached_property
    def r_height_change(self) -> float | None:
        """The median change in the R wave's height, as a fraction."""
        beats = self.reference.beats
        if not beats:
            return None
        return measures.r_height_change(*self._compared, beats, beats.reach(self.reference.fs_hz))

    @cached_property
    def ringing(self) -> float | None:
        """The largest false wave after the QRS. It is true ringing only if it `oscillates`."""
        reference = self.reference
        if not reference.beats:
            return None
        before, after = self._compared
        qrs_end = round(reference.species.qrs_end_s * reference.fs_hz)
        return measures.ringing(after - before, reference.beats, qrs_end)

    @cached_property
    def average(self) -> tuple[MedianBeat, MedianBeat] | None:
        """The median beat before and after."""
        reference = self.reference
        if not reference.beats:
            return None
        before, after = (
            median_beat(signal, reference.beats, reference.species, reference.fs_hz)
            for signal in self._levelled
        )
        return (before, after) if before and after else None

    @cached_property
    def measured(self) -> BeatComparison | None:
        """The median beat's marks, intervals and heights, before and after."""
        if not self.average:
            return None
        before = measure_beat(self.average[0], self.reference.beats.polarity)
        return BeatComparison(before, measure_like(self.average[1], before))

    @cached_property
    def oscillates(self) -> bool:
        """Whether the median beat's error after the QRS swings to and fro, or only sags."""
        if not self.average:
            return False
        before, after = self.average
        time_s, error = before.time_s[before.after_qrs], after.values - before.values
        error = error[before.after_qrs]
        swings = np.abs(error) > _LEAST_SWING * np.abs(error).max()
        turns_s = time_s[swings][1:][np.diff(np.sign(error[swings])) != 0]
        return turns_s.size + 1 >= _LEAST_LOBES and bool(np.diff(turns_s)[0] < _LONGEST_LOBE_S)

    @cached_property
    def st_shift(self) -> float | None:
        return st_shift(*self.average) if self.average else None

    @property
    def qrs_width_change_s(self) -> float | None:
        """The change in the steep part of the QRS, from which its marks are sought outward."""
        return self.average[1].qrs_width_s - self.average[0].qrs_width_s if self.average else None

    @property
    def distortion(self) -> float | None:
        """ε of the median beat, which no wander of the baseline enters."""
        if not self.average:
            return None
        before, after = (beat.values[beat.cycle] for beat in self.average)
        return float((after - before).var() / before.var()) if before.var() else None

    @property
    def _compared(self) -> tuple[Floats, Floats]:
        return self._levelled if self.moves_baseline else (self.reference.signal, self.harmed)

    @cached_property
    def _levelled(self) -> tuple[Floats, Floats]:
        reference = self.reference
        before, after = (
            remove_baseline(signal, reference.beats, reference.species, reference.fs_hz)
            for signal in (reference.signal, self.harmed)
        )
        return before, after
