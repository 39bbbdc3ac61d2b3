"""A 21-tap low-pass approximated by 3 or 5 taps (Rev. Mex. Ing. Bioméd. XXV(1), 2004)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.errors import InputError
from ecgweb.filters.design import Curve, Fact, Family, Sketch, made_for
from ecgweb.filters.linear import Fir
from ecgweb.settings.declaring import Shortcut, declare
from ecgweb.settings.kinds import Choice, Number, write

PAPER_FS_HZ = 250.0
PROTOTYPE_TAPS = 21
# The names of the fuzzy rules, by the number of taps.
_RULES = {3: ("Centre", "Edge"), 5: ("Centre", "Short edge", "Long edge")}


@dataclass(frozen=True)
class PublishedFilter:
    """A short filter's taps as the paper prints them, and the cutoff of its prototype."""

    cutoff_hz: float
    taps: tuple[float, ...]


PUBLISHED = {
    "qrs-d3": PublishedFilter(37, (0.1007, 0.2316, 0.1007)),
    "qrs-d5": PublishedFilter(37, (-0.0141, 0.1884, 0.3275, 0.1884, -0.0141)),
    "pt-d3": PublishedFilter(10, (0.0369, 0.0771, 0.0369)),
}


@dataclass(frozen=True)
class Fuzzy(Family):
    """A low-pass of 3 or 5 taps, which are the centroids of fuzzy rules fitted to a long one."""

    name = "fuzzy"
    label = "Fuzzy low-pass"

    cutoff: float = declare(
        37.0,
        Number(0.5, 50_000, "Hz"),
        "Cutoff",
        "The cutoff of the 21-tap prototype that the short filter imitates.",
    )
    taps: int = declare(
        3, Choice({3: "3", 5: "5"}), "Taps", "The length of the short filter: two rules or three."
    )
    preset: str = declare(
        "none",
        Choice(
            {"none": "None: fit here"} | {key: f"{key.upper()} (published)" for key in PUBLISHED}
        ),
        "Preset",
        "Use taps as the paper prints them, in place of the cutoff and length above.",
        shortcuts=(
            Shortcut.to("Resample to the paper's 250 Hz", resample=PAPER_FS_HZ),
            made_for(
                "Made for: a human at 250 Hz, with noise",
                record="mitdb-100",
                resample=PAPER_FS_HZ,
                muscle=10,
            ),
        ),
    )

    def design(self, fs_hz: float, mains_hz: float) -> Fir:
        notes = []
        if self.preset == "none":
            self._require_main_lobe(fs_hz)
            cutoff, name = self.cutoff / fs_hz, "Fuzzy fit"
            taps = fit_taps(cutoff, self.taps)
        else:
            published = PUBLISHED[self.preset]
            cutoff, name = published.cutoff_hz / PAPER_FS_HZ, f"Published {self.preset.upper()}"
            taps = unit_gain(np.array(published.taps))
            if fs_hz != PAPER_FS_HZ:
                notes.append(
                    f"The published taps were made for 250 Hz. At {fs_hz:g} Hz they imitate a "
                    f"cutoff of {cutoff * fs_hz:.3g} Hz, not {published.cutoff_hz:g} Hz."
                )
        return Fir(
            fs_hz=fs_hz,
            taps=taps,
            notes=tuple(notes),
            facts=_report(name, taps, cutoff, fs_hz),
            sketch=partial(_sketches, name, taps, cutoff, fs_hz),
        )

    def _require_main_lobe(self, fs_hz: float) -> None:
        """Refuse a cutoff so high that the main lobe has fewer samples than there are rules."""
        highest_hz = fs_hz / (self.taps - 1)
        if self.cutoff >= highest_hz:
            raise InputError(
                f"A {self.taps}-tap fit at {self.cutoff:g} Hz needs a sampling rate above "
                f"{self.cutoff * (self.taps - 1):g} Hz; this record has {fs_hz:g} Hz. "
                f"Choose a cutoff below {highest_hz:g} Hz.",
                setting="cutoff",
            )


# Below, a cutoff is a fraction of the sampling rate.


def windowed_sinc(cutoff: float, n_taps: int = PROTOTYPE_TAPS) -> Floats:
    """Return a sinc under MATLAB's `hanning` window, not normalised."""
    offsets = np.arange(n_taps) - n_taps // 2
    return np.asarray(
        2 * cutoff * np.sinc(2 * cutoff * offsets) * dsp.windows.hann(n_taps + 2)[1:-1]
    )


def main_lobe_width(cutoff: float) -> float:
    """Return the distance in samples to the prototype's first zero: the sinc's or the window's."""
    return min(1 / (2 * cutoff), PROTOTYPE_TAPS // 2 + 1)


def memberships(distances: Floats, cutoff: float, n_taps: int) -> Floats:
    """Return each rule's membership as a column: R triangles, at 0, 1/R, … of the main lobe.

    The last is held at 1. Each row sums to 1, and all weights and output areas are equal,
    so these are also the P_j(n) of the additive model.
    """
    rules = len(_RULES[n_taps])
    peaks = np.arange(rules) / rules * main_lobe_width(cutoff)
    return np.column_stack([np.interp(distances, peaks, one) for one in np.eye(rules)])


def fit_centroids(cutoff: float, n_taps: int) -> Floats:
    """Return the centroids C of F = PC that fit the main lobe h best: PᵀP C = Pᵀh."""
    distances = np.arange(np.ceil(main_lobe_width(cutoff)), dtype=float)
    lobe = windowed_sinc(cutoff)[PROTOTYPE_TAPS // 2 :][: distances.size]
    weights = memberships(distances, cutoff, n_taps)
    return np.asarray(np.linalg.solve(weights.T @ weights, weights.T @ lobe), dtype=float)


def fit_taps(cutoff: float, n_taps: int) -> Floats:
    """Return the centroids mirrored about the centre, at unit gain."""
    centroids = fit_centroids(cutoff, n_taps)
    return unit_gain(np.concatenate([centroids[:0:-1], centroids]))


def unit_gain(taps: Floats) -> Floats:
    """Return the taps scaled to a gain of 1 at 0 Hz."""
    return taps / float(taps.sum())


def gain_error(taps: Floats, cutoff: float) -> float:
    """Return the rms distance of the gain from the prototype's, from 0 Hz to Nyquist."""
    return float(np.sqrt(np.mean((_gain(taps) - _gain(windowed_sinc(cutoff))) ** 2)))


def _gain(taps: Floats) -> Floats:
    """Return the magnitude response at 129 frequencies from 0 Hz to Nyquist, with 1 at 0 Hz."""
    return np.abs(np.fft.rfft(unit_gain(taps), 256))


def _report(name: str, taps: Floats, cutoff: float, fs_hz: float) -> tuple[Fact, ...]:
    plain_error = gain_error(windowed_sinc(cutoff, taps.size), cutoff)
    return (
        ("Type", f"{name}, for a 21-tap low-pass at {cutoff * fs_hz:.4g} Hz"),
        ("Taps, at unit gain", ", ".join(write(round(tap, 4)) for tap in taps)),
        ("Gain error from the prototype", f"{gain_error(taps, cutoff):.3f} rms"),
        (f"The same for a plain {taps.size}-tap sinc", f"{plain_error:.3f} rms"),
    )


def _sketches(name: str, taps: Floats, cutoff: float, fs_hz: float) -> tuple[Sketch, ...]:
    """Return plots of the memberships, the fit, and the gain beside the prototype's."""
    distances = np.linspace(0, min(main_lobe_width(cutoff), 10), 61)
    weights = memberships(distances, cutoff, taps.size)
    rules = zip(_RULES[taps.size], weights.T, strict=True)
    frequencies_hz = np.linspace(0, fs_hz / 2, 129)
    prototype = windowed_sinc(cutoff)
    return (
        Sketch(
            "Rules",
            "From the centre (samples)",
            "Membership",
            tuple(Curve(rule, distances, weight) for rule, weight in rules),
        ),
        Sketch(
            "Fit",
            "From the centre (samples)",
            "Tap",
            (
                Curve("Fit made here", distances, weights @ fit_centroids(cutoff, taps.size)),
                Curve("Prototype taps", np.arange(11.0), prototype[10:], "dots"),
            ),
        ),
        Sketch(
            "Compared",
            "Frequency (Hz)",
            "Gain",
            (
                Curve(name, frequencies_hz, _gain(taps)),
                Curve("Prototype", frequencies_hz, _gain(prototype)),
                Curve("Plain sinc", frequencies_hz, _gain(windowed_sinc(cutoff, taps.size))),
            ),
        ),
    )
