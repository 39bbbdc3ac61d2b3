"""Rank other libraries' hum filters beside ours, on a rat and a human under drifting hum.

Run it as `python examples/rank_filters.py [RECORD ...]`. It needs `pip install mne neurokit2`.
"""

import sys

import mne
import neurokit2
from scipy import signal as dsp

import ecgweb

MAINS_HZ = 50
HARMONICS_HZ = [MAINS_HZ, 2 * MAINS_HZ, 3 * MAINS_HZ]
HUM = {"mains": MAINS_HZ, "hum": 25, "hum_drift": 0.2, "hum_swing": 30, "hum_harmonics": (20, 30)}


def neurokit_clean(signal, fs):
    # Its default is a 0.5 Hz high-pass, and a moving average over one cycle of 50 Hz.
    return neurokit2.ecg_clean(signal, sampling_rate=fs)


def mne_notch(signal, fs):
    return mne.filter.notch_filter(signal, fs, HARMONICS_HZ, verbose="error")


def scipy_notch(signal, fs):
    for hz in HARMONICS_HZ:
        signal = dsp.filtfilt(*dsp.iirnotch(hz, 30, fs), signal)
    return signal


FILTERS = {
    "NeuroKit2 ecg_clean": neurokit_clean,
    "MNE notch_filter": mne_notch,
    "SciPy iirnotch, Q 30": scipy_notch,
    "Hum canceller": "hum-canceller",
    "Hum tracker": "hum-tracker",
}

for record in sys.argv[1:] or ["rat-model", "plux-rest"]:
    scores = {
        name: ecgweb.score(record, filter=each, preprocess="none", **HUM)
        for name, each in FILTERS.items()
    }
    simulated = " (simulated)" if scores["Hum tracker"].simulated else ""
    print(f"{record}{simulated}\n{'':24}{'ε':>9}{'Hum removed':>14}{'R peak':>10}")
    for name, score in sorted(scores.items(), key=lambda item: item[1].residual_energy):
        print(
            f"  {name:22}{score.residual_energy:9.1e}{score.hum_removed_db:11.0f} dB"
            f"{score.r_height_change_percent:+z8.1f} %"
        )
