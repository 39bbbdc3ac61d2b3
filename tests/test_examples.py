"""The scripts in examples/ run, and show what they are meant to."""

import subprocess
import sys

from tests.servers import ROOT


def run(script, *arguments):
    command = [sys.executable, ROOT / "examples" / script, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def test_the_ranking_puts_the_tracker_first_and_the_moving_average_last_on_a_rat():
    rat, _, *ranked = run("rank_filters.py", "rat-model").splitlines()
    assert rat == "rat-model (simulated)"
    assert [line.split()[0] for line in ranked[2:]] in (
        ["SciPy", "MNE", "NeuroKit2"],
        ["MNE", "SciPy", "NeuroKit2"],
    )
    assert "Hum tracker" in ranked[0]
