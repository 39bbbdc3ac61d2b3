"""`ecgweb clean`: remove the hum from every ECG lead of a file, or of many."""

import argparse
import glob
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from ecgweb.cleaning import defaults
from ecgweb.cleaning.recording import save_filtered
from ecgweb.cleaning.selection import select
from ecgweb.cli.filter import OUT_HELP, add_whole_file_flags
from ecgweb.cli.flags import RECORD_HELP
from ecgweb.cli.output import Output
from ecgweb.cli.progress import with_progress_bar
from ecgweb.errors import InputError
from ecgweb.experiment.mains import settings_given
from ecgweb.records.catalogue import locate
from ecgweb.records.channel import Recording
from ecgweb.records.writers import output_paths, safe_stem
from ecgweb.reporting.cleaning import (
    cleaning_to_dict,
    figure_drawer,
    methods_sentence,
    report_in_words,
)

_FORMATS = {"csv": ".csv", "wfdb": ".hea", "edf": ".edf", "bdf": ".bdf"}
_OWN_FORMATS = (".hea", ".csv", ".edf", ".bdf", ".txt")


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
    add_whole_file_flags(parser, defaults.CLEAN_DEFAULTS | {"mains": "the record's own"})


def run(arguments: argparse.Namespace) -> Output:
    # A bad setting is refused once, and not for every file.
    settings_given(defaults.with_clean_defaults(arguments.values))
    names, out = list(_records(arguments.records)), Path(arguments.out)
    is_folder = out.is_dir() or not out.suffix or arguments.out.endswith(("/", "\\"))
    if is_folder and not out.is_file():
        return _clean_into(out, names, arguments)
    if len(names) > 1:
        raise InputError(f"Several inputs go into a folder, and {out.name} is not one.")
    if arguments.format:
        raise InputError(f"The format is that of {out.name}'s extension. Leave out --format.")
    output_paths(out, force=arguments.force)
    figure = arguments.figure
    if figure:
        figure = Path(figure) if Path(figure).suffix else _figure_beside(out, figure)
    return _clean(names[0], lambda selection: (out, figure), _paths_of(names), arguments)


def _clean_into(folder: Path, names: Sequence[str], arguments: argparse.Namespace) -> Output:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder {folder.name} cannot be made: {error.strerror}.") from error
    place, inputs = partial(_place_in, folder, set(), arguments), _paths_of(names)
    results, texts, errors = [], [], []
    for number, name in enumerate(names, 1):
        try:
            label = f"{number} of {len(names)}"
            output = _clean(name, partial(place, name), inputs, arguments, label)
        except InputError as error:
            results.append({"input": name, "error": str(error)})
            errors.append(f"{name} was not cleaned. {error}")
        else:
            results.append({"input": name, **output.data})
            texts.append(output.text)
    texts.append(f"Cleaned {len(names) - len(errors)} of {len(names)} into {folder}.")
    # One input gives the same keys wherever it is written.
    data = {"results": results} | (results[0] if len(results) == 1 else {})
    return Output(data, "\n\n".join(texts), tuple(errors))


def _clean(
    name: str,
    place: Callable[[Recording], tuple[Path, Path | None]],
    inputs: set[Path],
    arguments: argparse.Namespace,
    label: str | None = None,
) -> Output:
    values, force = {**arguments.values, "record": name}, arguments.force
    selection = select(
        settings_given(defaults.with_clean_defaults(values)).excerpt, carry_others=True
    )
    out, figure = place(selection)
    outputs = {path.resolve() for path in output_paths(out, force=True)}
    if outputs & inputs or outputs & _paths_of([str(locate(name))]):
        raise InputError(f"{out.name} is an input. Write to another name or folder.")
    draw = figure_drawer(figure, force=force)
    with with_progress_bar(defaults.cleaning_job(selection, values), label) as job:
        result = save_filtered(job, out, force=force, comment=methods_sentence, then=draw)
    files = [*map(str, result.files), *([str(figure)] if figure else [])]
    text = f"Wrote {', '.join(files)}.\n\n{report_in_words(result)}"
    return Output(cleaning_to_dict(result) | {"files": files}, text)


def _paths_of(names: Sequence[str]) -> set[Path]:
    """Return the files that these names may stand for. A WFDB record may be named by its stem."""
    paths = {Path(name).resolve() for name in names}
    return paths | {path.with_suffix(".hea") for path in paths if not path.suffix}


def _place_in(
    folder: Path, taken: set[str], arguments: argparse.Namespace, name: str, selection: Recording
) -> tuple[Path, Path | None]:
    """Return paths that no other input of this run has been given."""
    fitting = defaults.default_suffix(locate(name), selection.channels)
    suffix, stem = _FORMATS.get(arguments.format, fitting), locate(name).stem
    stem = safe_stem(stem) if suffix == ".hea" else stem
    stems = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    stem = next(each for each in stems if each.casefold() not in taken)
    taken.add(stem.casefold())
    out = folder / (stem + suffix)
    return out, _figure_beside(out, arguments.figure) if arguments.figure else None


def _figure_beside(out: Path, kind: str) -> Path:
    return out.with_name(f"{out.stem}.{kind.rpartition('.')[2]}")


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
