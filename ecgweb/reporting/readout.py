"""A result in words, for the page, the lessons and the command line."""

from dataclasses import dataclass

from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import BADLY_DISTORTED, GRID_TOLERANCE_HZ, Result
from ecgweb.formatting import decibels, epsilon, percent, signed, small_amplitude

# A quarter of a millimetre on ECG paper.
_VISIBLE_ST_MV = 0.025


@dataclass(frozen=True)
class Measure:
    key: str
    label: str
    help: str


MEASURES = (
    Measure(
        "score",
        "Residual energy",
        "ε is the energy of the error over the energy of the ECG: 0 is untouched, 1 is ruined.",
    ),
    Measure(
        "rejection",
        "Hum removed",
        "How far the hum in the input was cut, over all its lines. Without any hum, it is the "
        "least that would be cut if the mains strayed a little. 20 dB leaves a tenth.",
    ),
    Measure(
        "r_height", "R peak", "The median change that the filter makes in the R wave's height."
    ),
    Measure(
        "ringing",
        "Ringing",
        "The largest false wave that the filter leaves after the QRS, in the median beat.",
    ),
    Measure(
        "lag", "Delay", "How much later the filtered trace comes; it is removed before scoring."
    ),
)


# These cost a median beat, so the page takes them only where it shows them.
BEAT_MEASURES = (
    Measure(
        "st_shift",
        "ST shift",
        "How far the filter moves the ST level against the PR level, in the median beat. "
        "A rat or mouse has no flat ST segment, so there it is a point on the T wave.",
    ),
    Measure("qrs_width", "QRS width", "How much wider the filter makes the median beat's QRS."),
)


def read_out_beat(result: Result) -> dict[str, tuple[str, str]]:
    """Return each of BEAT_MEASURES as its value and a line of detail."""
    shift, widening_s = result.beat.st_shift, result.beat.qrs_width_change_s
    if shift is None or widening_s is None:
        return {measure.key: ("n/a", "no beats found") for measure in BEAT_MEASURES}
    species = result.reference.species
    where = f"{1000 * species.st_s:g} ms after R" + (
        ", on the T wave" if not species.has_st_segment else ""
    )
    return {
        "st_shift": (small_amplitude(shift, result.reference.units, plus=True), where),
        "qrs_width": (signed(1000 * widening_s, "ms", plus=True), "change in width"),
    }


def read_out(result: Result, tolerance_hz: float = GRID_TOLERANCE_HZ) -> dict[str, tuple[str, str]]:
    """Return each of MEASURES as its value and a line of detail."""
    reference = result.reference
    change, ringing = result.r_height_change, result.ringing
    return {
        "score": (epsilon(result.residual_energy), _score_detail(result)),
        "rejection": _hum_removed(result, tolerance_hz),
        "r_height": (
            ("n/a", "no beats found")
            if change is None
            else (signed(100 * change, "%", plus=True), "change in height")
        ),
        "ringing": (
            ("n/a", "no beats found")
            if ringing is None
            else (small_amplitude(ringing, reference.units), "after the QRS")
        ),
        "lag": (signed(result.lateness_ms, "ms"), _delay_method(result)),
    }


def summary(result: Result, tolerance_hz: float = GRID_TOLERANCE_HZ) -> str:
    """Return one plain sentence on what this filter does to this record."""
    reference = result.reference
    distortion = result.harm
    effect = (
        "leaves {} almost untouched"
        if distortion < 0.001
        else "barely changes {}"
        if distortion < 0.01
        else "visibly changes {}"
        if distortion < BADLY_DISTORTED
        else "badly distorts {}"
    )
    subject = f"this {'simulated ' * reference.simulated}{reference.species.name} ECG"
    left, mains = _what_is_left(result, tolerance_hz)
    hum = (
        f"does nothing against {mains.removeprefix('any ')}"
        if left > 0.98
        else f"lets {percent(left)} of {mains} through"
        if left > 0.2
        else f"removes {min(1 - left, 0.999):.{0 if left > 0.01 else 1}%} of {mains}"
    )
    link = "and" if (distortion < 0.01) == (left <= 0.2) else "but"
    effect = effect.format(subject if reference.beats else "this signal")
    return f"The filter {hum}, {link} {effect}{_st_warning(result)}."


def record_hum(reference: Reference) -> str:
    hum = reference.hum
    if hum is None:
        return "none found"
    return f"{round(hum.frequency_hz, 1):g} Hz, {small_amplitude(hum.amplitude, reference.units)}"


def _st_warning(result: Result) -> str:
    if result.design.highpass_hz is None or result.reference.units != "mV":
        return ""
    shift = result.beat.st_shift or 0.0
    return (
        f"; its ST level moves by {signed(1000 * shift, 'µV', plus=True)}"
        if abs(shift) >= _VISIBLE_ST_MV
        else ""
    )


def _score_detail(result: Result) -> str:
    if (below := result.error_below_cutoff) is not None:
        share = percent(below / (result.residual_energy or 1))
        return f"{share} of it lies below {result.design.highpass_hz:g} Hz"
    own = result.own_hum_in_score
    if own and own > 0.05 * result.residual_energy:
        return f"{epsilon(own)} of it is the record's own hum"
    if result.judges_itself and not result.reference.keeps_small_hum:
        return "with a known hum added"
    if result.error_parts and (result.settings.interference or own is None):
        distortion, leftover = map(epsilon, result.error_parts)
        return f"distortion {distortion}, leftover {leftover}"
    return f"{percent(result.residual_energy)} of the ECG's energy"


def _hum_removed(result: Result, tolerance_hz: float) -> tuple[str, str]:
    mains_hz = result.settings.method.mains
    if result.hum_removed_db is None:
        worst = decibels(result.rejection_within_db(tolerance_hz))
        return worst, f"at worst, {mains_hz} ± {tolerance_hz:g} Hz"
    return decibels(result.hum_removed_db), f"of {_hum_in_words(result)}"


def _hum_in_words(result: Result) -> str:
    own = result.reference.noticeable_hum
    if result.judges_itself and result.hum_removed_db == result.hum_rejection_db:
        return "a known hum, added as a test"
    if own and result.settings.interference.hum:
        return "the own and added hum"
    return f"the record's {own.mains_hz} Hz hum" if own else "the added hum"


def _what_is_left(result: Result, tolerance_hz: float) -> tuple[float, str]:
    """Return the share of its rms that the chief interference keeps, and what that is."""
    if result.settings.interference:
        return result.interference_left, "the added interference"
    if result.hum_removed_db is not None:
        return 10 ** (-result.hum_removed_db / 20), _hum_in_words(result)
    left = 10 ** (-result.rejection_within_db(tolerance_hz) / 20)
    return left, f"any {result.settings.method.mains} Hz hum"


def _delay_method(result: Result) -> str:
    method = result.settings.method.delay
    if method == "none":
        return "left in, and counted as error"
    if method == "auto" and result.design.exact_delay is not None:
        return "exact, and removed"
    return "by QRS peaks" if method == "peak" and result.reference.beats else "by cross-correlation"
