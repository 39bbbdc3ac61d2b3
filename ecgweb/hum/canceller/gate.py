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


def echo_frames(framing: Framing) -> tuple[int, int]:
    """Return the periods, in frames, of rhythms whose second and third harmonics are the mains."""
    return framing.frames_in(2 / framing.mains_hz), framing.frames_in(3 / framing.mains_hz)


class UsualPeak:
    """The peak that a value reaches in block after block. One artefact does not raise it."""

    def __init__(self) -> None:
        self.level = self._peak = self._last_peak = 0.0

    def add(self, value: float, *, ends_block: bool) -> None:
        if value > self._peak:
            self._peak = value
        if ends_block:
            self.level = max(
                min(self._peak, self._last_peak or self._peak), tuning.BEAT_FADE * self.level
            )
            self._last_peak, self._peak = self._peak, 0.0


class HeartbeatGate:
    """Watches the frames' loudness for beats. Where there never were any, it lets all tones by."""

    def __init__(self, framing: Framing) -> None:
        self._block = framing.frames_in(tuning.BEAT_BLOCK_S)
        self._settle = framing.frames_in(tuning.SETTLE_S)
        self._probation = framing.frames_in(tuning.PROBATION_S)
        self._pulse_lines = pulse_lines(framing)
        self._short_echo, long_echo = echo_frames(framing)
        self._earlier = deque([0.0] * long_echo, long_echo)
        # The beats' loudness, and that over the quiet level.
        self._beats, self._contrast = UsualPeak(), UsualPeak()
        self._frames = self._wait = 0
        # Counts up during a train of pulses and down after it, while the model forgets the train.
        self._pulse_frames = 0
        # The tone's power at a beat that is on probation, and the power that may be subtracted.
        self._pending = self._allowed = 0.0

    def add(self, loudness: float, quiet: float, model: HumModel | None) -> None:
        """Take in one frame."""
        self._frames = (self._frames + 1) % self._block
        self._contrast.add(min(loudness / quiet, tuning.MOST_CONTRAST), ends_block=not self._frames)
        background = max(quiet, self._earlier[0], self._earlier[-self._short_echo])
        self._earlier.append(loudness)
        # A hum that is not yet followed makes every frame loud, and must not set the beats' size.
        self._beats.add(loudness - 4 * background, ends_block=not self._frames)
        if model and model.age > self._settle:
            self._judge(loudness, background, model)
            return
        self._wait = 0
        # This fades slowly, so a hum that is soon found again need not wait for a beat.
        self._allowed *= 1 - 1 / self._block

    def share(self, model: HumModel) -> float:
        """Return the share of the tone's amplitude that may be subtracted."""
        return math.sqrt(min(self._allowed / model.power, 1)) if model.is_present else 0.0

    def _judge(self, loudness: float, background: float, model: HumModel) -> None:
        beats = self._beats.level
        if model.spread > self._pulse_lines and model.power > tuning.PULSE_SHARE * beats:
            self._pulse_frames, self._allowed = min(self._pulse_frames + 1, self._block), 0.0
        elif self._pulse_frames:
            self._pulse_frames -= 1
        if self._pulse_frames or not model.is_present:
            self._wait = 0
        elif self._wait:
            self._wait -= 1
            if not self._wait:
                self._allowed = tuning.MOST_GROWTH * min(self._pending, model.power)
        elif loudness > max(
            min(tuning.BEAT_SHARE * beats, tuning.TONE_SHARE * model.power),
            tuning.BEAT_RISE * self._contrast.level * background,
        ):
            self._wait, self._pending = self._probation, model.power
