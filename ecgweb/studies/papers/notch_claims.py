"""The notch paper's five claims, judged on any record."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from ecgweb.experiment.reference import Loader
from ecgweb.experiment.result import Result
from ecgweb.experiment.settings import Settings, Source
from ecgweb.formatting import epsilon, percent
from ecgweb.records import catalogue
from ecgweb.studies.papers.bench import experiment
from ecgweb.studies.papers.findings import Claim
from ecgweb.studies.papers.notch_scores import (
    FILTERS,
    HUMAN,
    QS,
    RAT,
    Scores,
    as_in_paper,
    score_filter,
)

# Gives the name under which a record is shown.
Labeller = Callable[[str], str]

# The paper words its claims loosely. These limits are ours, set so that its own tables pass.
_A_LITTLE = 2.0
_RUINED = 0.1
_MILD = 0.05
# The paper gives no rejection. A hum filter that leaves more than this share is hardly one.
_MOST_HUM_LEFT = 0.5
_HUM_TAKEN_OUT = " The authors' records had no hum, so every claim is judged without this one's."
_THEIR_RATS = " The authors measured other animals, and on their two rats it holds at every Q."


def judge_claims(
    load: Loader, source: Source, label: Labeller = catalogue.label
) -> tuple[Claim, ...]:
    """Return claims (a) to (e), each judged on the first 30 s of this record."""
    scores = {name: score_filter(load, source, name) for name in FILTERS}
    falls = falls_with_q(scores)
    if load(Settings.read(scores["IIR notch"].settings[0]).excerpt).has_large_hum:
        falls = replace(falls, evidence=falls.evidence + _HUM_TAKEN_OUT)
    return (
        falls,
        fir_beats_iir(scores["FIR notch"], scores["IIR notch"]),
        bank_costs_little(scores["FIR bank"], scores["FIR notch"]),
        _spares_a_human(load, source, label),
        fir_is_an_option(scores["FIR notch"]),
    )


def falls_with_q(scores: dict[str, Scores]) -> Claim:
    rises = [
        f"With the {name}, ε rises from {epsilon(before)} to {epsilon(after)} at Q = {q}."
        for name, row in scores.items()
        for q, (before, after) in zip(QS[1:], pairwise(row.energies), strict=True)
        if after >= before
    ]
    first, *_, last = map(epsilon, scores["IIR notch"].energies)
    falls = (
        f"It falls at every step for all four filters: from {first} to {last} for the IIR notch."
    )
    return Claim("(a) ε falls as Q rises.", not rises, rises[0] if rises else falls)


def fir_beats_iir(fir: Scores, iir: Scores) -> Claim:
    ratios = _ratios(fir, iir)
    failing = [q for q, ratio in ratios.items() if ratio >= 0.5]
    evidence = f"FIR over IIR is {ratios[1]:.2g} at Q = 1 and {ratios[50]:.2g} at Q = 50"
    return Claim(
        "(b) The FIR notch scores under half of the IIR notch.",
        not failing,
        f"{evidence}, and {_everywhere_but(failing, 'under a half')}.{_THEIR_RATS * bool(failing)}",
        _in_part(failing),
    )


def bank_costs_little(bank: Scores, single: Scores) -> Claim:
    ratios = _ratios(bank, single)
    failing = [q for q, ratio in ratios.items() if not 1 < ratio < _A_LITTLE]
    return Claim(
        "(c) An FIR bank scores a little above a single FIR notch.",
        not failing,
        f"Bank over notch runs from {min(ratios.values()):.2f} to {max(ratios.values()):.2f}, "
        f"and is {_everywhere_but(failing, f'between 1 and {_A_LITTLE:g}')}."
        f"{_THEIR_RATS * bool(failing)}",
        _in_part(failing),
    )


def _spares_a_human(load: Loader, source: Source, label: Labeller) -> Claim:
    chosen = experiment(load, **as_in_paper(source, "IIR bank", 1))
    is_human = chosen.reference.species.name == "human"
    other = experiment(load, **as_in_paper(Source(RAT if is_human else HUMAN), "IIR bank", 1))
    rat, human = (other, chosen) if is_human else (chosen, other)
    return Claim(
        "(d) The filter that ruins a rat's ECG barely changes a human's.",
        rat.residual_energy > _RUINED and human.residual_energy < _MILD,
        f"The IIR bank at Q = 1 gives {_score_on(rat, label)} and {_score_on(human, label)}. "
        f"We ask for over {_RUINED:g} and under {_MILD:g}.",
    )


def fir_is_an_option(fir: Scores) -> Claim:
    cells = [
        (10 ** (-rejection_db / 20), energy, q)
        for q, energy, rejection_db in zip(QS, fir.energies, fir.rejections_db, strict=True)
        if q > 5
    ]
    left, energy, q = min(cells, key=lambda cell: (cell[1] >= _MILD, cell[0]))
    return Claim(
        "(e) An FIR notch with Q above 5 is an option where hum cannot be avoided.",
        energy < _MILD and left <= _MOST_HUM_LEFT,
        f"At best, at Q = {q}, ε is {epsilon(energy)} and {percent(left)} of the hum is left. "
        f"We ask for ε under {_MILD:g} with at most {_MOST_HUM_LEFT:.0%} left.",
    )


def _ratios(above: Scores, below: Scores) -> dict[int, float]:
    return {q: a / b for q, a, b in zip(QS, above.energies, below.energies, strict=True)}


def _everywhere_but(failing: list[int], condition: str) -> str:
    if not failing:
        return f"{condition} at every Q"
    passing = [str(q) for q in QS if q not in failing]
    return f"{condition} only at Q = {', '.join(passing)}" if passing else f"never {condition}"


def _in_part(failing: list[int]) -> str:
    passing = [q for q in QS if q not in failing]
    if not (failing and passing):
        return ""
    return f"from Q = {passing[0]}" if passing[0] > failing[-1] else "in part"


def _score_on(result: Result, label: Labeller) -> str:
    name = label(Path(result.settings.excerpt.record).name)
    if result.reference.simulated and "simulated" not in name:
        name += " (simulated)"
    return f"{epsilon(result.residual_energy)} on “{name}”"
