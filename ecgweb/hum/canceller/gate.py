"""Decide how much of a tone is hum: only as much as the heart has been seen to beat through.

A tachycardia near the mains is as steady a tone as any hum, but it takes the place of the beats.
"""

import math
from collections import deque

from ecgweb.hum.canceller import tuning
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.model import HumModel


def pulse_lines(framing: Framing) -> float:
    """Return how many equal harmonics make a tone a train of pulses. A low rate carries few."""
    return min(max(0.6 * len(framing.harmonics), 2.3), 3.5)


class UsualPeak:
    """The peak that a value reaches in block after block. One artefact does not raise it."""

    def __init__(self) -> None:
        self.level = self._peak = self._last_peak = 0.0

    def add(self, value: float, *, ends_block: bool) -> None:
        if value > self._peak:
            self._peak = value
        if ends_block:
            self.level = max(min(self._peak, self._last_peak), tuning.BEAT_FADE * self.level)
            self._last_peak, self._peak = self._peak, 0.0


class HeartbeatGate:
    """Watches the frames' loudness for beats. Where there never were any, it lets all tones by."""

    def __init__(self, framing: Framing) -> None:
        self._block = framing.frames_in(tuning.BEAT_BLOCK_S)
        self._settle = framing.frames_in(tuning.SETTLE_S)
        self._probation = framing.frames_in(tuning.PROBATION_S)
        self._pulse_lines = pulse_lines(framing)
        self._beats, self._contrast = UsualPeak(), UsualPeak()
        self._frames = self._wait = 0
        self._burst = 0.0
        self._latest: deque[float] = deque(maxlen=tuning.LULL_FRAMES)
        # The tone's power at a beat that is on probation, and the power that may be subtracted.
        self._pending = self._allowed = 0.0

    def add(self, loudness: float, quiet: float, model: HumModel | None) -> None:
        """Take in one frame."""
        self._frames = (self._frames + 1) % self._block
        self._beats.add(loudness, ends_block=not self._frames)
        self._contrast.add(min(loudness / quiet, tuning.MOST_CONTRAST), ends_block=not self._frames)
        self._latest.append(loudness)
        if not model:
            # A hum that is found again within a second or so need not wait for a beat.
            self._allowed *= 1 - 1 / self._block
        if not model or model.age <= self._settle or not model.is_present:
            self._burst, self._wait = 0.0, 0
            return
        self._burst = max(loudness, tuning.BURST_FADE * self._burst)
        if self._wait:
            self._wait -= 1
            if not self._wait:
                self._allowed = tuning.MOST_GROWTH * min(self._pending, model.power)
        elif self._is_beat(max(*self._latest, quiet), model.power):
            self._wait, self._pending = self._probation, model.power

    def share(self, model: HumModel) -> float:
        """Return the share of the tone's amplitude that may be subtracted."""
        is_pulses = (
            model.spread > self._pulse_lines
            and model.power > tuning.PULSE_SHARE * self._beats.level
        )
        if is_pulses or not model.is_present:
            return 0.0
        return math.sqrt(min(self._allowed / model.power, 1))

    def _is_beat(self, loudness: float, power: float) -> bool:
        """Return whether a burst as large as a beat has just died down to this loudness."""
        least = min(tuning.BEAT_SHARE * self._beats.level, tuning.TONE_SHARE * power)
        return self._burst > max(least, math.sqrt(self._contrast.level) / 2 * loudness)
