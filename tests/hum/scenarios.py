"""Recordings with a known truth: a heart, hum, and whatever else may be taken for hum."""

from dataclasses import dataclass

import numpy as np

from tests.hum.signals import hum_for, recorded, simulated

EVENTS = ("none", "step", "burst", "tachycardia", "pulses", "tone")
# Seven hearts and six kinds of event, so that 42 seeds in a row meet each pair once.
REAL_ANIMALS = ("rat-uaem", "mouse", "rabbit", "dog")
HEARTS = (*REAL_ANIMALS, "simulated mouse", "simulated rat", "human")


def heart(name, outside_data):
    """Return 14 s of one of HEARTS, and its rate. Only a real animal needs the outside data."""
    if name in REAL_ANIMALS:
        return recorded(outside_data / "records" / "check" / name, 14)
    if name == "human":
        return recorded("plux-rest", 14)
    model, fs_hz = ("mouse", 1000) if name == "simulated mouse" else ("rat-model", 500)
    return simulated(model, fs_hz, 14), fs_hz


def tachycardia(time_s, rate_hz, size):
    """A fast, wide-complex rhythm whose size and rate vary a little."""
    phase = 2 * np.pi * rate_hz * time_s + 0.5 * np.sin(2 * np.pi * 0.4 * time_s)
    swell = 1 + 0.2 * np.sin(2 * np.pi * 0.7 * time_s)
    return size * swell * (np.sin(phase) + 0.35 * np.sin(2 * phase + 1.2))


def pulses(time_s, rate_hz, size, width_s=0.002):
    """Stimuli as a recorder's low-pass filter leaves them."""
    offset_s = ((time_s * rate_hz + 0.5) % 1 - 0.5) / rate_hz
    return size * np.exp(-((offset_s / (width_s / 2)) ** 2))


@dataclass
class Scenario:
    label: str
    fs_hz: float
    # Everything but the hum, in mV, and with NaN in any gap.
    truth: np.ndarray
    hum: np.ndarray
    event: str

    @property
    def given(self):
        return self.truth + self.hum


def scenario(ecg, fs_hz, seed):
    """Mix steady or drifting hum, one of EVENTS, and sometimes a gap into an ECG."""
    random = np.random.default_rng(seed)
    time_s, span = np.arange(ecg.size) / fs_hz, np.ptp(ecg)
    event, mains_hz = EVENTS[seed % len(EVENTS)], random.choice([50, 60])
    size = np.exp(random.uniform(np.log(0.03), np.log(1.0)))
    if event in ("tachycardia", "pulses", "tone") and random.random() < 0.4:
        size = 0
    drifts = random.random() < 0.5
    course = {"drift_hz": 0.2 * drifts, "swing": 0.3 * drifts, "off": random.uniform(-0.002, 0.002)}
    hum = hum_for(ecg, fs_hz, mains_hz, percent=200 * size / span, seed=seed, **course)
    start_s, length_s = random.uniform(2, time_s[-1] - 6), random.uniform(0.3, 4)
    during = (time_s >= start_s) & (time_s < start_s + length_s)
    truth, detail = ecg.copy(), 0.0
    if event == "step":
        detail = random.choice([0, 0.3, 0.6, 1.5, 3, -1])
        hum *= np.where(time_s < start_s, 1, detail)
    elif event == "burst":
        detail = random.choice([0, 0.3])
        hum *= np.where(during, 1, detail)
    elif event == "tachycardia":
        detail = mains_hz / random.choice([1, 1, 2, 3]) * random.uniform(0.95, 1.05)
        fast = np.median(ecg) + tachycardia(time_s, detail, span * random.uniform(0.15, 0.5))
        truth = np.where(during, fast, ecg)
    elif event == "pulses":
        detail = random.choice([10, 12.5, 15, 20, 25, 30, 50, 60])
        train = pulses(time_s, detail, random.uniform(0.5, 3), max(0.002, 2 / fs_hz))
        truth += train * (during if random.random() < 0.5 else 1)
    elif event == "tone":
        detail = random.choice([16.7, 21.3, 35, 44, 55, 66, 83, 110])
        truth += random.uniform(0.06, 0.4) * np.sin(2 * np.pi * detail * time_s)
    if random.random() < 0.3:
        gap_s = random.uniform(0, time_s[-1])
        truth[(time_s > gap_s) & (time_s < gap_s + random.uniform(0.01, 2))] = np.nan
    label = (
        f"seed {seed}: {1000 * size:.0f} µV at {mains_hz} Hz, drifts: {drifts}; "
        f"{event} {detail:.3g} at {start_s:.2f} s for {length_s:.2f} s"
    )
    return Scenario(label, fs_hz, truth, hum, event)


def unreported_error(case, output, channel):
    """Return the samples whose error is over 50 µV and a tenth of the hum, with no word of it."""
    error = np.nan_to_num(output - case.truth)
    wrong = np.abs(error) > max(0.05, 0.1 * np.abs(case.hum).max())
    time_s = np.arange(error.size) / case.fs_hz
    for stretch in channel["doubtful"]:
        wrong &= (time_s < stretch["start_s"]) | (time_s > stretch["end_s"])
    if wrong.any():
        # A named tone accounts for the error if that is where the error lies.
        spectrum = np.abs(np.fft.rfft(error))
        error_hz = spectrum.argmax() * case.fs_hz / error.size
        wrong &= all(abs(tone["hz"] - error_hz) > 1 for tone in channel["other_tones"])
    return np.where(wrong, error, 0)
