"""A result as plain values, as `ecgweb score --json` prints them."""

from typing import Any

from ecgweb.experiment.remedies import preprocessing_remedy
from ecgweb.experiment.result import Result


def result_to_dict(result: Result) -> dict[str, Any]:
    reference, hum = result.reference, result.reference.hum
    distortion, leftover = result.error_parts or (None, None)
    remedies = (result.mismatch, preprocessing_remedy(result.settings.excerpt))
    return {
        "residual_energy": result.residual_energy,
        "distortion": result.distortion,
        "distortion_energy": distortion,
        "interference_energy": leftover,
        "own_hum_energy": result.own_hum_in_score,
        "delay_ms": result.delay_ms,
        "mains_hz": result.settings.method.mains,
        "hum_removed_db": result.hum_removed_db,
        "hum_rejection_db": result.hum_rejection_db,
        "worst_hum_rejection_db": result.worst_hum_rejection_db,
        "r_height_change_percent": scaled(result.r_height_change, 100),
        "ringing_uv": in_microvolts(result, result.ringing),
        "st_shift_uv": in_microvolts(result, result.beat.st_shift),
        "qrs_width_change_ms": scaled(result.beat.qrs_width_change_s, 1000),
        "beat_distortion": result.beat.distortion,
        "below_cutoff_energy": result.error_below_cutoff,
        "fs_hz": reference.fs_hz,
        "start_s": reference.start_s,
        "preprocess": result.settings.excerpt.preprocess,
        "species": reference.species.name,
        "simulated": reference.simulated,
        "beats_per_min": reference.beats.per_minute(reference.fs_hz) if reference.beats else None,
        "record_hum_hz": hum.frequency_hz if hum else None,
        "record_hum_uv": in_microvolts(result, hum.amplitude if hum else None),
        "notes": [*(str(remedy) for remedy in remedies if remedy), *result.notes],
    }


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else factor * value


def in_microvolts(result: Result, value: float | None) -> float | None:
    """Return a size in µV, or None if the record's unit is unknown."""
    return scaled(value, 1000) if result.reference.units == "mV" else None
