"""One sentence on what a filter does to a record, and the phrases that it is made of."""

from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import BADLY_DISTORTED, Result
from ecgweb.formatting import frequencies, percent, signed, small_amplitude
from ecgweb.levels import MUCH_LEFT, share_left

# The words for harm below each ε. At 0.01 the error is a tenth of the ECG's rms, and shows.
_VISIBLY_DISTORTED = 0.01
_EFFECTS = (
    (0.001, "leaves {} almost untouched"),
    (_VISIBLY_DISTORTED, "barely changes {}"),
    (BADLY_DISTORTED, "visibly changes {}"),
)
_NEARLY_ALL = 0.98
# A quarter of a millimetre on ECG paper.
_VISIBLE_ST_MV = 0.025


def summary(result: Result) -> str:
    """Return the verdict: what became of the hum, and what that cost the ECG."""
    reference = result.reference
    left, what = _what_is_left(result)
    effect = next((words for most, words in _EFFECTS if result.harm < most), "badly distorts {}")
    subject = f"this {species_in_words(reference)} ECG" if reference.beats else "this signal"
    link = "and" if (result.harm < _VISIBLY_DISTORTED) == (left <= MUCH_LEFT) else "but"
    hum = _removal_in_words(result, left, what)
    return f"The filter {hum}, {link} {effect.format(subject)}{_st_warning(result)}."


def species_in_words(reference: Reference) -> str:
    """Return "rat", or "simulated rat"."""
    name = reference.species.name
    return f"simulated {name}" if reference.simulated else name


def own_hum_in_words(reference: Reference) -> str:
    """Return the frequency and size of a record's own hum."""
    hum = reference.hum
    if hum is None:
        return "none found"
    return f"{round(hum.frequency_hz, 1):g} Hz, {small_amplitude(hum.amplitude, reference.units)}"


def hum_in_words(result: Result) -> str:
    """Return which hum `hum_removed_db` was measured on."""
    own = result.reference.noticeable_hum
    if result.judges_itself and result.hum_removed_db == result.hum_rejection_db:
        return "a known hum, added as a test"
    if not own:
        return "the added hum"
    if result.settings.interference.hum:
        return "the own and added hum"
    if len(own.harmonics) > 1 and (count := len(result.hum_target.noticeable_lines)) > 1:
        return f"the record's {count} hum lines"
    return f"the record's {own.mains_hz} Hz hum"


def _what_is_left(result: Result) -> tuple[float, str]:
    """Return the share of its rms that the chief interference keeps, and what that is."""
    if result.settings.interference:
        return result.interference_left, "the added interference"
    if result.hum_removed_db is not None:
        return share_left(result.hum_removed_db), hum_in_words(result)
    any_hum = f"any {result.settings.method.mains} Hz hum"
    return share_left(result.rejection_within_tolerance_db), any_hum


def _removal_in_words(result: Result, left: float, what: str) -> str:
    if left <= MUCH_LEFT:
        share = "over 99.9%" if left < 0.0005 else f"{1 - left:.{0 if left > 0.01 else 1}%}"
        return f"removes {share} of {what}"
    if result.hum_removed_db is not None and share_left(result.hum_removed_db) > MUCH_LEFT:
        lines = result.hum_lines_left
        gone = [hz for hz, share in lines.items() if share <= MUCH_LEFT]
        kept = [hz for hz, share in lines.items() if share > MUCH_LEFT]
        if gone and kept:
            return f"removes the hum at {frequencies(gone)}, leaves it at {frequencies(kept)}"
    if left > _NEARLY_ALL:
        return f"does nothing against {what.removeprefix('any ')}"
    return f"lets {percent(left)} of {what} through"


def _st_warning(result: Result) -> str:
    if result.design.highpass_hz is None or result.reference.units != "mV":
        return ""
    shift_mv = result.beat.st_shift or 0.0
    if abs(shift_mv) < _VISIBLE_ST_MV:
        return ""
    return f"; its ST level moves by {signed(1000 * shift_mv, 'µV', plus=True)}"
