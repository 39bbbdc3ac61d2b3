"""The canceller for one lead: cut frames, follow the hum in them, and subtract its prediction."""

import bisect
import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Complexes, Floats
from ecgweb.budget import check_budget
from ecgweb.hum.canceller import tuning
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.gate import HeartbeatGate
from ecgweb.hum.canceller.model import HumModel
from ecgweb.hum.canceller.rails import Rails
from ecgweb.hum.canceller.search import Search

_FRAMES_PER_BUDGET_CHECK = 100
# Far below any signal in any unit, and far enough above zero that no product underflows.
_FLAT_ENERGY = 1e-60


class LeadCanceller:
    """Call it with consecutive blocks of any size. NaN marks a gap, and comes out as it went in."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._search = Search(framing)
        self._gate = HeartbeatGate(framing)
        self._rails = Rails()
        # The hum that is being followed, and the share of it that is being subtracted.
        self.model: HumModel | None = None
        self.share = 0.0
        self._past = np.full(framing.width, np.nan)
        # The hum predicted up to the next frame, and how many of those samples have arrived.
        self._ahead = self._silence = np.zeros(framing.hop)
        self._used = 0
        self._frames_missed = 0
        # The latest frames' loudness, in order of arrival and of size.
        self._recent: deque[float] = deque()
        self._ranked: list[float] = []
        time_s = (np.arange(framing.width + framing.hop) - (framing.width - 1) / 2) / framing.fs_hz
        self._exponents = 1j * time_s
        self._powers = np.empty((framing.harmonics[-1], time_s.size), complex)
        self._rows = np.array(framing.harmonics) - 1

    def __call__(self, block: Floats) -> Floats:
        if not block.size:
            return np.empty(0)
        width, hop = self._framing.width, self._framing.hop
        samples = np.concatenate([self._past, block])
        hum = [self._ahead[self._used :]]
        for count, start in enumerate(range(hop - self._used, block.size + 1, hop)):
            if count % _FRAMES_PER_BUDGET_CHECK == 0:
                check_budget()
            self._ahead = self._take_frame(samples[start : start + width])
            hum.append(self._ahead)
        self._used = (self._used + block.size) % hop
        self._past = samples[-width:].copy()
        return np.where(
            self._rails.clipped(block), block, block - np.concatenate(hum)[: block.size]
        )

    def _take_frame(self, frame: Floats) -> Floats:
        """Learn from a frame, and return the hum to subtract from the samples up to the next."""
        if self.model:
            self.model.advance()
            if self.model.is_lost:
                self.model = None
        framing, model = self._framing, self.model
        frame = frame - frame[0]
        energy = float(frame.dot(frame))
        if not _FLAT_ENERGY < energy < math.inf:
            return self._skip_frame(is_flat=energy <= _FLAT_ENERGY)
        self._frames_missed = 0
        if model and model.power * framing.width > tuning.MOST_EXCESS * energy:
            model = self.model = None
        if model:
            waves = self._waves(model)
            phasors = np.array([line.phasor for line in model.lines])
            frame -= phasors.dot(waves)[: framing.width].real
        misses = framing.meters.dot(frame).view(complex)
        loudness = self._loudness(frame, energy)
        quiet = self._quiet_level(loudness) + (model.own_loudness if model else 0)
        weight = _weight(loudness / quiet)
        # The search sees what the model leaves, so it also finds a hum larger than this one.
        tone = self._search.add(misses, weight) if not model or model.may_have_rival else None
        if tone and (not model or tone.power > model.power):
            self._search.clear()
            model = self.model = HumModel(framing, tone, quiet)
        elif model:
            model.correct(misses.tolist(), quiet / weight, weight)
        self._gate.add(loudness, quiet, model)
        self.share = self._gate.share(model) if model else 0.0
        return self._predict(model, waves) if model and self.share else self._silence

    def _skip_frame(self, *, is_flat: bool) -> Floats:
        """Coast through a short gap. A flat frame is a lead that is off, which has no hum."""
        self._search.add(np.zeros(self._framing.leading, complex), 0)
        self._frames_missed += 1
        if is_flat:
            self._search.clear()
        if (
            is_flat
            or not self.model
            or self._frames_missed > self._framing.frames_in(tuning.COAST_S)
        ):
            self.share = 0.0
        if self.model and self.share:
            return self._predict(self.model, self._waves(self.model))
        return self._silence

    def _waves(self, model: HumModel) -> Complexes:
        """Return a unit phasor of each harmonic, through the frame and up to the next one."""
        self._powers[:] = np.exp(self._exponents * model.rad_s)
        return np.asarray(np.multiply.accumulate(self._powers).take(self._rows, axis=0))

    def _predict(self, model: HumModel, waves: Complexes) -> Floats:
        phasors = np.array([line.phasor * (line.trust * self.share) for line in model.lines])
        return np.asarray(phasors.dot(waves)[self._framing.width :].real)

    def _loudness(self, frame: Floats, energy: float) -> float:
        """Return the mean square of what is neither baseline nor hum. It is high in a QRS."""
        basis = self._framing.basis
        rest = frame - basis.dot(frame).dot(basis)
        return max(float(rest.dot(rest)), tuning.LEAST_LOUDNESS * energy) / (
            frame.size - len(basis)
        )

    def _quiet_level(self, loudness: float) -> float:
        """Note a frame's loudness, and return that of the frames between the beats."""
        self._recent.append(loudness)
        bisect.insort(self._ranked, loudness)
        if len(self._recent) > tuning.QUIET_FRAMES:
            del self._ranked[bisect.bisect_left(self._ranked, self._recent.popleft())]
        return self._ranked[int(len(self._ranked) * tuning.QUIET_QUANTILE)]


def _weight(contrast: float) -> float:
    """Return how much a frame counts when it is so many times as loud as the quiet level."""
    if contrast <= 1:
        return 1.0
    # The power is 1.5 and not 1, as part of a QRS looks like hum and is missing from the loudness.
    ratio = 2 / (1 + min(contrast, tuning.LOUDEST))
    return ratio * math.sqrt(ratio)


@dataclass(frozen=True, eq=False)
class Trace:
    """What the canceller followed as it went through a signal."""

    time_s: Floats
    # NaN while it follows nothing.
    frequency_hz: Floats
    # The root of the harmonics' summed squared amplitudes.
    amplitude: Floats
    # The share of that which it subtracted, from 0 to 1.
    lock: Floats


def trace_canceller(signal: Floats, framing: Framing, points: int) -> Trace:
    """Run the canceller over a signal, and note its state at so many points."""
    canceller = LeadCanceller(framing)
    blocks = np.array_split(signal, min(points, signal.size))
    states = []
    for block in blocks:
        canceller(block)
        model = canceller.model
        if model and model.power:
            states.append((model.rad_s / math.tau, math.sqrt(model.power), canceller.share))
        else:
            states.append((math.nan, 0.0, 0.0))
    time_s = np.cumsum([block.size for block in blocks]) / framing.fs_hz
    return Trace(time_s, *np.array(states).T)
