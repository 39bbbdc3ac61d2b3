"""The Clean page's download, and the progress of a long recording's job."""

from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html, set_props
from dash.development.base_component import Component

from ecgweb.errors import InputError
from ecgweb.web.components.widgets import aria
from ecgweb.web.server import browser
from ecgweb.web.server.jobs import runner
from ecgweb.web.server.jobs.service import jobs, sweep_jobs
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError
from ecgweb.web.state.cleaning import CleanRequest
from ecgweb.web.state.links import read_query

FORMATS = Output("formats", "children")
# Whether the page shows a preview, which the whole recording's summary is to replace.
PREVIEWED = Output("previewed", "data")
_TICK_MS = 1000


def download_section() -> Component:
    """Return the choice of format, the buttons, and the place for a job's progress."""
    job = [
        html.Progress(id="clean-progress", hidden=True, title="Progress"),
        html.P(id="clean-status", className="small", role="status"),
        html.Button("Cancel", id="cancel-clean", hidden=True),
        html.Button("Start again", id="restart-clean", hidden=True),
    ]
    buttons = [
        html.Button("Download", id="download-clean", className="primary", disabled=True),
        html.Button("Report only", id="download-report", disabled=True),
    ]
    parts = [
        html.H2("Cleaned file"),
        html.Div(id="formats", className="tabs", role="group", **aria(label="Format")),
        html.Div(buttons, id="clean-buttons"),
        html.Div(job, id="clean-job"),
        dcc.Interval("clean-tick", _TICK_MS, disabled=True),
        dcc.Store("previewed"),
    ]
    return html.Section(parts, id="clean-download", className="choosing")


def register(app: Dash) -> None:
    for function, button in (("download", "download-clean"), ("downloadReport", "download-report")):
        app.clientside_callback(
            ClientsideFunction("clean", function),
            Input(button, "n_clicks"),
            State("address", "data"),
            prevent_initial_call=True,
        )

    @app.callback(
        Output("clean-status", "children"),
        Output("clean-progress", "value"),
        Output("clean-progress", "hidden"),
        Output("cancel-clean", "hidden"),
        Output("restart-clean", "hidden"),
        Output("download-clean", "disabled"),
        Output("download-report", "disabled"),
        Output("clean-tick", "disabled"),
        Input("clean-answer", "data"),
        Input("clean-tick", "n_intervals"),
        Input("cancel-clean", "n_clicks"),
        Input("restart-clean", "n_clicks"),
        State("previewed", "data"),
        State("clean-request", "data"),
        prevent_initial_call=True,
    )
    def follow_job(answer: dict[str, Any], *given: Any) -> tuple[Any, ...]:
        """Start, cancel or report on the job for what the page shows."""
        *_, previewed, last_request = given
        try:
            asked = CleanRequest.read(read_query(answer["query"]))
        except InputError:
            # The page says why.
            return _shown("")
        try:
            asked.require_hostable()
            if not asked.is_long:
                return _shown("A zip of every channel, and a one-page report.", ready=True)
            status = _steer(asked, set(ctx.triggered_prop_ids.values()))
        except InputError as refusal:
            return _shown(str(refusal), stopped=isinstance(refusal, StoreUnavailableError))
        if status and status.state == runner.State.DONE and previewed:
            # As an Output this would close a circle of callbacks.
            set_props("clean-request", {"data": last_request | {"held": {}}})
        return _status_shown(status)


def _steer(asked: CleanRequest, causes: set[Any]) -> runner.Status | None:
    """A job starts at a tick and not at once, so that dragging a slider does not start many."""
    job_id = asked.job_id
    is_due = causes & {"clean-tick", "cancel-clean"} and jobs().status(job_id) is None
    if is_due or "restart-clean" in causes:
        services().count_as_heavy()
        sweep_jobs()
        jobs().start(job_id, browser.share(), asked.excerpt.record, asked.save)
    # A job that is cancelled before it began is started too, so that it is kept as cancelled.
    if "cancel-clean" in causes:
        jobs().cancel(job_id)
    return jobs().status(job_id)


def _status_shown(status: runner.Status | None) -> tuple[Any, ...]:
    if status is None:
        return _shown("Cleaning the whole recording…", waiting=True)
    if status.state == runner.State.DONE:
        return _shown("The whole recording is cleaned. It is kept for an hour.", ready=True)
    if status.state == runner.State.STOPPED:
        return _shown(f"{status.message} Only the preview is shown.", stopped=True)
    is_writing = status.share >= 1
    words = "Writing the file…" if is_writing else "Cleaning the whole recording…"
    share = str(round(status.share, 3)) if 0 < status.share < 1 else None
    return _shown(words, share, waiting=True)


def _shown(
    words: str,
    share: str | None = None,
    *,
    ready: bool = False,
    waiting: bool = False,
    stopped: bool = False,
) -> tuple[Any, ...]:
    """Return the outputs of `follow_job`, in their order."""
    return words, share, not waiting, not waiting, not stopped, not ready, not ready, not waiting
