"""Keep callbacks' finished answers, compressed, since a class mostly asks for the same things.

An answer is kept under what was asked, and only if its callback called `allow_caching`.
"""

import json
import os
from contextlib import ExitStack
from typing import Any

from flask import Response, g, has_request_context, request

from ecgweb.paths import user_data_dir
from ecgweb.web.server.cache import Cache, Region, hash_key
from ecgweb.web.server.config import MB, Config

# Room for all that the warm-up computes, which is about 9 MB.
MEMORY_BYTES = 16 * MB
_ANSWERS = Region("answer", slots=4096, largest_bytes=64_000)
_KEPT_HEADERS = ("Content-Type", "Content-Encoding")


def allow_caching() -> None:
    """Say that this answer depends only on the callback's arguments, the library and lessons."""
    if has_request_context():
        g.answer_is_shared = True


def forbid_caching() -> None:
    """Overrule `allow_caching`: this answer may change, or is one user's own."""
    if has_request_context():
        g.answer_is_private = True


class ResponseCache:
    """Finds a request's kept answer before Dash sees the request, and keeps a new one."""

    def __init__(self, cache: Cache, config: Config) -> None:
        self._cache = cache
        self._config = repr(config)
        self._route = f"{config.prefix}_dash-update-component"
        self._lessons = user_data_dir() / "lessons"

    def find(self, held: ExitStack) -> Response | None:
        """Return this request's answer if it is kept. If not, its twins wait while `held` lasts."""
        if request.path != self._route or request.method != "POST":
            return None
        # Every browser takes gzip, so one kept answer can serve them all.
        encoding = "gzip" if request.accept_encodings["gzip"] else "identity"
        request.environ["HTTP_ACCEPT_ENCODING"] = encoding
        name = hash_key((self._config, self._state_of_lessons(), _question(), encoding))
        if (answer := self._kept(name)) is None:
            held.enter_context(self._cache.alone_with(name))
            answer = self._kept(name)
            g.answer_name = name
        return answer

    def find_again(self) -> Response | None:
        """Return the answer if another worker has made it while this request waited its turn."""
        return self._kept(g.answer_name) if "answer_name" in g else None

    def keep(self, response: Response) -> Response:
        """Keep this request's finished answer, if it may be shared."""
        shared = g.get("answer_is_shared") and not g.get("answer_is_private")
        if shared and "answer_name" in g and response.status_code == 200:
            headers = [(name, value) for name, value in response.headers if name in _KEPT_HEADERS]
            self._cache.keep(g.answer_name, (response.get_data(), headers), _ANSWERS)
        return response

    def _state_of_lessons(self) -> list[tuple[str, int, int]]:
        """A teacher may edit a lesson while the server runs, and must then see the change."""
        try:
            with os.scandir(self._lessons) as files:
                return sorted((f.name, f.stat().st_mtime_ns, f.stat().st_size) for f in files)
        except OSError:
            return []

    def _kept(self, name: str) -> Response | None:
        match self._cache.find(name, _ANSWERS):
            case (bytes(content), list(headers)):
                return Response(content, headers=headers)
        return None


def _question() -> str:
    """Return a callback's request in a form that does not depend on how its JSON was written."""
    body: Any = request.get_json(silent=True)
    try:
        values = [each.get("value") for each in (*body["inputs"], *body.get("state", ()))]
        return json.dumps([body["output"], body["outputs"], values], sort_keys=True)
    except (TypeError, KeyError, AttributeError):
        # No live callback looks like that.
        return repr(request.get_data())
