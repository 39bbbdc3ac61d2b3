"""Hamming-window band-stop notches (Vale-Cardoso and Guimarães, 2010)."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.filters.linear import MOST_TAPS, Fir
from ecgweb.filters.notch import Notch, band_edges_hz, bands_in_words
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Number

# A Hamming window's transition is this many times fs/taps wide.
_HAMMING_TRANSITION = 3.3
_NOTABLE_GAIN = 1.05


@dataclass(frozen=True)
class FirNotch(Notch):
    """One windowed-sinc band-stop for each centre, convolved into one set of taps."""

    name = "fir-notch"
    label = "FIR notch"

    taps: int = declare(
        257,
        Number(3, MOST_TAPS, odd=True),
        "Taps",
        "The length of each notch in samples: a narrow notch needs many, and is delayed by half.",
        rare=True,
    )

    def design(self, fs_hz: float, mains_hz: float) -> Fir:
        centers_hz, notes = self.usable_centers(fs_hz)
        bands_hz = [band_edges_hz(center_hz, self.q) for center_hz in centers_hz]
        notches = [dsp.firwin(self.taps, band, window="hamming", fs=fs_hz) for band in bands_hz]
        taps = reduce(np.convolve, notches)
        narrowest_hz = _HAMMING_TRANSITION * fs_hz / self.taps
        cascade = f", {taps.size} in all" if len(notches) > 1 else ""
        return Fir(
            fs_hz=fs_hz,
            taps=taps,
            features_hz=tuple(
                (center, max(center / self.q, narrowest_hz)) for center in centers_hz
            ),
            notes=(*notes, *_amplification_notes(taps, self.taps)),
            facts=(
                ("Type", f"Hamming-window band-stop, {self.taps} taps per notch{cascade}"),
                ("Edges asked for", bands_in_words(bands_hz)),
                ("Narrowest deep notch", f"about {narrowest_hz:.3g} Hz wide with these taps"),
            ),
        )


def _amplification_notes(taps: Floats, taps_per_notch: int) -> tuple[str, ...]:
    """Return a warning if the filter's peak gain is noticeably above 1."""
    # firwin scales to unit gain at 0 Hz. If the notch reaches 0 Hz, that raises all other gains.
    peak_gain = float(np.abs(np.fft.rfft(taps, 4 * taps.size)).max())
    if peak_gain < _NOTABLE_GAIN:
        return ()
    return (
        f"{taps_per_notch} taps cannot tell this notch from 0 Hz, so the filter amplifies higher "
        f"frequencies up to {peak_gain:.3g} times. Use more taps, a higher centre or a lower rate.",
    )
