"""Filter and clean a 24-hour Holter, WFDB to WFDB, beside a bare wfdb read, SciPy and write.

Each run is a process of its own, so that its peak memory is its own. Linux and macOS only.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

FS_HZ = 250
ROUNDS = 3
# Each program's clock starts after its imports, which would otherwise flatter the ratio.
BARE = """
import sys, time, wfdb
from scipy import signal
began = time.perf_counter()
record = wfdb.rdrecord(sys.argv[1], channels=[0])
sos = signal.butter(1, (57, 63), "bandstop", fs=record.fs, output="sos")
filtered = signal.sosfilt(sos, record.p_signal, axis=0)
wfdb.wrsamp("bare", record.fs, ["mV"], ["II"], p_signal=filtered, fmt=["16"])
print(time.perf_counter() - began)
"""
OURS = """
import sys, time, ecgweb.cli.filter, ecgweb.records.readers.formats.wfdb
began = time.perf_counter()
assert ecgweb.cli.main(["filter", sys.argv[1], "ours.hea", "--force"]) == 0
print(time.perf_counter() - began)
"""
MAKE = """
import sys, numpy as np
from pathlib import Path
from scipy import signal
from ecgweb.records.catalogue import find
from ecgweb.records.readers import open_channel
from ecgweb.records.writers import write_record
record = open_channel(find("mitdb-100"))
five_minutes = signal.resample_poly(record.read(0, record.n_samples), 250, 360)
for name, hours in (("minutes", 1 / 12), ("hours", 2.4), ("day", 24)):
    n_samples = round(hours * 3600 * 250)
    for suffix in (".hea", ".edf"):
        write_record(Path(name + suffix), [np.resize(five_minutes, n_samples)], fs_hz=250,
                     n_samples=n_samples, channel="II", units="mV", settings={})
print(0)
"""
MAKE_HUMMING = """
import numpy as np, wfdb
from scipy import signal
from ecgweb.records.catalogue import find
two = signal.resample_poly(wfdb.rdrecord(str(find("mitdb-100"))[:-4]).p_signal, 250, 360)
limbs = np.column_stack([two, two[:, 1] - two[:, 0]])
# Nine more leads, each another mixture of the two with noise of its own.
random = np.random.default_rng(0)
twelve = np.column_stack([limbs, two @ random.normal(0, 0.7, (2, 9))])
twelve[:, 3:] += random.normal(0, 0.004, (len(two), 9))
names = "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6".split()
for name, pieces, n in (("hours", 29, 3), ("day", 288, 3), ("one", 29, 1), ("twelve", 29, 12)):
    with open(f"humming-{name}.dat", "wb") as file:
        for piece in range(pieces):
            time_s = 300 * piece + np.arange(len(two)) / 250
            phase = 2 * np.pi * 60 * time_s + 5 * np.sin(time_s / 16)
            hum = (1 + np.sin(time_s / 9) / 3) * (0.2 * np.sin(phase) + 0.04 * np.sin(2 * phase))
            np.rint(1000 * (twelve[:, :n] + hum[:, None])).astype("<i2").tofile(file)
    signals = [f"humming-{name}.dat 16 1000/mV 16 0 0 0 0 {lead}\\n" for lead in names[:n]]
    with open(f"humming-{name}.hea", "w") as file:
        file.writelines([f"humming-{name} {n} 250 {pieces * len(two)}\\n", *signals])
print(0)
"""
BARE_CLEAN = """
import sys, time, wfdb
from scipy import signal
began = time.process_time()
record = wfdb.rdrecord(sys.argv[1])
sos = signal.tf2sos(*signal.iirnotch(60, 30, fs=record.fs))
read = time.process_time()
filtered = signal.sosfiltfilt(sos, record.p_signal, axis=0)
filtering_s = time.process_time() - read
wfdb.wrsamp("bare", record.fs, record.units, record.sig_name, p_signal=filtered, fmt=["16"] * 3)
open("filtering_s", "w").write(str(filtering_s))
print(time.process_time() - began)
"""
CLEAN = """
import sys, time, ecgweb.cli.clean, ecgweb.records.readers.formats.wfdb
began = time.process_time()
assert ecgweb.cli.main(["clean", sys.argv[1], "ours.hea", "--force"]) == 0
print(time.process_time() - began)
"""


def run(program: str, folder: str, record: str = "") -> tuple[float, float]:
    """Return a program's seconds, as it prints them, and its peak memory in MB."""
    command = [sys.executable, "-c", program, record]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        seconds = float(process.stdout.read().split()[-1])
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
    return seconds, peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def median_ms(action: Callable[[int], object]) -> float:
    times_s = []
    for repeat in range(41):
        began = time.perf_counter()
        action(repeat)
        times_s.append(time.perf_counter() - began)
    return 1000 * statistics.median(times_s)


def browse(path: Path, repeat: int, *, fresh: bool) -> None:
    """Open a record and read 30 s of it, as the page does at each move."""
    # Imported late, since a child's peak memory starts from its parent's.
    from ecgweb.records.readers import open_channel

    if fresh:
        os.utime(path, (repeat, repeat))
    channel = open_channel(path)
    start = (channel.n_samples - 30 * FS_HZ) * repeat // 40
    channel.read(start, start + 30 * FS_HZ)


def cleaning(folder: str) -> dict[str, float]:
    """Clean a day of three leads with a wandering hum, and 2.4 hours of 1, 3 and 12. CPU times."""
    run(MAKE_HUMMING, folder)
    bare_s, bare_mb = run(BARE_CLEAN, folder, "humming-day")
    sosfiltfilt_s = float(Path(folder, "filtering_s").read_text())
    (day_s, day_mb), (_, hours_mb) = (run(CLEAN, folder, f"humming-{n}") for n in ("day", "hours"))
    (one_s, _), (twelve_s, twelve_mb) = (
        run(CLEAN, folder, f"humming-{n}") for n in ("one", "twelve")
    )
    return {
        "clean_twelve_leads_over_one": twelve_s / one_s,
        "clean_twelve_leads_mb": twelve_mb,
        "clean_s": day_s,
        "clean_over_sosfiltfilt": day_s / sosfiltfilt_s,
        "clean_over_bare": day_s / bare_s,
        "clean_bare_s": bare_s,
        "clean_bare_mb": bare_mb,
        "clean_24_h_mb": day_mb,
        "clean_2.4_h_mb": hours_mb,
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run(MAKE, folder)
        # In turns, so that a busy moment falls on both.
        rounds = [
            (run(BARE, folder, "day"), run(OURS, folder, "day"), run(OURS, folder, "hours"))
            for _ in range(ROUNDS)
        ]
        (bare_s, bare_mb), (day_s, day_mb), (_, hours_mb) = (
            (statistics.median(s for s, _ in runs), max(mb for _, mb in runs))
            for runs in zip(*rounds, strict=True)
        )
        figures = {
            "bare_s": bare_s,
            "ecgweb_s": day_s,
            "time_over_bare": day_s / bare_s,
            "bare_mb": bare_mb,
            "ecgweb_24_h_mb": day_mb,
            "ecgweb_2.4_h_mb": hours_mb,
            "memory_24_h_over_2.4_h": day_mb / hours_mb,
            **cleaning(folder),
        }
        for suffix in ("hea", "edf"):
            for name, fresh in (("open", True), ("move", False)):
                for length in ("minutes", "day"):
                    action = partial(browse, Path(folder, f"{length}.{suffix}"), fresh=fresh)
                    figures[f"{name}_{suffix}_{length}_ms"] = median_ms(action)
    print(json.dumps({name: round(value, 2) for name, value in figures.items()}, indent=2))
    met = figures["time_over_bare"] <= 3 and day_mb < 400 and day_mb < 1.1 * hours_mb
    met &= figures["clean_24_h_mb"] < min(500, 1.1 * figures["clean_2.4_h_mb"])
    missed = "A target was missed: 3 times the bare time, 400 MB (500 to clean), flat memory."
    sys.exit(0 if met else missed)


if __name__ == "__main__":
    main()
