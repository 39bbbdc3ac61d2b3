"""Filters and inputs that every header is tried on, on a PC and on the emulated cores."""

import numpy as np
from scipy import signal as dsp

from ecgweb.filters.cascade import in_series
from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.linear import Fir, Iir
from ecgweb.filters.quantization.arithmetic import run_in_integers
from ecgweb.filters.quantization.rounding import rounded
from ecgweb.filters.quantization.stored import FRACTION_BITS, Stored
from ecgweb.filters.quantization.trial import FULL_SCALE_MV
from tests.pipeline import designed, samples

FS_HZ = 360
DTYPES = {"q15": np.int16, "q31": np.int32, "float": np.float32}
_SETTINGS = {
    "notches": {"centers": "60,120", "order": 4},
    "elliptic": {"filter": "ellip-lowpass", "passband": 40, "stopband": 60},
    "first-order": {
        "filter": "none",
        "highpass": 2,
        "highpass_order": 1,
        "lowpass": 40,
        "lowpass_order": 1,
    },
    "long-fir": {"filter": "fir-notch"},
    "three-taps": {"filter": "fuzzy"},
    "identity": {"filter": "none"},
    "mixed": {"filter": "savgol", "highpass": 2, "lowpass": 100},
}
# What a user may type in: taps of any length and symmetry, and any stable sections.
_LOPSIDED = Fir(fs_hz=FS_HZ, taps=np.array([1.3, -0.7, 0.25, 0.1, -0.05, 0.02]))
_DIRECT = {
    "lopsided-taps": _LOPSIDED,
    "minimum-phase": Fir(fs_hz=FS_HZ, taps=dsp.minimum_phase(dsp.firwin(59, 60, fs=FS_HZ))),
    "odd-sections": in_series(
        Iir(
            fs_hz=FS_HZ,
            sos=np.array(
                [[0, 0.4, -0.1, 1, -0.5, 0], [2.7, -1.1, 0.3, 1, 0.4, 0.2], [0.3, 0, 0, 1, 0, -0.4]]
            ),
        ),
        _LOPSIDED,
    ),
}
NAMES = [*_SETTINGS, *_DIRECT]


def design_in(word, name):
    return rounded(_DIRECT[name] if name in _DIRECT else designed(FS_HZ, **_SETTINGS[name]), word)


def ecg_mv():
    return samples("mitdb-100", 4)[0]


def ecg_then_overload(word):
    """Return a real ECG in counts, followed by noise at full scale that makes the sums overflow."""
    top = 2 ** FRACTION_BITS[word]
    loud = np.random.default_rng(0).choice([-top, top - 1], 300).repeat(3)
    return np.concatenate([np.rint(ecg_mv() / FULL_SCALE_MV * top), loud]).astype(DTYPES[word])


def simulated(design, counts):
    stored = Stored.of(Coefficients.of(design), design.word)
    return run_in_integers(stored, counts.astype(np.int64)).output


def by_scipy(design, signal):
    """Return the design's output from a state of zero, in double precision."""
    for part in design.parts:
        is_iir = isinstance(part, Iir)
        signal = dsp.sosfilt(part.sos, signal) if is_iir else dsp.lfilter(part.taps, 1, signal)
    return signal
