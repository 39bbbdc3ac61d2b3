"""Settings for gunicorn: `gunicorn --config python:ecgweb.web.gunicorn_config app:server`."""

import os
from typing import Any

from ecgweb.web import sockets

bind = sockets.host_and_port(
    os.environ.get("ECGWEB_BIND") or "127.0.0.1", os.environ.get("PORT") or 8050
)
workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
# A browser holds six, and one worker may come to hold most of a class.
worker_connections = sockets.raise_file_limit(4000)
# gunicorn ties up a thread for each upload, and for each new connection until it speaks. They
# are started only when needed, and the app lets one compute at a time (server/scheduler.py).
threads = worker_connections // 4
# A link may hold a filter's coefficients. This is the most that gunicorn allows.
limit_request_line = 8190
preload_app = True
keepalive = 30
# Docker waits ten seconds after SIGTERM.
graceful_timeout = 8
# Proxy headers count only through ECGWEB_TRUSTED_PROXIES.
forwarded_allow_ips = ""
control_socket_disable = True


def post_worker_init(worker: Any) -> None:
    """gunicorn calls this in each new worker. A thread that began before the fork would be lost."""
    from ecgweb.web.warm_up import start_warm_up

    start_warm_up(worker.wsgi)
