"""Tell the page why a callback failed."""

from dash import set_props
from flask import Response, after_this_request, current_app

from ecgweb.web.server.response_cache import forbid_caching


def explain(error: Exception) -> str:
    """Return the server's words for a failure. Dash would not show those of a failed request."""
    response = current_app.make_response(current_app.handle_user_exception(error))
    forbid_caching()

    @after_this_request
    def mark_as_failed(answer: Response) -> Response:
        answer.headers["Ecgweb-Failed"] = str(response.status_code)
        return answer

    return str(response.get_json()["message"])


def toast_failure(error: Exception) -> None:
    set_props("toast", {"children": explain(error)})
