"""`ecgweb sweep`: residual energy and hum rejection over Q, and what to use."""

import argparse
import shlex
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from ecgweb.analysis.interference import Interference
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, table
from ecgweb.experiment.mains import excerpt_mains
from ecgweb.experiment.reference import load_reference
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.stages import Stages
from ecgweb.formatting import decibels, epsilon
from ecgweb.records.catalogue import BUNDLED_LABELS
from ecgweb.records.writers import save_text
from ecgweb.reporting import sweep as report
from ecgweb.reporting.remedies import mains_mismatch, preprocessing_remedy
from ecgweb.settings.kinds import write
from ecgweb.studies.advice import Recommendation, long_excerpt, recommend, with_the_hum
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import Basis, Point, sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("record", metavar="RECORD", help=RECORD_HELP)
    parser.add_argument("--csv", metavar="FILE", type=Path, help="also write the points there")
    parser.add_argument("--force", action="store_true", help="overwrite that file")
    add_flags(parser, "goal", Goal, skip=["strips"])
    add_flags(parser, "record", Excerpt, skip=["record"])
    add_flags(parser, "filters", Method, IirNotch, FirNotch, skip=["filter", "q"])
    add_flags(parser, "high-pass and low-pass", Stages)
    add_flags(parser, "interference", Interference)


def run(arguments: argparse.Namespace) -> Output:
    values = arguments.values | {"record": arguments.record}
    if arguments.record not in BUNDLED_LABELS:
        # The advice is for the file as `filter` will meet it.
        values.setdefault("preprocess", "none")
    goal, excerpt = Goal.read(values), Basis.read(values).iir.excerpt
    load = cache(load_reference)
    reference, long = load(excerpt), long_excerpt(excerpt, load)
    notes = ["This record is simulated."] if reference.simulated else []
    if "mains" not in values:
        own = excerpt_mains(with_the_hum(reference, long))
        values["mains"] = own.hz
        notes.append(own.note)
    basis = Basis.read(values)
    points = sweep(basis, reference, goal.tolerance)
    recommendations = recommend(basis, reference, goal, points, long)
    if arguments.csv:
        save_text(arguments.csv, report.points_as_csv(points), force=arguments.force)

    remedies = (mains_mismatch(basis.iir, reference), preprocessing_remedy(excerpt))
    notes += [str(remedy) for remedy in remedies if remedy]
    notes += [*report.sweep_notes(reference), report.ADAPTIVE_NOTE]
    wanted = report.goal_in_words(basis, reference, goal, long)
    data = {
        "fs_hz": reference.fs_hz,
        "simulated": reference.simulated,
        "mains_hz": basis.iir.method.mains,
        "tolerance_hz": goal.tolerance,
        "advice": wanted,
        "points": [report.point_to_dict(point) for point in points],
        "recommendations": [report.recommendation_to_dict(each) for each in recommendations],
        "notes": notes,
    }
    advice = table(row for each in recommendations for row in _advice_rows(each))
    figures = _table_of_points(points, basis.iir.method.mains, goal.tolerance)
    return Output(data, paragraphs(f"{wanted}\n{advice}", figures, notes=notes))


def _table_of_points(points: Sequence[Point], mains_hz: int, tolerance_hz: float) -> str:
    heading = ["Filter", "Q", "ε", report.distortion_label(points), "Guaranteed removal"]
    heading += [f"At {mains_hz} Hz", f"±{tolerance_hz:g} Hz"]
    rows = (
        (
            point.curve,
            write(point.q),
            epsilon(point.residual_energy),
            epsilon(point.harm),
            decibels(point.guaranteed_removal_db),
            decibels(point.hum_rejection_db),
            decibels(point.rejection_within_tolerance_db),
        )
        for point in points
    )
    return table([heading, *rows])


def _advice_rows(recommendation: Recommendation) -> Iterator[tuple[str, str]]:
    """Yield the recommendation in words, and then as flags for `ecgweb filter`."""
    setting = report.setting_in_words(recommendation).removesuffix(".")
    yield recommendation.title, f"{setting}: {report.outcome_in_words(recommendation)}"
    if point := recommendation.point:
        changed = {*point.settings.written(), "mains"}
        flags = (
            f"--{name.replace('_', '-')} {shlex.quote(value)}"
            for name, value in point.filter_settings.items()
            if name in changed
        )
        yield "", " ".join(flags)
