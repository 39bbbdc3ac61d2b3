"""Find R peaks, from 40 to 700 beats/min and in either polarity."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, ndimage
from scipy import signal as dsp

from ecgweb.arrays import Floats, Indices
from ecgweb.hum.mains import MAINS_HZ

# This band lies above a human's P and T waves and below the mains. It holds three harmonics of a
# mouse's heart rate.
_QRS_BAND_HZ = (9.0, 40.0)
_WORKING_RATE_HZ = 500
_SHORTEST_INTERVAL_S = 0.055
_HUMAN_REFRACTORY_S = 0.25
# At 40 beats/min every stretch of this length holds a beat.
_STRETCH_S = 2.0
# A beat's burst in that band is at least this share of the tallest nearby, and correlates at least
# this well with the other beats.
_LEAST_HEIGHT = 0.27
_LEAST_CORRELATION = 0.65
# What the filters leak of a steady tone, against its rms: more while they settle at each end.
_LEAKAGE = 0.002
_LEAKAGE_AT_ENDS = 0.4
_SETTLING_S = 0.15
_FADE_S = 0.05
# P, QRS and T can each make a burst, and a wide QRS two.
_MOST_BURSTS_PER_BEAT = 4
# A QRS rises about as fast as it falls; the edge of a sawtooth or a square wave goes one way.
_MOST_SLOPE_RATIO = 6.0
# A heart has other waves beside its R, of at least this share of its height; a trigger has none.
_LEAST_OTHER_WAVE = 0.01


@dataclass(frozen=True, eq=False)
class Beats:
    """The R peaks of a signal; empty where no heartbeat was found."""

    peaks: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    # +1 for upright R waves, −1 for an inverted lead.
    polarity: int = 1

    def __bool__(self) -> bool:
        """Return whether there are at least two beats, and so an RR interval."""
        return self.peaks.size > 1

    @property
    def interval(self) -> float:
        """The median number of samples from one beat to the next."""
        return float(np.median(np.diff(self.peaks)))

    def per_minute(self, fs_hz: float) -> float:
        """Return the heart rate in beats per minute."""
        return 60 * fs_hz / self.interval

    def reach(self, fs_hz: float) -> int:
        """Return how many samples to either side of a beat its R peak may lie."""
        return max(1, round(min(0.06 * fs_hz, self.interval / 5)))


def find_beats(signal: Floats, fs_hz: float) -> Beats:
    """Return the R peaks of a signal without gaps."""
    if fs_hz < 4 * _QRS_BAND_HZ[0] or signal.size < max(fs_hz / 4, 50) or np.ptp(signal) == 0:
        return Beats()
    step = max(1, math.floor(fs_hz / _WORKING_RATE_HZ))
    slow = dsp.resample_poly(signal - signal.mean(), 1, step, padtype="edge")
    # A cut-off end is a click, which would pass for a beat.
    slow *= dsp.windows.tukey(slow.size, 2 * _FADE_S * fs_hz / signal.size)
    qrs_band = _qrs_band(slow, fs_hz / step)
    centers = _envelope_peaks(qrs_band, fs_hz / step, float(signal.std()))
    if centers.size < 2 or _burst_correlation(qrs_band, centers) < _LEAST_CORRELATION:
        return Beats()

    rough = Beats(np.minimum(centers * step, signal.size - 1))
    reach = rough.reach(fs_hz)
    around = windows(signal, rough.peaks, -2 * reach, 2 * reach)
    # On a wandering baseline the highest sample would be the one furthest uphill.
    ramp = np.linspace(-1, 1, around.shape[1])
    around -= np.outer(around @ ramp / (ramp @ ramp), ramp)
    typical = np.median(around - np.median(around, axis=1, keepdims=True), axis=0)[reach:-reach]
    polarity = 1 if typical.max() >= -typical.min() else -1
    tallest = np.argmax(polarity * around[:, reach:-reach], axis=1)
    beats = Beats(np.unique(np.clip(rough.peaks - reach + tallest, 0, signal.size - 1)), polarity)
    return beats if beats and _is_shaped_like_a_heart(signal, beats, reach) else Beats()


def r_width_s(signal: Floats, beats: Beats, fs_hz: float) -> float:
    """Return the width of the median beat's R wave at half its height."""
    beat = _upright_beat(signal, beats)
    middle = beat.size // 2
    above = beat - beat[middle] / 2
    sides = (_first_zero_crossing(above[middle:]), _first_zero_crossing(above[middle::-1]))
    return sum(sides) / fs_hz


def windows(signal: Floats, centers: Indices, first: int, last: int) -> Floats:
    """Return one row a centre: the samples at offsets `first` to `last`, held at the ends."""
    return signal.take(centers[:, np.newaxis] + np.arange(first, last + 1), mode="clip")


def _upright_beat(signal: Floats, beats: Beats) -> Floats:
    """Return the median of the first beats, centred on R, with its usual level at 0."""
    half = max(1, round(beats.interval / 2))
    rows = beats.polarity * windows(signal, beats.peaks[:200], -half, half)
    beat = np.median(rows - np.median(rows, axis=1, keepdims=True), axis=0)
    return np.asarray(beat - np.median(beat))


def _first_zero_crossing(values: Floats) -> float:
    """Return where the values first fall to 0, between samples."""
    index = int(np.argmax(values <= 0))
    if index == 0:
        return 0.0 if values[0] <= 0 else values.size
    return float(index - values[index] / (values[index] - values[index - 1]))


def _is_shaped_like_a_heart(signal: Floats, beats: Beats, reach: int) -> bool:
    """Return False for a sawtooth, a square wave or a train of trigger pulses."""
    beat = _upright_beat(signal, beats)
    middle = beat.size // 2
    slopes = np.diff(beat[max(0, middle - 2 * reach) : middle + 2 * reach + 1])
    gentler, steeper = sorted((slopes.max(), -slopes.min()))
    waves, count = ndimage.label(np.abs(beat) > _LEAST_OTHER_WAVE * abs(beat[middle]))
    lone_spike = count == 1 and beat[waves > 0].min() > 0 and (waves > 0).sum() <= 2 * reach
    return bool(steeper < _MOST_SLOPE_RATIO * gentler and not lone_spike)


def _qrs_band(signal: Floats, fs_hz: float) -> Floats:
    """Band-pass a signal to its QRS complexes, with both mains notched out."""
    low_hz, high_hz = _QRS_BAND_HZ
    sections = [
        dsp.butter(2, low_hz, "highpass", fs=fs_hz, output="sos"),
        dsp.butter(4, min(high_hz, 0.45 * fs_hz), fs=fs_hz, output="sos"),
        *(
            dsp.butter(1, (0.92 * mains_hz, 1.08 * mains_hz), "bandstop", fs=fs_hz, output="sos")
            for mains_hz in MAINS_HZ
            if 1.1 * mains_hz < fs_hz / 2
        ),
    ]
    return np.asarray(dsp.sosfiltfilt(np.vstack(sections), signal))


def _envelope_peaks(qrs_band: Floats, fs_hz: float, signal_rms: float) -> Indices:
    """Return the bursts that stand out among their neighbours, at most one per beat."""
    envelope = np.abs(dsp.hilbert(qrs_band, fft.next_fast_len(qrs_band.size))[: qrs_band.size])
    starts = np.arange(0, max(1, envelope.size - round(fs_hz)), round(_STRETCH_S * fs_hz))
    tallest = np.maximum.reduceat(envelope, starts)
    # The floor keeps a flat or unplugged stretch from setting its own tiny standard.
    level = np.maximum(
        ndimage.median_filter(tallest, 5, mode="mirror"), np.quantile(tallest, 0.8) / 8
    )
    least = _LEAST_HEIGHT * np.interp(np.arange(envelope.size), starts + fs_hz, level)
    settling = np.exp(-np.arange(envelope.size) / (_SETTLING_S * fs_hz))
    leakage = _LEAKAGE + _LEAKAGE_AT_ENDS * np.maximum(settling, settling[::-1])
    least = np.maximum(least, leakage * signal_rms)

    def peaks(spacing: float) -> Indices:
        found, _ = dsp.find_peaks(
            envelope, least, distance=max(1, spacing), prominence=0.7 * least, wlen=round(fs_hz)
        )
        return np.asarray(found)

    first_pass = peaks(_SHORTEST_INTERVAL_S * fs_hz)
    if first_pass.size < 2:
        return first_pass
    # A wide QRS or a sharp T can count twice, so the longer intervals tell the true rate.
    interval = max(float(np.quantile(np.diff(first_pass), 0.75)), _period(qrs_band, first_pass))
    return peaks(min(_HUMAN_REFRACTORY_S * fs_hz, 0.55 * interval))


def _period(qrs_band: Floats, centers: Indices) -> float:
    """Return the typical distance from a tall burst to the next one of its shape and size.

    That is the signal's own period, also where P and T waves make bursts of their own. Unlike
    an autocorrelation, it does not blur when the heart rate varies.
    """
    rows = _bursts(qrs_band, centers)
    energies = np.einsum("ij,ij->i", rows, rows)
    followed = energies[:-_MOST_BURSTS_PER_BEAT]
    if followed.size == 0:
        return 0.0
    tall = np.flatnonzero(followed >= np.quantile(followed, 1 - 1 / _MOST_BURSTS_PER_BEAT))
    ahead = tall[:, np.newaxis] + np.arange(1, _MOST_BURSTS_PER_BEAT + 1)
    alike = np.einsum("ij,ikj->ik", rows[tall], rows[ahead])
    alike /= np.maximum(energies[tall, np.newaxis], energies[ahead])
    next_alike = np.argmax(alike >= _LEAST_CORRELATION * alike.max(axis=1, keepdims=True), axis=1)
    return float(np.median(centers[tall + 1 + next_alike] - centers[tall]))


def _bursts(qrs_band: Floats, centers: Indices) -> Floats:
    """Return a window around each of the first 200 QRS candidates, one to a row."""
    reach = round(min(float(np.median(np.diff(centers))), 250))
    return windows(qrs_band, centers[:200], -reach // 2, reach // 2)


def _burst_correlation(qrs_band: Floats, centers: Indices) -> float:
    """Return how well the typical burst matches another: near 1 for a heart, low for noise."""
    rows = _bursts(qrs_band, centers)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    # Ectopic beats form families of their own, so each is compared with those most like it.
    alike = rows @ rows.T
    np.fill_diagonal(alike, np.nan)
    return float(np.median(np.nanquantile(alike, 0.75, axis=1)))
