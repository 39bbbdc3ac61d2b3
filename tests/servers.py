"""Start real servers on loopback, and stop them by their process id."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
# No proxy from the environment may come between a test and its own server.
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def get(url):
    with _OPENER.open(url, timeout=60) as response:
        return response.read()


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.05)
    return answer


@contextmanager
def listening(
    command,
    port,
    *,
    host="127.0.0.1",
    cwd=ROOT,
    output=subprocess.DEVNULL,
    patience_s=90,
    **environment,
):
    """Run a command until the block ends; yield its process once the port is open."""

    def is_open():
        assert process.poll() is None, f"{command} ended with status {process.returncode}."
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return probe.connect_ex((host, port)) == 0

    variables = os.environ | {name: str(value) for name, value in environment.items()}
    with subprocess.Popen(command, cwd=cwd, env=variables, stdout=output, stderr=output) as process:
        try:
            wait_until(is_open, patience_s)
            yield process
        finally:
            process.terminate()


@contextmanager
def dashboard(folder, port=None, *, gunicorn=False, output=subprocess.DEVNULL, **environment):
    """Serve the app with its own folders; yield the process, with its address as `url`."""
    port = port or free_port()
    command = [sys.executable, "app.py", "--port", str(port)]
    if gunicorn:
        config = "python:ecgweb.web.gunicorn_config"
        command = [sys.executable, "-m", "gunicorn", "--config", config, "app:server"]
    folders = {"ECGWEB_DATA_DIR": folder / "data", "ECGWEB_CACHE_DIR": folder / "cache"}
    environment = {"ECGWEB_WARM_UP": 0} | environment
    with listening(command, port, output=output, PORT=port, **folders | environment) as process:
        process.url = f"http://127.0.0.1:{port}"
        get(f"{process.url}/healthz")
        yield process


def nginx(folder, port, server_block):
    """An nginx of its own, in one process, that writes only into the folder."""
    program = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if not program:
        pytest.skip("nginx is not installed")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    spools = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}"
        f"http {{ access_log off; {spools} {server_block} }}"
    )
    return listening([program, "-e", "stderr", "-c", folder / "nginx.conf"], port)


def redis_server(folder, port, *more):
    """A Redis that saves as it stops, as the one in compose.yaml does."""
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    options = ["--bind", "127.0.0.1", "--port", str(port), "--dir", str(folder)]
    return listening(["redis-server", *options, "--save", "60", "1", *more], port)
