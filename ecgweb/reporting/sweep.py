"""A sweep and its recommendations as sentences, JSON and CSV."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from ecgweb.experiment.hum_target import HumTarget
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import TEST_HUM_PERCENT
from ecgweb.formatting import decibels, epsilon, percent
from ecgweb.reporting.summary import own_hum_in_words
from ecgweb.settings.kinds import write
from ecgweb.studies.advice import Recommendation, with_the_hum
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import Basis, Point

ADAPTIVE_NOTE = (
    f"An adaptive filter is judged on a known hum, {TEST_HUM_PERCENT}% of the ECG's size, added to "
    "the ECG, and its distortion is its whole error there, once it has locked."
)
# A shorter delay is not worth a word in a recommendation.
_NOTABLE_DELAY_MS = 5


def point_to_dict(point: Point) -> dict[str, Any]:
    """Return a point's figures. Those after the released keys are named as `score` names them."""
    has_highpass = point.settings.stages.highpass is not None
    return {
        "curve": point.curve,
        "filter": point.settings.method.filter,
        "centers": point.changes.get("centers"),
        "q": point.q,
        "residual_energy": point.residual_energy,
        "distortion_energy": point.harm if has_highpass else point.distortion,
        "hum_rejection_db": point.hum_rejection_db,
        "worst_hum_rejection_db": point.rejection_within_tolerance_db,
        "delay_ms": point.delay_ms,
        "hum_removed_db": point.guaranteed_removal_db,
        "distortion": point.distortion,
        "verdict_distortion": point.harm,
        "measured_hum_removed_db": point.hum_removed_db,
        "guaranteed_hum_removed_db": point.guaranteed_removal_db,
        "rejection_within_tolerance_db": point.rejection_within_tolerance_db,
        "latency_ms": point.latency_ms,
    }


def recommendation_to_dict(recommendation: Recommendation) -> dict[str, Any]:
    """Return its title, its settings for `ecgweb filter`, and its figures."""
    point, removed_db = recommendation.point, recommendation.removed_db
    checked = {"hum_removed_db": removed_db, "checked_hum_removed_db": removed_db}
    return {
        "title": recommendation.title,
        "settings": point and point.filter_settings,
        "result": point and point_to_dict(point) | checked,
    }


def points_as_csv(points: Sequence[Point]) -> str:
    """Return a heading, and a line for each point."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(point_to_dict(points[0]))
    writer.writerows(map(write, point_to_dict(point).values()) for point in points)
    return text.getvalue()


def distortion_label(points: Sequence[Point]) -> str:
    """Return the name of the distortion that these points are judged by."""
    on_beat = any(point.is_judged_on_beat for point in points)
    return "Median beat's distortion" if on_beat else "Distortion"


def goal_in_words(
    basis: Basis, reference: Reference, goal: Goal, long: Reference | None = None
) -> str:
    """Return what to say before the recommendations: first of all, whether a filter is needed."""
    target = HumTarget.of(basis.iir, with_the_hum(reference, long), goal.tolerance)
    aim = f"remove {goal.rejection:g} dB within {goal.tolerance:g} Hz of {target.mains_hz} Hz"
    checked = long or reference
    span = f"{checked.start_s:.0f} to {checked.end_s:.0f} s"
    if not target.is_real:
        found = (
            f"This record's hum ({own_hum_in_words(reference)}) is too small to matter"
            if reference.hum
            else "No hum was found in this record"
        )
        return f"{found}, so no filter is needed. That holds from {span}. To {aim} all the same:"
    words = f"To {aim}, from {span}:"
    if len(centers_hz := sorted(target.centers_hz(goal.rejection))) > 1:
        return f"The hum has lines at {', '.join(f'{hz:g}' for hz in centers_hz)} Hz. {words}"
    return words


def setting_in_words(recommendation: Recommendation) -> str:
    """Return the filter that is recommended."""
    if (point := recommendation.point) is None:
        return "None reaches it."
    family = point.settings.family
    if point.q is None:
        return family.label
    values = family.written(defaults=True)
    words = [f"{family.label} at {values['centers'].replace(',', ', ')} Hz", f"Q {values['q']}"]
    words.append(f"order {values['order']}" if "order" in values else f"{values['taps']} taps")
    if values.get("edges") == "centered":
        words.append("centred")
    if point.settings.method.phase == "zero":
        words.append("zero phase")
    return ", ".join(words)


def outcome_in_words(recommendation: Recommendation, harm_label: str = "distortion") -> str:
    """Return what the recommended filter achieves, or what to try if there is none."""
    if (point := recommendation.point) is None:
        if recommendation.is_for_live_use:
            return "Ask for less rejection or a steadier mains, or allow more delay."
        return "Ask for less rejection, or a steadier mains."
    words = f"{harm_label} {epsilon(point.harm)}, removing {decibels(recommendation.removed_db)}"
    if point.delay_ms >= _NOTABLE_DELAY_MS:
        words += f", {point.delay_ms:.0f} ms late"
    return words


def sweep_notes(reference: Reference) -> tuple[str, ...]:
    """Return the notes on the excerpt that was swept."""
    if not reference.noticeable_hum:
        return reference.notes
    apart = (
        f"This record's own hum, {percent(reference.hum_share)} of its energy, was taken apart "
        "from its ECG, so removing it is no distortion."
    )
    return (apart, *reference.notes)
