"""Time and memory of `clean` and `filter` for 16 and 160 channels, in EDF and in WFDB.

Ten times the channels should take ten times as long. Give other counts as arguments.
Each run is a process of its own, so that its peak memory is its own. Linux and macOS only.
"""

import json
import sys
import tempfile

from benchmarks.holter import run

# Three minutes at 500 Hz of MIT-BIH 100 with 50 Hz hum. The first `n_leads` are named as ECGs.
MAKE = """
import sys, edfio, numpy as np, wfdb
from scipy import signal
from ecgweb.records.catalogue import find
n_channels, n_leads = map(int, sys.argv[1].split())
lead = wfdb.rdrecord(str(find("mitdb-100"))[:-4], sampto=180 * 360).p_signal[:, 0]
lead = signal.resample_poly(lead, 500, 360)
hum = 0.2 * np.sin(2 * np.pi * 50 * np.arange(lead.size) / 500)
rows = [(1 - n / 1000) * lead + hum for n in range(n_channels)]
names = [f"{'ECG' if n < n_leads else 'EEG'} {n}" for n in range(n_channels)]
signals = [edfio.EdfSignal(x, 500, label=n, physical_dimension="mV") for n, x in zip(names, rows)]
edfio.Edf(signals).write("in.edf")
np.rint(1000 * np.transpose(rows)).astype("<i2").tofile("in.dat")
lines = [f"in {n_channels} 500 {lead.size}", *(f"in.dat 16 1000/mV 16 0 0 0 0 {n}" for n in names)]
open("in.hea", "w").write("\\n".join(lines) + "\\n")
print(0)
"""
# The clock starts after the imports, and counts processor time, which other programs do not add to.
COMMAND = """
import sys, time, ecgweb.cli.clean, ecgweb.records.readers.formats.edf
import ecgweb.records.readers.formats.wfdb
began = time.process_time()
assert ecgweb.cli.main([*sys.argv[1].split(), "--force"]) == 0
print(time.process_time() - began)
"""
# Each job's command, and whether all its channels are leads or only one.
JOBS = {
    "clean_one_lead": ("clean {0} {1}", False),
    "clean_all_leads": ("clean {0} {1}", True),
    "notch_all_leads": ("filter {0} {1} --channel all --mains 50", True),
}


def measure(n_channels: int) -> dict[str, dict[str, float]]:
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        for job, (command, all_leads) in JOBS.items():
            run(MAKE, folder, f"{n_channels} {n_channels if all_leads else 1}")
            for kind, suffix in (("edf", ".edf"), ("wfdb", ".hea")):
                words = command.format(f"in{suffix}", f"out{suffix}")
                seconds, megabytes = run(COMMAND, folder, words)
                figures[f"{job}_{kind}"] = {"cpu_s": round(seconds, 2), "peak_mb": round(megabytes)}
    return figures


def main() -> None:
    counts = [int(word) for word in sys.argv[1:]] or [16, 160]
    print(json.dumps({count: measure(count) for count in counts}, indent=2))


if __name__ == "__main__":
    main()
