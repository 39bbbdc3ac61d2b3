"""What the plots over frequency share: the axis, the band of the mains, and spectra."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ecgweb.analysis.measures import power_spectrum
from ecgweb.arrays import Floats, bridge_gaps
from ecgweb.experiment.result import Result
from ecgweb.filters import response
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear
from ecgweb.hum.mains import MAINS_TOLERANCE
from ecgweb.web.figures import style
from ecgweb.web.figures.style import Figure, Trace, axis, line, moving

GAIN_RANGE_DB = (-70, 6)
_ECG_BAND_HZ = 200
_HARMONICS_HZ = 400
_SPECTRUM_POINTS = 400
# Fine enough to show the wander of the baseline.
_LOG_STEP_HZ = 0.1


@dataclass(frozen=True)
class Band:
    """The span of a frequency axis. It is logarithmic if it starts above 0."""

    low_hz: float
    top_hz: float

    @classmethod
    def of(cls, design: Design) -> Self:
        """The ends move in steps, so that they hold still while a slider moves."""
        features = design.features_hz if isinstance(design, Linear) else ((_ECG_BAND_HZ / 2, 0),)
        highest_hz = max((center for center, _ in features), default=design.fs_hz)
        doublings = max(0, math.ceil(math.log2(1.1 * highest_hz / _ECG_BAND_HZ)))
        low_hz = 0 if not design.highpass_hz else 0.01 if design.highpass_hz > 0.025 else 0.001
        return cls(low_hz, float(min(_ECG_BAND_HZ * 2**doublings, design.fs_hz / 2)))

    def grid_hz(self, design: Linear) -> Floats:
        """Return where to sample a response, and a little beyond for whoever zooms out."""
        nyquist_hz = design.fs_hz / 2
        beyond_hz = np.geomspace(self.top_hz, nyquist_hz, 24 if self.top_hz < nyquist_hz else 0)
        within_hz = response.frequency_grid_hz(design, self.top_hz, log_from_hz=self.low_hz)
        return np.append(within_hz, beyond_hz)

    def place(self, frequency_hz: float) -> float:
        """Return a frequency as Plotly wants it in a range or an annotation."""
        return math.log10(frequency_hz) if self.low_hz else frequency_hz


def over_frequency(
    traces: list[Trace], result: Result, band: Band, yaxis: dict[str, Any]
) -> Figure:
    """Return traces on a frequency axis, with the mains shaded."""
    mains_hz = result.settings.method.mains
    words, side, anchor = ("mains →", -1, "right") if band.low_hz else ("← mains ±5%", 1, "left")
    beside = band.place(mains_hz * (1 + side * MAINS_TOLERANCE))
    label = style.caption(words, beside, 0.07, xref="x", xanchor=anchor, yanchor="bottom")
    shown = mains_hz < band.top_hz
    scale: dict[str, Any] = {"type": "log", "dtick": 1} if band.low_hz else {"type": "linear"}
    return style.figure(
        traces,
        xaxis=axis("Frequency (Hz)", (band.place(band.low_hz), band.place(band.top_hz)), **scale),
        yaxis=yaxis,
        shapes=[mains_band(mains_hz)] if shown else [],
        annotations=[label] if shown else [],
        uirevision=f"{band} {yaxis['title']['text']}",
        **style.tight(legend=len(traces) > 1),
    )


def spectrum_figure(result: Result) -> Figure:
    """Return the input with its interference, and the output, in dB below the input's peak."""
    usual = Band.of(result.design)
    band = Band(usual.low_hz, max(usual.top_hz, min(_HARMONICS_HZ, result.design.fs_hz / 2)))
    frequencies_hz, (before_db, after_db) = _spectra(result, band, result.input, result.aligned)
    traces = [
        line("Input", style.INPUT, width=1.3, **points(frequencies_hz, before_db, " dB")),
        moving(line("Filtered", style.OUTPUT, **points(frequencies_hz, after_db, " dB"))),
    ]
    return over_frequency(traces, result, band, axis("Power (dB)", (-90, 6)))


def spectrum_area(result: Result, band: Band, **more: Any) -> Trace:
    """Return the input's spectrum, to lie behind a gain."""
    frequencies_hz, (power_db,) = _spectra(result, band, result.input)
    floor_db = [2 * GAIN_RANGE_DB[0]]
    # The outline starts and ends below the axis, so that the fill lies under the curve.
    return line(
        "Spectrum",
        style.REFERENCE,
        width=0.8,
        x=np.concatenate([frequencies_hz[:1], frequencies_hz, frequencies_hz[-1:]]).round(2),
        y=np.concatenate([floor_db, power_db, floor_db]).round(1),
        fill="toself",
        fillcolor=style.SHADE,
        hoverinfo="skip",
        **more,
    )


def mains_band(mains_hz: float, xref: str = "x", yref: str = "y") -> dict[str, Any]:
    """Return the shaded band in which the mains may lie."""
    stray_hz = MAINS_TOLERANCE * mains_hz
    return style.band(mains_hz - stray_hz, mains_hz + stray_hz, xref, yref)


def points(frequencies_hz: Floats, values: Floats, unit: str) -> dict[str, Any]:
    """Return a trace's points over frequency, rounded for sending."""
    return {
        "x": frequencies_hz.round(5 if 0 < frequencies_hz[0] < 1 else 3),
        "y": values.round(2),
        "hovertemplate": f"%{{x:.4~g}} Hz, %{{y:.2f}}{unit}",
    }


def _spectra(result: Result, band: Band, *signals: Floats) -> tuple[Floats, Floats]:
    """Return the signals' spectra against the first one's peak, thinned without losing a line."""
    reference = result.reference
    if not band.low_hz and len(signals) == 1 and signals[0] is reference.signal:
        frequencies_hz, power_db = reference.spectrum[0], reference.spectrum[1][np.newaxis]
    else:
        rows = np.stack([bridge_gaps(signal)[reference.scored] for signal in signals])
        step_hz = _LOG_STEP_HZ if band.low_hz else 1
        frequencies_hz, power_db = power_spectrum(rows, reference.fs_hz, step_hz)
    first = 1 if band.low_hz else 0
    spaced = np.geomspace if band.low_hz else np.linspace
    within_hz = spaced(frequencies_hz[first], band.top_hz, _SPECTRUM_POINTS)
    edges_hz = np.append(within_hz, np.linspace(band.top_hz, frequencies_hz[-1], 40))
    starts = np.unique(np.searchsorted(frequencies_hz[:-1], edges_hz))
    highest_db = np.maximum.reduceat(power_db, starts, axis=1)
    return frequencies_hz[starts], highest_db - highest_db[0].max()
