"""ECGs and hum for the tracker's tests. The hum shares no code with the pipeline's."""

from functools import cache

import numpy as np
import wfdb

from ecgweb.hum.cleaning import clean_lead
from ecgweb.paths import BUNDLED_DATA_DIR
from ecgweb.records.simulated import RATS, Animal, Wave, simulate

# Textbook intervals and heights, fitted to no recording.
SIMULATED = {
    "mouse": Animal(
        waves=(
            Wave(0.08, -36, 2.5),
            Wave(-0.08, -3, 0.8),
            Wave(1.0, 0, 1.4),
            Wave(-0.4, 3.5, 1.3),
            Wave(0.22, 8, 2.8),
            Wave(-0.06, 24, 9),
        ),
        beats_per_min=610,
        breaths_per_min=160,
        jitter_ms=2,
        seed=3,
    ),
    "rabbit": Animal(
        waves=(
            Wave(0.07, -65, 8),
            Wave(-0.05, -11, 2.5),
            Wave(0.6, 0, 4.5),
            Wave(-0.2, 11, 4),
            Wave(0.18, 105, 20),
        ),
        beats_per_min=230,
        breaths_per_min=45,
        jitter_ms=5,
        seed=4,
    ),
    "dog": Animal(
        waves=(
            Wave(0.2, -100, 11),
            Wave(-0.3, -15, 4),
            Wave(1.9, 0, 7),
            Wave(-0.25, 17, 5),
            Wave(-0.3, 165, 24),
        ),
        beats_per_min=100,
        breaths_per_min=20,
        jitter_ms=50,
        seed=5,
    ),
}

CASES = {
    "none": {"percent": 0},
    "steady": {},
    "off": {"off": 0.04},
    "drifting": {"drift_hz": 0.2, "swing": 0.3},
}


@cache
def simulated(name="rat-model", fs_hz=1000.0, duration_s=30.0):
    signal = simulate((RATS | SIMULATED)[name], fs_hz, duration_s)
    signal.flags.writeable = False
    return signal


def recorded(name, duration_s=30.0):
    """Return the start of a bundled record, or of the one at a path, and its rate."""
    record = wfdb.rdrecord(str((BUNDLED_DATA_DIR / name).with_suffix("")), channels=[0])
    return record.p_signal[: round(duration_s * record.fs), 0], float(record.fs)


def hum_for(
    ecg,
    fs_hz,
    mains_hz,
    *,
    percent=25,
    off=0.0,
    drift_hz=0.0,
    swing=0.0,
    sizes=(1, 0.2, 0.3),
    folded=False,
    seed=0,
):
    """Return hum whose fundamental has this percentage of the ECG's peak-to-peak.

    Harmonics above Nyquist are left out, unless they are to be `folded` below it.
    """
    random = np.random.default_rng(seed)
    time_s = np.arange(ecg.size) / fs_hz

    def wave(cycles):
        return np.cos(2 * np.pi * (cycles + random.uniform()))

    frequency_hz = mains_hz * (1 + off) + drift_hz * wave(time_s / 13)
    cycles = np.cumsum(frequency_hz) / fs_hz
    envelope = percent / 200 * np.ptp(ecg) * (1 + swing * wave(time_s / 7))
    return envelope * sum(
        size * wave(harmonic * cycles)
        for harmonic, size in enumerate(sizes, start=1)
        if folded or harmonic * frequency_hz.max() < fs_hz / 2
    )


def cleaned(signal, fs_hz, mains_hz):
    """Return what `clean_lead` makes of a signal, and its report."""
    cleaning = clean_lead(lambda start, stop: signal[start:stop], signal.size, fs_hz, mains_hz)
    return np.concatenate(list(cleaning)), cleaning.report()


def epsilon(output, ecg, fs_hz):
    """Return the residual energy, less a second at each end and any gaps."""
    scored = slice(round(fs_hz), -round(fs_hz))
    return np.nanmean((output - ecg)[scored] ** 2) / np.nanvar(ecg[scored])


def rejection_db(hum, estimate):
    return 10 * np.log10(np.sum(hum**2) / np.sum((hum - estimate) ** 2))
