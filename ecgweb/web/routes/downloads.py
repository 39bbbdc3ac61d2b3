"""Files to take away: the filtered or cleaned signal, and the filter's coefficients."""

import io
import re
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from flask import Blueprint, Response, abort, request, send_file

from ecgweb.cleaning import defaults
from ecgweb.cleaning.job import Job
from ecgweb.cleaning.recording import save_filtered
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import corrections
from ecgweb.filters.export import FORMATS, export
from ecgweb.records.channel import Recording
from ecgweb.records.writers import safe_stem, write_record
from ecgweb.reporting.clean_report import report_html
from ecgweb.reporting.cleaning import methods_sentence, report_in_words
from ecgweb.scratch import scratch_folder
from ecgweb.web.server.jobs.service import jobs
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError, is_upload
from ecgweb.web.state.cleaning import SUFFIXES, CleanRequest, require_hostable, zipped

routes = Blueprint("downloads", __name__)

SIGNAL_FORMATS = {"csv": "CSV", "wfdb": "WFDB", "edf": "EDF"}


def text_file(text: str, name: str) -> Response:
    """Return text for the browser to save, under a name of our own making."""
    kind = "text/csv" if name.endswith(".csv") else "text/plain"
    headers = {"Content-Disposition": f"attachment; filename={name}"}
    return Response(text, mimetype=kind, headers=headers)


@routes.get("/download/coefficients/<kind>")
def send_coefficients(kind: str) -> Response:
    if kind not in FORMATS:
        abort(404)
    settings = Settings.read(request.args.to_dict())
    design = settings.design(services().library.load(settings.excerpt).fs_hz)
    name = re.sub(r"\W", "_", settings.family.name) + FORMATS[kind].suffix
    return text_file(export(design, settings.filter_written(), kind), name)


@routes.get("/download/<any(excerpt, whole):span>/<kind>")
def send_signal(span: str, kind: str) -> Response:
    if kind not in SUFFIXES:
        abort(404)
    services().count_as_heavy()
    settings = Settings.read(request.args.to_dict())
    stem = _stem(settings, settings.family.name + ("-excerpt" if span == "excerpt" else ""))
    save = _save_whole if span == "whole" else _save_excerpt
    with scratch_folder() as folder:
        paths = save(settings, folder / (stem + SUFFIXES[kind]))
        return _send(paths, stem)


@routes.get("/download/clean")
def send_cleaned() -> Response:
    """Send every channel with the hum removed, and the report. Any stages named are applied."""
    services().count_as_heavy()
    settings, library = Settings.read(request.args.to_dict()), services().library
    selection = library.open(settings.excerpt).recording()
    require_hostable(selection, "Download the excerpt, or run `ecgweb clean` yourself.")
    values = corrections(settings.excerpt) | {"species": settings.excerpt.species}
    if settings.stages:
        values |= settings.stages.in_use() | {"phase": settings.method.phase}
    job = defaults.cleaning_job(selection, values)
    suffix = defaults.default_suffix(library.path(settings.excerpt.record), selection.channels)
    stem = _stem(settings, "clean")
    with scratch_folder() as folder:
        done = save_filtered(job, folder / (stem + suffix), comment=methods_sentence)
        report = folder / "report.txt"
        report.write_text(report_in_words(done) + "\n", encoding="utf-8")
        return _send([*done.files, report], stem)


@routes.get("/download/cleaned")
def send_cleaned_as_shown() -> Response:
    """Send the Clean page's recording and report. Without a finished job, they are made now."""
    asked = CleanRequest.read(request.args.to_dict())
    asked.require_hostable()
    with suppress(StoreUnavailableError):
        if asked.is_long and (finished := jobs().file(asked.job_id)):
            return _attachment(*finished)
    services().count_as_heavy()
    with scratch_folder() as folder:
        return _send_copy(asked.save(folder)[1])


@routes.get("/download/report")
def send_report() -> Response:
    """Send the Clean page's report alone."""
    asked = CleanRequest.read(request.args.to_dict())
    asked.require_hostable()
    summary = asked.finished_summary() if asked.is_long else asked.whole().summary
    if summary is None:
        services().count_as_heavy()
        with scratch_folder() as folder:
            summary, _ = asked.save(folder)
    return _attachment(io.BytesIO(report_html(summary).encode()), f"{asked.stem}-report.html")


def _stem(settings: Settings, what: str) -> str:
    name = settings.excerpt.record
    source = services().library.open(settings.excerpt).record_name if is_upload(name) else name
    return safe_stem(f"{source[:60]}-{what}")


def _save_excerpt(settings: Settings, path: Path) -> list[Path]:
    library = services().library
    channel, reference = library.open(settings.excerpt), library.load(settings.excerpt)
    written = settings.excerpt.written(defaults=True) | settings.filter_written()
    if is_upload(written["record"]):
        # Its id would open the upload to anyone given the file, and its name may be a person's.
        del written["record"]
    return write_record(
        path,
        [library.result(settings).aligned],
        fs_hz=reference.fs_hz,
        n_samples=reference.signal.size,
        channel=channel.name,
        units=reference.units,
        settings=written | settings.interference.written(),
        start_s=reference.start_s,
        species=settings.excerpt.species or channel.species,
        simulated=channel.simulated,
    )


def _save_whole(settings: Settings, path: Path) -> list[Path]:
    selection = Recording.alone(services().library.open(settings.excerpt))
    require_hostable(selection, "Download the excerpt, or run `ecgweb filter` yourself.")
    return [*save_filtered(Job(selection=selection, settings=settings), path).files]


def _send(paths: list[Path], stem: str) -> Response:
    """Send one file, or a zip of several."""
    return _send_copy(
        paths[0] if len(paths) == 1 else zipped(paths, paths[0].with_name(f"{stem}.zip"))
    )


def _send_copy(path: Path) -> Response:
    """Send a file whose folder is about to go, from a nameless copy that goes when it is closed."""
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with path.open("rb") as file:
        shutil.copyfileobj(file, copy)
    copy.seek(0)
    return _attachment(copy, path.name)


def _attachment(file: IO[bytes], name: str) -> Response:
    response = send_file(file, "application/octet-stream", as_attachment=True, download_name=name)
    response.headers["Cache-Control"] = "no-store"
    return response
