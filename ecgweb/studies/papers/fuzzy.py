"""Villa, Reyna and Villa (2004): a fuzzy fit of 3 or 5 taps."""

from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.experiment.reference import Loader
from ecgweb.filters import fuzzy
from ecgweb.filters.design import Sketch
from ecgweb.filters.fuzzy import PAPER_FS_HZ, PUBLISHED, gain_error, unit_gain, windowed_sinc
from ecgweb.formatting import percent
from ecgweb.studies.papers import bench
from ecgweb.studies.papers.findings import Findings, Paper, Plot, Row, Table, Trace

PAPER = Paper(
    key="fuzzy",
    title="A fuzzy low-pass of 3 or 5 taps",
    citation="Villa AC, Reyna CMA and Villa AR, “Fuzzy Approximation of High Order "
    "Filters from Low Order Filters Applied to ECG Signals”, Revista Mexicana de Ingeniería "
    "Biomédica XXV(1), March 2004, pp. 25–33, in Spanish.",
    summary="To filter 24-hour Holter records at 250 Hz with the least arithmetic, the paper "
    "imitates a 21-tap low-pass with 3 or 5 taps. Two or three fuzzy rules describe the long "
    "filter's shape, and their centroids, fitted by least squares, become the taps.",
    caveat="The paper's memberships were in figures that our copy lacks. Ours are plain triangles, "
    "not tuned to match, so the taps fitted here differ from the published ones.",
)

# The cutoff in Hz, the number of taps, and the published factor d that brings their sum to 1.
DESIGNS = {
    "QRS-D3": (37, 3, 2.3),
    "QRS-D5": (37, 5, 1.5),
    "PT-D3": (10, 3, 6.6),
    "PT-D5": (10, 5, None),
}
# By cutoff in Hz: the centre tap, its neighbour, and the lowest tap.
_PUBLISHED_PROTOTYPES = {37: (0.2960, 0.2500, -0.0363), 10: (0.0800, 0.0776, None)}
_SETTINGS: dict[str, Any] = {
    "record": "mitdb-100",
    "resample": PAPER_FS_HZ,
    "preprocess": "none",
    "filter": "fuzzy",
}


def recompute(load: Loader) -> Findings:
    """Return the paper's prototypes and taps beside ours, with plots of the method."""
    return Findings(
        tables=(_taps_table(), _errors_table(), _prototypes_table()),
        plots=(*_method_plots(), _gain_plot("QRS-D3"), _gain_plot("QRS-D5"), *_ecg_plots(load)),
    )


def _published_taps(name: str) -> Floats | None:
    return np.array(PUBLISHED[name.lower()].taps) if name.lower() in PUBLISHED else None


def _from_centre(taps: Floats) -> tuple[float | None, ...]:
    """Return the taps at offsets 0, 1 and 2 from the centre, with None for one that is absent."""
    return (*taps[taps.size // 2 :].tolist(), None)[:3]


def _prototypes_table() -> Table:
    rows = []
    for cutoff_hz, published in _PUBLISHED_PROTOTYPES.items():
        taps = windowed_sinc(cutoff_hz / PAPER_FS_HZ).tolist()
        rows += [
            Row("published", f"{cutoff_hz} Hz", published, ".4f"),
            Row("computed", f"{cutoff_hz} Hz", (taps[10], taps[11], min(taps)), ".4f"),
        ]
    return Table("The 21-tap prototypes", ("Centre", "±1", "Lowest"), tuple(rows))


def _taps_table() -> Table:
    rows = []
    for name, (cutoff_hz, n_taps, factor) in DESIGNS.items():
        if (printed := _published_taps(name)) is not None:
            rows.append(Row("published", name, (*_from_centre(printed), factor), ".4g"))
        centroids = fuzzy.fit_centroids(cutoff_hz / PAPER_FS_HZ, n_taps)
        taps = np.concatenate([centroids[:0:-1], centroids])
        rows.append(Row("computed", name, (*_from_centre(taps), 1 / float(taps.sum())), ".4f"))
    return Table(
        "The taps, before scaling",
        ("Centre", "±1", "±2", "Factor d"),
        tuple(rows),
        "Multiplied by d, the taps sum to 1. The published PT-D5 is lost from our copy.",
    )


def _errors_table() -> Table:
    """Compare the gain errors of the published taps, our fit and a plain windowed sinc."""
    columns = []
    for name, (cutoff_hz, n_taps, _) in DESIGNS.items():
        cutoff, printed = cutoff_hz / PAPER_FS_HZ, _published_taps(name)
        fit = fuzzy.fit_taps(cutoff, n_taps)
        columns.append(
            (
                None if printed is None else float(np.abs(fit - unit_gain(printed)).max()),
                None if printed is None else gain_error(printed, cutoff),
                gain_error(fit, cutoff),
                gain_error(windowed_sinc(cutoff, n_taps), cutoff),
            )
        )
    labels = (
        "Largest tap difference",
        "Gain error: paper's taps",
        "Gain error: fit made here",
        "Gain error: plain sinc",
    )
    rows = zip(labels, zip(*columns, strict=True), strict=True)
    return Table(
        "What the method buys",
        tuple(DESIGNS),
        tuple(Row("computed", label, values, ".3f") for label, values in rows),
        "All at unit gain. The difference is between our taps and the paper's. The error is the "
        "rms distance from the prototype's gain; the plain windowed sinc has as few taps.",
    )


def _fit_settings(name: str) -> dict[str, Any]:
    """Return the settings with which we fit one of `DESIGNS`."""
    return _SETTINGS | {"cutoff": DESIGNS[name][0], "taps": DESIGNS[name][1]}


def _sketches(**values: Any) -> tuple[Sketch, ...]:
    return bench.linear_design(PAPER_FS_HZ, **values).sketch()


def _method_plots() -> list[Plot]:
    """Return plots of the memberships, and of the fit to the prototype."""
    words = (
        ("Three rules", "Our memberships for QRS-D5, over the prototype's main lobe."),
        ("The fit to the prototype", "The rules' centroids are chosen to follow the dots."),
    )
    sketches = _sketches(**_fit_settings("QRS-D5"))[:2]
    return [
        Plot(
            title=title,
            caption=caption,
            x_label=sketch.x_label,
            y_label=sketch.y_label,
            traces=tuple(
                Trace(curve.name, curve.x, curve.y, colour, curve.style)
                for colour, curve in enumerate(sketch.curves)
            ),
            links={"Open in Explore": bench.link_settings(**_fit_settings("QRS-D5"))},
        )
        for (title, caption), sketch in zip(words, sketches, strict=True)
    ]


def _gain_plot(name: str) -> Plot:
    preset = _SETTINGS | {"preset": name.lower()}
    fit, prototype, plain = _sketches(**_fit_settings(name))[-1].curves
    published = _sketches(**preset)[-1].curves[0]
    return Plot(
        title=f"{name} against its prototype",
        caption=f"{DESIGNS[name][1]} taps cannot fall as steeply as 21, however they are chosen.",
        x_label="Frequency (Hz)",
        y_label="Gain",
        traces=(
            Trace("Prototype", prototype.x, prototype.y, "reference"),
            Trace("Fit made here", fit.x, fit.y, 0),
            Trace("Published taps", published.x, published.y, 1),
            Trace("Plain sinc", plain.x, plain.y, 2, "dashed"),
        ),
        links={
            "Open the fit": bench.link_settings(**_fit_settings(name)),
            "Open the published taps": bench.link_settings(**preset),
        },
    )


def _ecg_plots(load: Loader) -> list[Plot]:
    """Return strips of an ECG with muscle noise, under the published and the fitted QRS-D5."""
    plots = []
    for title, values in (
        ("The published QRS-D5 on muscle noise", _SETTINGS | {"preset": "qrs-d5"}),
        ("The QRS-D5 fitted here on muscle noise", _fit_settings("QRS-D5")),
    ):
        result = bench.run_experiment(load, **values, muscle=10)
        r_loss = -(result.beat.r_height_change or 0)
        caption = (
            f"Our own trial, on MIT-BIH 100: it leaves {percent(result.interference_left)} "
            f"of the noise, and lowers the R peak by {percent(r_loss)}."
        )
        plots.append(bench.before_and_after(result, title, caption))
    return plots
