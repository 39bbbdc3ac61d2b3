"""Measure the hum's lines in Welch's spectrum of a record, before and after it is filtered."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import next_fast_len, rfft
from scipy.signal.windows import hann

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.hum.limits import LOW_HARMONICS
from ecgweb.hum.spectrum import PROMINENT_DB, SEGMENT_S, Peak, Spectrum

SHORTEST_S = 0.5
# Bounds the memory that a long signal takes when it is added at once.
SEGMENTS_AT_ONCE = 64


@dataclass(frozen=True, kw_only=True)
class Line:
    """One harmonic of the hum in a spectrum."""

    harmonic: int
    frequency_hz: float
    """Where it appears in the record, which is below Nyquist even for a folded harmonic."""
    amplitude: float
    """The peak size, in the signal's unit, of a steady tone with its power above the noise."""
    height_db: float
    """How far its top stands above the median of the spectrum beside it."""
    is_prominent: bool
    """Whether it is over 6 dB high, and clearly taller than the heart's harmonics around it."""

    @property
    def is_plain(self) -> bool:
        """Another name for `is_prominent`, which released programs use."""
        return self.is_prominent


@dataclass(frozen=True, kw_only=True)
class LineChange:
    """A line of the input, and what stands at the same frequency in the output."""

    before: Line
    after: Line
    remains: bool
    """Whether it is still over 6 dB high, and taller than the heart's harmonics around it."""


class LineMeter:
    """Gathers the spectrum of consecutive chunks, in constant memory. NaN marks a gap."""

    def __init__(self, fs_hz: float) -> None:
        self.fs_hz = fs_hz
        self._hop = int(next_fast_len(round(SEGMENT_S * fs_hz / 2), real=True))
        self._pending = np.empty(0)
        self._power = np.zeros(self._hop + 1)
        self._n_segments = 0.0

    def add(self, chunk: Floats) -> None:
        samples = np.concatenate([self._pending, chunk])
        samples[np.isinf(samples)] = np.nan
        while samples.size >= 2 * self._hop:
            batch = samples[: (SEGMENTS_AT_ONCE + 1) * self._hop]
            power, n_segments = self._sum_segments(batch, 2 * self._hop)
            self._power += power
            self._n_segments += n_segments
            samples = samples[(batch.size // self._hop - 1) * self._hop :]
        self._pending = samples.copy()

    def spectrum(self) -> Spectrum | None:
        """Return the spectrum so far, or None if there is too little signal for one."""
        if self._n_segments:
            return Spectrum(self._power / self._n_segments, self.fs_hz, self._n_segments)
        if np.count_nonzero(~np.isnan(self._pending)) < SHORTEST_S * self.fs_hz:
            return None
        power, share = self._sum_segments(self._pending, self._pending.size)
        return Spectrum(power / share, self.fs_hz, 1, lobe_hz=2 * self.fs_hz / self._pending.size)

    def lines(self, mains_hz: float) -> tuple[Line, ...]:
        """Return the prominent lines of this mains, lowest harmonic first."""
        return tuple(change.before for change in compare_lines(self, self, mains_hz))

    def _sum_segments(self, samples: Floats, size: int) -> tuple[Floats, float]:
        """Return the summed power of the segments, and their number less what gaps take."""
        window = _window(size)
        bridged = bridge_gaps(samples)
        segments = sliding_window_view(bridged, size)[:: self._hop]
        # Single precision is twice as quick. The offset and the scale are taken out first.
        tapered = np.empty(segments.shape, np.float32)
        scale = float(np.ptp(bridged)) or 1.0
        np.multiply(segments - segments.mean(axis=1, keepdims=True), window / scale, out=tapered)
        parts = rfft(tapered, 2 * self._hop).view(np.float32)
        squares = np.einsum("ij,ij->j", parts, parts).astype(float) * scale**2
        energy = window @ window
        power = (squares[::2] + squares[1::2]) * 2 / (self._hop * energy)
        if bridged is samples:
            return power, len(segments)
        present = sliding_window_view(~np.isnan(samples), size)[:: self._hop]
        return power, float(present.sum(axis=0) @ window**2 / energy)


class ChangeMeter:
    """Measures a signal, its filtered version and their difference, from consecutive chunks."""

    def __init__(self, fs_hz: float) -> None:
        self.before, self.after, self.removed = (LineMeter(fs_hz) for _ in range(3))
        self.removed_peak = 0.0
        self._removed_energy = 0.0
        self._n_present = 0

    def add(self, given: Floats, output: Floats) -> None:
        removed = given - output
        self.before.add(given)
        self.after.add(output)
        self.removed.add(removed)
        present = removed[np.isfinite(removed)]
        self.removed_peak = max(self.removed_peak, float(np.abs(present).max(initial=0)))
        self._removed_energy += float(present @ present)
        self._n_present += present.size

    @property
    def removed_rms(self) -> float:
        """The rms of the input less the output, outside any gaps."""
        return math.sqrt(self._removed_energy / max(self._n_present, 1))


def meter_of(signal: Floats, fs_hz: float) -> LineMeter:
    """Return a meter that has been given this whole signal."""
    meter = LineMeter(fs_hz)
    meter.add(signal)
    return meter


def measure_lines(signal: Floats, fs_hz: float, mains_hz: float) -> tuple[Line, ...]:
    """Measure the prominent lines of one mains in a signal that fits in memory.

    Parameters
    ----------
    signal : ndarray
        One lead. NaN marks a gap.
    fs_hz, mains_hz : float
        The sampling rate, and the nominal mains frequency.

    Returns
    -------
    tuple of Line
        Each line that stands out from the noise and the heart, lowest harmonic first.

    Examples
    --------
    >>> tone = 0.2 * np.sin(2 * np.pi * 50 * np.arange(5000) / 500)
    >>> round(measure_lines(tone, 500, 50)[0].amplitude, 3)
    0.2
    """
    return meter_of(signal, fs_hz).lines(mains_hz)


def compare_lines(
    before: LineMeter,
    after: LineMeter,
    mains_hz: float,
    also: Collection[int] = (),
    *,
    fundamental_hz: float | None = None,
) -> tuple[LineChange, ...]:
    """Return each line that is prominent in `before`, and the harmonics in `also` however faint.

    The fundamental is sought near the mains, unless it is given.
    """
    given, left = before.spectrum(), after.spectrum()
    if given is None or left is None:
        return ()
    fundamental_hz = fundamental_hz or given.fundamental_hz(mains_hz)
    peaks, peaks_left = given.harmonic_peaks(fundamental_hz), left.harmonic_peaks(fundamental_hz)
    prominent = [harmonic for harmonic, peak in peaks.items() if peak.is_prominent]
    # A high harmonic alone is some other tone.
    if not also and min(prominent, default=0) > LOW_HARMONICS:
        return ()
    changes = []
    for harmonic in sorted({*prominent, *also} & peaks.keys()):
        peak, peak_left = peaks[harmonic], peaks_left[harmonic]
        frequency_hz = peak.centroid_hz if peak.is_prominent else peak.place_hz
        changes.append(
            LineChange(
                before=_line(peak, frequency_hz),
                after=_line(peak_left, frequency_hz),
                remains=peak_left.height_db > PROMINENT_DB and peak_left.top > peak_left.comb,
            )
        )
    return tuple(changes)


def _line(peak: Peak, frequency_hz: float) -> Line:
    return Line(
        harmonic=peak.harmonic,
        frequency_hz=frequency_hz,
        amplitude=peak.amplitude,
        height_db=peak.height_db,
        is_prominent=peak.is_prominent,
    )


@lru_cache(maxsize=4)
def _window(size: int) -> Floats:
    window: Floats = hann(size, sym=False)
    return window
