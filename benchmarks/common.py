"""The recordings, the spectral measure and the tables that the benchmarks on hum share."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.errors import InputError
from ecgweb.records.catalogue import locate
from ecgweb.records.readers import open_channel

ANIMALS = ("rat-uaem", "mouse", "rabbit", "dog")
EXCERPT_S = 30


def excerpt(record: str) -> tuple[Floats, float]:
    """Return the start of a record as it was stored, with any hum of its own, and its rate."""
    opened = open_channel(locate(record))
    assert opened.fs_hz
    return opened.read(0, round(EXCERPT_S * opened.fs_hz)), opened.fs_hz


def heights_db(signal: Floats, fs_hz: float, lines_hz: Sequence[float]) -> list[float]:
    """Return how far each line stands above the spectrum beside it, by SciPy alone."""
    size = round(4 * fs_hz)
    hz, power = dsp.welch(bridge_gaps(signal), fs_hz, nperseg=min(size, signal.size), nfft=size)
    return [
        10 * np.log10(power[off <= 0.5].max() / np.median(power[(off >= 1.5) & (off <= 8)]))
        for off in np.abs(np.subtract.outer(lines_hz, hz))
    ]


def public_leads(folder: Path) -> Iterator[tuple[str, list[tuple[Floats, float]]]]:
    """Yield each public file that states its rate, with its ECG leads and their rates."""
    for listing in sorted(folder.glob("*files/expected.json")):
        for case in json.loads(listing.read_text(encoding="utf-8")):
            try:
                channel = open_channel(listing.parent / case["open"])
            except InputError as error:
                print(f"{case['case']} is left out: {error}", file=sys.stderr)
                continue
            leads = channel.recording().leads or (channel,)
            yield case["case"], [(x.read(0, x.n_samples), x.fs_hz) for x in leads if x.fs_hz]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
