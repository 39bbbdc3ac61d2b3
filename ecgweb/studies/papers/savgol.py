"""Fernandes, Colletta and Ferreira (2016): Savitzky-Golay smoothing as a hum filter."""

import numpy as np

from ecgweb.analysis.standards import relative_gain_percent
from ecgweb.experiment.reference import Loader
from ecgweb.filters.linear import Linear
from ecgweb.filters.savgol import SavitzkyGolay, noise_gain
from ecgweb.formatting import epsilon, percent
from ecgweb.studies.papers import bench
from ecgweb.studies.papers.findings import Findings, Paper, Plot, Row, Table, Trace, Written

PAPER = Paper(
    key="savgol",
    title="Savitzky-Golay as a hum filter",
    citation="B. A. Fernandes, G. D. Colletta and L. H. C. Ferreira, “Utilização do filtro de "
    "Savitzky-Golay no cancelamento de interferências de 60-Hz em sinais de eletrocardiograma”, "
    "XXI Congresso Brasileiro de Automática, 2016, pp. 208–212.",
    summary="SG(k, n) smooths by fitting a polynomial of degree k to every n samples, and its gain "
    "falls to zero at certain frequencies. The authors choose the sampling rate that puts the "
    "first of these nulls on 60 Hz. The result is a hum filter of a few integers, fit for a "
    "microcontroller.",
    caveat="The null is narrow, so a mains that strays gets through; and a pass band of about "
    "40 Hz is too narrow for a rat.",
)

FS_HZ = 192
# (degree, window): the noise gain in percent, and the rate for a 60 Hz null.
PUBLISHED = {
    (1, 7): (37.80, None),
    (3, 7): (57.74, None),
    (5, 11): (57.74, 259),
    (7, 11): (68.99, 192),
}
# From the end tap to the centre, then the divisor.
PUBLISHED_INTEGERS = {
    (5, 11): (18, -45, -10, 60, 120, 143, 429),
    (7, 11): (-28, 161, -308, 28, 784, 1157, 2431),
}
_PASSBAND_TEST_HZ = (0.67, 40)
_SETTINGS = {"record": "mitdb-100", "filter": "savgol", "resample": FS_HZ, "preprocess": "none"}


def recompute(load: Loader) -> Findings:
    """Return the paper's gains, rates and taps beside ours, with trials on a record with hum."""
    design = bench.linear_design(FS_HZ, filter="savgol")
    on_null, off_null = (
        bench.run_experiment(load, **_SETTINGS, hum=50, hum_offset=offset_hz)
        for offset_hz in (0, -3)
    )
    return Findings(
        tables=(_smoothers_table(), _passband_table(load, design), _integers_table()),
        plots=(
            _gains_plot(),
            _passband_plot(design),
            *(
                bench.before_and_after(
                    result,
                    title,
                    f"SG(7, 11) on MIT-BIH 100 at 192 Hz leaves "
                    f"{percent(result.interference_left)} of the hum, "
                    f"and ε is {epsilon(result.residual_energy)}.",
                )
                for result, title in (
                    (on_null, "Hum at 60 Hz"),
                    (off_null, "Hum at 57 Hz (not in the paper)"),
                )
            ),
        ),
    )


def _name(degree: int, window: int) -> str:
    return f"SG({degree}, {window})"


def _with_null_on_60_hz(degree: int, window: int) -> Written:
    """Return link settings for this smoother, at the rate that puts its null on 60 Hz."""
    rate_hz = round(SavitzkyGolay(degree, window).rate_for_null_hz(60), 2)
    return bench.link_settings(
        **_SETTINGS | {"degree": degree, "window": window, "resample": rate_hz}
    )


def _smoothers_table() -> Table:
    smoothers = [SavitzkyGolay(*shape) for shape in PUBLISHED]
    gains = tuple(100 * noise_gain(one.design(FS_HZ, 60).taps) for one in smoothers)
    rates_hz = tuple(one.rate_for_null_hz(60) for one in smoothers)
    links = tuple(_with_null_on_60_hz(*shape) for shape in PUBLISHED)
    published_gains, published_rates_hz = zip(*PUBLISHED.values(), strict=True)
    return Table(
        "Four smoothers",
        tuple(_name(*shape) for shape in PUBLISHED),
        (
            Row("published", "Noise gain (%)", published_gains, ".2f"),
            Row("computed", "Noise gain (%)", gains, ".2f", links),
            Row("published", "Rate for a 60 Hz null (Hz)", published_rates_hz, ".0f"),
            Row("computed", "Rate for a 60 Hz null (Hz)", rates_hz, ".2f", links),
        ),
    )


def _integers_table() -> Table:
    rows = []
    for shape, published in PUBLISHED_INTEGERS.items():
        integers = SavitzkyGolay(*shape).integer_taps()
        rows += [
            Row("published", _name(*shape), published, ".0f"),
            Row("computed", _name(*shape), (*integers.numerators[:6], integers.divisor), ".0f"),
        ]
    return Table("Integer taps", ("±5", "±4", "±3", "±2", "±1", "Centre", "Divisor"), tuple(rows))


def _passband_table(load: Loader, design: Linear) -> Table:
    """Compare SG(7, 11)'s pass-band gains and delay with the published ones."""
    delay = bench.run_experiment(load, **_SETTINGS, delay="xcorr").delay_ms / 1000 * FS_HZ
    gains = (relative_gain_percent(design, hz) for hz in _PASSBAND_TEST_HZ)
    return Table(
        "SG(7, 11) at 192 Hz",
        ("0.67 Hz (%)", "40 Hz (%)", "Delay (samples)"),
        (
            Row("published", "SG(7, 11)", (100, 84.61, 5), "g"),
            Row("computed", "SG(7, 11)", (*gains, delay), ".2f"),
        ),
        "In a test modelled on IEC 60601-2-27, each sine must come out at 71 to 110% of one at "
        "5 Hz. The delay is found by cross-correlation.",
    )


def _gains_plot() -> Plot:
    traces = []
    for colour, shape in enumerate(reversed(PUBLISHED)):
        smoother = SavitzkyGolay(*shape)
        design = smoother.design(smoother.rate_for_null_hz(60), 60)
        frequencies_hz = np.linspace(0, FS_HZ / 2, 193)
        gain = np.abs(design.response(frequencies_hz))
        traces.append(Trace(_name(*shape), frequencies_hz, gain, colour))
    return Plot(
        title="Each smoother at the rate that nulls 60 Hz",
        caption="Over the same window, a higher degree keeps more of the ECG and of the noise.",
        x_label="Frequency (Hz)",
        y_label="Gain",
        traces=tuple(traces),
        links={f"Open {_name(*shape)}": _with_null_on_60_hz(*shape) for shape in PUBLISHED},
    )


def _passband_plot(design: Linear) -> Plot:
    frequencies_hz = np.linspace(0, 60, 121)
    gains = np.array([relative_gain_percent(design, hz) for hz in frequencies_hz])
    limits_hz = np.array([*_PASSBAND_TEST_HZ, np.nan, *_PASSBAND_TEST_HZ])
    return Plot(
        title="The test of the pass band",
        caption="SG(7, 11) at 192 Hz, between the limits modelled on IEC 60601-2-27.",
        x_label="Frequency (Hz)",
        y_label="Against 5 Hz (%)",
        traces=(
            Trace("Computed", frequencies_hz, gains, "output"),
            Trace(
                "Published", np.array(_PASSBAND_TEST_HZ), np.array([100, 84.61]), "output", "dots"
            ),
            Trace("Limits", limits_hz, np.array([71, 71, np.nan, 110, 110]), "reference", "dashed"),
        ),
        links={"Open in Explore": bench.link_settings(**_SETTINGS)},
    )
