"""Find a tone near the mains, with a running Fourier transform of the frames' phasors."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from ecgweb.arrays import Complexes
from ecgweb.hum.canceller.frames import Framing
from ecgweb.hum.canceller.tuning import FOUND_SCORE

# Wide bins find a clear fundamental quickly, a little beyond ±5% of the mains.
_WIDE_FRACTION, _WIDE_STEP_HZ, _WIDE_MEMORY_S = 0.055, 0.25, 0.5
# Narrow bins find a faint hum, or one with no fundamental. They stay close to the nominal mains,
# because over a wider band they would find the heart's own harmonics.
_NARROW_STEPS, _NARROW_STEP_HZ, _NARROW_MEMORY_S = 3, 0.05, 3.0
# A tone is found before it has lasted long enough to be placed closer than so many bins.
_DOUBT_STEPS = 2


class Bin(NamedTuple):
    """One frequency that is tried."""

    # The position in `Framing.harmonics` of the harmonic that it listens to.
    line: int
    # The fundamental's distance from the nominal mains, and how far off that may be.
    offset_hz: float
    doubt_hz: float
    # What its sum keeps from one frame to the next: in size alone, and with the turn of its phase.
    fade: float
    turn: complex


class Candidate(NamedTuple):
    bin: Bin
    power: float


def plan_bins(framing: Framing) -> list[Bin]:
    """Return the wide bins, and then the narrow ones of each leading harmonic."""

    def row(line: int, steps: int, step_hz: float, memory_s: float) -> list[Bin]:
        fade = math.exp(-framing.hop_s / memory_s)
        rad_per_hz = math.tau * framing.harmonics[line] * framing.hop_s
        return [
            Bin(
                line,
                hz,
                _DOUBT_STEPS * step_hz,
                fade,
                cmath.rect(fade, rad_per_hz * (framing.mains_hz + hz)),
            )
            for hz in (step * step_hz for step in range(-steps, steps + 1))
        ]

    wide_steps = round(_WIDE_FRACTION * framing.mains_hz / _WIDE_STEP_HZ)
    bins = row(0, wide_steps, _WIDE_STEP_HZ, _WIDE_MEMORY_S)
    for line, k in enumerate(framing.harmonics[: framing.leading]):
        bins += row(line, _NARROW_STEPS, _NARROW_STEP_HZ / k, _NARROW_MEMORY_S)
    return bins


class Search:
    """Adds up the phasors in each bin. Those of a tone add in step, and those of noise do not."""

    def __init__(self, framing: Framing) -> None:
        self._bins = plan_bins(framing)
        self._lines = np.array([each.line for each in self._bins])
        self._turns = np.array([each.turn for each in self._bins])
        self._fades = np.array([each.fade for each in self._bins])
        self._power_fades = self._fades**2
        self.clear()

    def clear(self) -> None:
        self._sums = np.zeros(len(self._bins), complex)
        self._weights = np.zeros(len(self._bins))
        # The power that each sum would have if its terms had random phases.
        self._chance = np.zeros(len(self._bins))

    def add(self, phasors: Complexes, weight: float) -> Candidate | None:
        """Take in one frame, and return the clearest tone if any stands out."""
        weighted = weight * phasors[self._lines]
        self._sums = self._sums * self._turns + weighted
        self._weights = self._weights * self._fades + weight
        self._chance = self._chance * self._power_fades + np.square(np.abs(weighted))
        excess = np.square(np.abs(self._sums)) - FOUND_SCORE * self._chance
        best = excess.argmax()
        if excess[best] <= 0:
            return None
        return Candidate(self._bins[best], float(abs(self._sums[best]) / self._weights[best]) ** 2)
