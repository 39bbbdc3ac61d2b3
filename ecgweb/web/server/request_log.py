"""Time each request against its budget, and log those that are slow, fail or change something."""

import logging
import math
import time

from flask import Flask, Response, g, request

from ecgweb.budget import set_budget
from ecgweb.web.server.config import Config
from ecgweb.web.server.services import services

_SLOW_SECONDS = 1.0
_log = logging.getLogger("ecgweb")


def install_request_log(server: Flask, config: Config) -> None:
    """Start each request's clock and budget, and log it when it ends."""
    server.before_request(_start_clock)
    server.teardown_request(lambda _error: set_budget(math.inf))
    server.after_request(_log_request)
    if not _log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        _log.addHandler(handler)
    _log.setLevel(logging.INFO if config.hosted else logging.WARNING)


def _start_clock() -> None:
    g.started = time.perf_counter()
    if services().config.hosted:
        set_budget(services().config.request_seconds)


def _log_request(response: Response) -> Response:
    """Log by route, as an address, a path or a query would identify a user or an upload."""
    seconds = time.perf_counter() - g.get("started", time.perf_counter())
    changes_something = request.blueprint and request.method != "GET"
    # A callback that fails still answers 200, so that the page can show why.
    status = int(response.headers.get("Ecgweb-Failed", response.status_code))
    if status >= 400 or seconds > _SLOW_SECONDS or changes_something:
        route = request.url_rule or "(no route)"
        _log.info("%s %s %d %.0f ms", request.method, route, status, 1000 * seconds)
    return response
