"""Recommend the least distorting filter that removes as much hum as is wanted."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.experiment.reference import Loader, Reference
from ecgweb.experiment.result import run, seen_removed_db
from ecgweb.experiment.settings import Excerpt, Settings
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import band_edges_hz
from ecgweb.formatting import decibels, epsilon
from ecgweb.reporting.readout import record_hum
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import TRACKER, Basis, Point, as_point
from ecgweb.studies.target import MOST_LINES, Target

_ORDERS = (2, 4, 6, 8)
_TAPS = (1001, 4001)
_MOST_CHECKED_S, _MOST_CHECKED_SAMPLES = 600, 200_000
# Qs a tenth apart, at two figures so that a user can type them.
_CANDIDATE_Q = sorted({float(f"{10 ** (step / 24):.2g}") for step in range(49)})


@dataclass(frozen=True)
class Choice:
    """The best filter of some class, or None if none of them reaches the goal."""

    title: str
    point: Point | None
    # What to try if there is none.
    remedy: str = "Ask for less rejection, or a steadier mains."

    @property
    def setting(self) -> str:
        if self.point is None:
            return "None reaches it."
        family, method = self.point.settings.family, self.point.settings.method
        if self.point.q is None:
            return family.label
        values = family.written(defaults=True)
        size = f"order {values['order']}" if "order" in values else f"{values['taps']} taps"
        words = [f"{family.label} at {values['centers'].replace(',', ', ')} Hz", f"Q {values['q']}"]
        words += [size, *(["centred"] if values.get("edges") == "centered" else [])]
        return ", ".join(words + (["zero phase"] if method.phase == "zero" else []))

    @property
    def outcome(self) -> str:
        if self.point is None:
            return self.remedy
        removed = decibels(self.point.hum_removed_db)
        late = f", {self.point.delay_ms:.0f} ms late" if self.point.delay_ms >= 5 else ""
        return f"ε {epsilon(self.point.distortion)}, removing {removed}{late}"


def around(excerpt: Excerpt, load: Loader) -> Reference:
    """Return as much of the record as the advice can be checked on, since hum comes and goes."""
    reference = load(excerpt)
    duration_s = min(_MOST_CHECKED_S, math.floor(_MOST_CHECKED_SAMPLES / reference.fs_hz))
    if duration_s > excerpt.duration:
        # A start of exactly 0 would seek a heartbeat.
        start_s = 1e-9 if reference.end_s <= duration_s else reference.start_s
        with suppress(InputError):
            return load(replace(excerpt, start=start_s, duration=duration_s))
    return reference


def opening(basis: Basis, reference: Reference, goal: Goal, whole: Reference | None = None) -> str:
    """Return what to say before the choices: first of all, whether a filter is needed."""
    whole = whole or reference
    target = Target.of(basis.iir, _humming(whole, reference), goal.tolerance)
    aim = f"remove {goal.rejection:g} dB within {goal.tolerance:g} Hz of {target.mains_hz} Hz"
    span = f"{whole.start_s:.0f} to {whole.end_s:.0f} s"
    if not target.is_real:
        found = (
            f"This record's hum ({record_hum(reference)}) is too small to matter"
            if reference.hum
            else "No hum was found in this record"
        )
        return f"{found}, so no filter is needed. That holds from {span}. To {aim} all the same:"
    lines = ", ".join(f"{hz:g}" for hz in sorted(target.centers_hz(goal.rejection)))
    return (
        f"The hum has lines at {lines} Hz. " if "," in lines else ""
    ) + f"To {aim}, from {span}:"


def recommend(
    basis: Basis,
    reference: Reference,
    goal: Goal,
    swept: tuple[Point, ...],
    whole: Reference | None = None,
) -> tuple[Choice, ...]:
    """Return the best of all, the best with a fixed response, and the best for a monitor.

    Distortion is that of the excerpt. The hum is that of `whole`, which `around` gives.
    """
    humming = _humming(whole or reference, reference)
    target = Target.of(basis.iir, humming, goal.tolerance)
    on_its_mains = [point for point in swept if point.settings.method.mains == target.mains_hz]
    if not on_its_mains:
        with suppress(InputError):
            tracker = basis.iir.but(filter=HumTracker.name, mains=target.mains_hz)
            on_its_mains.append(as_point(TRACKER, run(tracker, reference), goal.tolerance))
    points = [
        *(_held_to(target, humming, p) for p in on_its_mains if p.assured_db >= goal.rejection),
        *_narrowest_notches(basis, reference, goal, target),
    ]
    enough = [point for point in points if point.assured_db >= goal.rejection]
    linear = [point for point in enough if point.q is not None]
    prompt = [
        point
        for point in linear
        if point.settings.method.phase == "causal" and point.lateness_ms <= goal.max_delay
    ]

    def best(members: list[Point]) -> Point | None:
        return min(members, key=lambda point: point.distortion, default=None)

    later = "Ask for less rejection or a steadier mains, or allow more delay."
    return (
        Choice("Least distortion", best(enough)),
        Choice("Best notch", best(linear)),
        Choice("Best causal notch", best(prompt), later),
    )


def _humming(whole: Reference, reference: Reference) -> Reference:
    return whole if whole.noticeable_hum else reference


def _held_to(target: Target, humming: Reference, point: Point) -> Point:
    """Lower what a point promises to what it does with this hum too."""
    design = point.settings.design(humming.fs_hz)
    if isinstance(design, Linear):
        removed_db, least_db = target.removed_db(design), target.least_line_db(design)
    else:
        # The tracker's output is the reference itself, so only a plain spectrum can judge it.
        seen_db = seen_removed_db(humming, humming.signal) if humming.noticeable_hum else None
        removed_db = least_db = math.inf if seen_db is None else seen_db
    return replace(
        point,
        hum_removed_db=min(point.hum_removed_db, removed_db),
        assured_db=min(point.assured_db, removed_db, least_db),
    )


def _narrowest_notches(
    basis: Basis, reference: Reference, goal: Goal, target: Target
) -> Iterator[Point]:
    """Yield each kind of notch at the highest Q that is enough, since ε falls as Q rises."""
    centers_hz = _centers_hz(basis, goal, target)
    kinds = [basis.iir.but(order=order, edges="centered") for order in _ORDERS]
    kinds += [basis.fir.but(taps=taps) for taps in (None, *_TAPS)]
    for kind in kinds:
        for phase in ("causal", "zero"):
            with suppress(InputError):
                notch = kind.but(phase=phase, centers=centers_hz, mains=target.mains_hz)
                if found := _highest_q(notch, reference.fs_hz, goal, target):
                    yield as_point(
                        found.family.label, run(found, reference), goal.tolerance, target
                    )


def _centers_hz(basis: Basis, goal: Goal, target: Target) -> list[float]:
    """Return the hum's lines, and the user's own centres too if they are for this mains."""

    def among(hz: float, others: list[float]) -> bool:
        return any(math.isclose(hz, other, rel_tol=0.05) for other in others)

    needed = target.centers_hz(goal.rejection)
    own = list(basis.centers_hz) if len(basis.centers_hz) > 1 else []
    kept = [hz for hz in own if among(target.mains_hz, own) and not among(hz, needed)]
    return sorted((needed + kept)[:MOST_LINES])


def _highest_q(notch: Settings, fs_hz: float, goal: Goal, target: Target) -> Settings | None:
    def is_enough(q: float) -> bool:
        check_budget()
        try:
            design = notch.but(q=q).design(fs_hz)
        except InputError:
            return False
        assert isinstance(design, Linear)
        cheapest_first = (target.at_a_glance_db, target.least_line_db, target.removed_db)
        return all(decibels_of(design) >= goal.rejection for decibels_of in cheapest_first)

    # A notch so wide that it reaches Nyquist would be dropped.
    highest_hz = max(target.centers_hz(goal.rejection), default=0)
    candidates = [q for q in _CANDIDATE_Q if band_edges_hz(highest_hz, q)[1] < fs_hz / 2]
    if isinstance(notch.family, FirNotch):
        # Its stop band ripples, so a Q may be enough where a lower one is not.
        q = next(filter(is_enough, reversed(candidates)), None)
    else:
        too_high = bisect_left(candidates, True, key=lambda q: not is_enough(q))
        q = candidates[too_high - 1] if too_high else None
    return notch.but(q=q) if q else None
