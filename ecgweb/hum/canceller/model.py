"""The hum that is being followed: a phasor per harmonic, and a phase and a size that they share.

This is an extended Kalman filter with the covariances between those parts left out, so it needs no
matrices. The shared parts move quickly and learn from every harmonic. Each phasor moves slowly.
"""

import cmath
import math

from ecgweb.hum.canceller import tuning
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.loop import Loop
from ecgweb.hum.canceller.search import Tone


class Line:
    """One harmonic."""

    def __init__(self, k: int, variance: float, noise: float) -> None:
        self.k = k
        # At the middle of the latest frame.
        self.phasor = 0j
        self.power = 0.0
        self.variance = variance
        # The variance of a frame's measurement of it, per unit of the frame's noise level.
        self.noise = noise
        # The share of it that is subtracted: 0 until it stands above its own uncertainty.
        self.trust = 0.0
        # The fading sums of its weighted misses, of their powers, and of the weights.
        self.lag = 0j
        self.chance = self.weights = 0.0


class HumModel:
    """Predicts the hum's phasors in each frame, and learns from how far it misses them."""

    def __init__(self, framing: Framing, tone: Tone, quiet: float) -> None:
        self._framing = framing
        self._dt_s = framing.hop_s
        self._patience = framing.frames_in(tuning.PATIENCE_S)
        # Only the frequency is taken from the search. The next few frames set the phasors.
        variance = 100 * (tone.power + quiet)
        # White noise gives 4 / width. The ECG has several times that near the fundamental.
        white = 4 / framing.width
        self._least_noise = 1e-6 * white
        self.lines = [Line(k, variance, 4 * white if k == 1 else white) for k in framing.harmonics]
        self._leading = self.lines[: framing.leading]
        # The phase's rate is counted from the nominal mains, and the size is a logarithm.
        self.phase = Loop(
            math.tau * tone.bin.offset_hz, (math.tau * tone.bin.doubt_hz) ** 2, tuning.PHASE_NOISE
        )
        self.size = Loop(0.0, tuning.SIZE_NOISE, tuning.SIZE_NOISE)
        # The trusted lines' summed squared amplitudes, and how many lines effectively share that.
        self.power = self.spread = 0.0
        # The evidence for a step, in frames.
        self.alarm = 0.0
        # Frames since it began or stepped.
        self.age = 0
        self._frames_unsure = 0
        # How much of the predicted hum the last few frames held.
        self._presence = 1.0

    @property
    def rad_s(self) -> float:
        return math.tau * self._framing.mains_hz + self.phase.rate

    @property
    def is_present(self) -> bool:
        """Whether the latest frames held enough of the hum that subtracting it does good."""
        return self.power > 0 and self._presence > 0.5

    @property
    def is_lost(self) -> bool:
        return not (
            abs(self.phase.rate) < math.tau * tuning.LOST_FRACTION * self._framing.mains_hz
            and self._frames_unsure <= self._patience
            and 0 <= self.phase.p00 < 1
            and 0 <= self.size.p00 < 1
        )

    def advance(self) -> None:
        """Predict the next frame."""
        dt_s, phase, size = self._dt_s, self.phase, self.size
        turn = math.tau * self._framing.mains_hz * dt_s + phase.advance(dt_s)
        growth = size.advance(dt_s)
        fastest = tuning.FASTEST_GROWTH
        size.rate = min(max(size.rate * (1 - dt_s / tuning.TREND_S), -fastest), fastest)
        wander = tuning.LINE_NOISE * dt_s * max(phase.agility, size.agility)
        # A harmonic that is absent must still be able to appear.
        least_power = 0.01 * self.power
        total = squares = 0.0
        for line in self.lines:
            spin = cmath.exp(growth + line.k * turn * 1j)
            line.phasor *= spin
            line.lag *= spin
            amplitude = abs(line.phasor)
            line.power = power = amplitude * amplitude
            line.variance += wander * (power + least_power)
            doubt = tuning.SIGNIFICANT * line.variance
            if power > doubt:
                line.trust = 1 - (doubt / power) ** 2
                power *= line.trust
                total += power
                squares += power * power
            else:
                line.trust = 0.0
        self.power = total
        self.spread = total * total / squares if squares else 0.0
        self.age += 1
        self._frames_unsure = 0 if total else self._frames_unsure + 1

    def correct(self, misses: list[complex], level: float, weight: float) -> None:
        """Learn from a frame's phasors less the predicted ones, at this noise level and weight."""
        surprise = self._watch(misses, level, weight)
        cautious = tuning.OVERLAP * level * max(surprise / tuning.OUTLIER, 1)
        grown, turned = self._correct_loops(misses, cautious)
        fade, learning = tuning.LINE_FADE, tuning.NOISE_RATE * weight
        for line, miss in zip(self.lines, misses, strict=True):
            variance, noise = line.variance, line.noise
            shared = line.phasor * (grown + line.k * turned * 1j)
            gain = variance / (variance + noise * cautious)
            line.phasor += shared + gain * (miss - shared)
            line.variance = variance * (1 - gain)

            missed = abs(miss)
            missed *= missed
            ratio = missed / (noise * level + variance)
            # Conditionals, as calls of min and max here would slow the whole filter by a tenth.
            noise *= 1 + learning * ((ratio if ratio < tuning.NOISE_CAP else tuning.NOISE_CAP) - 1)
            line.noise = noise if noise > self._least_noise else self._least_noise

            line.lag = line.lag * fade + miss * weight
            line.chance = fade * fade * line.chance + weight * weight * missed
            line.weights = fade * line.weights + weight
            lag = abs(line.lag)
            if lag * lag > tuning.LINE_SCORE * line.chance:
                line.variance = max(line.variance, tuning.LINE_GAIN * (lag / line.weights) ** 2)

    def _watch(self, misses: list[complex], level: float, weight: float) -> float:
        """Notice a hum that stops or steps, and return how surprising the frame is."""
        missed = expected = along = along_noise = 0.0
        for line, miss in zip(self._leading, misses, strict=False):
            noise = line.noise * level
            shared = self.size.p00 + line.k * line.k * self.phase.p00
            missed += abs(miss) ** 2
            expected += noise + line.variance + line.power * shared
            along += line.trust * (miss * line.phasor.conjugate()).real
            along_noise += line.trust * line.power * noise
        if self.power:
            gain = (
                0.5 * self.power / (self.power + tuning.PRESENCE_MARGIN * along_noise / self.power)
            )
            self._presence += gain * (min(max(1 + along / self.power, 0), 2) - self._presence)
        surprise = missed / expected
        # A step in the higher harmonics makes every frame loud, so loud frames count a little too.
        evidence = max(weight, 0.25)
        self.alarm = max(
            self.alarm + (evidence if surprise > tuning.STEP_SURPRISE else -evidence), 0
        )
        if self.alarm <= tuning.STEP_FRAMES:
            return surprise
        self.alarm, self.age = 0.0, 0
        for line, miss in zip(self.lines, misses, strict=True):
            line.variance += 4 * abs(miss) ** 2
        # The frequency may have stepped too, by about 1 rad/s.
        self.phase.p11 += 1
        return 0.0

    def _correct_loops(self, misses: list[complex], level: float) -> tuple[float, float]:
        """Return the changes of size and phase that explain the misses of all lines together."""
        size_pull = phase_pull = size_precision = phase_precision = 0.0
        for line, miss in zip(self.lines, misses, strict=True):
            if line.trust:
                precision = (
                    2 * line.trust / (line.noise * level + tuning.LINE_DOUBT * line.variance)
                )
                pull = miss * line.phasor.conjugate() * precision
                size_pull += pull.real
                phase_pull += line.k * pull.imag
                size_precision += precision * line.power
                phase_precision += precision * line.power * line.k * line.k
        return (
            self.size.correct(size_pull, size_precision),
            self.phase.correct(phase_pull, phase_precision),
        )
