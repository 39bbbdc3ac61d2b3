"""Ask the server what the page asks it."""

import io
import json
import urllib.request
from functools import cache
from urllib.parse import urlencode

import numpy as np

from ecgweb.web.warm_up import callback_request as call
from tests.pipeline import samples
from tests.servers import get

CALLBACKS = "/_dash-update-component"


def dependencies(client):
    return client.get("/_dash-dependencies").json


def body(declared, name, query, held=None):
    """Return the request for a live callback; `declared` is what /_dash-dependencies gives."""
    return call(declared, f"{name}-request", {"query": query, "held": held or {}, "touch": False})


def read(reply):
    """Return a live callback's outputs by "id.property", and its problem."""
    parts = {
        f"{name}.{prop}": value
        for name, props in reply["response"].items()
        for prop, value in props.items()
    }
    return parts, next((value for key, value in parts.items() if '"problem"' in key), None)


def live(client, name="explore", headers=None, **query):
    """Return the reply to a page that has already drawn something."""
    asked = body(dependencies(client), name, urlencode(query), {"record": ""})
    return client.post(CALLBACKS, json=asked, headers=headers)


def status_of(reply):
    """Return the status that a live callback would have had, could Dash show a failure."""
    return int(reply.headers.get("Ecgweb-Failed", reply.status_code))


def shown(client, name="explore", **query):
    reply = live(client, name, **query)
    assert status_of(reply) == 200, reply.text
    return read(reply.json)


def shown_at(url, query=""):
    """As `shown`, from a real server."""
    asked = body(json.loads(get(f"{url}/_dash-dependencies")), "explore", query)
    headers = {"Content-Type": "application/json"}
    request = urllib.request.Request(url + CALLBACKS, json.dumps(asked).encode(), headers)
    return read(json.loads(get(request)))


def score_in(parts):
    changes = parts["measures.children"]["operations"]
    (change,) = [each for each in changes if each["location"][-1] == "data-value"]
    return float(change["params"]["value"])


def score(client, **query):
    parts, problem = shown(client, **query)
    assert problem is None
    return score_in(parts)


def problem(client, **query):
    return shown(client, **query)[1]["message"]


def points(trace):
    """Return an evenly spaced trace's times and values."""
    values = np.array(trace["y"], float)
    return trace["x0"] + trace["dx"] * np.arange(values.size), values


@cache
def recording():
    signal, _ = samples("plux-rest", 10)
    rows = (f"{index / 1000},{value!r}" for index, value in enumerate(signal.tolist()))
    return "\n".join(["time (s),ECG (mV)", *rows]).encode()


def send(client, content=None, name="mine.csv", **options):
    body = io.BytesIO(recording() if content is None else content)
    return client.post("/api/uploads", data={"files": (body, name)}, **options)


def page(client, route=""):
    """Return a page's layout, as JSON text."""
    path, mark, query = route.partition("?")
    asked = call(dependencies(client), "_pages_location", f"/{path}", mark + query)
    reply = client.post(CALLBACKS, json=asked)
    assert status_of(reply) == 200, reply.text
    return reply.text
