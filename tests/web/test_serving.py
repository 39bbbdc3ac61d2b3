"""Real server processes."""

import http.client
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest

from tests.servers import ROOT, dashboard, wait_until
from tests.web.asking import recording, score_in, shown_at

pytestmark = pytest.mark.skipif(os.name != "posix", reason="gunicorn and signals need POSIX")
OPENING = b'--edge\r\nContent-Disposition: form-data; name="files"; filename="mine.csv"\r\n\r\n'
CLOSING = b"\r\n--edge--\r\n"


def start_upload(server, tmp_path):
    """Send all but the end of an upload, and wait until a worker is receiving it."""
    body = OPENING + recording()
    connection = http.client.HTTPConnection(urlsplit(server.url).netloc, timeout=60)
    connection.putrequest("POST", "/api/uploads")
    connection.putheader("Content-Type", "multipart/form-data; boundary=edge")
    connection.putheader("Content-Length", len(body + CLOSING))
    connection.endheaders(body)
    wait_until(lambda: list(tmp_path.glob("cache/uploads/.staging-*")))
    return closing(connection)


def finish_upload(connection):
    connection.send(CLOSING)
    return json.loads(connection.getresponse().read())["record"]


def test_workers_killed_mid_request_lose_no_finished_upload_and_keep_no_half(tmp_path):
    with dashboard(tmp_path, gunicorn=True, ECGWEB_HOSTED=1) as server:
        with start_upload(server, tmp_path) as connection:
            record = finish_upload(connection)
        with start_upload(server, tmp_path):
            workers = psutil.Process(server.pid).children()
            for worker in workers:
                worker.kill()
            wait_until(lambda: not any(worker.is_running() for worker in workers))
        assert shown_at(server.url, f"record={record}")[1] is None
        assert [path.name for path in tmp_path.glob("cache/uploads/upload-*")] == [record]


def test_gunicorn_finishes_a_request_on_sigterm_and_stops_cleanly(tmp_path):
    with dashboard(tmp_path, gunicorn=True, ECGWEB_HOSTED=1) as server:
        with start_upload(server, tmp_path) as connection:
            server.terminate()
            assert finish_upload(connection).startswith("upload-")
        assert server.wait(30) == 0


def test_run_locally_it_listens_on_loopback_refuses_a_taken_port_and_stops_cleanly(tmp_path):
    with dashboard(tmp_path) as server:
        sockets = psutil.Process(server.pid).net_connections()
        (address,) = {each.laddr for each in sockets if each.status == "LISTEN"}
        assert address.ip == "127.0.0.1"
        with ThreadPoolExecutor(4) as pool:
            answers = pool.map(shown_at, [server.url] * 4)
            assert len({score_in(parts) for parts, _ in answers}) == 1
        command = [sys.executable, "-m", "ecgweb", "--port", str(address.port)]
        second = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (second.returncode, second.stderr.count("\n")) == (2, 1)
        assert "--port" in second.stderr
        server.terminate()
        assert server.wait(30) == 0


def test_the_app_keeps_blas_to_one_thread_whatever_the_environment_says():
    code = "import app, threadpoolctl as t; print({p['num_threads'] for p in t.threadpool_info()})"
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=environment)
    if sys.platform == "darwin" and printed.strip() == b"set()":
        pytest.skip("threadpoolctl finds no thread pool to inspect")
    assert printed.strip() == b"{1}"
