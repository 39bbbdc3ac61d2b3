"""The table of measures. Each is a key of the JSON, and can be a limit in a lesson or exercise."""

from collections.abc import Callable
from dataclasses import dataclass

from ecgweb.experiment.result import Result
from ecgweb.formatting import decibels, epsilon
from ecgweb.levels import DEEPEST_DB
from ecgweb.reporting.intervals import QUANTITIES, Quantity


@dataclass(frozen=True)
class Measure:
    """One number that is measured on a result."""

    key: str
    label: str
    # Empty for a share of the ECG's energy, as ε is.
    unit: str
    # Gives None where it cannot be measured. It is called only if someone asks.
    value: Callable[[Result], float | None]

    def format(self, value: float | None) -> str:
        """Return a value with its unit, finely enough to compare with a limit."""
        if value is None:
            return "not measured"
        if self.unit == "dB" and value >= DEEPEST_DB:
            return decibels(value)
        return f"{value:z.1f} {self.unit}".replace("-", "−") if self.unit else epsilon(value)


def scaled(value: float | None, factor: float) -> float | None:
    """Return the value times the factor, or None if there is no value."""
    return None if value is None else factor * value


def in_microvolts(result: Result, value: float | None) -> float | None:
    """Return a size of the result's signal in µV, or None if the record's unit is unknown."""
    return scaled(value, 1000) if result.reference.units == "mV" else None


def _change_of(quantity: Quantity) -> Measure:
    """Return the measure of the change in one row of the median beat's table."""
    return Measure(
        quantity.key.replace("_", "_change_"),
        f"{quantity.label} change",
        quantity.unit,
        lambda r: quantity.change(r.beat.measured, r.reference.units),
    )


_TABLE = (
    Measure("residual_energy", "ε", "", lambda r: r.residual_energy),
    Measure("distortion", "Distortion", "", lambda r: r.distortion),
    Measure("beat_distortion", "Distortion of the median beat", "", lambda r: r.beat.distortion),
    Measure("verdict_distortion", "Distortion, as judged", "", lambda r: r.harm),
    Measure("interference_energy", "Interference left", "", lambda r: r.interference_energy),
    Measure("own_hum_energy", "Own hum in ε", "", lambda r: r.own_hum_energy),
    Measure("below_cutoff_energy", "ε below the cutoff", "", lambda r: r.below_cutoff_energy),
    Measure("delay_ms", "Delay", "ms", lambda r: r.delay_ms),
    Measure("latency_ms", "Latency", "ms", lambda r: r.latency_ms),
    Measure("measured_hum_removed_db", "Hum removed", "dB", lambda r: r.hum_removed_db),
    Measure(
        "guaranteed_hum_removed_db",
        "Hum removed, guaranteed",
        "dB",
        lambda r: r.guaranteed_removal_db,
    ),
    Measure("hum_rejection_db", "Removed at exactly the mains", "dB", lambda r: r.hum_rejection_db),
    Measure(
        "rejection_within_tolerance_db",
        "Removed within the tolerance",
        "dB",
        lambda r: r.rejection_within_tolerance_db,
    ),
    Measure(
        "rejection_within_5_percent_db",
        "Removed over ±5%",
        "dB",
        lambda r: r.rejection_within_5_percent_db,
    ),
    Measure(
        "r_height_change_percent", "R peak", "%", lambda r: scaled(r.beat.r_height_change, 100)
    ),
    Measure("ringing_uv", "Ringing", "µV", lambda r: in_microvolts(r, r.beat.ringing)),
    Measure("st_shift_uv", "ST shift", "µV", lambda r: in_microvolts(r, r.beat.st_shift)),
    Measure(
        "qrs_width_change_ms",
        "Steep part of the QRS",
        "ms",
        lambda r: scaled(r.beat.qrs_width_change_s, 1000),
    ),
    # The change in ST is st_shift_uv.
    *(_change_of(quantity) for key, quantity in QUANTITIES.items() if key != "st_uv"),
)
MEASURES = {measure.key: measure for measure in _TABLE}
# Released keys of `score`, which `sweep` uses for other quantities. docs/methods.md has the table.
MEASURES["hum_removed_db"] = MEASURES["measured_hum_removed_db"]
MEASURES["worst_hum_rejection_db"] = MEASURES["rejection_within_5_percent_db"]
