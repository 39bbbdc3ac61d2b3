"""Measure a filter's delay, and remove it to a fraction of a sample. Delays are in samples."""

import math
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, linalg, special

from ecgweb.analysis.beats import Beats, windows
from ecgweb.arrays import Complexes, Floats, Indices

# Half the length of the interpolating sinc. It is accurate to 0.01% up to 0.44 of the rate.
SINC_REACH = 24
_KAISER_BETA = 8.6
# The top of a broad peak is so flat that the slightest ripple in the kernel would move it.
_PEAK_KAISER_BETA = 16.0
# Points per sample in the grid on which a peak is refined.
_FINE_STEPS = 32
_SHIFT_BLOCK = 32
# A search over more lags than this has to transform the reference again.
_CACHED_LAGS = 512


def advance(signal: Floats, delay: float) -> Floats:
    """Return the signal shifted earlier by `delay`, by sinc interpolation, padded with its ends."""
    whole = round(delay)
    margin = abs(whole) + SINC_REACH
    padded = np.pad(signal, (margin, margin + _SHIFT_BLOCK), mode="edge")
    start = margin + whole
    if delay == whole:
        return padded[start : start + signal.size]
    # A convolution, written as one matrix product because BLAS does that twice as fast.
    kernel = _sinc_kernels(np.array([delay - whole]))[0]
    shifter = linalg.convolution_matrix(kernel, _SHIFT_BLOCK)
    blocks = sliding_window_view(padded[start - SINC_REACH :], len(shifter))[::_SHIFT_BLOCK]
    return np.asarray(np.ascontiguousarray(blocks) @ shifter).ravel()[: signal.size]


class Correlator:
    """Finds the delay of any output against one reference by cross-correlation, caching its FFT."""

    def __init__(self, reference: Floats) -> None:
        self._reference = reference
        self._spectra = _conjugate_block_spectra(reference, _CACHED_LAGS)
        self._bias = 0.0

    @classmethod
    def for_ecg(cls, signal: Floats, detrended: Floats, margin: int) -> Self:
        """Return a correlator for the tapered, detrended ECG, calibrated to give `signal` lag 0.

        Drift, an offset or a cut-off end would each pull the peak toward no lag.
        """
        fade = np.sin(np.linspace(0, np.pi / 2, margin)) ** 2
        window = np.concatenate([fade, np.ones(detrended.size - 2 * margin), fade[::-1]])
        faded = window * detrended
        correlator = cls(faded - window * (faded.sum() / window.sum()))
        # The taper shifts the peak slightly. Calibrate on the signal itself, whose delay is 0.
        correlator._bias = correlator.lag(signal, 0, 0)
        return correlator

    def lag(self, output: Floats, earliest: int, latest: int) -> float:
        """Return the lag of the cross-correlation's peak, sought between the two limits."""
        longest = self._reference.size // 2
        latest = min(latest, longest)
        earliest = min(max(earliest, -longest), latest)
        count = latest - earliest + 1 + 2 * SINC_REACH
        correlation = self._correlate(output, earliest - SINC_REACH, count)
        top = int(np.argmax(correlation[SINC_REACH:-SINC_REACH]))
        near = correlation[top : top + 2 * SINC_REACH + 1]
        return earliest + top + float(_subsample_peaks(near[np.newaxis])[0]) - self._bias

    def _correlate(self, output: Floats, first: int, count: int) -> Floats:
        """Return the cross-correlation at `count` lags from `first` on, by block-wise FFTs."""
        max_lags, spectra = _CACHED_LAGS, self._spectra
        if count > max_lags:
            max_lags = fft.next_fast_len(count, real=True)
            spectra = _conjugate_block_spectra(self._reference, max_lags)
        shifted = np.zeros((3 * len(spectra) + 1) * max_lags)
        visible = output[max(first, 0) :][: shifted.size + min(first, 0)]
        shifted[max(-first, 0) :][: visible.size] = visible
        blocks = sliding_window_view(shifted, 4 * max_lags)[:: 3 * max_lags]
        return np.asarray(fft.irfft((fft.rfft(blocks) * spectra).sum(axis=0))[:count])


def _conjugate_block_spectra(reference: Floats, max_lags: int) -> Complexes:
    """Return the conjugate FFT of each block of 3 × `max_lags` samples, zero-padded to 4 ×."""
    blocks = np.pad(reference, (0, -reference.size % (3 * max_lags))).reshape(-1, 3 * max_lags)
    return np.asarray(fft.rfft(blocks, 4 * max_lags).conj())


def peak_offset(reference: Floats, output: Floats, beats: Beats, near: float, reach: int) -> float:
    """Return the median shift of the R peaks, searching within `reach` of the estimate `near`."""
    before = _peaks_near(beats.polarity * reference, beats.peaks, reach)
    after = _peaks_near(beats.polarity * output, beats.peaks + math.floor(near), reach)
    return float(np.median(after - before))


def _peaks_near(signal: Floats, centers: Indices, reach: int) -> Floats:
    """Return the position of the highest point within `reach` of each centre."""
    tops = centers - reach + np.argmax(windows(signal, centers, -reach, reach), axis=1)
    return np.asarray(tops + _subsample_peaks(windows(signal, tops, -SINC_REACH, SINC_REACH)))


def _subsample_peaks(rows: Floats) -> Floats:
    """Return each row's peak as an offset from its middle sample, by sinc and then parabola."""
    fine = rows @ _FINE_KERNELS.T
    top = np.argmax(fine[:, 1:-1], axis=1) + 1
    left, middle, right = (fine[np.arange(len(fine)), top + side] for side in (-1, 0, 1))
    curvature = left - 2 * middle + right
    vertex = np.divide(
        left - right, 2 * curvature, out=np.zeros_like(curvature), where=curvature < 0
    )
    return np.asarray((top + np.clip(vertex, -1, 1)) / _FINE_STEPS - 1)


def _sinc_kernels(fractions: Floats, beta: float = _KAISER_BETA) -> Floats:
    """Return a Kaiser-windowed sinc interpolation kernel for each fractional offset, as rows."""
    distances = np.arange(-SINC_REACH, SINC_REACH + 1) - fractions[:, np.newaxis]
    window = special.i0(beta * np.sqrt(1 - (distances / (SINC_REACH + 1)) ** 2))
    kernels: Floats = np.sinc(distances) * window
    kernels /= kernels.sum(axis=1, keepdims=True)
    return kernels


_FINE_KERNELS = _sinc_kernels(np.linspace(-1, 1, 2 * _FINE_STEPS + 1), _PEAK_KAISER_BETA)
