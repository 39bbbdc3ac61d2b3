"""Run one experiment. Each measure is computed when it is first asked for."""

import math
from dataclasses import dataclass, field, replace

from ecgweb.analysis import measures
from ecgweb.analysis.interference import Interference
from ecgweb.analysis.standards import Check, run_checks
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.errors import Remedy
from ecgweb.experiment.alignment import FilterRun, apply_with_tail, linear_part, measure_delay
from ecgweb.experiment.beat_changes import BeatChanges
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.remedies import alias_notes, mains_mismatch
from ecgweb.experiment.settings import Settings
from ecgweb.filters import response
from ecgweb.filters.design import Adaptive, Design
from ecgweb.filters.linear import Linear
from ecgweb.hum.meter import LineMeter, compare_lines
from ecgweb.lazy import cached_property
from ecgweb.levels import decibels_removed

# The paper's mains may lie anywhere from 57 to 63 Hz.
MAINS_TOLERANCE = 0.05
# A healthy grid stays this close to its nominal frequency.
GRID_TOLERANCE_HZ = 0.2
INJECTED_HUM_PERCENT = 25
# From this ε on, the QRS is visibly another shape.
BADLY_DISTORTED = 0.05
# A start-up transient is down to a seventh after this share of the time in which it vanishes.
_SETTLING_SHARE = 1 / 12
TRACKER_NOTE = (
    "The tracker is what tells the hum from the ECG, so it cannot be judged on a record's own "
    f"hum. It is judged on a known hum, {INJECTED_HUM_PERCENT}% of the ECG's size, added to it."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """Signals are NaN in gaps. In the docs' letters: reference x, input u, aligned y."""

    settings: Settings
    reference: Reference
    design: Design
    # In samples.
    delay: float
    # The passes of x alone, of x with its own hum, and of that with any added interference.
    alone: FilterRun
    recorded: FilterRun
    given: FilterRun
    # What came of a test hum, by its offset. Results that differ only in interference share it.
    _injections: dict[float, Floats] = field(default_factory=dict, repr=False)

    @property
    def input(self) -> Floats:
        return self.given.input

    @property
    def output(self) -> Floats:
        return self.given.output

    @property
    def aligned(self) -> Floats:
        return self.given.aligned

    @property
    def delay_ms(self) -> float:
        return 1000 * self.delay / self.reference.fs_hz

    @cached_property
    def lateness_ms(self) -> float:
        """How late the output comes, whether or not that is removed."""
        if self.settings.method.delay != "none":
            return self.delay_ms
        delay, _ = measure_delay("auto", self.design, self.reference, self.reference.signal)
        return 1000 * delay / self.reference.fs_hz

    @property
    def harmed(self) -> Floats:
        """y₀, on which harm is measured.

        An adaptive filter leaves a clean record as it is, so its y₀ is that of a test hum.
        """
        return self._injected(0) if isinstance(self.design, Adaptive) else self.alone.aligned

    @cached_property
    def residual(self) -> Floats:
        return self.aligned - self.reference.signal

    @cached_property
    def error_energy(self) -> float:
        """Σ(y − x)² / Σ(x − mean)², whatever the size of the record's own hum."""
        measured = self.reference.share_of_energy(self.residual)
        return max(measured, self.distortion) if self.judges_itself else measured

    @cached_property
    def residual_energy(self) -> float:
        """ε: `error_energy`, but against the record as it is while its own hum is small."""
        reference = self.reference
        if not reference.keeps_small_hum:
            return self.error_energy
        aligned = self.aligned
        if self.settings.method.delay == "peak":
            # Even a small hum moves a peak, so the plain figure takes the record's own peaks.
            delay, _ = measure_delay("peak", self.design, reference, reference.recorded)
            aligned = self.through(self.input, delay).aligned
        return reference.share_of_energy(aligned - reference.recorded)

    @cached_property
    def own_hum_in_score(self) -> float | None:
        """The part of ε that is the record's own small hum, rightly removed."""
        hum = self.reference.hum
        if not (hum and self.reference.keeps_small_hum):
            return None
        left = self.recorded.aligned - self.alone.aligned
        return min(self.reference.share_of_energy(left - hum.signal), self.residual_energy)

    @property
    def judges_itself(self) -> bool:
        """Whether y is close to x only because the same tracker made both."""
        return isinstance(self.design, Adaptive) and self.reference.hum is not None

    @cached_property
    def distortion(self) -> float:
        """The harm to the ECG alone, apart from any interference, added or the record's own."""
        return self.reference.share_of_energy(self.harmed - self.reference.signal)

    @cached_property
    def error_parts(self) -> tuple[float, float] | None:
        """The distortion and the leftover interference, which only a linear filter keeps apart."""
        if self.given is self.alone or not isinstance(self.design, Linear):
            return None
        return self.distortion, self.reference.share_of_energy(self.aligned - self.alone.aligned)

    @cached_property
    def interference_left(self) -> float:
        """The rms of the added interference that comes out, against what went in."""
        return self._left(self.given, self.recorded)

    @cached_property
    def without_hum(self) -> FilterRun | None:
        """The pass of all of the input but its hum; None if it has no hum that matters."""
        interference, own = self.settings.interference, self.reference.noticeable_hum
        if not (own or interference.hum):
            return None
        base = self.alone if own else self.recorded
        others = replace(interference, hum=0)
        return self.through(base.input + self.generate(others)) if others else base

    @cached_property
    def hum_removed_db(self) -> float | None:
        """What was really removed of the hum in the input, own or added, over all its lines."""
        if self.without_hum is None:
            return None
        removed_db = decibels_removed(self._left(self.given, self.without_hum))
        if not self.judges_itself:
            return removed_db
        seen_db = self.spectral_removal_db
        return min(removed_db, self.hum_rejection_db, math.inf if seen_db is None else seen_db)

    @cached_property
    def spectral_removal_db(self) -> float | None:
        """How far the own hum's lines fell in a plain spectrum; None if they sank in the noise."""
        return seen_removed_db(self.reference, self.recorded.aligned)

    @cached_property
    def hum_rejection_db(self) -> float:
        return self.rejection_within_db(0)

    @cached_property
    def worst_hum_rejection_db(self) -> float:
        return self.rejection_within_db(MAINS_TOLERANCE * self.settings.method.mains)

    def rejection_within_db(self, stray_hz: float) -> float:
        """Return the least rejection of a mains that strays up to `stray_hz` either way."""
        if isinstance(self.design, Linear):
            return response.rejection_db(self.design, self.settings.method.mains, stray_hz)
        share = self.reference.share_of_energy
        left = max(
            share(self._injected(offset_hz) - self.alone.aligned)
            for offset_hz in {-stray_hz, 0, stray_hz}
        )
        return decibels_removed(math.sqrt(left / (share(self.test_hum(0)) or math.inf)))

    @cached_property
    def beat(self) -> BeatChanges:
        return BeatChanges(self.reference, self.harmed, self.design.highpass_hz is not None)

    @property
    def r_height_change(self) -> float | None:
        return self.beat.r_height_change

    @property
    def ringing(self) -> float | None:
        return self.beat.ringing

    @cached_property
    def harm(self) -> float:
        """The distortion that a verdict rests on.

        It is the median beat's where wander would mislead: removed by a high-pass, it looks like
        harm, and where it dwarfs the heartbeat it hides harm.
        """
        on_beat = self.design.highpass_hz is not None or self.reference.wanders
        distortion = self.beat.distortion if on_beat else None
        return self.distortion if distortion is None else distortion

    @cached_property
    def error_below_cutoff(self) -> float | None:
        """The part of ε that lies below the high-pass's cutoff."""
        cutoff_hz, reference = self.design.highpass_hz, self.reference
        if cutoff_hz is None:
            return None
        error = bridge_gaps((self.aligned - reference.yardstick)[reference.scored])
        return self.residual_energy * measures.share_below(error, cutoff_hz, reference.fs_hz)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return run_checks(self.design) if isinstance(self.design, Linear) else ()

    @cached_property
    def mismatch(self) -> Remedy | None:
        return mains_mismatch(self.settings, self.reference, self.design)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was guessed, dropped or left undone, but for the `mismatch`."""
        reference, method = self.reference, self.settings.method
        notes = [*self.design.notes, *alias_notes(method.mains, reference.fs_hz)]
        notes += _settling_notes(self.design, reference)
        if self.judges_itself:
            notes.append(TRACKER_NOTE)
        notes += self.settings.interference.notes(reference.fs_hz, method.mains)
        if method.delay == "peak" and not reference.beats:
            notes.append("Without beats, the delay was found by cross-correlation.")
        return (*notes, *reference.notes)

    def through(self, signal: Floats, delay: float | None = None) -> FilterRun:
        """Pass another signal of the excerpt's length through the same filter."""
        delay = self.delay if delay is None else delay
        return FilterRun.of(
            signal, apply_with_tail(self.design, signal, delay), delay, self.reference
        )

    def generate(self, interference: Interference) -> Floats:
        reference, mains_hz = self.reference, self.settings.method.mains
        unit_sized = interference.generate(reference.signal.size, reference.fs_hz, mains_hz)
        return (reference.high - reference.low) * unit_sized

    def test_hum(self, offset_hz: float) -> Floats:
        """Return a steady hum, this far from the mains."""
        hum = self.generate(Interference(hum=INJECTED_HUM_PERCENT, hum_offset=offset_hz))
        return self.reference.with_gaps(hum)

    def _injected(self, offset_hz: float) -> Floats:
        if offset_hz not in self._injections:
            given = self.reference.signal + self.test_hum(offset_hz)
            self._injections[offset_hz] = self.through(given).aligned
        return self._injections[offset_hz]

    def _left(self, with_it: FilterRun, without: FilterRun) -> float:
        """Return the rms of what two passes differ by at the output, against that at the input."""
        went_in = self.reference.share_of_energy(with_it.input - without.input)
        came_out = self.reference.share_of_energy(with_it.aligned - without.aligned)
        return math.sqrt(came_out / went_in) if went_in else 0.0


def run(settings: Settings, reference: Reference, design: Design | None = None) -> Result:
    """Filter x to find the delay, and then the whole input. The design may be made already."""
    design = design or settings.design(reference.fs_hz)
    design.require_length(reference.signal.size)
    delay, output = measure_delay(settings.method.delay, design, reference, reference.signal)
    alone = FilterRun.of(reference.signal, output, delay, reference)
    result = Result(
        settings=settings,
        reference=reference,
        design=design,
        delay=delay,
        alone=alone,
        recorded=alone,
        given=alone,
    )
    if reference.hum:
        result = replace(result, recorded=result.through(reference.recorded))
    return add_interference(result, settings)


def add_interference(result: Result, settings: Settings) -> Result:
    """Repeat an experiment with these settings' interference added to the record."""
    result = replace(result, settings=settings, given=result.recorded)
    if not settings.interference:
        return result
    added = result.generate(settings.interference)
    return replace(result, given=result.through(result.reference.recorded + added))


def seen_removed_db(reference: Reference, output: Floats) -> float | None:
    """Compare the lines of a record and of an output in a plain spectrum, if any is left."""
    if reference.hum is None:
        return None
    before, after = LineMeter(reference.fs_hz), LineMeter(reference.fs_hz)
    before.add(reference.recorded)
    after.add(output)
    lines = compare_lines(before, after, reference.hum.mains_hz)
    left = math.hypot(*(line.after.amplitude for line in lines))
    found = math.hypot(*(line.before.amplitude for line in lines))
    any_left = any(line.remains for line in lines)
    return decibels_removed(left / found) if any_left and found else None


def _settling_notes(design: Design, reference: Reference) -> list[str]:
    linear = linear_part(design)
    if linear is None or design.highpass_hz is None:
        return []
    settling_s = _SETTLING_SHARE * linear.parts[0].memory / design.fs_hz
    unscored_s = reference.scored.start / design.fs_hz
    note = (
        f"The {design.highpass_hz:g} Hz high-pass has not settled when scoring begins: it needs "
        f"about {settling_s:.2g} s and gets {unscored_s:.2g} s. So ε includes its start, which "
        "the measures on the beat hardly feel."
    )
    return [note] if settling_s > unscored_s else []
