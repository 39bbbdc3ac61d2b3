"""Vale-Cardoso and Guimarães (2010): notch filters distort a rat's ECG."""

import numpy as np

from ecgweb.experiment.reference import Loader
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Source
from ecgweb.formatting import decibels, epsilon
from ecgweb.studies.papers.bench import run_experiment, strip_points
from ecgweb.studies.papers.findings import Findings, Paper, Plot, Row, Table, Trace
from ecgweb.studies.papers.notch_scores import (
    ANAESTHETISED_RAT,
    FILTERS,
    HUMAN,
    QS,
    RAT,
    Scores,
    paper_settings,
    score_filter,
)

PAPER = Paper(
    key="notch",
    title="Notch filters distort a rat's ECG",
    citation="A. S. Vale-Cardoso and H. N. Guimarães, “Estudo da distorção provocada por filtros "
    "notch de 60 Hz em registros de eletrocardiografia (ECG) de ratos”, XVIII Congresso "
    "Brasileiro de Automática, 2010, pp. 3812–3818.",
    summary="A rat's QRS is so brief that much of its energy lies near 60 Hz, where a hum filter "
    "cuts. The authors ran IIR and FIR notches, alone and in banks at 60, 120 and 180 Hz, over "
    "hum-free recordings of two rats and a human. They scored the damage as ε, the energy of the "
    "error over that of the ECG.",
    caveat="The authors' recordings are not public. Our rats are simulated and our humans are "
    "other people, so ε is comparable in shape and size only.",
)

# The published ε at each of QS, for rat 1 and then rat 2.
PUBLISHED = {
    "IIR notch": (
        (0.452076, 0.238751, 0.105013, 0.049253, 0.020249, 0.007291),
        (0.179374, 0.096323, 0.040597, 0.019660, 0.010050, 0.005134),
    ),
    "FIR notch": (
        (0.211903, 0.093184, 0.020724, 0.005533, 0.001409, 0.000227),
        (0.075243, 0.034106, 0.007656, 0.002045, 0.000521, 0.000084),
    ),
    "IIR bank": (
        (0.282790, 0.177084, 0.109396, 0.048163, 0.025470, 0.009386),
        (0.106391, 0.072935, 0.046905, 0.021122, 0.013047, 0.006485),
    ),
    "FIR bank": (
        (0.268520, 0.131967, 0.030113, 0.008385, 0.002192, 0.000356),
        (0.101097, 0.054027, 0.013065, 0.003729, 0.000984, 0.000160),
    ),
}
PUBLISHED_HUMAN = 0.035521
_RATS = {RAT: "Simulated rat", ANAESTHETISED_RAT: "Simulated, anaesthetised"}
_HUMANS = {HUMAN: "MIT-BIH 100", "plux-rest": "PLUX, at rest"}


def recompute(load: Loader) -> Findings:
    """Return the tables and figures. The claims depend on a record: see `judge_claims`."""
    scores = {name: [score_filter(load, Source(rat), name) for rat in _RATS] for name in FILTERS}
    return Findings(
        tables=(*(_rats_table(name, rats) for name, rats in scores.items()), _human_table(load)),
        plots=(
            *(_strips_plot(load, RAT, "simulated rat", name, (1, 5, 10), 0.4) for name in FILTERS),
            _strips_plot(load, HUMAN, "human (MIT-BIH 100)", "IIR bank", (1,), 3.5),
            _energy_against_q_plot(scores),
        ),
    )


def _column_means(*rows: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(np.mean(rows, axis=0).tolist())


def _rats_table(name: str, rats: list[Scores]) -> Table:
    """Compare one filter's ε at each Q on the paper's two rats and on our simulated ones."""
    return Table(
        f"{name}: residual energy ε",
        tuple(f"Q = {q}" for q in QS),
        (
            *(Row("published", f"Rat {n}", row, ".6f") for n, row in enumerate(PUBLISHED[name], 1)),
            Row("published", "Mean of the two", _column_means(*PUBLISHED[name]), ".6f"),
            *(
                Row("computed", label, rat.energies, ".6f", rat.settings)
                for label, rat in zip(_RATS.values(), rats, strict=True)
            ),
            Row(
                "computed", "Mean of the two", _column_means(*(rat.energies for rat in rats)), ".6f"
            ),
            Row("computed", "Hum removed (dB)", rats[0].rejections_db, ".1f"),
        ),
    )


def _human_table(load: Loader) -> Table:
    results = {
        label: run_experiment(load, **paper_settings(Source(record), "IIR bank", 1))
        for record, label in _HUMANS.items()
    }
    return Table(
        "A human under the IIR bank: residual energy ε",
        ("Q = 1",),
        (
            Row("published", "Human", (PUBLISHED_HUMAN,), ".6f"),
            *(
                Row("computed", label, (one.residual_energy,), ".6f", (one.settings.written(),))
                for label, one in results.items()
            ),
            Row("computed", "Hum removed (dB)", (results[_HUMANS[HUMAN]].hum_rejection_db,), ".1f"),
        ),
    )


def _strips_plot(
    load: Loader, record: str, subject: str, name: str, qs: tuple[int, ...], width_s: float
) -> Plot:
    """Return a strip of the filtered record for each Q, above the original."""
    results = {
        f"Q = {q}": run_experiment(load, **paper_settings(Source(record), name, q)) for q in qs
    }
    first = results["Q = 1"]
    return Plot(
        title=f"{name} on a {subject}",
        caption=f"At {first.reference.fs_hz:g} Hz, with the delay of the QRS peaks removed.",
        x_label="Time (s)",
        y_label="mV",
        layout="strips",
        traces=(
            *(
                Trace(
                    f"{label}: {_score_label(one)}",
                    *strip_points(one, one.aligned, width_s),
                    "output",
                )
                for label, one in results.items()
            ),
            Trace("Original", *strip_points(first, first.reference.signal, width_s), "reference"),
        ),
        links={f"Open {label}": one.settings.written() for label, one in results.items()},
    )


def _score_label(result: Result) -> str:
    return f"ε {epsilon(result.residual_energy)}, hum cut {decibels(result.hum_rejection_db)}"


def _energy_against_q_plot(scores: dict[str, list[Scores]]) -> Plot:
    qs, singles = np.array(QS, float), ("IIR notch", "FIR notch")
    traces = []
    for colour, name in enumerate(singles):
        computed = np.array(_column_means(*(rat.energies for rat in scores[name])))
        traces += [
            Trace(f"{name[:3]}, simulated", qs, computed, colour),
            Trace(
                f"{name[:3]}, published",
                qs,
                np.array(_column_means(*PUBLISHED[name])),
                colour,
                "dots",
            ),
        ]
    iir_db, fir_db = (scores[name][0].rejections_db[QS.index(10)] for name in singles)
    return Plot(
        title="The two rats' mean ε against Q",
        caption=f"The FIR notch scores well because it hardly filters: at Q = 10 it removes "
        f"{fir_db:.1f} dB of hum, and the IIR notch {iir_db:.0f} dB.",
        x_label="Q",
        y_label="Residual energy ε",
        layout="log",
        traces=tuple(traces),
        links={f"Open the {name}": scores[name][0].settings[QS.index(10)] for name in singles},
    )
