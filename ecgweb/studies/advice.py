"""Recommend the least distorting filter that removes as much hum as is wanted."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.experiment.hum_target import HumTarget
from ecgweb.experiment.reference import Loader, Reference
from ecgweb.experiment.result import run, spectral_removal_db
from ecgweb.experiment.settings import Excerpt, Settings
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import MOST_CENTERS, band_edges_hz
from ecgweb.hum.mains import is_near
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import ADAPTIVE_FAMILIES, Basis, Point

_ORDERS = (2, 4, 6, 8)
_TAPS = (1001, 4001)
# These keep the advice to a second or two.
_MOST_CHECKED_S, _MOST_CHECKED_SAMPLES = 600, 200_000
# Qs a tenth apart, at two figures so that a user can type them.
_CANDIDATE_Q = sorted({float(f"{10 ** (step / 24):.2g}") for step in range(49)})


@dataclass(frozen=True)
class Recommendation:
    """The best filter of some class, or no point if none of them reaches the goal."""

    title: str
    point: Point | None
    # What it is guaranteed to remove over the long excerpt that the advice was checked on.
    removed_db: float = 0.0
    is_for_live_use: bool = False


@dataclass(frozen=True)
class _Candidate:
    point: Point
    # Over the long excerpt: of all lines together, and of the line that fares worst.
    removed_db: float
    worst_line_db: float


def long_excerpt(excerpt: Excerpt, load: Loader) -> Reference:
    """Return as much of the record as the advice can be checked on, since hum comes and goes."""
    reference = load(excerpt)
    duration_s = min(_MOST_CHECKED_S, math.floor(_MOST_CHECKED_SAMPLES / reference.fs_hz))
    if duration_s > excerpt.duration:
        # A start of exactly 0 would seek a heartbeat.
        start_s = 1e-9 if reference.end_s <= duration_s else reference.start_s
        with suppress(InputError):
            return load(replace(excerpt, start=start_s, duration=duration_s))
    return reference


def with_the_hum(reference: Reference, long: Reference | None) -> Reference:
    """Return the long excerpt if it has hum that matters, and else the scored one."""
    return long if long and long.noticeable_hum else reference


def recommend(
    basis: Basis,
    reference: Reference,
    goal: Goal,
    swept: tuple[Point, ...],
    long: Reference | None = None,
) -> tuple[Recommendation, ...]:
    """Return the best of all, the best notch, the best causal notch and the best live filter.

    Harm is measured on the scored excerpt, and hum on `long`, which `long_excerpt` gives.
    """
    humming = with_the_hum(reference, long)
    target = HumTarget.of(basis.iir, humming, goal.tolerance)
    points = [point for point in swept if point.settings.method.mains == target.mains_hz]
    points = points or list(_adaptive_points(basis, reference, goal, target.mains_hz))
    candidates = [
        *(
            _checked(point, target, humming, goal)
            for point in points
            if min(point.guaranteed_removal_db, point.worst_line_db) >= goal.rejection
        ),
        *_narrowest_notches(basis, reference, goal, target),
    ]
    enough = [c for c in candidates if min(c.removed_db, c.worst_line_db) >= goal.rejection]

    def is_live(point: Point) -> bool:
        return point.is_causal and point.latency_ms <= goal.max_delay

    def best(title: str, counts: Callable[[Point], bool], *, live: bool = False) -> Recommendation:
        members = (each for each in enough if counts(each.point))
        chosen = min(members, key=lambda each: each.point.harm, default=None)
        if chosen is None:
            return Recommendation(title, None, is_for_live_use=live)
        return Recommendation(title, chosen.point, chosen.removed_db, live)

    return (
        best("Least distortion", lambda _point: True),
        best("Best notch", lambda point: point.q is not None),
        best("Best causal notch", lambda point: point.q is not None and is_live(point), live=True),
        best("Best for live use", is_live, live=True),
    )


def _adaptive_points(
    basis: Basis, reference: Reference, goal: Goal, mains_hz: int
) -> Iterator[Point]:
    """Yield the adaptive filters on the hum's mains, where the sweep was made on the other."""
    for family in ADAPTIVE_FAMILIES:
        with suppress(InputError):
            result = run(basis.iir.but(filter=family.name, mains=mains_hz), reference)
            yield Point.of(family.label, result, goal.tolerance)


def _checked(point: Point, target: HumTarget, humming: Reference, goal: Goal) -> _Candidate:
    """Lower what a point promises to what it also does with the long excerpt's hum."""
    design = point.settings.design(humming.fs_hz)
    removed_db: float | None = None
    worst_line_db = point.worst_line_db
    if isinstance(design, Linear):
        removed_db = target.guaranteed_db(design)
        worst_line_db = min(worst_line_db, target.worst_line_db(design))
    elif humming.noticeable_hum and isinstance(point.settings.family, HumTracker):
        # The tracker's output is the reference itself, so only the spectrum can judge it.
        removed_db = spectral_removal_db(humming, humming.signal)
    elif humming.noticeable_hum:
        removed_db = run(point.settings, humming, design).hum_removed_db
    promised_db = min(point.guaranteed_removal_db, math.inf if removed_db is None else removed_db)
    return _Candidate(point, promised_db, worst_line_db)


def _narrowest_notches(
    basis: Basis, reference: Reference, goal: Goal, target: HumTarget
) -> Iterator[_Candidate]:
    """Yield each kind of notch at the highest Q that is enough, since ε falls as Q rises."""
    centers_hz = _centers_hz(basis, goal, target)
    kinds = [basis.iir.but(order=order, edges="centered") for order in _ORDERS]
    kinds += [basis.fir.but(taps=taps) for taps in (None, *_TAPS)]
    for kind in kinds:
        for phase in ("causal", "zero"):
            with suppress(InputError):
                notch = kind.but(phase=phase, centers=centers_hz, mains=target.mains_hz)
                if found := _highest_q(notch, reference.fs_hz, goal, target):
                    result = run(found, reference)
                    assert isinstance(result.design, Linear)
                    yield _Candidate(
                        Point.of(found.family.label, result, goal.tolerance),
                        target.guaranteed_db(result.design),
                        target.worst_line_db(result.design),
                    )


def _centers_hz(basis: Basis, goal: Goal, target: HumTarget) -> list[float]:
    """Return the hum's lines, and the user's own centres too if they are for this mains."""

    def among(hz: float, others: list[float]) -> bool:
        return any(is_near(hz, other) for other in others)

    needed = target.centers_hz(goal.rejection)
    own = list(basis.centers_hz) if len(basis.centers_hz) > 1 else []
    kept = [hz for hz in own if among(target.mains_hz, own) and not among(hz, needed)]
    return sorted((needed + kept)[:MOST_CENTERS])


def _highest_q(notch: Settings, fs_hz: float, goal: Goal, target: HumTarget) -> Settings | None:
    """Return the notch at the highest Q that reaches the goal, if any does."""

    def is_enough(q: float) -> bool:
        check_budget()
        try:
            design = notch.but(q=q).design(fs_hz)
        except InputError:
            return False
        assert isinstance(design, Linear)
        cheapest_first = (target.worst_line_bound_db, target.worst_line_db, target.guaranteed_db)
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
