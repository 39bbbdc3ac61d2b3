"""Write three practice recordings with 50 Hz hum into the folder `study/`.

The hearts are the bundled records, and the rats among them are simulated. The hum is added here.
"""

from pathlib import Path

import numpy as np

import ecgweb

FS_HZ = 1000
EXCERPT = {"resample": FS_HZ, "duration": 20, "preprocess": "none"}
HUM = {"mains": 50, "hum": 25, "hum_drift": 0.1, "hum_harmonics": (20, 30)}


def ecg_and_hum(record):
    score = ecgweb.score(record, filter="none", **EXCERPT, **HUM)
    return score.reference, score.input - score.reference


def save(name, signal_mv):
    path = Path("study", name)
    path.parent.mkdir(exist_ok=True)
    table = np.column_stack([np.arange(signal_mv.size) / FS_HZ, signal_mv])
    np.savetxt(path, table, "%.4f", ",", header="Time (s),ECG (mV)", comments="")
    print(f"Wrote {path}")


ecg, hum = ecg_and_hum("rat-model")
save("simulated-rat-1.csv", ecg + hum)

# A loose lead: for two seconds the hum jumps to a new size ten times a second.
ecg, hum = ecg_and_hum("rat-model-anesthetized")
hum[8 * FS_HZ : 10 * FS_HZ] *= np.random.default_rng(0).uniform(0, 4, 20).repeat(FS_HZ // 10)
save("simulated-rat-2.csv", ecg + hum)

ecg, hum = ecg_and_hum("plux-rest")
save("human.csv", ecg + hum)
