"""Plan how the hum's harmonics are measured in a frame: a short window of the latest samples."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.hum.canceller.tuning import LEADING_HARMONICS
from ecgweb.sampling import alias_hz

# Long enough to tell the harmonics apart, and short enough to fit between a mouse's beats.
_WINDOW_CYCLES = 1.5
_FRAMES_PER_CYCLE = 2
# Within a frame, the P and T waves and the wander are close to a parabola.
_BASELINE_TERMS = 3
# A frame has at least this many more samples than are fitted, to measure its loudness with.
_SPARE_SAMPLES = 4
# With the mains 5% off, a higher harmonic would lie nearer to its neighbour's place than its own.
_MAX_HARMONIC = 9
_MAX_FOLDED_HARMONIC = 5
# Nearer than this, two folded harmonics would be taken for each other.
_APART_HZ = 4.0
# A harmonic is left out while the mains is this near to folding it onto another, or onto itself.
_CLASH_HZ = 0.75
# A frame can separate tones that lie this share of the mains apart.
_RESOLUTION = 0.6
# Ridge penalties, as shares of a sinusoid's energy. They bound the noise of a harmonic near
# Nyquist, and of a fit with nearly as many terms as samples.
_OWN_RIDGE, _OTHERS_RIDGE = 0.01, 0.05


@dataclass(frozen=True, eq=False)
class Framing:
    """All that is fixed by the sampling rate and the mains."""

    fs_hz: float
    mains_hz: float
    harmonics: tuple[int, ...]
    # A frame holds `width` samples, and a new one is taken every `hop` samples.
    width: int
    hop: int
    # Two rows per harmonic, which give the real and imaginary parts of its phasor at mid-frame.
    meters: Floats
    # Orthonormal rows that span the baseline and the leading harmonics. The mean square of what
    # they leave of a frame is its loudness.
    basis: Floats

    @property
    def hop_s(self) -> float:
        return self.hop / self.fs_hz

    @property
    def leading(self) -> int:
        """How many of the harmonics are leading ones."""
        return sum(k <= LEADING_HARMONICS for k in self.harmonics)

    @property
    def steering(self) -> int:
        """How many of the harmonics steer the phase. One near or past Nyquist could mislead it."""
        return sum(k == 1 or k * self.mains_hz < 0.47 * self.fs_hz for k in self.harmonics)

    @property
    def blind_bands_hz(self) -> tuple[tuple[float, float], ...]:
        """For each harmonic, the offsets of the mains between which it cannot be measured."""
        return tuple(self._blind_band_hz(k) for k in self.harmonics)

    def _blind_band_hz(self, k: int) -> tuple[float, float]:
        if k == 1:
            return 0.0, 0.0
        # Here it folds onto a lower harmonic, or lies at Nyquist and so on its own mirror image.
        clashes_hz = (self.fs_hz / (k + other) for other in self.harmonics if other <= k)
        offset_hz = min((hz - self.mains_hz for hz in clashes_hz), key=abs)
        low_hz, high_hz = offset_hz - _CLASH_HZ, offset_hz + _CLASH_HZ
        # Beyond that it has changed places with the other, and its fit would measure the wrong one.
        return (
            low_hz - self.mains_hz if high_hz < 0 else low_hz,
            high_hz + self.mains_hz if low_hz > 0 else high_hz,
        )

    def frames_in(self, duration_s: float) -> int:
        return round(duration_s / self.hop_s)


def plan_frames(fs_hz: float, mains_hz: float) -> Framing:
    """Return the frames' size and their least-squares fits."""
    places_hz = _harmonic_places_hz(fs_hz, mains_hz)
    fitted = [
        k for k in places_hz if k == 1 or (k <= LEADING_HARMONICS and k * mains_hz < 0.4 * fs_hz)
    ]
    width = max(
        round(_WINDOW_CYCLES * fs_hz / mains_hz), _BASELINE_TERMS + 2 * len(fitted) + _SPARE_SAMPLES
    )
    time_s = (np.arange(width) - (width - 1) / 2) / fs_hz
    baseline = np.vander(time_s / time_s[-1], _BASELINE_TERMS)
    angles = {k: 2 * np.pi * k * mains_hz * time_s for k in places_hz}
    waves = {k: np.column_stack([np.cos(angle), -np.sin(angle)]) for k, angle in angles.items()}
    meters = [
        _meter(
            waves[k],
            baseline,
            [
                waves[j]
                for j, hz in places_hz.items()
                if abs(hz - place_hz) > _RESOLUTION * mains_hz
            ],
        )
        for k, place_hz in places_hz.items()
    ]
    return Framing(
        fs_hz=fs_hz,
        mains_hz=mains_hz,
        harmonics=tuple(places_hz),
        width=width,
        hop=max(round(fs_hz / mains_hz / _FRAMES_PER_CYCLE), 1),
        meters=np.vstack(meters),
        basis=np.linalg.qr(np.hstack([baseline, *(waves[k] for k in fitted)]))[0].T.copy(),
    )


def _meter(wave: Floats, baseline: Floats, others: list[Floats]) -> Floats:
    """Return the two rows that fit one harmonic, beside the baseline and the other harmonics."""
    model = np.hstack([wave, baseline, *others])
    ridge = np.repeat([_OWN_RIDGE, 0, _OTHERS_RIDGE], [2, _BASELINE_TERMS, 2 * len(others)])
    return np.linalg.solve(model.T @ model + np.diag(ridge * len(model) / 2), model.T)[:2]


def _harmonic_places_hz(fs_hz: float, mains_hz: float) -> dict[int, float]:
    """Return the harmonics that are followed, each with the frequency that it is sampled to."""
    places_hz = {1: mains_hz}
    for k in range(2, _MAX_HARMONIC + 1):
        place_hz = alias_hz(k * mains_hz, fs_hz)
        if k > _MAX_FOLDED_HARMONIC and k * mains_hz >= fs_hz / 2:
            break
        # A faint harmonic that folds to near another would take that one's hum for its own.
        apart_hz = _APART_HZ if k <= LEADING_HARMONICS else _RESOLUTION * mains_hz
        # Far below the mains, a frame cannot tell a tone from the baseline.
        if place_hz > mains_hz / 2 and all(
            abs(place_hz - hz) > apart_hz for hz in places_hz.values()
        ):
            places_hz[k] = place_hz
    return places_hz
