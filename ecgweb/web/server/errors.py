"""Turn any exception in a request into an HTTP status and a message for the user."""

import logging
import traceback

from flask import Flask, jsonify, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, TooManyRequests

from ecgweb.budget import OverBudgetError
from ecgweb.errors import InputError
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError

_log = logging.getLogger("ecgweb")


def install_error_handler(server: Flask) -> None:
    """Answer every failure as JSON with a `message`."""
    server.register_error_handler(Exception, _error_response)


def _error_response(error: Exception) -> ResponseReturnValue:
    """Return the JSON message and status for an exception, and log an unexpected one."""
    if isinstance(error, InputError):
        status = 503 if isinstance(error, StoreUnavailableError) else 400
        return jsonify(message=str(error)), status
    if isinstance(error, OverBudgetError):
        message = (
            f"That needs more than the {services().config.request_seconds} s of computing that "
            "this server gives a request. Use a shorter recording or excerpt, or a simpler "
            "filter, or run the lab on your own computer."
        )
        return jsonify(message=message), 422
    if isinstance(error, TooManyRequests):
        message = (
            "Too many heavy requests have come from your browser or your network. "
            "Try again in a minute."
        )
        return jsonify(message=message), 429
    if isinstance(error, HTTPException):
        retry_headers = [
            (name, value) for name, value in error.get_headers() if name == "Retry-After"
        ]
        return jsonify(message=error.description), error.code or 400, retry_headers
    modules = (
        frame.f_globals.get("__name__", "") for frame, _ in traceback.walk_tb(error.__traceback__)
    )
    if not any(module.startswith("ecgweb.") for module in modules):
        # The traceback has none of our code, so Dash itself failed on a malformed callback request.
        return jsonify(message="That request makes no sense here. Reload the page."), 400
    # An exception's own text may quote a user's file.
    detail = "" if services().config.hosted else f": {error}"
    where = "".join(traceback.format_tb(error.__traceback__))
    _log.error("%s failed with %s%s\n%s", request.url_rule, type(error).__name__, detail, where)
    return jsonify(message="The server could not do that. Try other settings, or reload."), 500
