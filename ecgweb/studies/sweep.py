"""Distortion and hum removal over Q, for the paper's four notches and the adaptive filters."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.mains import with_centers_on_mains
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.result import Result, run
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import corrections
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.hum_canceller import HumCanceller
from ecgweb.filters.hum_tracker import HumTracker
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.linear import Linear
from ecgweb.filters.notch import Notch, with_two_harmonics
from ecgweb.settings.declaring import Values
from ecgweb.settings.kinds import write

SWEPT_Q = (1, 1.4, 2, 3, 5, 7, 10, 14, 20, 30, 50, 70, 100)
CENTERED = "IIR, centred"
# These have no Q, so each is one point.
ADAPTIVE_FAMILIES = (HumTracker, HumCanceller)


@dataclass(frozen=True)
class Basis:
    """All that a sweep holds fixed: the present settings, but for the family and Q."""

    iir: Settings
    fir: Settings
    centers_hz: tuple[float, ...]

    @classmethod
    def read(cls, values: Values) -> Self:
        """Return the basis of a command's settings."""
        kept = with_centers_on_mains(values) | {"q": None}
        return cls(
            Settings.read(kept | {"filter": IirNotch.name}),
            Settings.read(kept | {"filter": FirNotch.name}),
            IirNotch.read(kept).centers,
        )

    @classmethod
    def around(cls, present: Settings) -> Self:
        """Return the basis of the page's settings. Only a notch's own settings carry over."""
        foreign = () if isinstance(present.family, Notch) else present.family.declared()
        kept = {name: text for name, text in present.written().items() if name not in foreign}
        return cls.read(kept | present.excerpt.written())

    def filters(self) -> Iterator[tuple[str, Settings]]:
        """Yield the name and the settings of each curve."""
        single = (min(self.centers_hz),)
        bank = self.centers_hz if len(self.centers_hz) > 1 else with_two_harmonics(single[0])
        for name, settings in (("IIR", self.iir), ("FIR", self.fir)):
            yield f"{name} notch", settings.but(centers=single)
            yield f"{name} bank", settings.but(centers=bank)


@dataclass(frozen=True, kw_only=True)
class Point:
    """One filter's figures, each as `Result` has it, without the signals."""

    curve: str
    settings: Settings
    is_causal: bool
    residual_energy: float
    error_energy: float
    distortion: float
    harm: float
    is_judged_on_beat: bool
    hum_rejection_db: float
    rejection_within_tolerance_db: float
    hum_removed_db: float | None
    guaranteed_removal_db: float
    delay_ms: float
    latency_ms: float
    # The least rejection of any one line that can be seen.
    worst_line_db: float

    @classmethod
    def of(cls, curve: str, result: Result, tolerance_hz: float) -> Self:
        """Return the figures of a result, for a mains that may stray by `tolerance_hz`."""
        result = replace(result, tolerance_hz=tolerance_hz)
        design = result.design
        return cls(
            curve=curve,
            settings=result.settings,
            is_causal=design.is_causal,
            residual_energy=result.residual_energy,
            error_energy=result.error_energy,
            distortion=result.distortion,
            harm=result.harm,
            is_judged_on_beat=result.is_judged_on_beat,
            hum_rejection_db=result.hum_rejection_db,
            rejection_within_tolerance_db=result.rejection_within_tolerance_db,
            hum_removed_db=result.hum_removed_db,
            guaranteed_removal_db=result.guaranteed_removal_db,
            delay_ms=result.delay_ms,
            latency_ms=result.latency_ms,
            worst_line_db=(
                result.hum_target.worst_line_db(design)
                if isinstance(design, Linear)
                else result.guaranteed_removal_db
            ),
        )

    @property
    def q(self) -> float | None:
        family = self.settings.family
        return family.q if isinstance(family, Notch) else None

    @property
    def changes(self) -> dict[str, str]:
        """The settings that turn the present filter into this one."""
        method = self.settings.method
        chosen = {"filter": method.filter, "phase": method.phase, "mains": write(method.mains)}
        return chosen | self.settings.family.written(defaults=True)

    @property
    def filter_settings(self) -> dict[str, str]:
        """All that `ecgweb filter` needs to do the same to the same record."""
        return self.settings.filter_written() | corrections(self.settings.excerpt)


def sweep(basis: Basis, reference: Reference, tolerance_hz: float) -> tuple[Point, ...]:
    """Return every point that this record's rate and length can carry."""
    planned = [(curve, base.but(q=q)) for curve, base in basis.filters() for q in SWEPT_Q]
    planned += [(family.label, basis.iir.but(filter=family.name)) for family in ADAPTIVE_FAMILIES]
    points, refusal = [], None
    for curve, settings in planned:
        try:
            points.append(Point.of(curve, run(settings, reference), tolerance_hz))
        except InputError as error:
            refusal = refusal or error
    if refusal and all(point.q is None for point in points):
        raise refusal
    return tuple(points)


def centered_curve(basis: Basis, reference: Reference, tolerance_hz: float) -> tuple[Point, ...]:
    """Return the single IIR notch with its null on its centre, if the sweep has other edges.

    The paper's edges move the null off the mains as Q falls, which hides the trade-off.
    """
    notch = basis.iir.but(centers=min(basis.centers_hz))
    if (centered := notch.but(edges="centered")) == notch:
        return ()
    points = []
    for q in SWEPT_Q:
        with suppress(InputError):
            points.append(Point.of(CENTERED, run(centered.but(q=q), reference), tolerance_hz))
    return tuple(points)
