"""What a filter did to an ECG, in numbers. Missing samples are NaN, and are left out."""

import numpy as np
from scipy import fft
from scipy import signal as dsp

from ecgweb.analysis.beats import Beats, windows
from ecgweb.arrays import Floats

# Left unscored at each end, where a filter's start-up transient lies.
_MARGIN_S = 1.0


def scored_span(n_samples: int, fs_hz: float) -> slice:
    """Return the samples to score: all but 1 s at each end, or a fifth of a short excerpt."""
    margin = min(round(_MARGIN_S * fs_hz), n_samples // 5)
    return slice(margin, n_samples - margin)


def energy(signal: Floats) -> float:
    """Return the sum of squares, ignoring NaN."""
    total = float(signal @ signal)
    return float(np.nansum(signal**2)) if np.isnan(total) else total


def r_height_change(reference: Floats, output: Floats, beats: Beats, reach: int) -> float | None:
    """Return the median fractional change in R height, measured from the local baseline."""
    before = beats.polarity * windows(reference, beats.peaks, -reach, reach)
    after = beats.polarity * windows(output, beats.peaks, -reach, reach)
    offsets = np.linspace(-0.5, 0.5, 21) * beats.interval
    around = reference.take(beats.peaks[:, np.newaxis] + offsets.astype(np.intp), mode="clip")
    baseline = beats.polarity * np.median(around, axis=1)
    height = before.max(axis=1) - baseline
    change = after.max(axis=1) - before.max(axis=1)
    return _nanmedian(np.divide(change, height, out=np.full_like(change, np.nan), where=height > 0))


def ringing(residual: Floats, beats: Beats, qrs_end: int) -> float | None:
    """Return the median over beats of the peak error from the QRS's end to half the RR interval."""
    last = max(qrs_end, round(beats.interval / 2))
    return _nanmedian(np.abs(windows(residual, beats.peaks, qrs_end, last)).max(axis=1))


def share_below(signal: Floats, frequency_hz: float, fs_hz: float) -> float:
    """Return the share of a signal's energy below a frequency."""
    # Unlike the FFT, the DCT adds no discontinuity between the two ends of a drifting signal.
    power = fft.dct(signal, norm="ortho") ** 2
    below = power[: 1 + int(2 * signal.size * frequency_hz / fs_hz)]
    return float(below.sum() / power.sum()) if power.any() else 0.0


def power_spectrum(signal: Floats, fs_hz: float, step_hz: float = 1) -> tuple[Floats, Floats]:
    """Return frequencies about `step_hz` apart, and Welch's PSD in dB relative to its peak.

    Several signals, one per row, share one 0 dB level.
    """
    segment = min(signal.shape[-1], round(fs_hz / step_hz))
    frequencies_hz, power = dsp.welch(signal, fs_hz, nperseg=segment)
    relative = power / max(power.max(), np.finfo(float).tiny)
    return frequencies_hz, 10 * np.log10(np.maximum(relative, 1e-12))


def _nanmedian(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else None
