"""Run one experiment. Each measure is computed when it is first asked for."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ecgweb.analysis import measures
from ecgweb.analysis.interference import Interference
from ecgweb.analysis.standards import Check, run_checks
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.experiment.alignment import FilterRun, apply_with_tail, measure_delay
from ecgweb.experiment.beat_changes import BeatChanges
from ecgweb.experiment.hum_target import HumTarget
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Settings
from ecgweb.filters import response
from ecgweb.filters.cascade import adaptive_part
from ecgweb.filters.design import Adaptive, Design
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.linear import Linear
from ecgweb.hum.mains import GRID_TOLERANCE_HZ, MAINS_TOLERANCE
from ecgweb.hum.meter import LineMeter, compare_lines
from ecgweb.lazy import cached_property
from ecgweb.levels import decibels_removed

# The size of the known hum on which a filter without a fixed response is judged.
TEST_HUM_PERCENT = 25
# A live filter meets that hum this long before the excerpt: two slow heartbeats, in which to lock.
RUN_IN_S = 3.0
# From this ε on, the QRS is visibly another shape.
BADLY_DISTORTED = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A filter's runs on one excerpt, and all that is measured on them.

    In the letters of docs/methods.md, the reference is x, `input` is u, `aligned` is y and
    `ecg_output` is y₀. Signals are NaN in gaps.
    """

    settings: Settings
    reference: Reference
    design: Design
    # In samples.
    delay: float
    # The runs on x alone, on x with its own hum, and on that with any added interference.
    ecg_run: FilterRun
    recorded_run: FilterRun
    input_run: FilterRun
    # How far the mains may stray, for the figures that hold "within the tolerance".
    tolerance_hz: float = GRID_TOLERANCE_HZ
    # The output under a test hum, by its offset. Results that differ only in interference share it.
    _test_outputs: dict[float, Floats] = field(default_factory=dict, repr=False)

    # Signals and delay

    @property
    def input(self) -> Floats:
        return self.input_run.input

    @property
    def output(self) -> Floats:
        return self.input_run.output

    @property
    def aligned(self) -> Floats:
        return self.input_run.aligned

    @property
    def ecg_output(self) -> Floats:
        """y₀, on which harm is measured.

        An adaptive filter leaves a clean record as it is, so its y₀ is taken under a test hum.
        """
        return self._test_output(0) if self.is_judged_under_hum else self.ecg_run.aligned

    @property
    def is_judged_under_hum(self) -> bool:
        return isinstance(self.design, Adaptive) and self.design.passes_clean_signal

    @cached_property
    def residual(self) -> Floats:
        return self.aligned - self.reference.signal

    @property
    def delay_ms(self) -> float:
        """The delay that was removed before scoring."""
        return 1000 * self.delay / self.reference.fs_hz

    @cached_property
    def latency_ms(self) -> float:
        """How late the output comes, whether or not that is removed."""
        if self.settings.method.delay != "none":
            return self.delay_ms
        delay, _ = measure_delay("auto", self.design, self.reference, self.reference.signal)
        return 1000 * delay / self.reference.fs_hz

    # Error

    @property
    def judges_itself(self) -> bool:
        """Whether y is close to x only because the same tracker made both."""
        return isinstance(self.settings.family, HumTracker) and self.reference.hum is not None

    @cached_property
    def error_energy(self) -> float:
        """Σ(y − x)² / Σ(x − mean)², whatever the size of the record's own hum."""
        measured = self.reference.share_of_energy(self.residual)
        return max(measured, self.distortion) if self.judges_itself else measured

    @cached_property
    def residual_energy(self) -> float:
        """ε: `error_energy`, but against the record as it is while its own hum is small."""
        reference = self.reference
        if not reference.has_small_hum:
            return self.error_energy
        aligned = self.aligned
        if self.settings.method.delay == "peak":
            # Even a small hum moves a peak, so this figure takes the record's own peaks.
            delay, _ = measure_delay("peak", self.design, reference, reference.recorded)
            aligned = self.run_on(self.input, delay).aligned
        return reference.share_of_energy(aligned - reference.recorded)

    @cached_property
    def own_hum_energy(self) -> float | None:
        """The part of ε that is the record's own small hum, rightly removed."""
        hum = self.reference.hum
        if not (hum and self.reference.has_small_hum):
            return None
        left = self.recorded_run.aligned - self.ecg_run.aligned
        return min(self.reference.share_of_energy(left - hum.signal), self.residual_energy)

    @cached_property
    def interference_energy(self) -> float | None:
        """ε of the interference that is left, which only a linear filter keeps apart."""
        if self.input_run is self.ecg_run or not isinstance(self.design, Linear):
            return None
        return self.reference.share_of_energy(self.aligned - self.ecg_run.aligned)

    @cached_property
    def below_cutoff_energy(self) -> float | None:
        """The part of ε that lies below the high-pass's cutoff."""
        cutoff_hz, reference = self.design.highpass_hz, self.reference
        if cutoff_hz is None:
            return None
        error = bridge_gaps((self.aligned - reference.scored_against)[reference.scored])
        return self.residual_energy * measures.share_below(error, cutoff_hz, reference.fs_hz)

    # Harm to the ECG

    @cached_property
    def distortion(self) -> float:
        """ε of y₀: the harm to the whole ECG, apart from any interference."""
        return self.reference.share_of_energy(self.ecg_output - self.reference.signal)

    @cached_property
    def beat(self) -> BeatChanges:
        return BeatChanges(self.reference, self.ecg_output, self.design.highpass_hz is not None)

    @property
    def is_judged_on_beat(self) -> bool:
        """Whether wander would mislead `distortion`, so that the median beat's is used.

        Wander that a high-pass removes looks like harm, and wander that dwarfs the heartbeat
        hides harm.
        """
        misleads = self.design.highpass_hz is not None or self.reference.wanders
        return misleads and self.beat.distortion is not None

    @cached_property
    def harm(self) -> float:
        """The distortion that the verdict and the advice rest on."""
        on_beat = self.beat.distortion if self.is_judged_on_beat else None
        return self.distortion if on_beat is None else on_beat

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return run_checks(self.design) if isinstance(self.design, Linear) else ()

    # Rejection: what the filter does to a steady tone at the mains

    @cached_property
    def hum_rejection_db(self) -> float:
        return self.rejection_within_db(0)

    @cached_property
    def rejection_within_5_percent_db(self) -> float:
        return self.rejection_within_db(MAINS_TOLERANCE * self.settings.method.mains)

    @cached_property
    def rejection_within_tolerance_db(self) -> float:
        return self.rejection_within_db(self.tolerance_hz)

    def rejection_within_db(self, stray_hz: float) -> float:
        """Return the least rejection of a mains that strays up to `stray_hz` either way."""
        if isinstance(self.design, Linear):
            return response.rejection_db(self.design, self.settings.method.mains, stray_hz)
        share = self.reference.share_of_energy
        went_in = share(self.reference.with_gaps(self.test_hum(0)))
        left = max(
            share(self._test_output(offset_hz) - self.ecg_run.aligned)
            for offset_hz in {-stray_hz, 0, stray_hz}
        )
        return decibels_removed(math.sqrt(left / (went_in or math.inf)))

    # Removal: what it does to the hum that is in the input

    @cached_property
    def hum_removed_db(self) -> float | None:
        """How far the hum in the input fell, own and added, over all its lines."""
        if self._run_without_hum is None:
            return None
        removed_db = decibels_removed(self._share_left(self.input_run, self._run_without_hum))
        if not self.judges_itself:
            return removed_db
        seen_db = spectral_removal_db(self.reference, self.recorded_run.aligned)
        return min(removed_db, self.hum_rejection_db, math.inf if seen_db is None else seen_db)

    @cached_property
    def hum_target(self) -> HumTarget:
        return HumTarget.of(self.settings, self.reference, self.tolerance_hz)

    @cached_property
    def guaranteed_removal_db(self) -> float:
        """The least that the hum would fall as the mains strays, both ends of the run included."""
        if isinstance(self.design, Linear):
            return self.hum_target.guaranteed_db(self.design)
        measured_db = math.inf if self.hum_removed_db is None else self.hum_removed_db
        return min(self.rejection_within_tolerance_db, measured_db)

    @cached_property
    def hum_lines_left(self) -> dict[float, float]:
        """For each noticeable line of the hum in the input, the share of its rms that is left."""
        if (without := self._run_without_hum) is None:
            return {}
        scored = self.reference.scored
        return self.hum_target.shares_left(
            (self.input - without.input)[scored], (self.aligned - without.aligned)[scored]
        )

    @cached_property
    def interference_left(self) -> float:
        """The rms of the added interference that comes out, against what went in."""
        return self._share_left(self.input_run, self.recorded_run)

    # Further runs of the same filter

    def run_on(self, signal: Floats, delay: float | None = None) -> FilterRun:
        """Filter another signal of the excerpt's length."""
        delay = self.delay if delay is None else delay
        output = apply_with_tail(self.design, signal, delay)
        return FilterRun.of(signal, output, delay, self.reference)

    def test_hum(self, offset_hz: float, run_in: int = 0) -> Floats:
        """Return a steady hum this far from the mains, from so many samples before the excerpt."""
        hum = Interference(hum=TEST_HUM_PERCENT, hum_offset=offset_hz)
        return self.reference.scaled_interference(hum, self.settings.method.mains, run_in)

    def _test_output(self, offset_hz: float) -> Floats:
        """Return the aligned output for x under a test hum, once a live filter has locked."""
        if offset_hz not in self._test_outputs:
            design, ecg = self.design, self.reference.signal
            run_in = round(RUN_IN_S * design.fs_hz) if adaptive_part(design).is_causal else 0
            signal = np.pad(ecg, (run_in, 0), mode="reflect") + self.test_hum(offset_hz, run_in)
            output = apply_with_tail(design, signal, self.delay)[run_in:]
            run = FilterRun.of(signal[run_in:], output, self.delay, self.reference)
            self._test_outputs[offset_hz] = run.aligned
        return self._test_outputs[offset_hz]

    @cached_property
    def _run_without_hum(self) -> FilterRun | None:
        """The run on all of the input but its hum; None if it has no hum that matters."""
        interference, own = self.settings.interference, self.reference.noticeable_hum
        if not (own or interference.hum):
            return None
        base = self.ecg_run if own else self.recorded_run
        if not (others := replace(interference, hum=0)):
            return base
        return self.run_on(
            base.input + self.reference.scaled_interference(others, self.settings.method.mains)
        )

    def _share_left(self, with_it: FilterRun, without: FilterRun) -> float:
        """Return the rms of what two runs differ by at the output, against that at the input."""
        went_in = self.reference.share_of_energy(with_it.input - without.input)
        came_out = self.reference.share_of_energy(with_it.aligned - without.aligned)
        return math.sqrt(came_out / went_in) if went_in else 0.0


def run(settings: Settings, reference: Reference, design: Design | None = None) -> Result:
    """Filter x to find the delay, and then the whole input. The design may be made already."""
    design = design or settings.design(reference.fs_hz)
    design.require_length(reference.signal.size)
    delay, output = measure_delay(settings.method.delay, design, reference, reference.signal)
    ecg_run = FilterRun.of(reference.signal, output, delay, reference)
    result = Result(
        settings=settings,
        reference=reference,
        design=design,
        delay=delay,
        ecg_run=ecg_run,
        recorded_run=ecg_run,
        input_run=ecg_run,
    )
    if reference.hum:
        result = replace(result, recorded_run=result.run_on(reference.recorded))
    return add_interference(result, settings)


def add_interference(result: Result, settings: Settings) -> Result:
    """Repeat an experiment with these settings' interference added to the record."""
    result = replace(result, settings=settings, input_run=result.recorded_run)
    if not settings.interference:
        return result
    added = result.reference.scaled_interference(settings.interference, settings.method.mains)
    return replace(result, input_run=result.run_on(result.reference.recorded + added))


def spectral_removal_db(reference: Reference, output: Floats) -> float | None:
    """Return how far the lines of a record's own hum fell in the output's spectrum.

    This needs no split of hum from ECG, so it can check the tracker. It is None if the lines
    sank into the noise.
    """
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
