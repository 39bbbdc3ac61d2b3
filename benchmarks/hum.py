"""Compare the hum tracker with other ways to remove hum, and print the tables in Markdown.

Needs the `benchmarks` extra. The real animals and the public files are used if ECGWEB_TEST_DATA
names the outside recordings.
"""

import os
import timeit
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import mne  # type: ignore[import-not-found, import-untyped, unused-ignore]
import neurokit2  # type: ignore[import-not-found, import-untyped, unused-ignore]
import numpy as np
from scipy import signal as dsp

import ecgweb
from benchmarks.common import ANIMALS, excerpt, heights_db, print_table, public_leads
from benchmarks.hard_hum import KINDS, Kind
from ecgweb.analysis.interference import Interference
from ecgweb.analysis.measures import scored_span
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.hum.cleaning import CleaningReport, clean_lead
from ecgweb.hum.detection import find_hum
from ecgweb.hum.limits import highest_trackable_hz
from ecgweb.hum.mains import MAINS_HZ
from ecgweb.hum.meter import measure_lines
from ecgweb.hum.tracker.estimate import track_hum
from ecgweb.sampling import alias_hz

QS = np.geomspace(1, 100, 41)
HARMONICS = np.array([1, 2, 3])
CASES = ("No hum", "Steady", "4% off", "Drifting")
WITHIN_DB = 6
BUNDLED = {
    "`rat-model` (simulated)": "rat-model",
    "`rat-model-anesthetized` (simulated)": "rat-model-anesthetized",
    "`plux-rest`": "plux-rest",
}


@dataclass(frozen=True, eq=False)
class Trial:
    """An ECG, and the same with hum added."""

    ecg: Floats
    given: Floats
    fs_hz: float
    mains_hz: int

    def epsilon(self, output: Floats) -> float:
        scored = scored_span(self.ecg.size, self.fs_hz)
        return float(np.mean((output - self.ecg)[scored] ** 2) / np.var(self.ecg[scored]))


def trials(record: str, mains_hz: int, repeats: int = 1) -> list[Trial]:
    """Return a trial for each of CASES, on the record's first 30 s laid end to end."""
    ecg, fs_hz = excerpt(record)
    ecg = np.tile(ecg, repeats)
    hum = partial(Interference, hum=25, hum_harmonics=(20, 30))
    cases = [hum(hum=0), hum(), hum(hum_offset=0.04 * mains_hz), hum(hum_drift=0.2, hum_swing=30)]
    return [
        Trial(ecg, ecg + np.ptp(ecg) * case.generate(ecg.size, fs_hz, mains_hz), fs_hz, mains_hz)
        for case in cases
    ]


def tracker(trial: Trial) -> Floats:
    return trial.given - track_hum(trial.given, trial.fs_hz, trial.mains_hz).hum


def clean(signal: Floats, fs_hz: float, mains_hz: float) -> tuple[Floats, CleaningReport]:
    cleaning = clean_lead(lambda start, stop: signal[start:stop], signal.size, fs_hz, mains_hz)
    return np.concatenate(list(cleaning)), cleaning.report()


def cleaned(trial: Trial) -> Floats:
    return clean(trial.given, trial.fs_hz, trial.mains_hz)[0]


def notch_bank(trial: Trial, q: float) -> Floats:
    """Return the second-order sections of a notch on each of the three harmonics."""
    centers_hz = (trial.mains_hz * HARMONICS).tolist()
    design = ecgweb.design(trial.fs_hz, q=q, centers=centers_hz, edges="centered")
    return np.array(design["sos"])


def best_notch_bank(trial: Trial) -> Floats:
    """Choose Q afresh for each trial by looking at the clean ECG, which no user could."""
    outputs: list[Floats] = [dsp.sosfiltfilt(notch_bank(trial, q), trial.given) for q in QS]
    return min(outputs, key=trial.epsilon)


def mne_notch(trial: Trial, method: str) -> Floats:
    output: Floats = mne.filter.notch_filter(
        trial.given, trial.fs_hz, trial.mains_hz * HARMONICS, method=method, verbose="error"
    )
    return output


def neurokit_powerline(trial: Trial) -> Floats:
    output: Floats = neurokit2.signal_filter(
        trial.given, sampling_rate=trial.fs_hz, method="powerline", powerline=trial.mains_hz
    )
    return output


METHODS: dict[str, Callable[[Trial], Floats]] = {
    "Hum tracker": cleaned,
    "Best zero-phase notch bank": best_notch_bank,
    "MNE FIR notch": partial(mne_notch, method="fir"),
    "MNE `spectrum_fit`": partial(mne_notch, method="spectrum_fit"),
    "NeuroKit `powerline`": neurokit_powerline,
}


def epsilons(method: Callable[[Trial], Floats], cases: list[Trial]) -> list[str]:
    values = [trial.epsilon(method(trial)) for trial in cases]
    return [
        f"{value:#.2g}" if value >= 1e-3 else f"{value:.1e}" if value else "0" for value in values
    ]


def shares_of_a_notch(kind: Kind, record: str) -> tuple[float, float]:
    """Return the worst rms errors of `clean` and of MNE's notch, as shares of a Q 30 notch's."""
    ecg, fs_hz = kind.resample(*excerpt(record))
    shares = []
    for mains_hz in MAINS_HZ:
        trial = Trial(ecg, ecg + kind.hum(ecg, fs_hz, mains_hz), fs_hz, mains_hz)
        lines_hz = sorted({alias_hz(float(k * mains_hz), fs_hz) for k in kind.sizes})
        notched = trial.given
        for line_hz in lines_hz:
            notched = dsp.filtfilt(*dsp.iirnotch(line_hz, 30, fs_hz), notched)
        outputs = cleaned(trial), mne_at(trial.given, fs_hz, lines_hz)
        shares.append([trial.epsilon(output) / trial.epsilon(notched) for output in outputs])
    ours, theirs = np.sqrt(np.max(shares, axis=0))
    return ours, theirs


def mne_at(signal: Floats, fs_hz: float, lines_hz: Iterable[float]) -> Floats:
    """Apply MNE's default notch to each line that lies far enough from Nyquist for it."""
    output = bridge_gaps(signal)
    for line_hz in lines_hz:
        if line_hz < highest_trackable_hz(fs_hz):
            output = mne.filter.notch_filter(output, fs_hz, line_hz, verbose="error")
    return output


def real_hum(name: str, leads: list[tuple[Floats, float]]) -> list[str] | None:
    """Return a row on the lines that are prominent in a file, or None if none is."""
    prominent = [
        (line.height_db, mains_hz)
        for signal, fs_hz in leads
        for mains_hz in MAINS_HZ
        if mains_hz <= highest_trackable_hz(fs_hz)
        for line in measure_lines(signal, fs_hz, mains_hz)
    ]
    if not prominent:
        return None
    mains_hz = max(prominent)[1]
    heights: list[list[float]] = [[], [], []]
    doubtful_s = length_s = 0.0
    for signal, fs_hz in leads:
        if not (lines_hz := [line.frequency_hz for line in measure_lines(signal, fs_hz, mains_hz)]):
            continue
        output, report = clean(signal, fs_hz, mains_hz)
        versions = signal, output, mne_at(signal, fs_hz, lines_hz)
        for column, each in zip(heights, versions, strict=True):
            column += heights_db(each, fs_hz, lines_hz)
        doubtful_s += sum(each.end_s - each.start_s for each in report.doubtful)
        length_s += signal.size / fs_hz
    above = sum(db > WITHIN_DB for db in heights[1])
    spans = [" to ".join(map(str, sorted({round(min(x)), round(max(x))}))) for x in heights]
    share = f"{min(doubtful_s / length_s, 1):.0%}"
    return [f"`{name}`", f"{mains_hz} Hz", str(len(heights[0])), *spans, str(above), share]


def worst_errors_uv(folder: Path, mains_hz: int) -> list[str]:
    """Return a row on the largest error in each LUDB record, under the drifting hum."""
    errors: list[list[float]] = [[], []]
    for path in sorted(folder.glob("*.hea")):
        trial = trials(str(path), mains_hz)[-1]
        notched = dsp.sosfiltfilt(notch_bank(trial, 30), trial.given)
        scored = scored_span(trial.ecg.size, trial.fs_hz)
        for column, output in zip(errors, (cleaned(trial), notched), strict=True):
            column.append(1000 * np.abs(output - trial.ecg)[scored].max())
    within = str(np.count_nonzero(np.array(errors[0]) <= 15))
    return [f"{mains_hz} Hz", within, *(f"{np.percentile(x, 95):.0f} µV" for x in errors)]


def costs(record: str, repeats: int) -> list[str]:
    """Return the length, then the times to track, find and clean as multiples of a notch bank's."""
    trial = trials(record, 50, repeats)[-1]
    jobs = [
        partial(dsp.sosfiltfilt, notch_bank(trial, 10), trial.given),
        partial(tracker, trial),
        partial(find_hum, trial.given, trial.fs_hz),
        partial(cleaned, trial),
    ]
    # Taking turns exposes each job to the same load, and the least time is the least disturbed.
    rounds = [[min(timeit.repeat(job, number=1, repeat=2)) for job in jobs] for _ in range(5)]
    bank_s, track_s, find_s, clean_s = np.min(rounds, axis=0)
    length_s = trial.given.size / trial.fs_hz
    return [
        f"{trial.fs_hz:g} Hz",
        f"{length_s:g} s",
        f"{track_s / bank_s:.0f}×",
        f"{find_s / bank_s:.0f}×",
        f"{clean_s / bank_s:.0f}×",
        f"{1000 * clean_s / length_s:.2f}",
    ]


def main() -> None:
    folder = os.environ.get("ECGWEB_TEST_DATA")
    animals = (
        {f"`{name}`": str(Path(folder, "records", "check", f"{name}.hea")) for name in ANIMALS}
        if folder
        else {}
    )
    records = animals | BUNDLED
    print(", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "mne", "neurokit2")))

    label, record = next(iter(records.items()))
    cases = trials(record, 60)
    print_table(
        f"ε on {label} at 60 Hz",
        ["Method", *CASES],
        ([name, *epsilons(method, cases)] for name, method in METHODS.items()),
    )
    print_table(
        "The tracker's ε",
        ["Record", "Mains", *CASES],
        (
            [label, f"{mains_hz} Hz", *epsilons(cleaned, trials(record, mains_hz))]
            for label, record in records.items()
            for mains_hz in (50, 60)
        ),
    )
    compared = animals or BUNDLED
    print_table(
        "Error as a share of a zero-phase Q 30 notch's, with that of MNE's notch in brackets",
        ["Hum", *compared],
        (
            [
                name,
                *("{:.2f} ({:.1f})".format(*shares_of_a_notch(kind, x)) for x in compared.values()),
            ]
            for name, kind in KINDS.items()
        ),
    )
    if folder:
        print_table(
            "The largest error in each of the LUDB records",
            ["Mains", "Records within 15 µV", "95th percentile", "That of a Q 30 notch bank"],
            (worst_errors_uv(Path(folder, "records", "ludb"), hz) for hz in MAINS_HZ),
        )
        print_table(
            "Real hum: the lines' heights above the spectrum beside them, in dB",
            ["File", "Mains", "Lines", "Before", "`clean`", "MNE", "Over 6 dB", "Doubtful"],
            filter(None, (real_hum(*each) for each in public_leads(Path(folder)))),
        )
    timed = [
        ("mitdb-100", 1),
        ("plux-rest", 1),
        *(("rat-model", repeats) for repeats in (1, 4, 16)),
    ]
    print_table(
        "Time, against one `sosfiltfilt` of a three-notch bank",
        [
            "Rate",
            "Length",
            "`track_hum`",
            "`find_hum`",
            "`clean_lead`",
            "`clean_lead`, ms per second",
        ],
        (costs(record, repeats) for record, repeats in timed),
    )


if __name__ == "__main__":
    main()
