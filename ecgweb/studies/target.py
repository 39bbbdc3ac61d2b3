"""The hum that a filter is asked to remove, and how much of it a filter does remove."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import fft

from ecgweb.analysis.delay import advance
from ecgweb.analysis.interference import Interference
from ecgweb.analysis.measures import energy
from ecgweb.arrays import Floats
from ecgweb.experiment.alignment import apply_with_tail
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Settings
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import Notch
from ecgweb.filters.response import gain_db, rejection_db
from ecgweb.levels import decibels_removed
from ecgweb.sampling import alias_hz
from ecgweb.settings.kinds import Numbers

_CENTERS = Notch.declared()["centers"].kind
assert isinstance(_CENTERS, Numbers)
MOST_LINES = _CENTERS.most
# Lines left without a notch may use up this share of the hum that the goal lets through.
_UNCOVERED_SHARE = 0.25
_STEADY_HZ = 0.05


@dataclass(frozen=True, kw_only=True)
class Line:
    # Where it appears, after any folding, and how far it moves when the mains strays.
    hz: float
    stray_hz: float
    # Of the hum's energy.
    share: float
    noticeable: bool

    def rejection_db(self, design: Linear) -> float:
        return rejection_db(design, self.hz, self.stray_hz)


@dataclass(frozen=True, kw_only=True, eq=False)
class Target:
    """The record's own hum and any that is added; without either, a steady one at the mains."""

    mains_hz: int
    signal: Floats
    # Those that a notch can reach, the largest first.
    lines: tuple[Line, ...]
    is_real: bool

    @classmethod
    def of(cls, settings: Settings, reference: Reference, tolerance_hz: float) -> Self:
        added, mains_hz = settings.interference, settings.method.mains
        own = reference.noticeable_hum
        if own and added.hum and own.mains_hz != mains_hz:
            own = None
        mains_hz = own.mains_hz if own else mains_hz
        signal = (reference.high - reference.low) * (
            replace(added, tone=0, muscle=0, noise=0, breathing=0)
            if own or added.hum
            else Interference(hum=1)
        ).generate(reference.signal.size, reference.fs_hz, mains_hz)
        multiples = {*range(1, 2 + len(added.hum_harmonics or ()) if added.hum else 2)}
        fundamental_hz = float(mains_hz)
        if own:
            signal += own.signal
            multiples |= {*own.harmonics}
            if abs(own.frequency_hz - mains_hz) > max(tolerance_hz / 2, _STEADY_HZ):
                fundamental_hz = own.frequency_hz
        tones_hz = [multiple * fundamental_hz for multiple in sorted(multiples)]
        tones_hz += own.other_lines_hz if own else ()
        lines = _lines(signal, reference, tones_hz, tolerance_hz / fundamental_hz)
        signal = reference.with_gaps(signal)
        return cls(mains_hz=mains_hz, signal=signal, lines=lines, is_real=bool(own or added.hum))

    def centers_hz(self, wanted_db: float) -> list[float]:
        """Return the lines that can be seen, and as many more as removing this much needs."""
        uncovered, centers = 1.0, []
        for line in self.lines:
            if line.noticeable or uncovered > _UNCOVERED_SHARE * 10 ** (-wanted_db / 10):
                centers.append(line.hz)
                uncovered -= line.share
        return centers

    def at_a_glance_db(self, design: Linear) -> float:
        """Return an upper bound on `least_line_db`, from three frequencies a line."""
        frequencies_hz = [
            line.hz + side * line.stray_hz
            for line in self.lines
            if line.noticeable
            for side in (-1, 0, 1)
        ]
        return -float(gain_db(design, np.array(frequencies_hz)).max()) if self.lines else math.inf

    def removed_db(self, design: Linear) -> float:
        """Return the lesser of all lines together on paper, and a run that includes both ends."""
        delay = design.exact_delay or 0.0
        output = advance(apply_with_tail(design, self.signal, delay), delay)[: self.signal.size]
        left = energy(output[~np.isnan(self.signal)]) / energy(self.signal)
        on_paper = sum(line.share * 10 ** (-line.rejection_db(design) / 10) for line in self.lines)
        return decibels_removed(math.sqrt(max(left, on_paper)))

    def least_line_db(self, design: Linear) -> float:
        """Return the rejection of the line that fares worst, of those that can be seen."""
        seen = (line.rejection_db(design) for line in self.lines if line.noticeable)
        return min(seen, default=math.inf)


def _lines(
    hum: Floats, reference: Reference, tones_hz: list[float], stray: float
) -> tuple[Line, ...]:
    """Share a hum's energy out among its tones, each of which may stray by this fraction."""
    fs_hz = reference.fs_hz
    places_hz = np.array([alias_hz(hz, fs_hz) for hz in tones_hz])
    power = np.abs(fft.rfft(hum)) ** 2
    order = np.argsort(places_hz, kind="stable")
    borders_hz = (places_hz[order][1:] + places_hz[order][:-1]) / 2
    nearest = order[np.searchsorted(borders_hz, fft.rfftfreq(hum.size, 1 / fs_hz))]
    shares = np.bincount(nearest, power, len(tones_hz)) / power.sum()
    least_seen = min(reference.noticeable_energy / energy(hum[reference.scored]), shares.max())
    lines = [
        Line(
            hz=round(float(hz), 1),
            stray_hz=tone_hz * stray,
            share=float(share),
            noticeable=bool(share >= least_seen),
        )
        for tone_hz, hz, share in zip(tones_hz, places_hz, shares, strict=True)
        if 2 < hz < 0.49 * fs_hz
    ]
    return tuple(sorted(lines, key=lambda line: -line.share)[:MOST_LINES])
