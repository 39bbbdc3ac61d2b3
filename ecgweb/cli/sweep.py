"""`ecgweb sweep`: residual energy and hum rejection over Q, and what to use."""

import argparse
import shlex
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from ecgweb.analysis.interference import Interference
from ecgweb.cli.flags import RECORD_HELP, add_flags
from ecgweb.cli.output import Output, paragraphs, save_text, table
from ecgweb.experiment.mains import excerpt_mains
from ecgweb.experiment.reference import load_reference
from ecgweb.experiment.remedies import mains_mismatch, preprocessing_remedy
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.fir_notch import FirNotch
from ecgweb.filters.iir_notch import IirNotch
from ecgweb.filters.stages import Stages
from ecgweb.formatting import decibels, epsilon
from ecgweb.records.catalogue import BUNDLED_LABELS
from ecgweb.settings.kinds import write
from ecgweb.studies.advice import Choice, around, opening, recommend
from ecgweb.studies.goal import Goal
from ecgweb.studies.sweep import TRACKER_NOTE, Basis, as_csv, sweep, sweep_notes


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
    reference, whole = load(excerpt), around(excerpt, load)
    mains_notes = []
    if "mains" not in values:
        own = excerpt_mains(whole if whole.noticeable_hum else reference)
        values["mains"] = own.hz
        mains_notes.append(own.note)
    basis = Basis.read(values)
    points = sweep(basis, reference, goal.tolerance)
    choices = recommend(basis, reference, goal, points, whole)
    if arguments.csv:
        save_text(arguments.csv, as_csv(points), force=arguments.force)

    mains = f"{basis.iir.method.mains} Hz"
    on_paper = (f"At {mains}", f"±{goal.tolerance:g} Hz")
    heading = ("Filter", "Q", "ε", "Distortion", "Hum removed", *on_paper)
    rows = [
        (
            point.curve,
            write(point.q),
            epsilon(point.residual_energy),
            epsilon(point.distortion),
            decibels(point.hum_removed_db),
            decibels(point.hum_rejection_db),
            decibels(point.worst_hum_rejection_db),
        )
        for point in points
    ]
    wanted = opening(basis, reference, goal, whole)
    advice = table(row for choice in choices for row in _described(choice))
    mismatch = mains_mismatch(basis.iir, reference)
    notes = [
        *(["This record is simulated."] if reference.simulated else []),
        *mains_notes,
        *(str(remedy) for remedy in (mismatch, preprocessing_remedy(excerpt)) if remedy),
        *sweep_notes(reference),
        TRACKER_NOTE,
    ]
    data = {
        "fs_hz": reference.fs_hz,
        "simulated": reference.simulated,
        "mains_hz": basis.iir.method.mains,
        "advice": wanted,
        "points": [point.figures() for point in points],
        "recommendations": [
            {
                "title": choice.title,
                "settings": choice.point and choice.point.complete,
                "result": choice.point and choice.point.figures(),
            }
            for choice in choices
        ],
        "notes": notes,
    }
    return Output(data, paragraphs(f"{wanted}\n{advice}", table([heading, *rows]), notes=notes))


def _described(choice: Choice) -> Iterator[tuple[str, str]]:
    yield choice.title, f"{choice.setting.removesuffix('.')}: {choice.outcome}"
    if choice.point:
        settings = choice.point.settings
        changed = settings.written() | {"mains": write(settings.method.mains)}
        flags = (
            f"--{name.replace('_', '-')} {shlex.quote(value)}"
            for name, value in choice.point.complete.items()
            if name in changed
        )
        yield "", " ".join(flags)
