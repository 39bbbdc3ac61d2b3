"""Let hum average out of a few beats, as it would out of very many.

Ten beats leave half of the hum in their median, and that would move the marks far more than
cleaning does. So each sample of the beat is regressed on the hum's phasor in that beat, and the
part that follows the phasor is set aside. Whatever is the same in every beat stays: harm done by a
filter is of that kind, and so is hum that keeps step with the heart.
"""

import numpy as np
from scipy import fft

from ecgweb.arrays import Floats, Mask

_MOST_LINES = 3
# Each line costs two coefficients, and the median needs beats to spare.
_BEATS_PER_LINE = 4
# Steadies the fit where the phasors lie along a line, at the cost of leaving 1% of the hum.
_RIDGE = 0.005
_LOWEST_HUM_HZ = 45


def unlocked_hum(removed: Floats, quiet: Mask, fs_hz: float) -> Floats:
    """Return the part of what was removed that is hum, out of step with the heartbeat.

    Parameters
    ----------
    removed
        What cleaning took from each beat, one to a row.
    quiet
        The columns in which to read the hum's phasor: those outside the QRS, where a low-pass
        takes little of the ECG.
    fs_hz
        The sampling rate.
    """
    removed = np.nan_to_num(removed)
    count = len(removed)
    # The difference keeps out the slow waves that a high-pass removes. `gain` undoes its tilt.
    ripple = np.diff(removed, axis=1) * quiet[1:]
    length = fft.next_fast_len(2 * ripple.shape[1])
    gain = np.maximum(fft.rfftfreq(length, 1 / fs_hz), _LOWEST_HUM_HZ)
    spectra = fft.rfft(ripple, length) / gain

    regressors = np.empty((count, 0))
    for _ in range(min(_MOST_LINES, count // _BEATS_PER_LINE)):
        unexplained = spectra - regressors @ (_ridge_inverse(regressors) @ spectra)
        phasors = spectra[:, np.argmax(unexplained.std(axis=0))]
        if phasors.std() <= abs(phasors.mean()):
            # These do not go round the circle, so they belong to the heartbeat.
            break
        phasors = phasors / np.linalg.norm(phasors)
        regressors = np.column_stack([regressors, phasors.real, phasors.imag])
    return np.asarray(regressors @ (_ridge_inverse(regressors) @ removed))


def _ridge_inverse(regressors: Floats) -> Floats:
    """Return the matrix that gives a ridge regression's coefficients, but for its intercept."""
    centered = regressors - regressors.mean(axis=0)
    gram = centered.T @ centered + _RIDGE * np.eye(regressors.shape[1])
    return np.asarray(np.linalg.solve(gram, centered.T))
