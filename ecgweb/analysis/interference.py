"""Seeded interference, sized against the ECG's peak-to-peak as in Tibamoso Pedraza (2007)."""

from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.sampling import alias_hz
from ecgweb.settings.declaring import Group, Shortcut, Values, declare
from ecgweb.settings.kinds import Number, Numbers

_DRIFT_PERIOD_S = 13.0
_SWING_PERIOD_S = 7.0
_MUSCLE_BAND_HZ = (20.0, 500.0)
_PERCENT_OF_ECG = Number(0, 1000, "%")


def _reset_all(_present: Values) -> Values:
    return dict.fromkeys(Interference.declared())


@dataclass(frozen=True)
class Interference(Group):
    """The settings of the hum, tone, noise and baseline wander that are added to an ECG."""

    hum: float = declare(
        0.0,
        _PERCENT_OF_ECG,
        "Mains hum",
        "The added hum's peak-to-peak, against the ECG's.",
        shortcuts=(
            Shortcut.to("Typical", hum=50),
            Shortcut.to("Drifting", hum=25, hum_drift=0.2, hum_swing=30, hum_harmonics=(20, 30)),
        ),
    )
    hum_offset: float = declare(
        0.0, Number(-10, 10, "Hz"), "Hum offset", "How far the hum sits from the nominal mains."
    )
    hum_drift: float = declare(
        0.0, Number(0, 5, "Hz"), "Hum drift", "How far its frequency wanders each way, over 13 s."
    )
    hum_swing: float = declare(
        0.0, Number(0, 100, "%"), "Hum swing", "How far its size swings each way, over 7 s."
    )
    hum_harmonics: tuple[float, ...] | None = declare(
        None,
        Numbers(Number(0, 300, "%"), most=7),
        "Hum harmonics",
        "The sizes of its second, third and later harmonics, against the fundamental.",
        blank="none; try 20, 30",
    )
    tone: float = declare(
        0.0,
        _PERCENT_OF_ECG,
        "Tone",
        "The peak-to-peak of an added sine, against the ECG's.",
        shortcuts=(Shortcut.to("Electrosurgery", tone=200, tone_frequency=333_333),),
    )
    tone_frequency: float = declare(
        150.0,
        Number(0.01, 10_000_000, "Hz"),
        "Tone frequency",
        "The tone's frequency before sampling: above half the sampling rate, it aliases.",
    )
    muscle: float = declare(
        0.0,
        _PERCENT_OF_ECG,
        "Muscle noise",
        "The rms of noise from 20 to 500 Hz, against the ECG's peak-to-peak.",
        shortcuts=(Shortcut.to("Typical", muscle=10),),
    )
    noise: float = declare(
        0.0,
        _PERCENT_OF_ECG,
        "Uniform noise",
        "The peak-to-peak of white, uniform noise, against the ECG's.",
        shortcuts=(Shortcut.to("Typical", noise=20),),
    )
    breathing: float = declare(
        0.0,
        _PERCENT_OF_ECG,
        "Breathing",
        "The peak-to-peak of a slow baseline wander, against the ECG's.",
        shortcuts=(Shortcut.to("Typical", breathing=15),),
    )
    breathing_frequency: float = declare(
        0.25, Number(0.05, 5, "Hz"), "Breathing rate", "A human breathes at 0.15 to 0.3 Hz."
    )
    seed: int = declare(
        0,
        Number(0, 2**32 - 1, whole=True),
        "Seed",
        "The same seed always gives the same noise and phases.",
        shortcuts=(Shortcut("Remove all interference", _reset_all),),
    )

    def __bool__(self) -> bool:
        """Whether any interference is switched on."""
        return any((self.hum, self.tone, self.muscle, self.noise, self.breathing))

    def generate(self, n_samples: int, fs_hz: float, mains_hz: float) -> Floats:
        """Return the interference for an ECG whose peak-to-peak is 1."""
        time_s = np.arange(n_samples) / fs_hz
        # Each kind has its own random stream, so adding one leaves the others unchanged.
        hum, tone, muscle, noise, breathing = np.random.default_rng(self.seed).spawn(5)
        percent = np.zeros(n_samples)
        if self.hum:
            percent += self.hum / 2 * self._hum(time_s, fs_hz, mains_hz, hum)
        if self.tone:
            percent += self.tone / 2 * _sine(self.tone_frequency * time_s, tone)
        if self.muscle:
            percent += self.muscle * _muscle(n_samples, fs_hz, muscle)
        if self.noise:
            percent += self.noise * noise.uniform(-0.5, 0.5, n_samples)
        if self.breathing:
            percent += self.breathing / 2 * _sine(self.breathing_frequency * time_s, breathing)
        return percent / 100

    def notes(self, fs_hz: float, mains_hz: float) -> tuple[str, ...]:
        """Return notes on a tone that aliases, and on harmonics left out above Nyquist."""
        notes = []
        if self.tone and self.tone_frequency > fs_hz / 2:
            notes.append(
                f"Sampled at {fs_hz:g} Hz, the {self.tone_frequency:g} Hz tone aliases to "
                f"{alias_hz(self.tone_frequency, fs_hz):g} Hz."
            )
        if self.hum and len(self._harmonics(fs_hz, mains_hz)) < len(self.hum_harmonics or ()):
            notes.append(f"Harmonics of the hum from {fs_hz / 2:g} Hz (Nyquist) up were not added.")
        return tuple(notes)

    def _harmonics(self, fs_hz: float, mains_hz: float) -> dict[int, float]:
        """Return the relative amplitude of each harmonic below Nyquist, by its order."""
        highest_hz = mains_hz + self.hum_offset + self.hum_drift
        sizes = enumerate(self.hum_harmonics or (), start=2)
        return {order: size / 100 for order, size in sizes if order * highest_hz < fs_hz / 2}

    def _hum(
        self, time_s: Floats, fs_hz: float, mains_hz: float, random: np.random.Generator
    ) -> Floats:
        """Return hum whose fundamental has amplitude 1, with its drift, swing and harmonics."""
        cycles = (mains_hz + self.hum_offset) * time_s
        if self.hum_drift:
            drift_rad_s = 2 * np.pi / _DRIFT_PERIOD_S
            cycles += self.hum_drift / drift_rad_s * (1 - np.cos(drift_rad_s * time_s))
        hum = _sine(cycles, random)
        for order, size in self._harmonics(fs_hz, mains_hz).items():
            hum += size * _sine(order * cycles, random)
        if self.hum_swing:
            hum *= 1 + self.hum_swing / 100 * np.sin(2 * np.pi * time_s / _SWING_PERIOD_S)
        return hum


def _sine(cycles: Floats, random: np.random.Generator) -> Floats:
    """Return a unit sine with a random initial phase."""
    return np.sin(2 * np.pi * (cycles + random.uniform()))


def _muscle(n_samples: int, fs_hz: float, random: np.random.Generator) -> Floats:
    """Return band-limited Gaussian noise with an rms of 1, as a model of EMG."""
    high_hz = min(_MUSCLE_BAND_HZ[1], 0.45 * fs_hz)
    low_hz = min(_MUSCLE_BAND_HZ[0], high_hz / 2)
    band = dsp.butter(2, (low_hz, high_hz), "bandpass", fs=fs_hz, output="sos")
    noise: Floats = dsp.sosfilt(band, random.standard_normal(n_samples))
    return noise / float(noise.std())
