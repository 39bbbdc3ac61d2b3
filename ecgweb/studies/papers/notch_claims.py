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
from ecgweb.studies.papers.bench import run_experiment
from ecgweb.studies.papers.findings import Claim
from ecgweb.studies.papers.notch_scores import (
    FILTERS,
    HUMAN,
    QS,
    RAT,
    Scores,
    paper_settings,
    score_filter,
)

# Gives the name under which a record is shown.
Labeller = Callable[[str], str]

# The paper words its claims loosely. These limits are ours, set so that its own tables pass.
_MAX_BANK_RATIO = 2.0
_SEVERE_ENERGY = 0.1
_MILD_ENERGY = 0.05
# The paper gives no rejection. A hum filter that leaves more than this share is hardly one.
_MAX_HUM_LEFT = 0.5
_HUM_REMOVED_NOTE = " The authors' records had no hum, so every claim is judged without this one's."
_OTHER_ANIMALS_NOTE = (
    " The authors measured other animals, and on their two rats it holds at every Q."
)


def judge_claims(
    load: Loader, source: Source, label: Labeller = catalogue.label
) -> tuple[Claim, ...]:
    """Return claims (a) to (e), each judged on the first 30 s of this record."""
    scores = {name: score_filter(load, source, name) for name in FILTERS}
    falls = falls_with_q(scores)
    if load(Settings.read(scores["IIR notch"].settings[0]).excerpt).has_large_hum:
        falls = replace(falls, evidence=falls.evidence + _HUM_REMOVED_NOTE)
    return (
        falls,
        fir_beats_iir(scores["FIR notch"], scores["IIR notch"]),
        bank_costs_little(scores["FIR bank"], scores["FIR notch"]),
        _spares_a_human(load, source, label),
        fir_is_an_option(scores["FIR notch"]),
    )


def falls_with_q(scores: dict[str, Scores]) -> Claim:
    """Judge claim (a): ε falls at every step of Q, for every filter."""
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
    """Judge claim (b): the FIR notch's ε is under half of the IIR notch's, at every Q."""
    ratios = _energy_ratios(fir, iir)
    failing = [q for q, ratio in ratios.items() if ratio >= 0.5]
    evidence = f"FIR over IIR is {ratios[1]:.2g} at Q = 1 and {ratios[50]:.2g} at Q = 50"
    evidence += f", and {_where_condition_holds(failing, 'under a half')}."
    if failing:
        evidence += _OTHER_ANIMALS_NOTE
    return Claim(
        "(b) The FIR notch scores under half of the IIR notch.",
        not failing,
        evidence,
        _partial_verdict(failing),
    )


def bank_costs_little(bank: Scores, single: Scores) -> Claim:
    """Judge claim (c): an FIR bank's ε is between one and two times a single notch's."""
    ratios = _energy_ratios(bank, single)
    failing = [q for q, ratio in ratios.items() if not 1 < ratio < _MAX_BANK_RATIO]
    evidence = (
        f"Bank over notch runs from {min(ratios.values()):.2f} to {max(ratios.values()):.2f}, "
        f"and is {_where_condition_holds(failing, f'between 1 and {_MAX_BANK_RATIO:g}')}."
    )
    if failing:
        evidence += _OTHER_ANIMALS_NOTE
    return Claim(
        "(c) An FIR bank scores a little above a single FIR notch.",
        not failing,
        evidence,
        _partial_verdict(failing),
    )


def _spares_a_human(load: Loader, source: Source, label: Labeller) -> Claim:
    """Judge claim (d), on this record and a bundled one: a rat if this is a human, else a human."""
    chosen = run_experiment(load, **paper_settings(source, "IIR bank", 1))
    is_human = chosen.reference.species.name == "human"
    other = run_experiment(
        load, **paper_settings(Source(RAT if is_human else HUMAN), "IIR bank", 1)
    )
    rat, human = (other, chosen) if is_human else (chosen, other)
    return Claim(
        "(d) The filter that ruins a rat's ECG barely changes a human's.",
        rat.residual_energy > _SEVERE_ENERGY and human.residual_energy < _MILD_ENERGY,
        f"The IIR bank at Q = 1 gives {_score_on(rat, label)} and {_score_on(human, label)}. "
        f"We ask for over {_SEVERE_ENERGY:g} and under {_MILD_ENERGY:g}.",
    )


def fir_is_an_option(fir: Scores) -> Claim:
    """Judge claim (e): at some Q above 5, the FIR notch halves the hum with a small ε."""
    cells = [
        (10 ** (-rejection_db / 20), energy, q)
        for q, energy, rejection_db in zip(QS, fir.energies, fir.rejections_db, strict=True)
        if q > 5
    ]
    # Among the Qs with a mild ε, if there are any, take the one that leaves the least hum.
    left, energy, q = min(cells, key=lambda cell: (cell[1] >= _MILD_ENERGY, cell[0]))
    return Claim(
        "(e) An FIR notch with Q above 5 is an option where hum cannot be avoided.",
        energy < _MILD_ENERGY and left <= _MAX_HUM_LEFT,
        f"At best, at Q = {q}, ε is {epsilon(energy)} and {percent(left)} of the hum is left. "
        f"We ask for ε under {_MILD_ENERGY:g} with at most {_MAX_HUM_LEFT:.0%} left.",
    )


def _energy_ratios(numerator: Scores, denominator: Scores) -> dict[int, float]:
    return {q: a / b for q, a, b in zip(QS, numerator.energies, denominator.energies, strict=True)}


def _where_condition_holds(failing: list[int], condition: str) -> str:
    """Return a phrase that says at which Qs a condition holds."""
    if not failing:
        return f"{condition} at every Q"
    passing = [str(q) for q in QS if q not in failing]
    return f"{condition} only at Q = {', '.join(passing)}" if passing else f"never {condition}"


def _partial_verdict(failing: list[int]) -> str:
    """Return "from Q = …" or "in part" if a claim holds at only some Qs, else nothing."""
    passing = [q for q in QS if q not in failing]
    if not (failing and passing):
        return ""
    return f"from Q = {passing[0]}" if passing[0] > failing[-1] else "in part"


def _score_on(result: Result, label: Labeller) -> str:
    """Return a result's ε and its record's name as a phrase, marking a simulated record."""
    name = label(Path(result.settings.excerpt.record).name)
    if result.reference.simulated and "simulated" not in name:
        name += " (simulated)"
    return f"{epsilon(result.residual_energy)} on “{name}”"
