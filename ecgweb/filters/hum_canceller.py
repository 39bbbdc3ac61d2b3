"""The real-time hum canceller as a family. Its numerics are in `hum/canceller/`."""

from dataclasses import dataclass

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.design import CausalAdaptive, Curve, Family, Sketch
from ecgweb.hum.canceller.frames import Framing, plan_frames
from ecgweb.hum.canceller.lead import LeadCanceller, trace_canceller
from ecgweb.hum.limits import require_trackable

_POINTS = 300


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
                "Size",
                "Time (s)",
                f"Amplitude ({unit})",
                (Curve("Tracked size", time_s, trace.amplitude),),
                y_range=(0, 1.2 * float(trace.amplitude.max(initial=0)) or 1),
            ),
            Sketch(
                "Lock",
                "Time (s)",
                "Subtracted (%)",
                (Curve("Share of the tracked hum that is subtracted", time_s, 100 * trace.lock),),
                y_range=(-5, 105),
            ),
        )


@dataclass(frozen=True)
class HumCanceller(Family):
    name = "hum-canceller"
    label = "Hum canceller (live)"

    def design(self, fs_hz: float, mains_hz: float) -> Canceller:
        require_trackable(fs_hz, mains_hz)
        framing = plan_frames(fs_hz, mains_hz)
        lines = ", ".join(f"{k * mains_hz:g}" for k in framing.harmonics)
        return Canceller(
            fs_hz=fs_hz,
            framing=framing,
            facts=(
                ("Type", "Predicts the hum from earlier samples, and subtracts it"),
                ("Seeks", f"{lines} Hz, with the mains up to 5% off"),
                ("Runs", f"forward (causal) with no delay, at {fs_hz:g} Hz"),
                ("Rejection", "is measured by injecting a hum, as it has no fixed response"),
            ),
        )
