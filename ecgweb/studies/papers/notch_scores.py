"""The notch paper's experiment: four filters at six Qs, at 3000 Hz, aligned by the QRS peaks."""

from dataclasses import dataclass
from typing import Any

from ecgweb.experiment.reference import Loader
from ecgweb.experiment.settings import Source
from ecgweb.studies.papers.bench import run_experiment
from ecgweb.studies.papers.findings import Written

QS = (1, 2, 5, 10, 20, 50)
RAT, ANAESTHETISED_RAT, HUMAN = "rat-model", "rat-model-anesthetized", "mitdb-100"
FILTERS: dict[str, dict[str, Any]] = {
    "IIR notch": {"filter": "iir-notch", "centers": 60},
    "FIR notch": {"filter": "fir-notch", "centers": 60},
    "IIR bank": {"filter": "iir-notch", "centers": (60, 120, 180)},
    "FIR bank": {"filter": "fir-notch", "centers": (60, 120, 180)},
}


@dataclass(frozen=True)
class Scores:
    """The ε, hum rejection and link settings of one filter on one record, at each of QS."""

    energies: tuple[float, ...]
    rejections_db: tuple[float, ...]
    settings: tuple[Written, ...]


def paper_settings(source: Source, name: str, q: float) -> dict[str, Any]:
    """Return the settings of one cell of the paper's tables."""
    return source.written() | FILTERS[name] | {"q": q, "resample": 3000, "delay": "peak"}


def score_filter(load: Loader, source: Source, name: str) -> Scores:
    """Score one of `FILTERS` on a record at each of QS."""
    results = (run_experiment(load, **paper_settings(source, name, q)) for q in QS)
    cells = [(one.residual_energy, one.hum_rejection_db, one.settings.written()) for one in results]
    return Scores(*zip(*cells, strict=True))
