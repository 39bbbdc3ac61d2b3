"""Tibamoso Pedraza (2007): IIR low-passes whose cutoff follows the sampling rate."""

from typing import Any

import numpy as np
from scipy import signal as dsp

from ecgweb.experiment.reference import Loader
from ecgweb.filters.lowpass import Butterworth, Chebyshev, Elliptic
from ecgweb.filters.response import gain_db
from ecgweb.formatting import epsilon, percent
from ecgweb.studies.papers import bench
from ecgweb.studies.papers.findings import Claim, Findings, Paper, Plot, Row, Table, Trace

PAPER = Paper(
    key="lowpass",
    title="Low-passes that follow the sampling rate",
    citation="G. Tibamoso Pedraza, “Reducción de interferencias en señales ECG mediante filtros "
    "digitales IIR”, 2007.",
    summary="The paper sets a low-pass's edges from the sampling rate, and finds the least order "
    "of Butterworth, Chebyshev and elliptic filter that gives 0.1 dB of ripple and 40 dB of "
    "attenuation. It then adds interference to MIT-BIH record 100. What sampling has already "
    "folded into the ECG's band, no digital filter can remove.",
    caveat="The orders at 750 Hz and above are published for edges at 150 and 200 Hz, not for "
    "those of the paper's own rule. Each is recomputed at its published edges.",
)

FS_HZ = 360
# Each rate's pass-band and stop-band edges.
EDGES_HZ = {360: (108, 144), 500: (150, 200), 750: (150, 200), 1000: (150, 200), 1500: (150, 200)}
PUBLISHED_ORDERS = {
    Butterworth: (9, 9, 16, 19, 21),
    Chebyshev: (5, 5, 8, 9, 9),
    Elliptic: (4, 4, 5, 5, 6),
}
PUBLISHED_CUTOFFS = (0.66, 0.6, 0.6)
PUBLISHED_B = (0.22876, 0.79321, 1.13821, 0.79321, 0.22876)
PUBLISHED_A = (1, 0.911861, 0.981075, 0.232546, 0.093506)
_NAMES = {family: family.label.removesuffix(" low-pass") for family in PUBLISHED_ORDERS}
_SETTINGS: dict[str, Any] = {"record": "mitdb-100", "duration": 60, "preprocess": "none"}
# For each claim: its wording, the interference, and the range of the share left that confirms it.
_EXPERIMENTS = {
    "A 150 Hz tone": ("is removed", {"tone": 20, "tone_frequency": 150}, (0, 0.01)),
    "A 700 Hz tone": ("aliases to 20 Hz and passes", {"tone": 20, "tone_frequency": 700}, (0.9, 1)),
    "Uniform noise": ("is partly removed", {"noise": 20}, (0.1, 0.9)),
}


def recompute(load: Loader) -> Findings:
    """Return the paper's orders and coefficients beside ours, and test its three claims."""
    claims, plots = [], []
    for subject, (outcome, interference, (least, most)) in _EXPERIMENTS.items():
        results = [
            bench.run_experiment(load, **_SETTINGS, filter=family.name, **interference)
            for family in PUBLISHED_ORDERS
        ]
        left = [result.interference_left for result in results]
        listed = ", ".join(
            f"{name} {percent(share)}" for name, share in zip(_NAMES.values(), left, strict=True)
        )
        # Rounded, since a pass band's gain of 1 is met only to rounding.
        holds = all(least <= round(share, 4) <= most for share in left)
        evidence = f"Left of it, in rms: {listed}. We ask for {least:.0%} to {most:.0%}."
        claims.append(Claim(f"{subject} {outcome}.", holds, evidence))
        caption = (
            f"At 20% of the ECG's peak-to-peak. The elliptic filter leaves {percent(left[-1])} "
            f"of it, and ε is {epsilon(results[-1].residual_energy)}."
        )
        plots.append(bench.before_and_after(results[-1], f"{subject} on MIT-BIH 100", caption))
    return Findings(
        tables=(_orders_table(), _coefficients_table(), _cutoffs_table()),
        plots=(*plots, _aliasing_plot()),
        claims=tuple(claims),
    )


def _orders_table() -> Table:
    rows = []
    for family, published in PUBLISHED_ORDERS.items():
        cells = {
            fs_hz: {"filter": family.name, "passband": pass_hz, "stopband": stop_hz}
            for fs_hz, (pass_hz, stop_hz) in EDGES_HZ.items()
        }
        orders = tuple(bench.linear_design(fs_hz, **cell).order for fs_hz, cell in cells.items())
        links = tuple(
            bench.link_settings(**_SETTINGS, resample=fs_hz, **cell)
            for fs_hz, cell in cells.items()
        )
        rows += [
            Row("published", _NAMES[family], published, ".0f"),
            Row("computed", _NAMES[family], orders, ".0f", links),
        ]
    return Table(
        "The least order at each sampling rate",
        tuple(f"{fs_hz} Hz" for fs_hz in EDGES_HZ),
        tuple(rows),
        "The edges are 108 and 144 Hz at 360 Hz, and otherwise 150 and 200 Hz.",
    )


def _cutoffs_table() -> Table:
    cutoffs = tuple(2 * family().least_order(FS_HZ)[1] / FS_HZ for family in PUBLISHED_ORDERS)
    return Table(
        "The cutoff at 360 Hz",
        tuple(_NAMES.values()),
        (
            Row("published", "Share of Nyquist", PUBLISHED_CUTOFFS, "g"),
            Row("computed", "Share of Nyquist", cutoffs, ".3f"),
        ),
    )


def _coefficients_table() -> Table:
    b, a = dsp.sos2tf(Elliptic().design(FS_HZ, 60).sos)
    return Table(
        "The elliptic filter's coefficients at 360 Hz",
        ("1", "z⁻¹", "z⁻²", "z⁻³", "z⁻⁴"),
        (
            Row("published", "Numerator b", PUBLISHED_B, ".5f"),
            Row("computed", "Numerator b", tuple(b.tolist()), ".5f"),
            Row("published", "Denominator a", PUBLISHED_A, ".6f"),
            Row("computed", "Denominator a", tuple(a.tolist()), ".6f"),
        ),
    )


def _aliasing_plot() -> Plot:
    """Plot the response beyond Nyquist, to show why the 700 Hz tone passes."""
    design = Elliptic().design(FS_HZ, 60)
    frequencies_hz, tones_hz = np.linspace(0, 3 * FS_HZ, 1081), np.array([150.0, 700.0])
    return Plot(
        title="Why 700 Hz passes",
        caption="The elliptic filter's response repeats every 360 Hz. The 150 Hz tone falls in a "
        "stop band, and the 700 Hz tone in a copy of the pass band.",
        x_label="Frequency before sampling (Hz)",
        y_label="Gain (dB)",
        traces=(
            Trace("Gain", frequencies_hz, gain_db(design, frequencies_hz).clip(-70), "output"),
            Trace("The two tones", tones_hz, gain_db(design, tones_hz), "input", "dots"),
        ),
        links={
            "Open in Explore": bench.link_settings(
                **_SETTINGS, filter=Elliptic.name, tone=20, tone_frequency=700
            )
        },
    )
