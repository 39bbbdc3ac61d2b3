"""Receive an upload's files, without letting slow senders hold up the server."""

import os
import re
import socket
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from flask import abort, g, request
from werkzeug.exceptions import ClientDisconnected, RequestEntityTooLarge, ServiceUnavailable
from werkzeug.formparser import FormDataParser

from ecgweb.errors import InputError
from ecgweb.settings.declaring import quoted
from ecgweb.web.server.config import MB, Config

# Of one worker's threads, uploads may hold this many in all, and this many for one browser.
PLACES = 32
PLACES_FOR_ONE = 16
STALLED_SECONDS = 30
_RETRY_SECONDS = 3
_MAX_FILES = 1000
_FORM_OVERHEAD_BYTES = 400 * _MAX_FILES
_LONGEST_NAME_BYTES = 240


class Arrivals:
    """Limits how many uploads a worker receives, and how many it parses, at one time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._senders: list[str] = []
        # Reading a file takes many times its size in memory.
        self.reading = threading.Semaphore(2)

    @contextmanager
    def slot_for(self, sender: str) -> Iterator[None]:
        """Hold an upload slot during the block, or answer 503 if this sender can have none."""
        with self._lock:
            if len(self._senders) >= PLACES or self._senders.count(sender) >= PLACES_FOR_ONE:
                raise ServiceUnavailable(
                    "The server is busy with other uploads, so yours must wait a moment.",
                    retry_after=_RETRY_SECONDS,
                )
            self._senders.append(sender)
        try:
            yield
        finally:
            with self._lock:
                self._senders.remove(sender)


@contextmanager
def guarding_the_connection() -> Iterator[None]:
    """Under gunicorn, time out a sender that has stalled. Waitress does so by itself."""
    connection: socket.socket | None = request.environ.get("gunicorn.socket")
    if connection is None:
        yield
        return
    connection.settimeout(STALLED_SECONDS)
    try:
        yield
    except Exception:
        if not g.get("body_arrived"):
            # Or gunicorn would wait for the rest of the body, in the loop that serves everyone.
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RD)
        raise
    finally:
        connection.settimeout(None)


def too_large(config: Config) -> str:
    """Return the message for an upload that exceeds the size limit."""
    elsewhere = "run the lab on your own computer" if config.hosted else "split the recording"
    return (
        f"That is more than the {config.max_upload_bytes / MB:,.0f} MB that can be opened here. "
        f"Send a shorter stretch, or {elsewhere}."
    )


def save_files(folder: Path, config: Config) -> None:
    """Save the request's files in a folder, and enforce the limits on their size and number."""
    request.max_content_length = config.max_upload_bytes + _FORM_OVERHEAD_BYTES
    try:
        names = _receive(folder)
    except RequestEntityTooLarge:
        abort(413, too_large(config))
    except (ClientDisconnected, ValueError):
        abort(408, "The upload stopped before its end. Check the connection, and send it again.")
    g.body_arrived = True
    if not names:
        raise InputError("No file arrived. Choose a recording, or a header with its signal files.")
    if len(names) > _MAX_FILES:
        abort(413, f"That is more than {_MAX_FILES:,} files. Choose those of one recording.")
    if len(names) > len(list(folder.iterdir())):
        ((duplicate, _),) = Counter(name.casefold() for name in names).most_common(1)
        raise InputError(f"Two files are called {quoted(duplicate)}. Send one of them.")
    if size_bytes(folder) > config.max_upload_bytes:
        abort(413, too_large(config))


def size_bytes(folder: Path) -> int:
    """Return the total size of the files in a folder and its subfolders."""
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _receive(folder: Path) -> list[str]:
    """Write each file as it arrives, and return their names.

    Files over the limit are read and discarded: a browser that is still sending may miss an error.
    """
    names: list[str] = []
    with ExitStack() as writing:

        def begin_file(filename: str | None, **_: object) -> IO[bytes]:
            writing.close()
            names.append(_safe_file_name(filename or ""))
            target = folder / names[-1] if len(names) <= _MAX_FILES else Path(os.devnull)
            return writing.enter_context(target.open("wb"))

        parser = FormDataParser(
            cast(Any, begin_file),
            max_form_memory_size=_FORM_OVERHEAD_BYTES,
            max_form_parts=20 * _MAX_FILES,
            silent=False,
        )
        if request.mimetype == "multipart/form-data":
            parser.parse(request.stream, request.mimetype, None, request.mimetype_params)
    return names


def _safe_file_name(sent: str) -> str:
    """Return a name without a path. The rest is kept, as a WFDB header refers to files by name."""
    name = re.sub(r"[\x00-\x1f:]", "_", re.split(r"[/\\]", sent)[-1])
    name = name.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return name if name.strip(". ") else "recording"
