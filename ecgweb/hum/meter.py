"""Measure the hum's lines in Welch's spectrum of a record, before and after it is filtered."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.signal.windows import hann

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.hum.limits import LEADING_HARMONICS
from ecgweb.hum.spectrum import PLAIN_HEIGHT_DB, Peak, Spectrum, segment_hop

SHORTEST_S = 0.5
GONE_SHARE = 1e-4
# Bounds the memory that a long signal takes when it is added at once.
SEGMENTS_AT_ONCE = 64


@dataclass(frozen=True, kw_only=True)
class Line:
    """One harmonic of the hum in a plain spectrum."""

    harmonic: int
    frequency_hz: float
    """Where it appears in the record, which is below Nyquist even for a folded harmonic."""
    amplitude: float
    """The peak size, in the signal's unit, of a steady tone with its power above the noise."""
    height_db: float
    """How far its top stands above the median of the spectrum beside it."""
    is_plain: bool
    """Whether it is over 6 dB high, and clearly taller than the heart's harmonics around it."""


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
        self._hop = segment_hop(fs_hz)
        self._pending = np.empty(0)
        self._power = np.zeros(self._hop + 1)
        self._n_segments = 0.0

    def add(self, chunk: Floats) -> None:
        samples = np.concatenate([self._pending, np.where(np.isfinite(chunk), chunk, np.nan)])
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
        """Return the lines of this mains that are plainly there, lowest harmonic first."""
        return tuple(change.before for change in compare_lines(self, self, mains_hz))

    def _sum_segments(self, samples: Floats, size: int) -> tuple[Floats, float]:
        """Return the summed power of the segments, and their number less what gaps take."""
        window = hann(size, sym=False)
        segments = sliding_window_view(bridge_gaps(samples), size)[:: self._hop]
        present = sliding_window_view(~np.isnan(samples), size)[:: self._hop]
        spectra = rfft((segments - segments.mean(axis=1, keepdims=True)) * window, 2 * self._hop)
        energy = window @ window
        power = (spectra.real**2 + spectra.imag**2).sum(axis=0) * 2 / (self._hop * energy)
        return power, float(present.sum(axis=0) @ window**2 / energy)


def measure_lines(signal: Floats, fs_hz: float, mains_hz: float) -> tuple[Line, ...]:
    """Return the lines of this mains that are plainly there in a signal that fits in memory."""
    meter = LineMeter(fs_hz)
    meter.add(signal)
    return meter.lines(mains_hz)


def compare_lines(
    before: LineMeter, after: LineMeter, mains_hz: float, also: Collection[int] = ()
) -> tuple[LineChange, ...]:
    """Return each line that is plain in `before`, and the harmonics in `also` however faint."""
    given, left = before.spectrum(), after.spectrum()
    if given is None or left is None:
        return ()
    fundamental_hz = given.fundamental_hz(mains_hz)
    peaks, peaks_left = given.peaks(fundamental_hz), left.peaks(fundamental_hz)
    changes = []
    for harmonic in sorted({*plain_harmonics(peaks), *also} & peaks.keys()):
        line, peak_left = _describe(peaks[harmonic]), peaks_left[harmonic]
        # Once it has fallen so far, a peak that is not plain is more likely the heart's than hum.
        has_gone = peak_left.top < GONE_SHARE * peaks[harmonic].top and not peak_left.is_plain
        stands = peak_left.height_db > PLAIN_HEIGHT_DB and peak_left.top > peak_left.rival
        line_left = _describe(peak_left, line.frequency_hz)
        changes.append(
            LineChange(before=line, after=line_left, remains=bool(stands and not has_gone))
        )
    return tuple(changes)


def plain_harmonics(peaks: dict[int, Peak]) -> list[int]:
    """Return the harmonics that are plain. A high one alone is some other tone."""
    plain = [harmonic for harmonic, peak in peaks.items() if peak.is_plain.any()]
    return plain if plain and plain[0] <= LEADING_HARMONICS else []


def _describe(peak: Peak, frequency_hz: float | None = None) -> Line:
    spectrum = peak.spectrum
    bins = np.abs(peak.offsets_hz) <= peak.reach_hz + spectrum.lobe_hz
    excess = spectrum.power[bins] - peak.beside
    if frequency_hz is None:
        shares = np.maximum(excess, 0)
        shift_hz = shares @ peak.offsets_hz[bins] / shares.sum() if peak.is_plain else 0
        frequency_hz = float(peak.place_hz + shift_hz)
    return Line(
        harmonic=peak.harmonic,
        frequency_hz=frequency_hz,
        amplitude=float(np.sqrt(max(excess.sum(), 0))),
        height_db=float(peak.height_db),
        is_plain=bool(peak.is_plain),
    )
