"""The same filter on a rat and on a human, at one rate."""

from dataclasses import replace

from ecgweb.analysis.interference import Interference
from ecgweb.experiment.reference import Reference
from ecgweb.experiment.settings import Excerpt, Settings

# The paper's rate. An FIR of fixed length is a different filter at any other.
COMMON_RATE_HZ = 3000.0
_DEFAULT_RECORDS = {"rat": "rat-model", "human": "plux-rest"}


def rat_and_human(settings: Settings, reference: Reference) -> tuple[Settings, ...]:
    """Return settings for a rat and a human. The current record is used for its own species."""
    current = settings.excerpt
    pair = []
    for species, default_record in _DEFAULT_RECORDS.items():
        is_current_species = reference.species.name == species
        excerpt = (
            current
            if is_current_species
            else Excerpt(record=default_record, preprocess=current.preprocess)
        )
        at_one_rate = replace(
            excerpt,
            resample=current.resample or COMMON_RATE_HZ,
            duration=min(excerpt.duration, Excerpt().duration),
        )
        pair.append(replace(settings, excerpt=at_one_rate, interference=Interference()))
    return tuple(pair)
