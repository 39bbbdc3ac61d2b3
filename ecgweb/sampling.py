"""What sampling does to a frequency."""

from typing import TypeVar

from ecgweb.arrays import Floats

Frequency = TypeVar("Frequency", float, Floats)


def alias_hz(frequency_hz: Frequency, fs_hz: float) -> Frequency:
    """Return the frequency, from 0 to Nyquist, at which sampling makes a tone appear."""
    return abs(frequency_hz - fs_hz * ((frequency_hz / fs_hz + 0.5) // 1))
