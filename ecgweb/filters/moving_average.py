"""The mean of the last few samples: the textbook's first answer to hum."""

from dataclasses import dataclass

import numpy as np

from ecgweb.errors import InputError
from ecgweb.filters.design import Family
from ecgweb.filters.linear import MOST_TAPS, Fir, IntegerTaps
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Number

# A null within this share of the mains leaves under 0.01% of the hum, and so counts as on it.
_ON_THE_MAINS = 1e-4


@dataclass(frozen=True)
class MovingAverage(Family):
    name = "moving-average"
    label = "Moving average"

    length: int | None = declare(
        None,
        Number(2, MOST_TAPS, "samples", whole=True),
        "Length",
        "How many samples are averaged. One cycle of the mains puts a null on every harmonic.",
        blank="one cycle of the mains",
    )

    def design(self, fs_hz: float, mains_hz: float) -> Fir:
        length = self.length or _one_cycle(fs_hz, mains_hz)
        null_hz = fs_hz / length
        notes = []
        if self.length is None and abs(null_hz / mains_hz - 1) > _ON_THE_MAINS:
            notes.append(
                f"One cycle of {mains_hz:g} Hz is {fs_hz / mains_hz:.4g} samples at {fs_hz:g} Hz, "
                f"so {length} are averaged, and the first null is at {null_hz:.4g} Hz. Resample to "
                f"{length * mains_hz:g} Hz to put it on the mains."
            )
        return Fir(
            fs_hz=fs_hz,
            taps=np.full(length, 1 / length),
            integers=IntegerTaps((1,) * length, length),
            length_setting="length",
            features_hz=tuple(
                (k * null_hz, null_hz / 4) for k in (1, 2, 3) if k * null_hz <= fs_hz / 2
            ),
            notes=tuple(notes),
            facts=(
                ("Type", f"The mean of {length} samples, or {1000 / null_hz:.3g} ms"),
                ("First null", f"{null_hz:.2f} Hz, and one at each multiple of that"),
            ),
        )


def _one_cycle(fs_hz: float, mains_hz: float) -> int:
    """Return the whole number of samples that is nearest to one cycle of the mains."""
    length = round(fs_hz / mains_hz)
    if not 2 <= length <= MOST_TAPS:
        raise InputError(
            f"One cycle of {mains_hz:g} Hz is {fs_hz / mains_hz:.4g} samples at {fs_hz:g} Hz, and "
            f"an average takes 2 to {MOST_TAPS}. Give a length, or resample.",
            setting="length",
        )
    return length
