"""Recognise clipped samples as they arrive. They hold no hum, so none may be subtracted."""

import numpy as np

from ecgweb.arrays import Floats, Mask


class Rails:
    """A rail is the highest or lowest value so far, once three samples in a row have had it."""

    def __init__(self) -> None:
        self._last_two = np.full(2, np.nan)
        # For the signal and its negative: the highest value, and the highest that was repeated.
        self._highest = np.full((2, 1), -np.inf)
        self._repeated = np.full((2, 1), -np.inf)

    def clipped(self, block: Floats) -> Mask:
        """Return which samples of the next block, which is not empty, lie at a rail."""
        samples = np.concatenate([self._last_two, block])
        self._last_two = samples[-2:].copy()
        # Most blocks of a live stream end here.
        if block.max() < self._highest[0, 0] and -block.min() < self._highest[1, 0]:
            return np.zeros(block.size, bool)
        is_third = (block == samples[1:-1]) & (block == samples[:-2])
        signed = np.array([block, -block])
        highest = np.fmax(np.fmax.accumulate(signed, axis=1), self._highest)
        repeated = np.fmax.accumulate(np.where(is_third, signed, self._repeated), axis=1)
        repeated = np.fmax(repeated, self._repeated)
        self._highest, self._repeated = highest[:, -1:].copy(), repeated[:, -1:].copy()
        return np.asarray(((signed == highest) & (signed == repeated)).any(axis=0))
