"""The table of cards: the measures that stand above the plots, and in `ecgweb score`'s text."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

from ecgweb.experiment.result import Result
from ecgweb.formatting import decibels, epsilon, percent, signed, small_amplitude
from ecgweb.reporting.measures import MEASURES
from ecgweb.reporting.summary import hum_in_words


class Reading(NamedTuple):
    """What a card shows: a value with its unit, and a line of detail."""

    value: str
    detail: str


@dataclass(frozen=True)
class Card:
    """One measure in words. Its key is in its ids on the page, and is a lesson's placeholder."""

    key: str
    label: str
    help: str
    read: Callable[[Result], Reading]
    # For a card that the page has room for only sometimes. The command line always prints it.
    is_on_page: Callable[[Result], bool] | None = None
    # For a card whose label does not fit every result.
    relabel: Callable[[Result], str] | None = None

    def label_for(self, result: Result) -> str:
        return self.relabel(result) if self.relabel else self.label

    @classmethod
    def of_measure(cls, key: str, *, help: str, detail: str) -> Self:
        """Return a card that shows one of MEASURES as it is."""
        measure = MEASURES[key]

        def read(result: Result) -> Reading:
            return Reading(measure.format(measure.value(result)), detail)

        return cls(key, measure.label, help, read)


_NO_BEATS = Reading("n/a", "no beats found")
# The card names the record's own hum from this share of ε.
_NOTABLE_OWN_HUM = 0.05


def _score(result: Result) -> Reading:
    total, own, leftover = result.residual_energy, result.own_hum_energy, result.interference_energy
    if (below := result.below_cutoff_energy) is not None:
        detail = (
            f"{percent(below / (total or 1))} of it lies below {result.design.highpass_hz:g} Hz"
        )
    elif own and own > _NOTABLE_OWN_HUM * total:
        detail = f"{epsilon(own)} of it is the record's own hum"
    elif result.judges_itself and not result.reference.has_small_hum:
        detail = "with a known hum added"
    elif leftover is not None and (result.settings.interference or own is None):
        detail = f"distortion {epsilon(result.distortion)}, leftover {epsilon(leftover)}"
    else:
        detail = f"{percent(total)} of the ECG's energy"
    return Reading(epsilon(total), detail)


def _hum_removed(result: Result) -> Reading:
    if result.hum_removed_db is None:
        band = f"{result.settings.method.mains} ± {result.tolerance_hz:g} Hz"
        return Reading(decibels(result.rejection_within_tolerance_db), f"at worst, {band}")
    return Reading(decibels(result.hum_removed_db), f"of {hum_in_words(result)}")


def _r_height(result: Result) -> Reading:
    if (change := result.beat.r_height_change) is None:
        return _NO_BEATS
    return Reading(signed(100 * change, "%", plus=True), "change in height")


def _ringing(result: Result) -> Reading:
    if (ringing := result.beat.ringing) is None:
        return _NO_BEATS
    return Reading(small_amplitude(ringing, result.reference.units), "after the QRS")


def _ringing_label(result: Result) -> str:
    # A high-pass leaves a slow sag, which is no ringing.
    sags = result.design.highpass_hz and result.beat.average and not result.beat.oscillates
    return "False wave" if sags else "Ringing"


def _st_shift(result: Result) -> Reading:
    if (shift := result.beat.st_shift) is None:
        return _NO_BEATS
    species = result.reference.species
    where = f"{1000 * species.st_s:g} ms after R"
    if not species.has_st_segment:
        where += ", on the T wave"
    return Reading(small_amplitude(shift, result.reference.units, plus=True), where)


def _qrs_width(result: Result) -> Reading:
    if (widening_s := result.beat.qrs_width_change_s) is None:
        return _NO_BEATS
    return Reading(signed(1000 * widening_s, "ms", plus=True), "change in its steep part")


def _delay(result: Result) -> Reading:
    method = result.settings.method.delay
    if method == "none":
        detail = "left in, and counted as error"
    elif method == "auto" and result.design.exact_delay is not None:
        detail = "exact, and removed"
    elif method == "peak" and result.reference.beats:
        detail = "by QRS peaks"
    else:
        detail = "by cross-correlation"
    return Reading(signed(result.latency_ms, "ms"), detail)


_TABLE = (
    Card(
        "score",
        "Residual energy",
        "ε is the energy of the error over the energy of the ECG: 0 is untouched, 1 is ruined.",
        _score,
    ),
    Card(
        "rejection",
        "Hum removed",
        "How far the hum in the input was cut, over all its lines. Without any hum, it is the "
        "least that would be cut if the mains strayed a little. 20 dB leaves a tenth.",
        _hum_removed,
    ),
    Card(
        "r_height",
        "R peak",
        "The median change that the filter makes in the R wave's height.",
        _r_height,
    ),
    Card(
        "ringing",
        "Ringing",
        "The largest false wave that the filter leaves after the QRS, in the median beat.",
        _ringing,
        relabel=_ringing_label,
    ),
    Card(
        "st_shift",
        "ST shift",
        "How far the filter moves the ST level against the PR level, in the median beat. "
        "A rat or mouse has no flat ST segment, so there it is a point on the T wave.",
        _st_shift,
        is_on_page=lambda result: result.design.highpass_hz is not None,
    ),
    Card(
        "qrs_width",
        "QRS width",
        "How much longer the filter makes the steep part of the median beat's QRS.",
        _qrs_width,
        # The Beat view shows it.
        is_on_page=lambda _result: False,
    ),
    Card(
        "lag",
        "Delay",
        "How much later the filtered trace comes; it is removed before scoring.",
        _delay,
    ),
)
CARDS = {card.key: card for card in _TABLE}


def read(result: Result, key: str) -> Reading:
    """Return what the card of this key shows for a result."""
    return CARDS[key].read(result)
