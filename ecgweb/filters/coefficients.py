"""A linear design's coefficients, arranged and scaled for a device's arithmetic."""

from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.filters.response import frequency_grid_hz

# A peak gain this little above a power of two, in octaves, is taken to be that power.
_SLACK = 0.05


@dataclass(frozen=True, eq=False)
class Coefficients:
    """All of a design's sections, and then its taps. Either may be empty, but not both."""

    sos: Floats
    taps: Floats

    @classmethod
    def of(cls, design: Linear) -> "Coefficients":
        sections = [spread_gain(part) for part in design.parts if isinstance(part, Iir)]
        taps = [part.taps for part in design.parts if isinstance(part, Fir)]
        return cls(np.vstack([np.empty((0, 6)), *sections]), np.concatenate([[], *taps]))

    def run(self, signal: Floats, dtype: type[np.floating] = np.float64) -> Floats:
        """Filter from a state of zero, as a device does, in the arithmetic of `dtype`."""
        passed = signal.astype(dtype)
        if self.sos.size:
            passed = dsp.sosfilt(self.sos.astype(dtype), passed)
        if self.taps.size:
            passed = np.convolve(passed, self.taps.astype(dtype))[: signal.size]
        return passed.astype(float)


def spread_gain(design: Iir) -> Floats:
    """Return its sections, scaled so that the gain up to the end of each peaks from ½ to 1.

    SciPy puts all the gain in the first, where it may be too small for a float. Scaling by powers
    of two changes no digit of the output. The last section takes what is left.
    """
    # A rounded design was spread first, and its values must stay those that its word holds.
    if design.word != "double" or len(design.sos) == 1:
        return design.sos
    grid_hz = whole_band_hz(design)
    gains = [np.abs(dsp.freqz_sos(row, grid_hz, fs=design.fs_hz)[1]) for row in design.sos[:-1]]
    peaks = np.cumprod(gains, axis=0).max(axis=1)
    octaves = np.ceil(np.log2(np.where(peaks > 0, peaks, 1)) - _SLACK)
    sos = design.sos.copy()
    sos[:, :3] *= 2 ** -np.diff(octaves, prepend=0, append=0)[:, np.newaxis]
    return sos


def whole_band_hz(design: Linear) -> Floats:
    """Return frequencies up to Nyquist that miss neither a notch nor a resonance."""
    poles = [part.zeros_and_poles()[1] for part in design.parts if isinstance(part, Iir)]
    resonances_hz = np.abs(np.angle(np.concatenate([[], *poles]))) * design.fs_hz / (2 * np.pi)
    grid_hz = frequency_grid_hz(design, design.fs_hz / 2, log_from_hz=design.fs_hz * 1e-8)
    return np.unique(np.concatenate([[0], grid_hz, resonances_hz]))
