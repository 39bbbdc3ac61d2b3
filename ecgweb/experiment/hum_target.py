"""The hum that a filter has to remove, line by line, and how much of it a filter can promise."""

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
from ecgweb.filters.notch import MOST_CENTERS
from ecgweb.filters.response import gain_db, rejection_db
from ecgweb.hum.spectrum import power_by_line
from ecgweb.levels import decibels_removed
from ecgweb.sampling import alias_hz

# Lines left without a notch may use up this share of the hum that the goal lets through.
_UNCOVERED_SHARE = 0.25
# Hum this near the nominal mains is taken to be on it, so that the advice gives round centres.
_ON_NOMINAL_HZ = 0.05
# A notch fits between these: above the baseline's wander, and below this share of the rate.
_LOWEST_NOTCH_HZ, _HIGHEST_NOTCH_SHARE = 2, 0.49


@dataclass(frozen=True, kw_only=True)
class HumLine:
    """One harmonic of the hum."""

    # Where it appears, after any aliasing, and how far it moves when the mains strays.
    hz: float
    stray_hz: float
    # Its share of the hum's energy.
    share: float
    # Whether it can be seen on a trace. The largest line always counts as seen.
    noticeable: bool

    def rejection_db(self, design: Linear) -> float:
        return rejection_db(design, self.hz, self.stray_hz)


@dataclass(frozen=True, kw_only=True, eq=False)
class HumTarget:
    """The record's own hum and any that is added; without either, a steady tone at the mains."""

    mains_hz: int
    signal: Floats
    fs_hz: float
    # Those that a bank of notches can reach, the largest first.
    lines: tuple[HumLine, ...]
    # False if there is no hum, and the steady tone stands in.
    is_real: bool
    # Where every harmonic appears, also those that are not among the `lines`.
    places_hz: Floats

    @classmethod
    def of(cls, settings: Settings, reference: Reference, tolerance_hz: float) -> Self:
        """Return the hum of an experiment, whose mains may stray by `tolerance_hz`."""
        added, mains_hz = settings.interference, settings.method.mains
        own = reference.noticeable_hum
        if own and added.hum and own.mains_hz != mains_hz:
            own = None
        mains_hz = own.mains_hz if own else mains_hz
        is_real = bool(own or added.hum)
        hum = replace(added, tone=0, muscle=0, noise=0, breathing=0)
        signal = reference.scaled_interference(hum if is_real else Interference(hum=1), mains_hz)
        harmonics = {*range(1, 2 + len(added.hum_harmonics or ()) if added.hum else 2)}
        fundamental_hz = float(mains_hz)
        if own:
            signal += own.signal
            harmonics |= {*own.harmonics}
            if abs(own.frequency_hz - mains_hz) > max(tolerance_hz / 2, _ON_NOMINAL_HZ):
                fundamental_hz = own.frequency_hz
        tones_hz = [harmonic * fundamental_hz for harmonic in sorted(harmonics)]
        if own:
            tones_hz += own.other_lines_hz
        return cls(
            mains_hz=mains_hz,
            signal=reference.with_gaps(signal),
            fs_hz=reference.fs_hz,
            lines=_lines(signal, reference, np.array(tones_hz), tolerance_hz / fundamental_hz),
            is_real=is_real,
            places_hz=alias_hz(np.array(tones_hz), reference.fs_hz),
        )

    @property
    def noticeable_lines(self) -> list[HumLine]:
        return [line for line in self.lines if line.noticeable]

    def centers_hz(self, wanted_db: float) -> list[float]:
        """Return the lines that can be seen, and as many more as removing this much needs."""
        uncovered, centers = 1.0, []
        for line in self.lines:
            if line.noticeable or uncovered > _UNCOVERED_SHARE * 10 ** (-wanted_db / 10):
                centers.append(line.hz)
                uncovered -= line.share
        return centers

    def guaranteed_db(self, design: Linear) -> float:
        """Return the removal that a filter can promise, of all the lines together.

        It is the lesser of two figures: the gain at its worst as the mains strays, and a run on
        this hum that includes both ends, where a narrow notch has not yet settled.
        """
        delay = design.exact_delay or 0.0
        output = advance(apply_with_tail(design, self.signal, delay), delay)[: self.signal.size]
        in_a_run = energy(output[~np.isnan(self.signal)]) / energy(self.signal)
        by_gain = sum(line.share * 10 ** (-line.rejection_db(design) / 10) for line in self.lines)
        return decibels_removed(math.sqrt(max(in_a_run, by_gain)))

    def worst_line_db(self, design: Linear) -> float:
        """Return the least rejection of any line that can be seen."""
        return min((line.rejection_db(design) for line in self.noticeable_lines), default=math.inf)

    def worst_line_bound_db(self, design: Linear) -> float:
        """Return a quick upper bound on `worst_line_db`, from three frequencies a line."""
        frequencies_hz = [
            line.hz + side * line.stray_hz for line in self.noticeable_lines for side in (-1, 0, 1)
        ]
        return -float(gain_db(design, np.array(frequencies_hz)).max(initial=-math.inf))

    def shares_left(self, hum_in: Floats, hum_out: Floats) -> dict[float, float]:
        """Return, by frequency, the share of each noticeable line's rms that a filter left."""
        before, after = (_energy_by_line(x, self.places_hz, self.fs_hz) for x in (hum_in, hum_out))
        shares = {}
        for line in self.noticeable_lines:
            index = np.argmin(np.abs(self.places_hz - line.hz))
            shares[line.hz] = math.sqrt(after[index] / before[index]) if before[index] else 0.0
        return dict(sorted(shares.items()))


def _lines(
    hum: Floats, reference: Reference, tones_hz: Floats, stray_share: float
) -> tuple[HumLine, ...]:
    """Return the largest of a hum's tones, each of which may stray by this share of itself."""
    fs_hz = reference.fs_hz
    places_hz = alias_hz(tones_hz, fs_hz)
    energies = _energy_by_line(hum, places_hz, fs_hz)
    shares = energies / energies.sum()
    least_seen = min(reference.noticeable_energy / energy(hum[reference.scored]), shares.max())
    lines = [
        HumLine(
            hz=round(float(hz), 1),
            stray_hz=float(tone_hz) * stray_share,
            share=float(share),
            noticeable=bool(share >= least_seen),
        )
        for tone_hz, hz, share in zip(tones_hz, places_hz, shares, strict=True)
        if _LOWEST_NOTCH_HZ < hz < _HIGHEST_NOTCH_SHARE * fs_hz
    ]
    return tuple(sorted(lines, key=lambda line: -line.share)[:MOST_CENTERS])


def _energy_by_line(hum: Floats, places_hz: Floats, fs_hz: float) -> Floats:
    """Return the energy of each line of a signal that holds nothing but hum."""
    power = np.abs(fft.rfft(np.nan_to_num(hum))) ** 2
    return power_by_line(power, fft.rfftfreq(hum.size, 1 / fs_hz), places_hz)
