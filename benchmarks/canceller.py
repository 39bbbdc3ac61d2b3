"""Measure the hum canceller, and print the tables of docs/canceller.md in Markdown.

The real animals and the public files are used if ECGWEB_TEST_DATA names the outside recordings.
The Cortex-M4's figures need gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm.
"""

import os
import shutil
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy import signal as dsp

import ecgweb
from benchmarks.common import ANIMALS, excerpt, heights_db, print_table, public_leads
from ecgweb.analysis.interference import Interference
from ecgweb.arrays import Floats
from ecgweb.experiment.settings import Settings
from ecgweb.filters.export import export
from ecgweb.filters.hum import measure_lines
from tests.firmware import qemu

MAINS_HZ = (50, 60)
QS = np.geomspace(1, 100, 21)
LOCK_S = 2
ONSETS_S = (5, 10, 15, 20)
PUBLIC_S = 120
WITHIN_DB = 6
STEADY = Interference(hum=25, hum_harmonics=(20, 30))
DRIFTING = replace(STEADY, hum_drift=0.2, hum_swing=30)


@dataclass(frozen=True, eq=False)
class Trial:
    """An ECG, and a mains to add to it."""

    ecg: Floats
    fs_hz: float
    mains_hz: int

    def with_hum(self, hum: Interference, onset_s: float = 0) -> Floats:
        added = np.ptp(self.ecg) * hum.generate(self.ecg.size, self.fs_hz, self.mains_hz)
        added[: round(onset_s * self.fs_hz)] = 0
        return self.ecg + added

    def epsilon(self, output: Floats, onset_s: float = 0, length_s: float = np.inf) -> float:
        after_s = np.arange(self.ecg.size) / self.fs_hz - onset_s - LOCK_S
        scored = (after_s >= 0) & (after_s < length_s)
        return float(np.mean((output - self.ecg)[scored] ** 2) / np.var(self.ecg))

    def cancelled(self, given: Floats) -> Floats:
        return ecgweb.Stream(self.fs_hz, filter="hum-canceller", mains=self.mains_hz).process(given)

    def best_notch_epsilon(self, given: Floats) -> float:
        """Choose Q by looking at the clean ECG, which no user could."""
        centers_hz = [k * self.mains_hz for k in (1, 2, 3)]
        bank = partial(ecgweb.Stream, self.fs_hz, centers=centers_hz, edges="centered")
        return min(self.epsilon(bank(q=q).process(given)) for q in QS)


def brief(value: float) -> str:
    return f"{value:.2g}" if value >= 0.01 else f"{value:.1e}" if value else "0"


def accuracy(trial: Trial) -> list[str]:
    off = replace(STEADY, hum_offset=0.05 * trial.mains_hz)
    given = [trial.with_hum(hum) for hum in (Interference(), STEADY, DRIFTING, off)]
    ours = [trial.epsilon(trial.cancelled(each)) for each in given]
    return [*map(brief, ours), *(brief(trial.best_notch_epsilon(each)) for each in given[1:3])]


def onsets(trial: Trial) -> list[str]:
    """Return the worst time to lock, and the worst ε after it, beside that of an unbroken lock."""
    locked = trial.cancelled(trial.with_hum(DRIFTING))
    rows = []
    for onset_s in ONSETS_S:
        output = trial.cancelled(trial.with_hum(DRIFTING, onset_s))
        wrong = np.flatnonzero(np.abs(output - trial.ecg) > 0.05 * np.ptp(trial.ecg))
        soon = [trial.epsilon(each, onset_s, length_s=2) for each in (output, locked)]
        rows.append([wrong[-1] / trial.fs_hz - onset_s, trial.epsilon(output, onset_s), *soon])
    lock_s, *epsilons = np.max(rows, axis=0)
    return [f"{lock_s:.1f} s", *map(brief, epsilons)]


def real_hum(name: str, leads: list[tuple[Floats, float]]) -> list[str] | None:
    """Return a row on the tallest mains line in any lead of a file, or None if it has none."""
    starts = [(signal[: round(PUBLIC_S * fs_hz)], fs_hz) for signal, fs_hz in leads]
    found = [
        (line, signal, fs_hz, mains_hz)
        for signal, fs_hz in starts
        for mains_hz in MAINS_HZ
        if fs_hz >= 200
        for line in measure_lines(signal, fs_hz, mains_hz)
    ]
    if not found:
        return None
    line, signal, fs_hz, mains_hz = max(found, key=lambda each: each[0].height_db)
    cleaned = ecgweb.clean(signal, fs=fs_hz, mains=mains_hz)
    first = min(round(LOCK_S * fs_hz), signal.size // 2)
    before, by_clean, ours = (
        heights_db(each[first:], fs_hz, [line.frequency_hz])[0]
        for each in (signal, cleaned, Trial(signal, fs_hz, mains_hz).cancelled(signal))
    )
    verdict = "yes" if ours <= by_clean + WITHIN_DB else "no"
    heights = (str(round(db)) for db in (before, by_clean, ours))
    return [f"`{name}`", f"{line.frequency_hz:.0f} Hz", *heights, verdict]


def at_rate(fs_hz: int) -> Trial:
    ecg, own_hz = excerpt("rat-model")
    return Trial(dsp.resample_poly(ecg, fs_hz, round(own_hz), padtype="line"), fs_hz, 50)


def times_real_time(trial: Trial, block: int) -> str:
    given = trial.with_hum(DRIFTING)
    blocks = np.array_split(given, given.size // block)
    costs_s = []
    for _ in range(5):
        stream = ecgweb.Stream(trial.fs_hz, filter="hum-canceller", mains=trial.mains_hz)
        began_s = time.process_time()
        for each in blocks:
            stream.process(each)
        costs_s.append(time.process_time() - began_s)
    # The least time is the least disturbed.
    return f"{given.size / trial.fs_hz / min(costs_s):.0f}×"


def speeds() -> Iterator[list[str]]:
    for fs_hz in (250, 1000, 10_000):
        trial = at_rate(fs_hz)
        blocks = (trial.ecg.size, fs_hz // 10, fs_hz // 50)
        yield [f"{fs_hz} Hz", *(times_real_time(trial, block) for block in blocks)]


def on_cortex_m4(fs_hz: int) -> list[str]:
    trial = at_rate(fs_hz)
    given = trial.with_hum(DRIFTING)[: 10 * fs_hz]
    design = Settings.of(filter="hum-canceller", mains=trial.mains_hz).design(fs_hz)
    header = export(design, {}, "c")
    run = qemu.run_header("m4", header, given.astype(np.float32))
    words = header.partition("*/")[0].replace("\n *", "").split()
    sizes = [words[at - 1] for at, word in enumerate(words) if word.startswith("bytes")]
    error = np.abs(run.output - trial.cancelled(given)).max() / np.ptp(trial.ecg)
    mean = run.instructions.mean()
    counts = f"{mean:.0f}", f"{run.instructions.max()}", f"{mean * fs_hz / 1e6:.1f}"
    return [f"{fs_hz} Hz", *counts, *sizes, f"{100 * error:.3f}%"]


def main() -> None:
    # Such as a notch dropped at a low Q, or a tone that `clean` left.
    warnings.simplefilter("ignore", ecgweb.FilterWarning)
    folder = os.environ.get("ECGWEB_TEST_DATA")
    records = {"`rat-model` (simulated)": "rat-model"}
    if folder:
        records = {
            f"`{name}`": str(Path(folder, "records", "check", f"{name}.hea")) for name in ANIMALS
        }
    trials = [
        ([label, f"{mains_hz} Hz"], Trial(*excerpt(record), mains_hz))
        for label, record in records.items()
        for mains_hz in MAINS_HZ
    ]
    print_table(
        "ε after the first 2 s, of the canceller and of the best causal notch bank",
        [
            "Record",
            "Mains",
            "No hum",
            "Steady",
            "Drifting",
            "5% off",
            "Notches, steady",
            "Notches, drifting",
        ],
        ([*labels, *accuracy(trial)] for labels, trial in trials),
    )
    print_table(
        "Drifting hum that starts in mid-record: the worst of four onsets",
        [
            "Record",
            "Mains",
            "Locked after",
            "ε from 2 s on",
            "ε from 2 to 4 s",
            "The same, if long locked",
        ],
        ([*labels, *onsets(trial)] for labels, trial in trials),
    )
    if folder:
        print_table(
            "Real hum: the tallest line's height above the spectrum beside it, in dB",
            ["File", "Line", "Before", "`clean`", "Canceller", "Within 6 dB"],
            filter(None, (real_hum(*each) for each in public_leads(Path(folder)))),
        )
    print_table(
        "Python, as a multiple of real time for one lead",
        ["Rate", "One block of 30 s", "Blocks of 100 ms", "Blocks of 20 ms"],
        speeds(),
    )
    if not (shutil.which(qemu.GCC) and shutil.which(qemu.QEMU)):
        print(f"\nThe Cortex-M4 is left out, as it needs {qemu.GCC} and {qemu.QEMU}.")
        return
    print_table(
        "The C header on an emulated Cortex-M4",
        [
            "Rate",
            "Instructions per sample",
            "Most in one call",
            "Million per second",
            "State, bytes",
            "Tables, bytes",
            "Off Python by",
        ],
        map(on_cortex_m4, (250, 500, 1000, 2000, 10_000)),
    )


if __name__ == "__main__":
    main()
