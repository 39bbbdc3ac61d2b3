"""Checks modelled on IEC 60601-2-27, IEC 60601-2-25 and the AHA's figures, as others quote them.

We have read none of the standards, so passing says nothing about compliance.
"""

from dataclasses import dataclass

import numpy as np

from ecgweb.filters.linear import Linear
from ecgweb.filters.response import gain_db

IEC = "Modelled on IEC 60601-2-27"
AHA = "Modelled on the AHA figures"
IEC_IMPULSE = "Modelled on IEC 60601-2-25"
_REFERENCE_HZ = 5.0

# The test pulse and its limits, as quoted from IEC 60601-2-25.
PULSE_MV, PULSE_S = 3.0, 0.1
_MAX_OFFSET_UV, _MAX_SLOPE_MV_S = 100.0, 0.3
# An edge of the pulse may take this long to settle. Ringing that lasts longer is counted.
_MAX_SETTLING_S = 0.1
_OBSERVED_S = 2.0


@dataclass(frozen=True)
class Check:
    """One measured property of a filter, beside the limit that a standard sets for it."""

    source: str
    name: str
    # None where the frequency lies beyond Nyquist.
    measured: float | None
    unit: str
    limit: str
    passed: bool

    @property
    def verdict(self) -> str:
        return "within" if self.passed else "outside"

    @property
    def reading(self) -> str:
        """The measured value with its unit, as text."""
        if self.measured is None:
            return "beyond Nyquist"
        return f"{round(self.measured, 2):zg} {self.unit}"


def relative_gain_percent(design: Linear, frequency_hz: float) -> float:
    """Return the gain at a frequency as a percentage of the gain at 5 Hz."""
    at_frequency, at_reference = gain_db(design, np.array([frequency_hz, _REFERENCE_HZ]))
    return float(100 * 10 ** ((at_frequency - at_reference) / 20))


def run_checks(design: Linear) -> tuple[Check, ...]:
    """Check a filter's frequency response, and its pulse response if it has a high-pass."""
    nyquist_hz = design.fs_hz / 2
    checks = []
    for hz in (0.67, 40):
        percent = relative_gain_percent(design, hz) if hz < nyquist_hz else None
        passed = percent is not None and 71 <= percent <= 110
        checks.append(Check(IEC, f"{hz:g} Hz against 5 Hz", percent, "%", "71 to 110 %", passed))
    checks.append(Check(AHA, "Sampling rate", design.fs_hz, "Hz", "≥ 500 Hz", design.fs_hz >= 500))
    for hz in (0.67, 150):
        gain = float(gain_db(design, np.array([hz]))[0]) if hz < nyquist_hz else None
        passed = gain is not None and gain >= -3
        checks.append(Check(AHA, f"Gain at {hz:g} Hz", gain, "dB", "≥ −3 dB", passed))
    nulls_hz = [center_hz for center_hz, _ in design.features_hz if 1 <= center_hz <= 30]
    gains = gain_db(design, np.append(np.linspace(1, 30, 117), nulls_hz))
    worst = float(gains[np.argmax(np.abs(gains))]) if nyquist_hz > 30 else None
    passed = worst is not None and abs(worst) <= 0.5
    checks.append(Check(AHA, "Worst gain, 1 to 30 Hz", worst, "dB", "± 0.5 dB", passed))
    if design.highpass_hz:
        checks.extend(_impulse_checks(design))
    return tuple(checks)


def pulse_offset_and_slope(design: Linear) -> tuple[float, float]:
    """Return the largest offset (µV) outside a 3 mV, 100 ms pulse, and slope (mV/s) after it."""
    fs_hz = design.fs_hz
    width = max(round(PULSE_S * fs_hz), 1)
    delay = round(sum(part.exact_delay or 0 for part in design.parts))
    quiet = round(_OBSERVED_S * fs_hz) + 2 * delay
    # Pad so that the forward pass has decayed before the backward pass starts from the end.
    ring_out = min(design.memory // 2, 2_000_000) if design.zero_phase else 0
    # Scale the height to keep the area when 100 ms is not a whole number of samples.
    height_mv = PULSE_MV * PULSE_S * fs_hz / width
    pulse = np.repeat([0, height_mv, 0], [quiet, width, quiet + ring_out])
    output = design.apply_steady_state(pulse)[delay : 2 * quiet + width]
    edge = _settling_samples(design, delay)
    before, after = output[: quiet - edge], output[quiet + width + edge :]
    offset_mv = max(np.abs(before).max(), np.abs(after).max())
    return 1000 * float(offset_mv), fs_hz * float(np.abs(np.diff(after)).max())


def _settling_samples(design: Linear, delay: int) -> int:
    """Return the samples until the step response, without the high-pass, is nearly flat."""
    longest = round(_MAX_SETTLING_S * design.fs_hz)
    step = np.repeat([0, PULSE_MV], [longest + 1, 2 * longest + delay + 1])
    for part in design.parts:
        if not part.highpass_hz:
            step = part.apply_steady_state(step)
    slope_mv_s = design.fs_hz * np.abs(np.diff(step[longest + delay :]))
    unsettled = np.flatnonzero(slope_mv_s > _MAX_SLOPE_MV_S / 10)
    return min(int(unsettled.max(initial=0)), longest)


def _impulse_checks(design: Linear) -> tuple[Check, Check]:
    offset_uv, slope_mv_s = pulse_offset_and_slope(design)

    def at_most(name: str, measured: float, unit: str, limit: float) -> Check:
        return Check(IEC_IMPULSE, name, measured, unit, f"≤ {limit:g} {unit}", measured <= limit)

    return (
        at_most("Offset after a 3 mV, 100 ms pulse", offset_uv, "µV", _MAX_OFFSET_UV),
        at_most("Slope after that pulse", slope_mv_s, "mV/s", _MAX_SLOPE_MV_S),
    )
