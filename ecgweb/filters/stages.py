"""The Butterworth high-pass and low-pass that may stand around any family's filter."""

from dataclasses import dataclass, replace

import numpy as np

from ecgweb.errors import InputError
from ecgweb.filters.butterworth import LowPassStage
from ecgweb.filters.cascade import AdaptiveCascade, in_series
from ecgweb.filters.design import Adaptive, Design
from ecgweb.filters.highpass import HighPass
from ecgweb.filters.linear import Fir, Iir, Linear
from ecgweb.settings.declaring import RATE, Group, Shortcut, Values, declare
from ecgweb.settings.kinds import Choice, Number

# Below this fraction of the rate, rounding to a double moves a cutoff by more than 0.05%.
_LOWEST_CUTOFF = 1e-7
_NEXT_TO_NOTHING = 0.05


def _fits(cutoff_hz: float, fs_hz: float) -> bool:
    # The margin keeps a cutoff from sitting so near Nyquist that a pole lands on it.
    return 2 * cutoff_hz * (1 + 1e-6) < fs_hz


def _preset(
    name: str, band_hz: tuple[float, float], highpass_order: int, lowpass_hz: float
) -> Shortcut:
    """Return the button for a band. Its low-pass lies above the band, so that the edge passes."""
    highpass_hz, top_hz = band_hz

    def lowpass_fits(present: Values) -> bool:
        return RATE not in present or _fits(lowpass_hz, present[RATE])

    def changes(present: Values) -> Values:
        return {
            "highpass": highpass_hz,
            "highpass_order": highpass_order,
            "lowpass": lowpass_hz if lowpass_fits(present) else None,
            "lowpass_order": None,
        }

    def note(present: Values) -> str:
        if lowpass_fits(present):
            return f"The low-pass is at {lowpass_hz:g} Hz, so that {top_hz:g} Hz loses under 3 dB."
        return (
            f"The {name.lower()} preset's {lowpass_hz:g} Hz low-pass was dropped: it needs a "
            f"sampling rate above {2 * lowpass_hz:g} Hz, and this record has {present[RATE]:g} Hz."
        )

    return Shortcut(f"{name}: {highpass_hz:g} to {top_hz:g} Hz", changes, note)


@dataclass(frozen=True)
class Stages(Group):
    """The settings of the high-pass and the low-pass. It is true if either is on."""

    highpass: float | None = declare(
        None,
        Number(0.01, 1000, "Hz", slider=True, slider_span=(0.01, 10)),
        "High-pass",
        "Removes the baseline wander below this cutoff (−3 dB, or −6 dB in zero phase); a high one "
        "shifts the ST segment.",
        blank="off",
        shortcuts=(
            # At 0.05 Hz only the first order passes the impulse check.
            _preset("Diagnostic", (0.05, 150), highpass_order=1, lowpass_hz=160),
            _preset("Monitor", (0.5, 40), highpass_order=2, lowpass_hz=42),
            Shortcut.to(
                "Both off", highpass=None, highpass_order=None, lowpass=None, lowpass_order=None
            ),
        ),
    )
    highpass_order: int = declare(
        2,
        Choice({order: str(order) for order in HighPass.orders}),
        "High-pass order",
        "A higher order removes more of the wander, and bends the ST segment more.",
    )
    lowpass: float | None = declare(
        None,
        Number(0.1, 500_000, "Hz", slider=True, slider_span=(10, 1000)),
        "Low-pass",
        "Removes the muscle noise above this cutoff (−3 dB, or −6 dB in zero phase); a low one "
        "shortens the R wave.",
        blank="off",
    )
    lowpass_order: int = declare(
        4,
        Choice({order: str(order) for order in LowPassStage.orders}),
        "Low-pass order",
        "A higher order falls more steeply, and delays and rings more.",
    )

    def __bool__(self) -> bool:
        return self.highpass is not None or self.lowpass is not None

    def in_use(self) -> dict[str, str]:
        """Return the cutoff and order of each stage that is on, as text."""
        written = self.written(defaults=True)
        return {name: text for name, text in written.items() if _stage_of(name) in written}

    def idle(self) -> list[str]:
        """Return the orders that were changed for a stage that is off."""
        return [name for name in self.written() if name not in self.in_use()]

    def around(self, design: Design, *, zero_phase: bool = False) -> Design:
        """Return the family's design between the stages, all run in the one direction."""
        if zero_phase and isinstance(design, Linear):
            design = in_series(*(replace(part, zero_phase=True) for part in design.parts))
        if not self:
            return design
        fs_hz = design.fs_hz
        self._require_band(fs_hz)
        before, after = [], []
        if self.highpass is not None:
            before = [HighPass.of(self.highpass, self.highpass_order, fs_hz, zero_phase=zero_phase)]
        if self.lowpass is not None:
            after = [
                LowPassStage.of(self.lowpass, self.lowpass_order, fs_hz, zero_phase=zero_phase)
            ]
        if isinstance(design, Adaptive):
            return AdaptiveCascade(
                fs_hz=fs_hz,
                adaptive=design,
                stages=in_series(*before, *after),
                notes=design.notes,
                highpass_hz=self.highpass,
            )
        assert isinstance(design, Linear)
        self._require_overlap(design)
        return in_series(
            *before, *(part for part in design.parts if not _is_identity(part)), *after
        )

    def _require_band(self, fs_hz: float) -> None:
        for name, cutoff_hz in (("highpass", self.highpass), ("lowpass", self.lowpass)):
            if cutoff_hz is None:
                continue
            stage = f"A {cutoff_hz:g} Hz {self.declared()[name].label.lower()}"
            if not _fits(cutoff_hz, fs_hz):
                raise InputError(
                    f"{stage} needs a sampling rate above {2 * cutoff_hz:g} Hz; this record has "
                    f"{fs_hz:g} Hz. Choose a cutoff below {fs_hz / 2:g} Hz, or turn it off.",
                    setting=name,
                )
            if cutoff_hz < _LOWEST_CUTOFF * fs_hz * (1 - 1e-9):
                raise InputError(
                    f"{stage} cannot be computed accurately at {fs_hz:g} Hz. Choose a cutoff of "
                    f"at least {_LOWEST_CUTOFF * fs_hz:g} Hz, or resample to a lower rate.",
                    setting=name,
                )
        if self.highpass and self.lowpass and self.highpass >= self.lowpass:
            raise InputError(
                f"A {self.highpass:g} Hz high-pass and a {self.lowpass:g} Hz low-pass leave no "
                f"band between them. Put the high-pass below {self.lowpass:g} Hz, or the low-pass "
                f"above {self.highpass:g} Hz.",
                setting="highpass",
            )

    def _require_overlap(self, design: Linear) -> None:
        """Refuse a high-pass that starts only where a low-pass family has stopped."""
        if self.highpass is None:
            return
        band_hz = np.geomspace(self.highpass, self.lowpass or design.fs_hz / 2, 8)
        if np.abs(design.forward_response(band_hz)).max() < _NEXT_TO_NOTHING:
            raise InputError(
                f"This filter passes next to nothing of what a {self.highpass:g} Hz high-pass "
                "leaves. Lower the high-pass, or widen the filter's pass band.",
                setting="highpass",
            )


def _is_identity(part: Iir | Fir) -> bool:
    return isinstance(part, Fir) and part.taps.tolist() == [1]


def _stage_of(name: str) -> str:
    return name.removesuffix("_order")
