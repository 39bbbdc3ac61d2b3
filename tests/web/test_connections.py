"""Both real servers under a room's connections, slow uploads, and nginx."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import psutil
import pytest

from ecgweb.web import sockets
from ecgweb.web.server.uploads.arrival import PLACES_FOR_ONE
from tests.servers import ROOT, dashboard, free_port, listening, nginx, wait_until
from tests.web.asking import recording

pytestmark = pytest.mark.skipif(os.name != "posix", reason="gunicorn and nginx need POSIX")
OPENING = b'--edge\r\nContent-Disposition: form-data; name="files"; filename="mine.csv"\r\n\r\n'
CLOSING = b"\r\n--edge--\r\n"
FORM = {"Content-Type": "multipart/form-data; boundary=edge"}
# A server that waited for a stalled or idle connection to time out would take 30 s.
PROMPT_S = 15
# As on Windows, which has no `poll`.
UNDER_SELECT = "import select; from ecgweb.cli import main; del select.poll; main()"
IMPATIENT = "import ecgweb.web.server.uploads.arrival as a; a.STALLED_SECONDS = 0.5"


@pytest.fixture(scope="module")
def gunicorn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gunicorn")
    settings = {"ECGWEB_HOSTED": 1, "ECGWEB_TRUSTED_PROXIES": 1, "WEB_CONCURRENCY": 1}
    with dashboard(folder, gunicorn=True, **settings) as server:
        server.port, server.folder = urlsplit(server.url).port, folder
        yield server


@pytest.fixture
def waitress():
    port = free_port()
    command = [sys.executable, "-c", UNDER_SELECT, "--port", str(port)]
    with listening(command, port) as server:
        server.port = port
        yield server


def connect(port, host="127.0.0.1"):
    return closing(http.client.HTTPConnection(host, port, timeout=PROMPT_S))


def ask(connection, path, body=None, **headers):
    connection.request("POST" if body else "GET", path, body, FORM | headers if body else headers)
    reply = connection.getresponse()
    reply.content = reply.read()
    return reply


def stall(connection, browser):
    connection.putrequest("POST", "/api/uploads")
    headers = FORM | {"Content-Length": 900_000, "Cookie": f"ecgweb_browser={browser}"}
    for name, value in headers.items():
        connection.putheader(name, value)
    connection.endheaders(OPENING + b"1\n" * 5000)


def upload(connection, content=None, **headers):
    return ask(connection, "/api/uploads", OPENING + (content or recording()) + CLOSING, **headers)


@pytest.mark.parametrize("name", ["gunicorn", "waitress"])
def test_a_server_answers_with_360_idle_connections_and_12_stalled_uploads(request, name):
    server = request.getfixturevalue(name)
    sockets.raise_file_limit(500)
    with ExitStack() as room:
        idle = [room.enter_context(connect(server.port)) for _ in range(360)]
        for number, connection in enumerate(idle):
            # A browser also opens connections in advance, which have not yet spoken.
            ask(connection, "/healthz") if number % 2 else connection.connect()
        for number in range(12):
            stall(room.enter_context(connect(server.port)), number)
        with connect(server.port) as newcomer:
            replies = [ask(newcomer, "/healthz"), ask(newcomer, "/"), upload(newcomer)]
            record = json.loads(replies[-1].content)["record"]
            replies.append(ask(newcomer, f"/api/download/excerpt/csv?record={record}"))
        replies += [ask(connection, "/healthz") for connection in idle[:2]]
    assert [reply.status for reply in replies] == [200] * 6


def test_an_upload_that_must_wait_is_told_so_and_others_are_not_held_up(gunicorn):
    def arriving():
        return len(list(gunicorn.folder.glob("cache/uploads/.staging-*")))

    wait_until(lambda: arriving() == 0)
    with ExitStack() as room:
        *stalled, one_more, classmate = (
            room.enter_context(connect(gunicorn.port)) for _ in range(PLACES_FOR_ONE + 2)
        )
        for connection in stalled:
            stall(connection, "greedy")
        wait_until(lambda: arriving() == PLACES_FOR_ONE)
        stall(one_more, "greedy")
        with one_more.getresponse() as told:
            assert (told.status, told.headers["Retry-After"]) == (503, "3")
            assert "must wait" in json.load(told)["message"]
        assert upload(classmate).status == 200
    wait_until(lambda: arriving() == 0)
    with connect(gunicorn.port) as again:
        assert upload(again, Cookie="ecgweb_browser=greedy").status == 200


def test_gunicorn_on_ipv6_gives_up_stalled_uploads_without_pausing(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        host = "127.0.0.1"
    else:
        host = "::1"
    port, code = free_port(), f"{IMPATIENT}; from gunicorn.app.wsgiapp import run; run()"
    command = [sys.executable, "-c", code, "-c", "python:ecgweb.web.gunicorn_config", "app:server"]
    settings = {"ECGWEB_BIND": host, "PORT": port, "WEB_CONCURRENCY": 1}
    with listening(command, port, host=host, **settings), ExitStack() as room:
        stalled = [room.enter_context(connect(port, host)) for _ in range(12)]
        for number, connection in enumerate(stalled):
            stall(connection, number)
        for connection in stalled:
            with connection.getresponse() as told:
                assert (told.status, "stopped" in json.load(told)["message"]) == (408, True)
        # gunicorn lingers 2 s over each connection that it closes, unless there is nothing to read.
        with connect(port, host) as newcomer:
            assert ask(newcomer, "/healthz").status == 200


@pytest.mark.parametrize(
    ("host", "bind"), [("::1", "[::1]:80"), ("[::]", "[::]:80"), ("0.0.0.0", "0.0.0.0:80")]
)
def test_an_ipv6_address_is_written_in_brackets(host, bind):
    assert sockets.host_and_port(host, 80) == bind


def test_windows_is_asked_for_a_port_that_no_one_else_can_take(monkeypatch):
    # An option that every system has stands in for the one that only Windows has.
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    (bound,) = sockets.bind_sockets("127.0.0.1", 0)
    with bound:
        assert bound.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        assert not bound.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


def test_a_low_limit_on_open_files_is_raised_as_far_as_it_may_be():
    code = (
        "import resource as r; r.setrlimit(r.RLIMIT_NOFILE, (256, 900));"
        "from ecgweb.web.sockets import raise_file_limit;"
        "print(raise_file_limit(2000), r.getrlimit(r.RLIMIT_NOFILE)[0])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).split() == [
        b"400",
        b"900",
    ]


def test_the_manuals_nginx_example_passes_pages_and_large_uploads(gunicorn, tmp_path):
    port, manual = free_port(), (ROOT / "docs" / "hosting.md").read_text("utf-8")
    (example,) = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)
    example = example.replace("listen 80;", f"listen 127.0.0.1:{port};")
    example = example.replace("127.0.0.1:8050", f"127.0.0.1:{gunicorn.port}")
    large = b"0.125\n0.25\n" * 200_000
    with nginx(tmp_path, port, example) as proxy, connect(port) as browser:
        listeners = psutil.Process(proxy.pid).net_connections()
        assert {each.laddr.ip for each in listeners} == {"127.0.0.1"}
        assert b"ECG Filter Lab" in ask(browser, "/").content
        assert upload(browser, large, Origin=f"http://127.0.0.1:{port}").status == 200
    # Without its limit nginx refuses by itself, in a page that holds no message of ours.
    with (
        nginx(tmp_path, port, re.sub(r"client_max_body_size .*", "", example)),
        connect(port) as browser,
    ):
        refused = upload(browser, large)
        assert (refused.status, refused.headers.get_content_type()) == (413, "text/html")
