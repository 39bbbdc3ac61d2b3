"""Distortion and hum rejection over Q, for the paper's four notch filters and the hum tracker."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.mains import with_centers_on_mains
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import INJECTED_HUM_PERCENT, Result, run
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import corrections
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import Notch, with_two_harmonics
from ecgweb.formatting import percent
from ecgweb.settings.declaring import Values
from ecgweb.settings.kinds import write
from ecgweb.studies.target import Target

SWEPT_Q = (1, 1.4, 2, 3, 5, 7, 10, 14, 20, 30, 50, 70, 100)
TRACKER = HumTracker.label
TRACKER_NOTE = (
    f"The tracker is judged on a known hum, {INJECTED_HUM_PERCENT}% of the ECG's size, added to "
    "the ECG, and its distortion is its whole error there."
)


@dataclass(frozen=True)
class Basis:
    """All that a sweep holds fixed: the present settings, but for the family and Q."""

    iir: Settings
    fir: Settings
    centers_hz: tuple[float, ...]

    @classmethod
    def read(cls, values: Values) -> Self:
        kept = with_centers_on_mains(values) | {"q": None}
        return cls(
            Settings.read(kept | {"filter": IirNotch.name}),
            Settings.read(kept | {"filter": FirNotch.name}),
            IirNotch.read(kept).centers,
        )

    @classmethod
    def around(cls, present: Settings) -> Self:
        """Keep the present family's own settings only if it is a notch: they are all that show."""
        foreign = () if isinstance(present.family, Notch) else present.family.declared()
        return cls.read({k: text for k, text in present.written().items() if k not in foreign})

    def filters(self) -> Iterator[tuple[str, Settings]]:
        single = (min(self.centers_hz),)
        bank = self.centers_hz if len(self.centers_hz) > 1 else with_two_harmonics(single[0])
        for name, settings in (("IIR", self.iir), ("FIR", self.fir)):
            yield f"{name} notch", settings.but(centers=single)
            yield f"{name} bank", settings.but(centers=bank)


@dataclass(frozen=True, kw_only=True)
class Point:
    """One filter's result. Rejection is in dB; `worst` is within the mains' tolerance."""

    curve: str
    settings: Settings
    residual_energy: float
    # ε against the ECG alone, even where the record's own hum is small.
    error_energy: float
    # ε without any interference; behind a high-pass, that of the median beat.
    distortion: float
    hum_rejection_db: float
    worst_hum_rejection_db: float
    # What can be promised of all lines together: within the tolerance, and on this record's ends.
    hum_removed_db: float
    # The same, but no more than any one line that can be seen gets.
    assured_db: float
    delay_ms: float
    # The same, but also where the delay is left in.
    lateness_ms: float

    @property
    def q(self) -> float | None:
        return getattr(self.settings.family, "q", None)

    @property
    def changes(self) -> dict[str, str]:
        """The settings that turn the present filter into this one."""
        method = self.settings.method
        chosen = {"filter": method.filter, "phase": method.phase, "mains": write(method.mains)}
        return chosen | self.settings.family.written(defaults=True)

    @property
    def complete(self) -> dict[str, str]:
        """All that `ecgweb filter` needs to do the same to the same record."""
        return self.settings.filter_written() | corrections(self.settings.excerpt)

    def figures(self) -> dict[str, str | float | None]:
        return {
            "curve": self.curve,
            "filter": self.settings.method.filter,
            "centers": self.changes.get("centers"),
            "q": self.q,
            "residual_energy": self.residual_energy,
            "distortion_energy": self.distortion,
            "hum_rejection_db": self.hum_rejection_db,
            "worst_hum_rejection_db": self.worst_hum_rejection_db,
            "delay_ms": self.delay_ms,
            "hum_removed_db": self.hum_removed_db,
        }


def sweep(basis: Basis, reference: Reference, tolerance_hz: float) -> tuple[Point, ...]:
    """Return every point that this record's rate and length can carry."""
    planned = [(curve, base.but(q=q)) for curve, base in basis.filters() for q in SWEPT_Q]
    planned.append((TRACKER, basis.iir.but(filter=HumTracker.name)))
    target = Target.of(basis.iir, reference, tolerance_hz)
    points, refusal = [], None
    for curve, settings in planned:
        try:
            points.append(as_point(curve, run(settings, reference), tolerance_hz, target))
        except InputError as error:
            refusal = refusal or error
    if refusal and all(point.q is None for point in points):
        raise refusal
    return tuple(points)


def as_point(
    curve: str, result: Result, tolerance_hz: float, target: Target | None = None
) -> Point:
    worst_db = result.rejection_within_db(tolerance_hz)
    if isinstance(result.design, Linear):
        target = target or Target.of(result.settings, result.reference, tolerance_hz)
        removed_db = target.removed_db(result.design)
        assured_db = min(removed_db, target.least_line_db(result.design))
    else:
        removed_db = min(db for db in (worst_db, result.hum_removed_db) if db is not None)
        assured_db = removed_db
    return Point(
        curve=curve,
        settings=result.settings,
        residual_energy=result.residual_energy,
        error_energy=result.error_energy,
        distortion=result.harm if result.design.highpass_hz else result.distortion,
        hum_rejection_db=result.hum_rejection_db,
        worst_hum_rejection_db=worst_db,
        hum_removed_db=removed_db,
        assured_db=assured_db,
        delay_ms=result.delay_ms,
        lateness_ms=result.lateness_ms,
    )


def sweep_notes(reference: Reference) -> tuple[str, ...]:
    apart = (
        f"This record's own hum, {percent(reference.hum_share)} of its energy, was taken apart "
        "from its ECG, so removing it is no distortion."
    )
    return ((apart,) if reference.noticeable_hum else ()) + reference.notes


def as_csv(points: tuple[Point, ...]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(points[0].figures())
    writer.writerows(map(write, point.figures().values()) for point in points)
    return text.getvalue()
