"""The real-time hum canceller as a family. Its numerics are in `hum/canceller/`."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.design import CausalAdaptive, Curve, Family, Sketch
from ecgweb.hum.canceller.frames import Framing, plan_frames
from ecgweb.hum.canceller.lead import LeadCanceller, trace_canceller
from ecgweb.hum.limits import require_trackable

_POINTS = 300
# Below this, a frame long enough to fit no longer fits between a mouse's beats.
_LOWEST_RATE_HZ = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Canceller(CausalAdaptive):
    """Predicts the hum from earlier samples, and subtracts it."""

    framing: Framing

    def start(self) -> LeadCanceller:
        return LeadCanceller(self.framing)

    def sketch_on(self, signal: Floats, start_s: float, unit: str) -> tuple[Sketch, ...]:
        trace = trace_canceller(signal, self.framing, _POINTS)
        time_s = start_s + trace.time_s
        found_hz = trace.frequency_hz[~np.isnan(trace.frequency_hz)]
        middle_hz = float(np.median(found_hz)) if found_hz.size else self.framing.mains_hz
        reach_hz = 1.2 * float(np.abs(found_hz - middle_hz).max(initial=0.4))
        name = "Tracked frequency" if found_hz.size else "No hum was found"
        return (
            Sketch(
                "Frequency",
                "Time (s)",
                "Frequency (Hz)",
                (Curve(name, time_s, trace.frequency_hz),),
                y_range=(middle_hz - reach_hz, middle_hz + reach_hz),
            ),
            Sketch(
                "Size and lock",
                "Time (s)",
                f"Amplitude ({unit})",
                (
                    Curve("Tracked size", time_s, trace.amplitude),
                    Curve("Subtracted, once locked", time_s, trace.lock * trace.amplitude),
                ),
                y_range=(0, 1.2 * float(trace.amplitude.max(initial=0)) or 1),
            ),
        )


@dataclass(frozen=True)
class HumCanceller(Family):
    name = "hum-canceller"
    label = "Hum canceller (live)"

    def design(self, fs_hz: float, mains_hz: float) -> Canceller:
        require_trackable(fs_hz, mains_hz)
        framing = plan_frames(fs_hz, mains_hz)
        lines = ", ".join(
            f"{k * mains_hz:g}"
            for k, (low_hz, high_hz) in zip(framing.harmonics, framing.blind_bands_hz, strict=True)
            if not low_hz < 0 < high_hz
        )
        too_slow = (
            f"Below {_LOWEST_RATE_HZ} Hz the canceller has few samples to tell the heart from the "
            "hum, and may take part of a fast heart's ECG. Record at a higher rate if you can."
        )
        return Canceller(
            fs_hz=fs_hz,
            framing=framing,
            notes=(too_slow,) if fs_hz < _LOWEST_RATE_HZ else (),
            facts=(
                ("Type", "Predicts the hum from earlier samples, and subtracts it"),
                ("Seeks", f"{lines} Hz, with the mains up to 5% off"),
                ("Locks", "within about 2 s, once it has seen a heartbeat on top of the tone"),
                ("Runs", f"forward (causal) with no delay, at {fs_hz:g} Hz"),
                ("Rejection", "is measured by injecting a hum, as it has no fixed response"),
            ),
        )
