"""What a filter did to the heartbeat: y₀ against x, beat by beat and on the median beat."""

from dataclasses import dataclass

from ecgweb.analysis import measures
from ecgweb.analysis.median_beat import MedianBeat, median_beat, remove_baseline
from ecgweb.arrays import Floats
from ecgweb.experiment.reference import Reference
from ecgweb.lazy import cached_property


@dataclass(frozen=True, eq=False)
class BeatChanges:
    """Sizes are in the signal's unit. A measure is None where there are no beats to take it on."""

    reference: Reference
    harmed: Floats
    # A high-pass is meant to move the baseline, so each signal is then read from its own.
    moves_baseline: bool

    @cached_property
    def r_height_change(self) -> float | None:
        """As a fraction."""
        beats = self.reference.beats
        if not beats:
            return None
        return measures.r_height_change(*self._compared, beats, beats.reach(self.reference.fs_hz))

    @cached_property
    def ringing(self) -> float | None:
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

    @property
    def st_shift(self) -> float | None:
        return self.average[1].st_level - self.average[0].st_level if self.average else None

    @property
    def qrs_width_change_s(self) -> float | None:
        return self.average[1].qrs_width_s - self.average[0].qrs_width_s if self.average else None

    @property
    def distortion(self) -> float | None:
        """ε of the median beat, which no wander of the baseline enters."""
        if not self.average:
            return None
        before, after = (beat.values for beat in self.average)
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
