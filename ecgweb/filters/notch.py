"""What the two notch families share: Q, the centres and their band edges."""

import math
from dataclasses import dataclass

from ecgweb.errors import InputError
from ecgweb.filters.design import Family
from ecgweb.hum.mains import USUAL_MAINS_HZ, is_near
from ecgweb.settings.declaring import HUM_LINES, Shortcut, Values, declare
from ecgweb.settings.kinds import Number, Numbers

MOST_CENTERS = 8


def with_two_harmonics(center_hz: float) -> tuple[float, ...]:
    """Return a centre with its second and third harmonics, as in the paper's notch bank."""
    return tuple(round(multiple * center_hz, 6) for multiple in (1, 2, 3))


def _add_harmonics(present: Values) -> Values:
    """Set `centers` to the lowest one and two harmonics, plus any other lines of the same hum."""
    try:
        lowest_hz = min(Notch.declared()["centers"].read(present.get("centers")))
    except InputError:
        lowest_hz = USUAL_MAINS_HZ
    centers = list(with_two_harmonics(lowest_hz))
    lines_hz = present.get(HUM_LINES, ())
    if any(is_near(hz, center) for hz in lines_hz for center in centers):
        centers += [hz for hz in lines_hz if not any(is_near(hz, center) for center in centers)]
    return {"centers": sorted(centers[:MOST_CENTERS])}


@dataclass(frozen=True)
class Notch(Family):
    """One notch, or a cascade of them with the same Q."""

    q: float = declare(
        10.0,
        Number(1, 100, slider=True),
        "Q",
        "The notch's centre divided by its width: a higher Q makes a narrower notch.",
    )
    centers: tuple[float, ...] = declare(
        (60.0,),
        Numbers(Number(1, 100_000, "Hz"), most=MOST_CENTERS, often_one=True),
        "Centres",
        "The frequencies to remove; several of them make a bank of notches.",
        shortcuts=(
            Shortcut.to("50 Hz", centers=50, mains=50),
            Shortcut.to("60 Hz", centers=60, mains=60),
            Shortcut("with harmonics", _add_harmonics),
        ),
    )

    def usable_centers(self, fs_hz: float) -> tuple[list[float], tuple[str, ...]]:
        """Return the centres whose notches fit below Nyquist, and a note on each one dropped."""
        kept = [center for center in self.centers if self._rate_needed_hz(center) < fs_hz]
        if not kept:
            lowest_hz = min(self.centers)
            highest_hz = fs_hz / self._rate_needed_hz(1)
            or_narrower = ", or a higher Q" if lowest_hz * 1.005 < fs_hz / 2 else ""
            raise InputError(
                f"A {lowest_hz:g} Hz notch at Q = {self.q:g} needs a sampling rate above "
                f"{self._rate_needed_hz(lowest_hz):g} Hz; this record has {fs_hz:g} Hz. "
                f"Choose a centre below {math.floor(highest_hz)} Hz{or_narrower}.",
                setting="centers",
            )
        notes = tuple(
            f"The {center:g} Hz notch was dropped: at Q = {self.q:g} it needs a sampling rate "
            f"above {self._rate_needed_hz(center):g} Hz, and this record has {fs_hz:g} Hz."
            for center in self.centers
            if center not in kept
        )
        return kept, notes

    def _rate_needed_hz(self, center_hz: float) -> float:
        """Return the sampling rate that puts this notch's upper edge at Nyquist."""
        # The tiny margin keeps rounding from letting an edge sit exactly on Nyquist.
        return 2 * band_edges_hz(center_hz, self.q)[1] * (1 + 1e-9)


def band_edges_hz(center_hz: float, q: float) -> tuple[float, float]:
    """Return the paper's edges, f ± Δ/2 with Δ = f/Q."""
    return center_hz * (1 - 0.5 / q), center_hz * (1 + 0.5 / q)


def bands_in_words(bands_hz: list[tuple[float, float]]) -> str:
    return ", ".join(f"{low:.4g}–{high:.4g}" for low, high in bands_hz) + " Hz"
