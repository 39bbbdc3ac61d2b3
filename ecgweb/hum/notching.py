"""Notch the lines that the tracker has left, in just the stretches where they are plain."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, rfft
from scipy.ndimage import label, uniform_filter1d
from scipy.signal.windows import hann

from ecgweb.arrays import Complexes, Floats, Mask, bridge_gaps
from ecgweb.hum.limits import LEADING_HARMONICS
from ecgweb.hum.meter import plain_harmonics
from ecgweb.hum.spectrum import BESIDE_HZ, TINY, Peak, Spectrum, segment_hop
from ecgweb.lazy import cached_property

# A notch widens for as long as the spectrum has this many times the power beside the line.
SKIRT_POWER = 3.0
SKIRT_SMOOTHING_BINS = 3
# A line with less than this share of the ECG's power is not worth a notch. It is only reported.
NEGLIGIBLE_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Segments:
    """A signal cut into Hann-windowed segments that overlap by half, and so add up to it."""

    signal: Floats
    fs_hz: float

    @cached_property
    def hop(self) -> int:
        return segment_hop(self.fs_hz)

    @cached_property
    def spectra(self) -> Complexes:
        """A row for each segment. The first is centred on the first sample."""
        after = -self.signal.size % self.hop + self.hop
        padded = np.pad(bridge_gaps(self.signal), (self.hop, after), mode="edge")
        segments = sliding_window_view(padded, 2 * self.hop)[:: self.hop]
        level = segments.mean(axis=1, keepdims=True)
        spectra: Complexes = rfft((segments - level) * hann(2 * self.hop, sym=False))
        return spectra

    @cached_property
    def each(self) -> Spectrum:
        return Spectrum(self.spectra.real**2 + self.spectra.imag**2, self.fs_hz, 1)

    def mean_of(self, rows: Mask) -> Spectrum:
        """Return the mean spectrum of these segments."""
        return Spectrum(self.each.power[rows].mean(axis=0), self.fs_hz, int(rows.sum()) - 1)

    def join(self, rows: Floats) -> Floats:
        """Add overlapping segments up into a signal."""
        joined: Floats = rows[:-1, self.hop :] + rows[1:, : self.hop]
        return joined.ravel()[: self.signal.size]

    def samples_of(self, rows: Mask) -> Mask:
        """Return which samples are present and lie in any of these segments."""
        covered = np.repeat(rows[:-1] | rows[1:], self.hop)[: self.signal.size]
        return covered & ~np.isnan(self.signal)


@dataclass(frozen=True, eq=False)
class Notched:
    """A signal after notching, the samples that were notched, and those that still hold hum."""

    signal: Floats
    notched: Mask
    uncleaned: Mask


def notch_what_is_left(given: Floats, tracked: Floats, fs_hz: float, mains_hz: float) -> Notched:
    """Notch each line of `given` wherever it is still plain in `tracked`."""
    original = Segments(given, fs_hz)
    whole = original.mean_of(np.ones(len(original.spectra), bool))
    fundamental_hz = whole.fundamental_hz(mains_hz)
    # The lowest are always watched, since a loud artefact can hide them in the mean.
    harmonics = {*range(1, LEADING_HARMONICS + 1), *plain_harmonics(whole.peaks(fundamental_hz))}
    segments = original if tracked is given else Segments(tracked, fs_hz)
    lines = _plain_lines(segments, fundamental_hz, harmonics)
    if not lines:
        nowhere = np.zeros(given.size, bool)
        return Notched(tracked, nowhere, nowhere)

    cut = np.zeros(segments.spectra.shape)
    for peak, rows in lines:
        cut[rows] = np.maximum(cut[rows], _notch(peak)[rows])
    notched = segments.samples_of(cut.max(axis=1) > 0)
    # What is cut from a segment rings on past its ends. A second window fades that away.
    window = hann(2 * segments.hop, sym=False)
    fade = window / (window**2 + np.roll(window, segments.hop) ** 2)
    signal = tracked - segments.join(irfft(segments.spectra * cut) * fade)

    after = Segments(signal, fs_hz)
    still = np.zeros(len(cut), bool)
    for _, rows in _plain_lines(after, fundamental_hz, harmonics):
        still |= rows
    return Notched(signal, notched, after.samples_of(still))


def _plain_lines(
    segments: Segments, fundamental_hz: float, harmonics: set[int]
) -> list[tuple[Peak, Mask]]:
    """Return each harmonic that is plain somewhere, with the segments that hold it."""
    lines = []
    for harmonic, peak in segments.each.peaks(fundamental_hz).items():
        if harmonic not in harmonics:
            continue
        matters = peak.top > NEGLIGIBLE_SHARE * segments.each.typical_power
        if not matters.any():
            continue
        rows = peak.is_plain & matters
        # A line too faint for one segment shows in the mean of the others.
        if not rows.all() and peak.within(segments.mean_of(~rows)).is_plain:
            rows = rows | (matters & (peak.top > SKIRT_POWER * peak.beside))
        if rows.any():
            lines.append((peak, rows))
    return lines


def _notch(peak: Peak) -> Floats:
    """Return the share to cut from each bin: as wide as the line, and down to what is beside it."""
    near = np.abs(peak.offsets_hz) <= BESIDE_HZ[1]
    power, beside = peak.spectrum.power[:, near], peak.beside[:, np.newaxis]
    core = np.abs(peak.offsets_hz[near]) <= peak.reach_hz
    raised = core | (uniform_filter1d(power, SKIRT_SMOOTHING_BINS) > SKIRT_POWER * beside)
    along_rows = [[0, 0, 0], [1, 1, 1], [0, 0, 0]]
    hills, _ = label(raised, along_rows)
    cut = np.zeros(peak.spectrum.power.shape)
    # Wiener's gain, which leaves the least error if the ECG is as strong here as it is beside.
    share = 1 - beside / np.maximum(power, beside + TINY)
    cut[:, near] = share * (hills == hills[:, core][:, :1])
    return cut
