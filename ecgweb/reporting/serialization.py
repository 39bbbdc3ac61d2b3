"""A result as plain values, as `ecgweb score --json` prints them."""

from typing import Any

from ecgweb.experiment.result import Result
from ecgweb.reporting.intervals import beat_to_dict
from ecgweb.reporting.measures import MEASURES, in_microvolts
from ecgweb.reporting.notes import all_notes


def result_to_dict(result: Result) -> dict[str, Any]:
    """Return every measure, the facts of the excerpt, and the notes."""
    reference, hum = result.reference, result.reference.hum
    return {key: measure.value(result) for key, measure in MEASURES.items()} | {
        # A released key: the distortion, but only where the rest of ε can be told from it.
        "distortion_energy": None if result.interference_energy is None else result.distortion,
        "beat": beat_to_dict(result.beat.measured, reference.units),
        "mains_hz": result.settings.method.mains,
        "tolerance_hz": result.tolerance_hz,
        "fs_hz": reference.fs_hz,
        "start_s": reference.start_s,
        "preprocess": result.settings.excerpt.preprocess,
        "species": reference.species.name,
        "simulated": reference.simulated,
        "beats_per_min": reference.beats.per_minute(reference.fs_hz) if reference.beats else None,
        "record_hum_hz": hum.frequency_hz if hum else None,
        "record_hum_uv": in_microvolts(result, hum.amplitude if hum else None),
        "notes": all_notes(result),
    }
