"""Receive, list and delete a browser's uploads, and fetch public records."""

import time
from contextlib import ExitStack

from flask import Blueprint, Response, abort, jsonify, request

from ecgweb.records.fetch import fetch
from ecgweb.records.intake import admit
from ecgweb.web.server import browser
from ecgweb.web.server.jobs.service import sweep_jobs
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.arrival import (
    guarding_the_connection,
    save_files,
    size_bytes,
)
from ecgweb.web.server.uploads.ownership import is_own
from ecgweb.web.server.uploads.store import Upload, new_id

routes = Blueprint("uploads", __name__)


@routes.post("/uploads")
def receive() -> Response:
    config, store = services().config, services().library.uploads
    with ExitStack() as held:
        with guarding_the_connection():
            if not config.uploads:
                abort(403, "Uploads are turned off on this server.")
            held.enter_context(services().arrivals.slot_for(browser.share()))
            services().count_as_heavy()
            folder = held.enter_context(store.staging())
            save_files(folder, config)
        with services().arrivals.reading, services().scheduler.turn(browser.share()):
            main = admit(folder, max_unpacked_bytes=config.max_unpacked_bytes)
        upload = Upload(
            id=new_id(),
            label=main.name,
            owner=browser.remember(),
            charged_to=browser.share() if config.hosted and not browser.identity() else "",
            main=main.resolve().relative_to(folder.resolve()).as_posix(),
            size_bytes=size_bytes(folder),
            created_at=time.time(),
            expires_at=time.time() + config.upload_seconds if config.hosted else None,
        )
        kept = store.add(upload, folder)
    return jsonify(record=kept.id, known=kept.id != upload.id)


@routes.delete("/uploads/<upload_id>")
def delete(upload_id: str) -> Response:
    if not is_own(upload_id):
        abort(403, "Only the browser that sent a file can delete it.")
    services().library.uploads.delete(upload_id)
    sweep_jobs()
    return jsonify(deleted=upload_id)


@routes.post("/fetch")
def fetch_public_record() -> Response:
    if services().config.hosted:
        abort(403, "This server downloads nothing. Run the lab on your own computer to do that.")
    return jsonify(record=fetch(request.form.get("name", "").strip()).stem)
