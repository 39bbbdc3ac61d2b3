"""Array types, and the handling of gaps. A missing sample is NaN everywhere in the package."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def runs(mask: Mask) -> list[slice]:
    """Return a slice for each run of true values in the mask."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def bridge_gaps(signal: Floats) -> Floats:
    """Return the signal interpolated linearly across each gap; all zeros if it is all NaN."""
    missing = np.isnan(signal)
    if not missing.any():
        return signal
    if missing.all():
        return np.zeros_like(signal)
    bridged = signal.copy()
    present = np.flatnonzero(~missing)
    bridged[missing] = np.interp(np.flatnonzero(missing), present, signal[present])
    return bridged
