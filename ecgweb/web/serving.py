"""Serve the dashboard with waitress, which runs on every system."""

import dataclasses
import logging
import select
import signal
import sys
from collections.abc import Callable

import waitress

from ecgweb.errors import InputError
from ecgweb.web.app import create_app
from ecgweb.web.server.config import MB, Config
from ecgweb.web.sockets import bind_sockets, host_and_port, raise_file_limit
from ecgweb.web.warm_up import start_warm_up

# A browser opens up to six connections.
_CONNECTIONS = 2000
# Windows has only `select`, which fails beyond 512 sockets.
_CONNECTIONS_UNDER_SELECT = 500
_IDLE_SECONDS = 30


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted or terminated; `announce` gets the address once it is open."""
    config = Config.from_environment()
    if host not in ("127.0.0.1", "localhost", "::1"):
        hosts = config.allowed_hosts if config.hosted else (*config.allowed_hosts, host.lower())
        config = dataclasses.replace(config, on_network=True, allowed_hosts=hosts)
    try:
        sockets = bind_sockets(host, port)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host} port {port}: {getattr(error, 'strerror', error)}. "
            "Choose another with --host or --port."
        ) from error
    connections = _CONNECTIONS if hasattr(select, "poll") else _CONNECTIONS_UNDER_SELECT
    app = create_app(config).server
    server = waitress.create_server(
        app,
        sockets=sockets,
        # Most of these wait for their turn to compute (server/scheduler.py).
        threads=64,
        connection_limit=raise_file_limit(connections),
        asyncore_use_poll=True,
        channel_timeout=_IDLE_SECONDS,
        cleanup_interval=5,
        ident="ecgweb",
        # Room above the app's own limit, which refuses with a better message.
        max_request_body_size=2 * config.max_upload_bytes + 10 * MB,
        clear_untrusted_proxy_headers=not config.trusted_proxies,
    )
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # Waitress lets running requests finish when it meets SystemExit.
    signal.signal(signal.SIGTERM, lambda _number, _frame: sys.exit(0))
    announce(f"http://{host_and_port(host, sockets[0].getsockname()[1])}{config.prefix}")
    start_warm_up(app)
    server.run()
