"""Compress responses, and let browsers keep the static files."""

import threading

from cachetools import LRUCache
from flask import Flask, Request, Response, request
from flask_compress import Compress

from ecgweb.web.server.config import MB


def install_compression(server: Flask) -> None:
    """Compress every response, and keep the large scripts compressed."""
    server.config.update(
        # Dash puts each file's time of change in its address.
        SEND_FILE_MAX_AGE_DEFAULT=365 * 24 * 3600,
        COMPRESS_CACHE_BACKEND=_CompressedLibraries,
        COMPRESS_CACHE_KEY=_library_path,
        COMPRESS_STREAMS=False,
        COMPRESS_BR_LEVEL=3,
    )
    Compress(server)
    server.after_request(_read_asset)


def _read_asset(response: Response) -> Response:
    """Flask-Compress cannot gzip a stream, and the assets are small enough to read whole."""
    if response.direct_passthrough and request.blueprint and "assets" in request.blueprint:
        response.direct_passthrough = False
        response.make_sequence()
    return response


def _library_path(asked: Request) -> str:
    return asked.path if "/_dash-component-suites/" in asked.path else ""


class _CompressedLibraries:
    """Keeps Dash's and Plotly's scripts compressed: a class asks for 6 MB of them all at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: LRUCache[str, bytes] = LRUCache(24 * MB, getsizeof=len)

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._kept.get(key)

    def set(self, key: str, compressed: bytes) -> None:
        # The key is the algorithm, a semicolon, and a path only if it is a library's.
        if key.partition(";")[2]:
            with self._lock:
                self._kept[key] = compressed
