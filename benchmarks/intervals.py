"""Score the PR, QRS and QT against LUDB's cardiologists, and print the tables in Markdown.

ECGWEB_TEST_DATA must name the outside recordings.
"""

import json
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import wfdb

import ecgweb
from ecgweb.analysis.intervals import MeasuredBeat, compare_cleaned, measure_like
from ecgweb.arrays import Floats

TOLERANCES_MS = {"pr_ms": 20, "qrs_ms": 20, "qt_ms": 30}
ANIMALS = {
    "rat-uaem": "rat",
    "mouse": "mouse",
    "mouse-gaps": "mouse",
    "rabbit": "rabbit",
    "dog": "dog",
}
STEADY_MS = 4
HUM_MV = 0.2

Intervals = dict[str, float | None]


@dataclass(frozen=True, eq=False)
class Lead:
    """One lead in mV, with its cardiologists' intervals if it has any."""

    signal: Floats
    fs_hz: float
    species: str
    marked: Intervals

    def measured(self) -> MeasuredBeat | None:
        found = compare_cleaned(self.signal, self.signal, self.fs_hz, self.species)
        return found.after if found else None


def intervals_ms(beat: MeasuredBeat | None) -> Intervals:
    found = (beat.pr_s, beat.qrs_s, beat.qt_s) if beat else (None, None, None)
    return {key: value and 1000 * value for key, value in zip(TOLERANCES_MS, found, strict=True)}


def ludb(outside: Path, *, held_out: bool) -> list[Lead]:
    """Return the leads of records 3, 7, 11…, or of 1, 5, 9…, on which the marks were tuned."""
    folder = outside / "records" / "ludb"
    leads = []
    for name, expected in json.loads((folder / "expected.json").read_text()).items():
        if (int(name.removeprefix("ludb-")) % 4 == 3) == held_out:
            record = wfdb.rdrecord(str(folder / name))
            leads += [
                Lead(signal, record.fs, "human", expected[lead])
                for lead, signal in zip(record.sig_name, record.p_signal.T, strict=True)
            ]
    return leads


def animals(outside: Path) -> Iterator[Lead]:
    for name, species in ANIMALS.items():
        record = wfdb.rdrecord(str(outside / "records" / "check" / name))
        yield Lead(record.p_signal[:, 0], record.fs, species, {})


def agreement(leads: Sequence[Lead]) -> dict[str, list[bool]]:
    """Return the hits and misses on each interval, and on a P wave that is not there."""
    hits: dict[str, list[bool]] = {key: [] for key in (*TOLERANCES_MS, "no_p")}
    for lead in leads:
        found = intervals_ms(lead.measured())
        for key, tolerance_ms in TOLERANCES_MS.items():
            ours, theirs = found[key], lead.marked[key]
            if theirs is not None:
                hits[key].append(ours is not None and abs(ours - theirs) <= tolerance_ms)
        if lead.marked["pr_ms"] is None:
            hits["no_p"].append(found["pr_ms"] is None)
    return hits


def changes_ms(own: MeasuredBeat | None, other: MeasuredBeat | None) -> list[float]:
    """Return how far each interval moved. One that came or went has moved without limit."""
    pairs = zip(intervals_ms(own).values(), intervals_ms(other).values(), strict=True)
    return [
        np.inf if first is None or second is None else abs(second - first)
        for first, second in pairs
        if (first, second) != (None, None)
    ]


@cache
def hummed_and_cleaned(lead: Lead, seed: int) -> tuple[Floats, Floats]:
    """Return a lead with drifting hum and a third harmonic added, and that after `clean`."""
    random = np.random.default_rng(seed)
    time_s = np.arange(lead.signal.size) / lead.fs_hz
    drift_hz = 0.05 * np.sin(2 * np.pi * time_s / 20 + random.uniform(0, 2 * np.pi))
    hum_hz = (50, 60)[seed % 2] + random.uniform(-0.1, 0.1) + drift_hz
    phase = 2 * np.pi * (np.cumsum(hum_hz) / lead.fs_hz + random.uniform())
    hum = HUM_MV * (np.sin(phase) + 0.2 * np.sin(3 * phase))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ecgweb.FilterWarning)
        cleaned = ecgweb.clean(lead.signal + hum, fs=lead.fs_hz, unit="mV", species=lead.species)
    return lead.signal + hum, cleaned


def changes_by_cleaning(lead: Lead, seed: int) -> list[float]:
    """Measure the cleaned lead afresh, against the lead's own intervals."""
    _, cleaned = hummed_and_cleaned(lead, seed)
    return changes_ms(lead.measured(), replace(lead, signal=cleaned).measured())


def changes_as_reported(lead: Lead, seed: int) -> list[float]:
    """Return the changes in `clean`'s table, whose "before" has the hum in it."""
    found = compare_cleaned(*hummed_and_cleaned(lead, seed), lead.fs_hz, lead.species)
    return changes_ms(found.before, found.after) if found else []


def changes_by_a_microvolt(lead: Lead, seed: int) -> list[float]:
    """Add 1 µV rms of noise to the median beat itself, where no averaging lessens it."""
    own = lead.measured()
    if own is None:
        return []
    noise = np.random.default_rng(seed).normal(0, 0.001, own.beat.values.size)
    return changes_ms(own, measure_like(replace(own.beat, values=own.beat.values + noise), own))


def share(hits: Sequence[bool]) -> str:
    return f"{np.mean(hits):.1%} ({sum(hits)} of {len(hits)})"


def main() -> None:
    if not os.environ.get("ECGWEB_TEST_DATA"):
        sys.exit("Set ECGWEB_TEST_DATA to the folder of outside recordings.")
    outside = Path(os.environ["ECGWEB_TEST_DATA"])
    halves = {"Held out": ludb(outside, held_out=True), "Tuned on": ludb(outside, held_out=False)}
    print("| Half | PR within 20 ms | QRS within 20 ms | QT within 30 ms | No P, and no PR |")
    print("| --- | --- | --- | --- | --- |")
    for name, leads in halves.items():
        print(f"| {name} | {' | '.join(share(hits) for hits in agreement(leads).values())} |")

    print(f"\n| Records | Change | Within {STEADY_MS} ms | Median | Largest | Came or went |")
    print("| --- | --- | --- | --- | --- | --- |")
    groups = {"LUDB": [*halves["Held out"], *halves["Tuned on"]], "Animals": [*animals(outside)]}
    trials = {
        "Cleaned, against the record's own": changes_by_cleaning,
        "Cleaned, against the record with the hum": changes_as_reported,
        "1 µV of noise on the median beat": changes_by_a_microvolt,
    }
    for name, leads in groups.items():
        for label, trial in trials.items():
            moved = np.concatenate([trial(lead, seed) for seed, lead in enumerate(leads)])
            both = moved[np.isfinite(moved)]
            print(
                f"| {name} | {label} | {share(list(moved <= STEADY_MS))} | "
                f"{np.median(both):.2f} ms | {both.max():.1f} ms | {moved.size - both.size} |"
            )


if __name__ == "__main__":
    main()
