"""Resampling, and the preprocessing of Vale-Cardoso and Guimarães (2010)."""

from fractions import Fraction

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.filters.linear import Fir, Iir

LOWPASS_HZ = 100.0
_HIGHPASS_TAPS = 257
# Bounds the length of the polyphase filter. The rate reached is within 1 part in this many.
_LARGEST_FACTOR = 4000
# Above drift and breathing, and below nearly all of a QRS.
_DRIFT_HZ = 2.0


def resampling_ratio(from_hz: float, to_hz: float) -> Fraction:
    """Return `to_hz / from_hz` as a fraction with terms small enough for a polyphase filter."""
    if to_hz > from_hz:
        return 1 / resampling_ratio(to_hz, from_hz)
    return Fraction(to_hz / from_hz).limit_denominator(
        max(_LARGEST_FACTOR, 2 * int(from_hz / to_hz))
    )


def resample(signal: Floats, ratio: Fraction) -> Floats:
    return np.asarray(dsp.resample_poly(signal, ratio.numerator, ratio.denominator, padtype="edge"))


def can_apply_lowpass(fs_hz: float) -> bool:
    """Return whether the 100 Hz low-pass lies safely below Nyquist at this rate."""
    return fs_hz > 2.1 * LOWPASS_HZ


def preprocess(signal: Floats, fs_hz: float, highpass_hz: float) -> Floats:
    """Apply the causal low-pass where the rate allows, then the high-pass without its delay."""
    if can_apply_lowpass(fs_hz):
        sos = dsp.butter(4, LOWPASS_HZ, fs=fs_hz, output="sos")
        signal = Iir(fs_hz=fs_hz, sos=sos).apply(signal)
    taps = dsp.firwin(_HIGHPASS_TAPS, highpass_hz, window="hamming", pass_zero=False, fs=fs_hz)
    delay = _HIGHPASS_TAPS // 2
    return Fir(fs_hz=fs_hz, taps=taps).apply(np.pad(signal, (0, delay), mode="edge"))[delay:]


def without_drift(signal: Floats, fs_hz: float) -> Floats:
    """Return the signal without baseline wander, by a zero-phase high-pass at 2 Hz."""
    sos = dsp.butter(2, _DRIFT_HZ, "highpass", fs=fs_hz, output="sos")
    return np.asarray(dsp.sosfiltfilt(sos, signal, padlen=min(round(fs_hz), signal.size - 1)))
