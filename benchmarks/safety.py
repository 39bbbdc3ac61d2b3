"""Count the errors of `clean` that its report does not mention, on the tests' random scenarios.

The default seeds are ones on which the tracker was not tuned. ECGWEB_TEST_DATA must name the
outside recordings.
"""

import argparse
import os
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import ecgweb
from benchmarks.common import print_table
from ecgweb.errors import FilterWarning
from tests.hum.scenarios import EVENTS, HEARTS, heart, scenario, unreported_error


@dataclass(frozen=True)
class Outcome:
    event: str
    unreported_uv: float
    has_doubt: bool


def run(seed: int, outside_data: Path) -> Outcome:
    name = HEARTS[seed % len(HEARTS)]
    case = scenario(*heart(name, outside_data), seed)
    output, report = ecgweb.clean(case.given, fs=case.fs_hz, unit="mV", report=True)
    (channel,) = report["channels"]
    unreported_uv = 1000 * np.abs(unreported_error(case, output, channel)).max()
    if unreported_uv:
        print(f"{unreported_uv:.0f} µV in the {name}, {case.label}")
    return Outcome(case.event, unreported_uv, bool(channel["doubtful"] or channel["other_tones"]))


def row(event: str, outcomes: list[Outcome]) -> list[str]:
    own = [each for each in outcomes if each.event == event]
    errors_uv = [each.unreported_uv for each in own if each.unreported_uv]
    counts = len(own), sum(each.has_doubt for each in own), len(errors_uv)
    return [event, *map(str, counts), f"{max(errors_uv):.0f} µV" if errors_uv else ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=50_000)
    parser.add_argument("--count", type=int, default=840)
    options = parser.parse_args()
    if not (folder := os.environ.get("ECGWEB_TEST_DATA")):
        parser.error("ECGWEB_TEST_DATA does not name the folder of outside recordings")
    warnings.simplefilter("ignore", FilterWarning)
    seeds = range(options.first_seed, options.first_seed + options.count)
    outcomes = [run(seed, Path(folder)) for seed in seeds]
    print_table(
        "Errors of over 50 µV and a tenth of the hum, outside any doubtful stretch or named tone",
        ["Event", "Records", "With a doubt or a tone", "With an unreported error", "The largest"],
        (row(event, outcomes) for event in EVENTS),
    )


if __name__ == "__main__":
    main()
