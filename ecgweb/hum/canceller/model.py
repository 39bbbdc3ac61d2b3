"""The hum that is being followed: a phasor per harmonic, and a phase and a size that they share.

This is an extended Kalman filter with the covariances between those parts left out, so it needs no
matrices. The shared parts move quickly and learn from every harmonic. Each phasor moves slowly.
"""

import cmath
import math

from ecgweb.hum.canceller import tuning
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.loop import Loop
from ecgweb.hum.canceller.search import Candidate


class Harmonic:
    """One harmonic."""

    def __init__(self, index: int, k: int, variance: float, noise: float) -> None:
        self.index, self.k = index, float(k)
        self.is_even = k % 2 == 0
        # At the middle of the latest frame.
        self.phasor = 0j
        self.power = 0.0
        self.variance = variance
        # The variance of a frame's measurement of it, per unit of the frame's noise level.
        self.noise = noise
        self._least_noise = 1e-6 * noise
        # The share of it that is subtracted: 0 until it stands above its own uncertainty.
        self.trust = 0.0
        # The fading sums of its weighted misses, of their powers, and of the weights.
        self.lag = 0j
        self._chance = self._weights = 0.0

    def learn(self, miss: complex, gain: float, level: float, weight: float) -> None:
        """Revise its noise, its variance and its trust, after a correction with this gain."""
        missed = abs(miss)
        missed *= missed
        ratio = missed / (self.noise * level + self.variance)
        if ratio > tuning.NOISE_CAP:
            ratio = tuning.NOISE_CAP
        if ratio > 1 or self.noise > self._least_noise:
            self.noise *= 1 + tuning.NOISE_RATE * weight * (ratio - 1)

        self.variance *= 1 - gain
        fade = tuning.LINE_FADE
        self.lag = self.lag * fade + miss * weight
        self._chance = fade * fade * self._chance + weight * weight * missed
        self._weights = fade * self._weights + weight
        lag = abs(self.lag)
        if lag * lag > tuning.LINE_SCORE * self._chance:
            self.variance = max(self.variance, tuning.LINE_GAIN * (lag / self._weights) ** 2)

        amplitude = abs(self.phasor)
        self.power = amplitude * amplitude
        doubt = tuning.SIGNIFICANT * self.variance
        self.trust = 1 - (doubt / self.power) ** 2 if self.power > doubt else 0.0


def _steady_size() -> Loop:
    return Loop(0.0, tuning.SIZE_NOISE, tuning.SIZE_NOISE)


class HumModel:
    """Predicts the hum's phasors in each frame, and learns from how far it misses them."""

    def __init__(self, framing: Framing, tone: Candidate, quiet: float) -> None:
        self._nominal_rad_s = math.tau * framing.mains_hz
        self._dt_s = framing.hop_s
        self._patience = framing.frames_in(tuning.PATIENCE_S)
        # Only the frequency is taken from the search. The next few frames set the phasors.
        variance = 100 * (tone.power + quiet)
        # White noise gives 4 / width. The ECG has several times that near the fundamental.
        white = 4 / framing.width
        self.lines = [
            Harmonic(index, k, variance, 4 * white if k == 1 else white)
            for index, k in enumerate(framing.harmonics)
        ]
        self._leading, higher = self.lines[: framing.leading], self.lines[framing.leading :]
        self._turns = [self._leading + higher[turn :: tuning.TURNS] for turn in range(tuning.TURNS)]
        self._turn, self._steering = 0, framing.steering
        self._blind_bands_hz = framing.blind_bands_hz
        # The phase's rate is counted from the nominal mains, and the size is a logarithm.
        self.phase = Loop(
            math.tau * tone.bin.offset_hz, (math.tau * tone.bin.doubt_hz) ** 2, tuning.PHASE_NOISE
        )
        self.size = _steady_size()
        # The trusted lines' summed squared amplitudes, and over how many lines a train of pulses
        # would be spread.
        self.power = self.spread = 0.0
        # The evidence for a step, in frames.
        self._alarm = 0.0
        # Frames since it began or stepped.
        self.age = 0
        self._frames_unsure = 0
        # How much of the predicted hum the last few frames held.
        self._presence = 1.0
        # The running mean of the leading lines' squared misses.
        self._missed = variance

    @property
    def rad_s(self) -> float:
        return self._nominal_rad_s + self.phase.rate

    @property
    def own_loudness(self) -> float:
        """The loudness that its own error may add to a frame, and that must not pass for a QRS."""
        return tuning.OWN_LOUDNESS * self.power * (self.size.p00 + self.phase.p00)

    @property
    def is_present(self) -> bool:
        """Whether the latest frames held enough of the hum that subtracting it does good."""
        return self.power > 0 and self._presence > 0.5

    @property
    def may_have_rival(self) -> bool:
        """Whether what it leaves is large enough to hold a larger tone than its own."""
        return self._missed > self.power

    @property
    def is_lost(self) -> bool:
        return not (
            abs(self.phase.rate) < tuning.LOST_FRACTION * self._nominal_rad_s
            and self._frames_unsure <= self._patience
            and 0 <= self.phase.p00 < 1
        )

    def advance(self) -> None:
        """Predict the next frame."""
        if not 0 <= self.size.p00 < 1:
            self.size = _steady_size()
        dt_s, size = self._dt_s, self.size
        turn = (self._nominal_rad_s * dt_s + self.phase.advance(dt_s)) * 1j
        growth = size.advance(dt_s)
        size.rate *= 1 - dt_s / tuning.TREND_S
        if abs(size.rate) > tuning.FASTEST_GROWTH:
            size.rate = math.copysign(tuning.FASTEST_GROWTH, size.rate)
        for line in self.lines:
            spin = cmath.exp(turn * line.k + growth)
            line.phasor *= spin
            line.lag *= spin
        self.age += 1
        self._frames_unsure = 0 if self.power else self._frames_unsure + 1

    def correct(self, misses: list[complex], level: float, weight: float) -> None:
        """Learn from a frame's phasors less the predicted ones, at this noise level and weight."""
        surprise = self._watch(misses, level, weight)
        if weight < tuning.LEAST_WEIGHT:
            return
        cautious = tuning.OVERLAP * level * max(surprise / tuning.OUTLIER, 1)
        self._turn = (self._turn + 1) % tuning.TURNS
        due = self._turns[self._turn]
        grown, turned = self._correct_loops(due, misses, cautious)
        wander = tuning.LINE_NOISE * self._dt_s * max(self.phase.agility, self.size.agility)
        # A harmonic that is absent must still be able to appear.
        least_power = 0.01 * self.power
        offset_hz = self.phase.rate / math.tau
        for line in due:
            low_hz, high_hz = self._blind_bands_hz[line.index]
            if low_hz < offset_hz < high_hz:
                line.phasor, line.power, line.trust = 0j, 0.0, 0.0
                continue
            miss = misses[line.index]
            line.variance += wander * (line.power + least_power)
            gain = line.variance / (line.variance + line.noise * cautious)
            line.phasor += (miss - line.phasor * (turned * line.k + grown)) * gain
            line.learn(miss, gain, level, weight)
        trusted = total = squares = even = 0.0
        for line in self.lines:
            line.phasor += line.phasor * (turned * line.k + grown)
            power = line.power
            trusted += line.trust * power
            total += power
            squares += power * power
            if line.is_even:
                even += power
        self.power = trusted
        # Spiky hum from a rectifier has odd harmonics alone, and a train of pulses has all.
        self.spread = (
            total * total / squares if squares and even > tuning.EVEN_SHARE * total else 0.0
        )

    def _watch(self, misses: list[complex], level: float, weight: float) -> float:
        """Notice a hum that stops or steps, and return how surprising the frame is."""
        # A step in the higher harmonics makes every frame loud, so loud frames count a little too.
        evidence = max(weight, 0.25)
        missed = expected = along = along_noise = 0.0
        for line in self._leading:
            miss = misses[line.index]
            noise = line.noise * level
            shared = self.size.p00 + line.k * line.k * self.phase.p00
            missed += abs(miss) ** 2
            expected += noise + line.variance + line.power * shared
            along += line.trust * (miss * line.phasor.conjugate()).real
            along_noise += line.trust * line.power * noise
        if self.power:
            doubt = tuning.PRESENCE_MARGIN * along_noise / self.power
            gain = 0.5 * evidence * self.power / (self.power + doubt)
            self._presence += gain * (min(max(1 + along / self.power, 0), 2) - self._presence)
        self._presence += tuning.PRESENCE_RETURN * (1 - self._presence)
        self._missed += (1 - tuning.LINE_FADE) * weight * (missed - self._missed)
        surprise = missed / expected
        self._alarm = max(
            self._alarm + (evidence if surprise > tuning.STEP_SURPRISE else -evidence), 0
        )
        if self._alarm <= tuning.STEP_FRAMES:
            return surprise
        self._alarm = 0.0
        if missed > tuning.NEW_TONE_SHARE * self.power:
            self.age = 0
        for line, miss in zip(self.lines, misses, strict=True):
            line.variance += 4 * abs(miss) ** 2
        # The frequency may have stepped too, by about 1 rad/s.
        self.phase.p11 += 1
        return 0.0

    def _correct_loops(
        self, lines: list[Harmonic], misses: list[complex], level: float
    ) -> tuple[float, complex]:
        """Return the change of size, and j times that of phase, which best explain the misses."""
        size_pull = phase_pull = size_precision = phase_precision = 0.0
        for line in lines:
            if line.trust and line.index < self._steering:
                doubt = line.noise * level + tuning.LINE_DOUBT * line.variance
                precision = 2 * line.trust / doubt
                pull = misses[line.index] * line.phasor.conjugate() * precision
                size_pull += pull.real
                phase_pull += pull.imag * line.k
                precision *= line.power
                size_precision += precision
                phase_precision += precision * line.k * line.k
        return (
            self.size.correct(size_pull, size_precision),
            self.phase.correct(phase_pull, phase_precision) * 1j,
        )
