"""Minimum-order IIR low-passes, with edges set by the sampling rate (Tibamoso Pedraza, 2007)."""

from dataclasses import dataclass
from typing import ClassVar

from scipy import signal as dsp

from ecgweb.errors import InputError
from ecgweb.filters.design import Family, made_for
from ecgweb.filters.linear import Iir
from ecgweb.settings.declaring import declare
from ecgweb.settings.kinds import Number

MAX_ORDER = 48
# The highest sampling rate that the paper's rule covers.
_RULE_ENDS_HZ = 1200
_ORDER_ESTIMATORS = {"butter": dsp.buttord, "cheby1": dsp.cheb1ord, "ellip": dsp.ellipord}


def rule_edges_hz(fs_hz: float) -> tuple[float, float]:
    """Return the paper's pass-band and stop-band edges for a sampling rate."""
    if fs_hz <= 500:
        return 3 * fs_hz / 10, 4 * fs_hz / 10
    if fs_hz <= 1000:
        return 2 * fs_hz / 10 + 50, 3 * fs_hz / 10 + 50
    return 250.0, 350.0


@dataclass(frozen=True)
class LowPass(Family):
    """The settings and design that the Butterworth, Chebyshev and elliptic low-passes share."""

    # SciPy's name for the analogue prototype.
    prototype: ClassVar[str]

    passband: float | None = declare(
        None,
        Number(0.5, 500_000, "Hz"),
        "Pass-band edge",
        "Up to this frequency the gain stays within the ripple.",
        blank="by the paper's rule",
    )
    stopband: float | None = declare(
        None,
        Number(0.5, 500_000, "Hz"),
        "Stop-band edge",
        "From this frequency on, the gain is down by the full attenuation.",
        blank="by the paper's rule",
        shortcuts=(
            made_for(
                "Made for: a human at 360 Hz, with a tone",
                record="mitdb-100",
                tone=20,
                tone_frequency=None,
            ),
        ),
    )
    ripple: float = declare(
        0.1,
        Number(0.001, 6, "dB"),
        "Ripple",
        "The most that the gain may fall within the pass band.",
        rare=True,
    )
    attenuation: float = declare(
        40.0,
        Number(10, 150, "dB"),
        "Attenuation",
        "The least that the gain must fall within the stop band.",
        rare=True,
    )

    def least_order(self, fs_hz: float) -> tuple[int, float]:
        """Return the minimum order that meets the specification, and its cutoff in Hz."""
        estimate = _ORDER_ESTIMATORS[self.prototype]
        order, cutoff_hz = estimate(*self._edges_hz(fs_hz), self.ripple, self.attenuation, fs=fs_hz)
        return int(order), float(cutoff_hz)

    def design(self, fs_hz: float, mains_hz: float) -> Iir:
        pass_hz, stop_hz = self._edges_hz(fs_hz)
        order, cutoff_hz = self.least_order(fs_hz)
        if order > MAX_ORDER:
            raise InputError(
                f"Falling {self.attenuation:g} dB between {pass_hz:g} and {stop_hz:g} Hz takes "
                f"order {order}; the limit is {MAX_ORDER}. Move the edges apart, or ask for less.",
                setting="stopband",
            )
        sos = dsp.iirfilter(
            order,
            cutoff_hz,
            rp=self.ripple,
            rs=self.attenuation,
            btype="lowpass",
            ftype=self.prototype,
            output="sos",
            fs=fs_hz,
        )
        notes = []
        if fs_hz > _RULE_ENDS_HZ and None in (self.passband, self.stopband):
            notes.append(
                f"The paper's rule ends at {_RULE_ENDS_HZ} Hz; "
                f"its last edges serve at {fs_hz:g} Hz."
            )
        return Iir(
            fs_hz=fs_hz,
            sos=sos,
            features_hz=((stop_hz, stop_hz - pass_hz),),
            notes=tuple(notes),
            facts=(
                ("Type", f"{self.label}, order {order}: the least that will do"),
                ("Pass band", f"to {pass_hz:g} Hz, within {self.ripple:g} dB"),
                ("Stop band", f"from {stop_hz:g} Hz, down {self.attenuation:g} dB"),
                ("Cutoff", f"{cutoff_hz:.4g} Hz, {2 * cutoff_hz / fs_hz:.2f} of Nyquist"),
            ),
        )

    def _edges_hz(self, fs_hz: float) -> tuple[float, float]:
        """Return the validated pass-band and stop-band edges, by the paper's rule if not set."""
        rule_pass_hz, rule_stop_hz = rule_edges_hz(fs_hz)
        pass_hz, stop_hz = self.passband or rule_pass_hz, self.stopband or rule_stop_hz
        for setting, edge_hz in (("passband", pass_hz), ("stopband", stop_hz)):
            if edge_hz >= fs_hz / 2:
                raise InputError(
                    f"An edge at {edge_hz:g} Hz needs a sampling rate above {2 * edge_hz:g} Hz; "
                    f"this record has {fs_hz:g} Hz. Choose an edge below {fs_hz / 2:g} Hz.",
                    setting=setting,
                )
        if stop_hz <= pass_hz * (1 + 1e-6):
            raise InputError(
                f"The stop band starts at {stop_hz:g} Hz, but the pass band reaches {pass_hz:g} "
                "Hz. Put the stop-band edge above the pass-band edge.",
                setting="stopband",
            )
        return pass_hz, stop_hz


@dataclass(frozen=True)
class Butterworth(LowPass):
    name = "butter-lowpass"
    label = "Butterworth low-pass"
    prototype = "butter"


@dataclass(frozen=True)
class Chebyshev(LowPass):
    name = "cheby-lowpass"
    label = "Chebyshev low-pass"
    prototype = "cheby1"


@dataclass(frozen=True)
class Elliptic(LowPass):
    name = "ellip-lowpass"
    label = "Elliptic low-pass"
    prototype = "ellip"
