"""What differs between species: the high-pass, the time scale, the heart rate and the QRS."""

import math
from dataclasses import dataclass

_HUMAN_QRS_END_S = 0.050


@dataclass(frozen=True)
class Species:
    """The time scale of a species' heartbeat, and the high-pass that suits it."""

    name: str
    highpass_hz: float
    # From the R peak to the end of a normal QRS; what follows counts as ringing.
    qrs_end_s: float
    three_beats_s: float
    # The middle of the PR segment before the R peak, and where the ST level is read after it.
    pr_s: float
    st_s: float
    # How far the P and T waves are sought: about one and a half times a normal interval.
    longest_pr_s: float
    longest_qt_s: float
    # A rat's or mouse's T wave rises straight out of the QRS.
    has_st_segment: bool

    @property
    def time_scale(self) -> float:
        """How long its waves last, as a fraction of a human's."""
        return self.qrs_end_s / _HUMAN_QRS_END_S


SPECIES = {
    name: Species(name, *times)
    for name, times in {
        # High-pass (Hz), then in seconds: QRS end, three beats, PR and ST points, longest PR, QT.
        "human": (0.5, _HUMAN_QRS_END_S, 3.0, 0.070, 0.110, 0.320, 0.650, True),
        "rat": (1.5, 0.012, 0.5, 0.022, 0.020, 0.090, 0.130, False),
        "mouse": (1.5, 0.007, 0.3, 0.014, 0.012, 0.060, 0.085, False),
        "rabbit": (0.5, 0.020, 0.8, 0.032, 0.050, 0.110, 0.260, True),
        "dog": (0.5, 0.030, 2.0, 0.050, 0.080, 0.180, 0.350, True),
    }.items()
}

# Beats a minute, and the R wave's width in ms at half its height. A dog's lie within a human's,
# so a dog is never guessed.
_USUAL_RANGES = {
    "human": ((30, 190), (8, 150)),
    "rat": ((200, 520), (4.2, 7)),
    "mouse": ((300, 850), (1, 3.7)),
    "rabbit": ((150, 350), (7, 20)),
}
# A second species is named too if it fits less than 10% worse.
_CLOSE = math.log(1.1)
# The width depends on the lead and the amplifier too, so it counts for less than the rate.
_WIDTH_WEIGHT = 0.5


@dataclass(frozen=True)
class Guess:
    """The species that a heartbeat suggests."""

    species: Species
    # Why it may be wrong, to follow "though"; empty where there is no reason to think so.
    doubt: str = ""


def guess_species(beats_per_min: float, r_width_s: float) -> Guess:
    """Return the species whose usual heart rate and QRS width lie nearest to these."""
    distances = {
        name: _log_distance(beats_per_min, rates)
        + _WIDTH_WEIGHT * _log_distance(1000 * r_width_s, widths_ms)
        for name, (rates, widths_ms) in _USUAL_RANGES.items()
    }
    best, second, *_ = sorted(distances, key=distances.__getitem__)
    if distances[best] > _CLOSE:
        return Guess(SPECIES[best], "they fit no species well")
    if distances[second] - distances[best] < _CLOSE:
        return Guess(SPECIES[best], f"they also fit a {second}")
    return Guess(SPECIES[best])


def _log_distance(value: float, usual: tuple[float, float]) -> float:
    """Return the logarithm of the factor by which a value lies outside a range."""
    value = max(value, 1e-9)
    return math.log(max(usual[0] / value, value / usual[1], 1))
