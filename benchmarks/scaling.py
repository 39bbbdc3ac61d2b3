"""How an answer's cost on the server grows with the excerpt, and with the record."""

import os
import tempfile
import time
from collections.abc import Iterable
from itertools import repeat
from pathlib import Path
from statistics import median

from flask.testing import FlaskClient

from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source
from ecgweb.records.writers import write_record
from ecgweb.web.app import create_app
from ecgweb.web.server.config import Config
from tests.web.asking import CALLBACKS, body, dependencies, read

_TURNS = 18


def write_repeated(path: Path, name: str, times: int) -> None:
    channel = open_source(Source(record=name))
    write_record(
        path,
        repeat(channel.read(0, channel.n_samples), times),
        fs_hz=channel.fs_hz or 0,
        n_samples=times * channel.n_samples,
        channel=channel.name,
        units=channel.units,
        settings={},
        species=channel.species,
    )


def answer_ms(client: FlaskClient, query: str) -> float:
    asked = body(dependencies(client), "explore", query)
    began = time.perf_counter()
    reply = client.post(CALLBACKS, json=asked)
    elapsed_ms = 1000 * (time.perf_counter() - began)
    assert read(reply.json)[1] is None, reply.text
    return elapsed_ms


def compare(client: FlaskClient, label: str, pairs: Iterable[tuple[str, str]]) -> None:
    """Ask for the two kinds of answer by turns, and print their median costs."""
    costs = [(answer_ms(client, small), answer_ms(client, large)) for small, large in pairs]
    small_ms, large_ms = map(median, zip(*costs, strict=True))
    print(f"| {label} | {small_ms:.1f} | {large_ms:.1f} | {large_ms / small_ms:.2f} |")


def report_scaling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(ECGWEB_DATA_DIR=folder, ECGWEB_CACHE_DIR=folder)
        write_repeated(Path(folder, "long-rat.hea"), "rat-model", 5)
        write_repeated(Path(folder, "minutes.hea"), "mitdb-100", 1)
        write_repeated(Path(folder, "day.hea"), "mitdb-100", 288)
        client = create_app(Config()).server.test_client()
        print("| Server time (ms) | Short | Long | Ratio |\n|---|---|---|---|")
        for seconds in (3, 30):
            rat = "record=long-rat&duration={}&q={}".format
            changes = [(rat(seconds, q), rat(10 * seconds, q)) for q in range(2, 2 + _TURNS)]
            compare(client, f"A change of Q, {seconds} s against {10 * seconds} s", changes)
        moves = [
            (f"record=minutes&start={15 * turn}", f"record=day&start={4815 * turn}")
            for turn in range(_TURNS)
        ]
        compare(client, "A move to a new excerpt, 5 minutes against 24 hours", moves)
