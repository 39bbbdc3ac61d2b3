"""One Butterworth stage: a high-pass or a low-pass that can be made again at another order."""

from dataclasses import dataclass
from typing import ClassVar, Self

from scipy import signal as dsp

from ecgweb.filters.design import Fact
from ecgweb.filters.linear import Iir


@dataclass(frozen=True, kw_only=True, eq=False)
class Stage(Iir):
    """What the high-pass and the low-pass share."""

    # The name of its cutoff's setting, which is also SciPy's name for the type.
    setting: ClassVar[str]
    label: ClassVar[str]
    orders: ClassVar[tuple[int, ...]]

    cutoff_hz: float

    @classmethod
    def of(cls, cutoff_hz: float, order: int, fs_hz: float, *, zero_phase: bool) -> Self:
        return cls(
            fs_hz=fs_hz,
            zero_phase=zero_phase,
            sos=dsp.butter(order, cutoff_hz, cls.setting, fs=fs_hz, output="sos"),
            cutoff_hz=cutoff_hz,
            highpass_hz=cutoff_hz if cls.setting == "highpass" else None,
            features_hz=((cutoff_hz, cutoff_hz),),
            facts=(
                (cls.label, f"Butterworth, order {order}, {_fall(zero_phase)} at {cutoff_hz:g} Hz"),
            ),
        )

    def at_order(self, order: int) -> Self:
        return self.of(self.cutoff_hz, order, self.fs_hz, zero_phase=self.zero_phase)

    def fact_once_rounded(self, cutoffs: str) -> Fact:
        """Return its line of the report, given in words where the rounded gain is −3 dB."""
        built = f"Order {self.order}, {_fall(self.zero_phase)} {cutoffs} once rounded"
        return self.label, f"{built} (designed as a Butterworth at {self.cutoff_hz:g} Hz)"


class LowPassStage(Stage):
    setting = "lowpass"
    label = "Low-pass"
    orders = (1, 2, 4, 8)


def _fall(zero_phase: bool) -> str:
    return "−6 dB, both passes together," if zero_phase else "−3 dB"
