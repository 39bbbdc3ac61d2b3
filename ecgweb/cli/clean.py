"""`ecgweb clean`: remove the hum from every ECG lead of a file, or of many."""

import argparse
import glob
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from ecgweb.cleaning import defaults
from ecgweb.cleaning.recording import save_filtered
from ecgweb.cleaning.selection import select
from ecgweb.cli.filter import OUT_HELP, add_whole_file_flags
from ecgweb.cli.flags import RECORD_HELP
from ecgweb.cli.output import Output
from ecgweb.cli.progress import with_progress_bar
from ecgweb.errors import InputError
from ecgweb.experiment.mains import settings_given
from ecgweb.parallel import ordered_map, require_jobs
from ecgweb.records.catalogue import locate
from ecgweb.records.channel import Recording
from ecgweb.records.writers import output_paths, safe_stem
from ecgweb.reporting.clean_report import report_writer
from ecgweb.reporting.cleaning import (
    cleaning_to_dict,
    figure_drawer,
    methods_sentence,
    report_in_words,
)

_FORMATS = {"csv": ".csv", "wfdb": ".hea", "edf": ".edf", "bdf": ".bdf"}
_OWN_FORMATS = (".hea", ".csv", ".edf", ".bdf", ".txt")


@dataclass(frozen=True, kw_only=True)
class _Task:
    """One input and where its results go, in a form that can be sent to another process."""

    name: str
    values: dict[str, Any]
    out: Path
    figure: Path | None
    report: Path | None
    force: bool
    # No output may be one of these.
    inputs: frozenset[Path]
    workers: int = 1
    label: str | None = None
    shows_progress: bool = True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("records", metavar="IN", nargs="+", help=RECORD_HELP)
    parser.add_argument("out", metavar="OUT", help=f"{OUT_HELP}; or a folder, for several inputs")
    parser.add_argument(
        "--format",
        choices=_FORMATS,
        help="what to write into a folder; the default is the input's own format where it is one "
        "of these, else CSV, or WFDB for a long record or one with several rates",
    )
    parser.add_argument(
        "--figure",
        nargs="?",
        const=".png",
        metavar="FILE",
        help="draw each lead before and after, as a .png, .svg or .pdf; by default beside OUT",
    )
    parser.add_argument(
        "--report",
        nargs="?",
        const=".html",
        metavar="FILE",
        help="write a one-page report as an .html file; by default beside OUT",
    )
    parser.add_argument(
        "--jobs",
        type=int,
        default=1,
        metavar="N",
        help="how many cores to use, for the chunks of one recording or for several recordings; "
        "the output is the same for any number (default 1)",
    )
    add_whole_file_flags(parser, defaults.CLEAN_DEFAULTS | {"mains": "the record's own"})


def run(arguments: argparse.Namespace) -> Output:
    # A bad setting is refused once, and not for every file.
    settings_given(defaults.with_clean_defaults(arguments.values))
    require_jobs(arguments.jobs)
    names, out = list(_records(arguments.records)), Path(arguments.out)
    is_folder = out.is_dir() or not out.suffix or arguments.out.endswith(("/", "\\"))
    if is_folder and not out.is_file():
        return _clean_into(out, names, arguments)
    if len(names) > 1:
        raise InputError(f"Several inputs go into a folder, and {out.name} is not one.")
    if arguments.format:
        raise InputError(f"The format is that of {out.name}'s extension. Leave out --format.")
    output_paths(out, force=arguments.force)
    return _clean(
        _Task(
            name=names[0],
            values=arguments.values,
            out=out,
            figure=_named_or_beside(out, arguments.figure),
            report=_named_or_beside(out, arguments.report),
            force=arguments.force,
            inputs=_paths_of(names),
            workers=arguments.jobs,
        )
    )


def _clean_into(folder: Path, names: Sequence[str], arguments: argparse.Namespace) -> Output:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder.name} cannot be made: {error.strerror}.") from error
    results, texts, errors = [], [], []
    jobs = min(arguments.jobs, len(names))
    outputs = ordered_map(_clean_or_explain, _tasks(folder, names, arguments), jobs)
    for name, (_, output) in zip(names, outputs, strict=True):
        if isinstance(output, str):
            results.append({"input": name, "error": output})
            errors.append(f"{name} was not cleaned. {output}")
        else:
            results.append({"input": name, **output.data})
            texts.append(output.text)
    texts.append(f"Cleaned {len(names) - len(errors)} of {len(names)} into {folder}.")
    # One input gives the same keys wherever it is written.
    data = {"results": results} | (results[0] if len(results) == 1 else {})
    return Output(data, "\n\n".join(texts), tuple(errors))


def _tasks(
    folder: Path, names: Sequence[str], arguments: argparse.Namespace
) -> Iterator[_Task | str]:
    """Yield a task for each input, with a name of its own; or why the input cannot be opened."""
    inputs, taken = _paths_of(names), set[str]()
    for number, name in enumerate(names, 1):
        try:
            fitting = defaults.default_suffix(locate(name), _open(name, arguments.values).channels)
        except InputError as error:
            yield str(error)
            continue
        suffix = _FORMATS.get(arguments.format, fitting)
        out = folder / (_free_stem(locate(name).stem, suffix, taken) + suffix)
        yield _Task(
            name=name,
            values=arguments.values,
            out=out,
            figure=_beside(out, arguments.figure),
            report=_beside(out, arguments.report),
            force=arguments.force,
            inputs=inputs,
            workers=arguments.jobs if len(names) == 1 else 1,
            label=f"{number} of {len(names)}",
            # The bars of several processes would overwrite each other.
            shows_progress=1 in (arguments.jobs, len(names)),
        )


def _clean_or_explain(task: _Task | str) -> Output | str:
    try:
        return task if isinstance(task, str) else _clean(task)
    except InputError as error:
        return str(error)


def _open(name: str, values: dict[str, Any]) -> Recording:
    settings = settings_given(defaults.with_clean_defaults({**values, "record": name}))
    return select(settings.excerpt, carry_others=True)


def _clean(task: _Task) -> Output:
    selection, out, force = _open(task.name, task.values), task.out, task.force
    outputs = {path.resolve() for path in output_paths(out, force=True)}
    if outputs & (task.inputs | _paths_of([str(locate(task.name))])):
        raise InputError(f"{out.name} is an input. Write to another name or folder.")
    extras = figure_drawer(task.figure, force=force), report_writer(task.report, force=force)
    job = defaults.cleaning_job(selection, {**task.values, "record": task.name})
    job = replace(job, workers=task.workers)
    with with_progress_bar(job, task.label) if task.shows_progress else nullcontext(job) as job:
        result = save_filtered(
            job,
            out,
            force=force,
            comment=methods_sentence,
            then=lambda result: [write(result) for write in extras],
        )
    files = [str(path) for path in (*result.files, task.figure, task.report) if path]
    text = f"Wrote {', '.join(files)}.\n\n{report_in_words(result)}"
    return Output(cleaning_to_dict(result) | {"files": files}, text)


def _paths_of(names: Sequence[str]) -> frozenset[Path]:
    """Return the files that these names may stand for. A WFDB record may be named by its stem."""
    paths = frozenset(Path(name).resolve() for name in names)
    return paths | {path.with_suffix(".hea") for path in paths if not path.suffix}


def _free_stem(stem: str, suffix: str, taken: set[str]) -> str:
    """Return a stem that no other input of this run has been given, and mark it as taken."""
    stem = safe_stem(stem) if suffix == ".hea" else stem
    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    stem = next(each for each in stems if each.casefold() not in taken)
    taken.add(stem.casefold())
    return stem


def _named_or_beside(out: Path, given: str | None) -> Path | None:
    """Return the path that a flag names. One that gives only a kind of file puts it beside OUT."""
    return Path(given) if given and Path(given).suffix else _beside(out, given)


def _beside(out: Path, kind: str | None) -> Path | None:
    return out.with_name(f"{out.stem}.{kind.rpartition('.')[2]}") if kind else None


def _records(words: Sequence[str]) -> Iterator[str]:
    """Yield each record once. A pattern also matches the files beside a header or a table."""
    names = []
    for word in words:
        # Windows' shells leave a pattern to the program.
        matches = [] if Path(word).exists() else sorted(glob.glob(word))  # noqa: PTH207
        names += matches or [word]
    given = {Path(name) for name in names}
    for name in dict.fromkeys(names):
        path = Path(name)
        if path.suffix and path.suffix.lower() not in _OWN_FORMATS:
            main = path.with_suffix(".csv" if path.suffix == ".json" else ".hea")
            if main in given:
                continue
        yield name
