"""Try a filter's arithmetic on a short, made-up ECG before it is handed over."""

from dataclasses import dataclass

import numpy as np
from scipy import signal as dsp

from ecgweb.arrays import Floats
from ecgweb.filters.coefficients import Coefficients, whole_band_hz
from ecgweb.filters.design import Fact
from ecgweb.filters.linear import Linear
from ecgweb.filters.quantization.arithmetic import run_in_floats, run_in_integers
from ecgweb.filters.quantization.stored import WORDS, Stored
from ecgweb.hum.mains import MAINS_HZ

TRIAL_S = 4.0
_MOST_SAMPLES = 20_000
_BEAT_S = 0.8
# P, Q, R, S and T, each a bell: its time in the beat (s), its width (s) and its height (mV).
_WAVES = (
    (0.10, 0.025, 0.15),
    (0.23, 0.008, -0.1),
    (0.25, 0.010, 1.2),
    (0.28, 0.009, -0.3),
    (0.50, 0.050, 0.3),
)
TRIAL_PEAK_TO_PEAK_MV = 1.5
# Float must keep this share of the ECG's size: a tenth of what we promise, as ECGs differ.
FLOAT_ERROR = 0.0005
# A converter's counts stand on an offset, and float's rounding grows with it.
_OFFSET_MV = 5.0
FULL_SCALE_MV = 5.0
# Notes are given below this share of full scale, and above 0.5% of the ECG.
_NOTABLE_OVERFLOW = 0.8
_NOTABLE_ERROR_UV = 7.5


def trial_ecg_mv(fs_hz: float) -> Floats:
    """Return a human-like ECG of 1.5 mV, with a little noise and hum at both 50 and 60 Hz."""
    time_s = np.arange(min(round(TRIAL_S * fs_hz), _MOST_SAMPLES)) / fs_hz
    in_beat_s = time_s % _BEAT_S
    waves = (mv * np.exp(-0.5 * ((in_beat_s - at) / width) ** 2) for at, width, mv in _WAVES)
    hum = (0.05 * np.sin(2 * np.pi * mains_hz * time_s) for mains_hz in MAINS_HZ)
    noise = np.random.default_rng(0).normal(0, 0.005, time_s.size)
    return np.asarray(np.sum([*waves, *hum, noise], axis=0))


@dataclass(frozen=True, kw_only=True)
class Trial:
    """The errors of a filter in one number format, measured on the trial ECG."""

    word: str
    # The largest error against the exact design, from coefficients and arithmetic together.
    total_error_uv: float
    # The error of the arithmetic alone, against the rounded coefficients run in double.
    peak_error_uv: float
    rms_error_uv: float
    # The least size at which that ECG, or a sine, overflows. Floats do not.
    overflow_mv: float | None = None

    def facts(self) -> tuple[Fact, ...]:
        """Return the report's lines on the arithmetic."""
        error = f"{microvolts(self.rms_error_uv)} rms and {microvolts(self.peak_error_uv)} at most"
        on = f"on a made-up ECG of {TRIAL_PEAK_TO_PEAK_MV:g} mV"
        if self.overflow_mv is None:
            return (("Error of the arithmetic", f"about {error}, {on}"),)
        overflow = f"an ECG or a sine overflows it from about ±{self.overflow_mv:.2g} mV"
        return (
            ("Error of the arithmetic", f"{error}, simulated bit for bit {on}"),
            ("Full scale", f"±{FULL_SCALE_MV:g} mV; {overflow}"),
        )

    def notes(self) -> tuple[str, ...]:
        """Return a note on early overflow, and one on a large error, where they apply."""
        name, notes = WORDS[self.word], []
        if self.overflow_mv is not None and self.overflow_mv < _NOTABLE_OVERFLOW * FULL_SCALE_MV:
            notes.append(
                f"At a full scale of ±{FULL_SCALE_MV:g} mV, {name} arithmetic can overflow on an "
                f"input of ±{self.overflow_mv:.2g} mV. Scale the input down to leave room."
            )
        if self.peak_error_uv > _NOTABLE_ERROR_UV:
            notes.append(
                f"On a device, {name} arithmetic adds up to {microvolts(self.peak_error_uv)} of "
                "error to what the rounded coefficients do. Use a longer word or a lower sampling "
                "rate."
            )
        return tuple(notes)


def try_arithmetic(design: Linear, stored: Stored, exact: Coefficients) -> Trial:
    """Run a rounded design in the library's arithmetic, and compare that with a double's."""
    ecg_mv, overflow_mv = trial_ecg_mv(design.fs_hz), None
    if stored.bits:
        step_mv = FULL_SCALE_MV / 2**stored.bits
        run = run_in_integers(stored, np.rint(ecg_mv / step_mv).astype(np.int64))
        output_mv = run.output * step_mv
        ecg_gain = run.peak_level * FULL_SCALE_MV / np.abs(ecg_mv).max()
        sine_gain = np.abs(design.forward_response(whole_band_hz(design))).max()
        overflow_mv = float(FULL_SCALE_MV / max(1, ecg_gain, sine_gain))
    else:
        output_mv = run_in_floats(stored, ecg_mv)
    error_uv = 1000 * (output_mv - stored.values().run(ecg_mv))
    total_error_mv = max(np.abs(output_mv - exact.run(ecg_mv)).max(), _settled_offset_mv(stored))
    return Trial(
        word=stored.word,
        total_error_uv=1000 * float(total_error_mv),
        peak_error_uv=float(np.abs(error_uv).max()),
        rms_error_uv=float(np.sqrt(np.mean(error_uv**2))),
        overflow_mv=overflow_mv,
    )


def _settled_offset_mv(stored: Stored) -> float:
    """Return the offset that truncation builds up, which in a slow filter outlasts the trial.

    Each section loses half a step on average, and its feedback multiplies that by 1 / A(1).
    """
    if not stored.bits:
        return 0.0
    values, offset_steps = stored.values(), 0.0
    for section in values.sos:
        offset_steps = (offset_steps * section[:3].sum() - 0.5) / section[3:].sum()
    if values.taps.size:
        offset_steps *= values.taps.sum()
    return abs(offset_steps) * FULL_SCALE_MV / (1 << stored.bits)


def microvolts(size_uv: float) -> str:
    """Return a size to two significant figures, with its unit."""
    return f"{np.format_float_positional(size_uv, 2, fractional=False, trim='-')} µV"


def float_fault(design: Linear) -> str | None:
    """Return, as a clause, why single precision will not do for this filter; None if it will."""
    exact = Coefficients.of(design)
    if exact.sos.size and (fault := _coefficient_fault(exact.sos, design)):
        return fault
    ecg_mv = trial_ecg_mv(design.fs_hz) + _OFFSET_MV
    with np.errstate(all="ignore"):
        error_mv = np.abs(exact.run(ecg_mv, np.float32) - exact.run(ecg_mv)).max()
    share = float(np.nan_to_num(error_mv, nan=np.inf)) / TRIAL_PEAK_TO_PEAK_MV
    if share > FLOAT_ERROR:
        size = f"{share:.2%} of" if share < 1 else "more than"
        return f"its output would be out by {size} a trial ECG's height"
    return None


def _coefficient_fault(sos: Floats, design: Linear) -> str | None:
    """Return what float does to the response, which a short trial of a slow filter would miss."""
    single = sos.astype(np.float32).astype(float)
    if ((np.abs(single[:, 5]) >= 1) | (np.abs(single[:, 4]) >= 1 + single[:, 5])).any():
        return "its coefficients would make it unstable"
    grid_hz = whole_band_hz(design)
    rounded, exact = (dsp.freqz_sos(each, grid_hz, fs=design.fs_hz)[1] for each in (single, sos))
    error = float(np.abs(rounded - exact).max())
    return f"its gain would be out by up to {error:.1%}" if error > 4 * FLOAT_ERROR else None
