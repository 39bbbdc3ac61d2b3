"""Compute, while the server is idle, the answers that a class asks for in its first minute.

Two hundred students who start together ask for more new answers than two workers can compute. So
each worker first moves Q through its slider's stops on every bundled record, as a browser would.
"""

import json
import logging
import random
import threading
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flask import Flask
from flask.testing import FlaskClient
from werkzeug.test import TestResponse

from ecgweb.experiment.settings import Source
from ecgweb.filters.notch import Notch
from ecgweb.records.catalogue import BUNDLED_LABELS
from ecgweb.web.server.config import Config
from ecgweb.web.state import edits
from ecgweb.web.state.fields import slider_stops
from ecgweb.web.state.links import write_query

_log = logging.getLogger("ecgweb")


def start_warm_up(server: Flask) -> None:
    """Warm the caches in the background, if the server is set up to. Call it in each worker."""
    config: Config = server.extensions["ecgweb"].config
    if config.hosted and config.warm_up:
        threading.Thread(target=warm_up, args=(server,), name="warm-up", daemon=True).start()


def warm_up(server: Flask, records: Iterable[str] = BUNDLED_LABELS) -> None:
    """Ask for each stop of Q on each record. The scheduler lets any real user go first."""
    config: Config = server.extensions["ecgweb"].config
    client = server.test_client()
    callbacks = client.get(f"{config.prefix}_dash-dependencies").get_json()
    url = f"{config.prefix}_dash-update-component"
    stops = slider_stops(Notch.declared()["q"])
    for record in records:
        chosen = {} if record == Source().record else {"record": record}
        with server.test_request_context():
            chosen |= edits.amend({}, chosen, None)[0]
        page = _ask(client, url, callbacks, chosen, {}).get_json()
        held = page["response"]["explore-answer"]["data"]["held"]
        # In an order of its own, so that the workers share the work and seldom repeat it.
        for q in random.sample(stops, len(stops)):
            _ask(client, url, callbacks, chosen | {"q": q}, held, {"Accept-Encoding": "gzip"})
    _log.info("The caches are warm.")


def callback_request(
    callbacks: Sequence[Mapping[str, Any]], first_input: str, *values: object
) -> dict[str, Any]:
    """Return what a browser sends to run the server's callback that has this first Input.

    `callbacks` is what /_dash-dependencies gives, and `values` are its Inputs and then its States.
    """
    callback = next(
        each
        for each in callbacks
        if not each["clientside_function"] and each["inputs"][0]["id"] == first_input
    )
    outputs = [
        {"id": json.loads(name) if name.startswith("{") else name, "property": prop}
        for name, prop in (
            each.rsplit(".", 1) for each in callback["output"].strip(".").split("...")
        )
    ]
    remaining = iter(values)
    given = {
        kind: [each | {"value": next(remaining, None)} for each in callback[kind]]
        for kind in ("inputs", "state")
    }
    return {
        "output": callback["output"],
        "outputs": outputs if len(outputs) > 1 else outputs[0],
        "changedPropIds": [f"{first_input}.{callback['inputs'][0]['property']}"],
        **given,
    }


def _ask(
    client: FlaskClient,
    url: str,
    callbacks: Sequence[Mapping[str, Any]],
    query: Mapping[str, object],
    held: Mapping[str, str],
    headers: dict[str, str] | None = None,
) -> TestResponse:
    """Send Explore's live request for a page that already holds these outputs."""
    asked = {"query": write_query(dict(sorted(query.items()))), "held": held, "touch": False}
    body = callback_request(callbacks, "explore-request", asked)
    return client.post(url, json=body, headers=headers)
