"""What was guessed, dropped or left undone in an experiment."""

from collections.abc import Iterator

from ecgweb.experiment.result import TEST_HUM_PERCENT, Result
from ecgweb.filters.cascade import adaptive_part, linear_part
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import Tracker
from ecgweb.reporting.remedies import preprocessing_remedy, remedies
from ecgweb.sampling import alias_hz

# A start-up transient is down to a seventh after this share of the time in which it vanishes.
_SETTLING_SHARE = 1 / 12


def all_notes(result: Result) -> list[str]:
    """Return the warnings with their remedies in words, and then the notes."""
    warnings = (*remedies(result), preprocessing_remedy(result.settings.excerpt))
    return [*(str(each) for each in warnings if each), *notes(result)]


def notes(result: Result) -> list[str]:
    """Return the notes that have no remedy."""
    reference, method = result.reference, result.settings.method
    found = [*result.design.notes]
    if result.settings.family.required_fs_hz and reference.fs_hz != reference.recorded_fs_hz:
        found.append(
            f"The record was resampled from {reference.recorded_fs_hz:g} Hz to "
            f"{reference.fs_hz:g} Hz, the rate that the coefficients were made for."
        )
    if method.mains > reference.fs_hz / 2:
        folded_hz = alias_hz(method.mains, reference.fs_hz)
        found.append(f"At this rate {method.mains} Hz hum aliases to {folded_hz:g} Hz.")
    found += _settling_notes(result)
    if result.judges_itself:
        found.append(
            "The tracker is what tells the hum from the ECG, so it cannot be judged on a record's "
            f"own hum. It is judged on a known hum, {TEST_HUM_PERCENT}% of the ECG's size, added "
            "to it."
        )
    elif isinstance(result.settings.family, HumCanceller):
        found.append(
            "Hum passes until the canceller has locked, and ε leaves out the first "
            f"{reference.scored.start / reference.fs_hz:.2g} s. Its distortion and rejection are "
            f"measured once locked, under a known hum of {TEST_HUM_PERCENT}% of the ECG's size."
        )
    found += result.settings.interference.notes(reference.fs_hz, method.mains)
    if method.delay == "peak" and not reference.beats:
        found.append("Without beats, the delay was found by cross-correlation.")
    if isinstance(tracker := adaptive_part(result.design), Tracker):
        found += tracker.doubtful_notes_on(result.input, reference.start_s)
    # The reference's own hum was found by the tracker too, which may have had the same doubts.
    return list(dict.fromkeys([*found, *reference.notes]))


def _settling_notes(result: Result) -> Iterator[str]:
    design, linear = result.design, linear_part(result.design)
    if linear is None or design.highpass_hz is None:
        return
    settling_s = _SETTLING_SHARE * linear.parts[0].memory / design.fs_hz
    unscored_s = result.reference.scored.start / design.fs_hz
    if settling_s > unscored_s:
        yield (
            f"The {design.highpass_hz:g} Hz high-pass has not settled when scoring begins: it "
            f"needs about {settling_s:.2g} s and gets {unscored_s:.2g} s. So ε includes its start, "
            "which the measures on the beat hardly feel."
        )
