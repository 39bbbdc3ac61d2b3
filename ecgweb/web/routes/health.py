"""The health check, for Docker and for load balancers."""

from flask import Flask, Response, jsonify

from ecgweb import __version__
from ecgweb.web.server.config import Config
from ecgweb.web.server.jobs.service import sweep_jobs
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.redis_store import StoreRefusedError
from ecgweb.web.server.uploads.store import StoreUnavailableError


def install_health_check(server: Flask, config: Config) -> None:
    """Add /healthz, both at the root and under the prefix."""
    for path in {"/healthz", f"{config.prefix}healthz"}:
        server.add_url_rule(path, "health", _health)


def _health() -> Response:
    """Say that the server is up. The regular check also clears away expired uploads and jobs."""
    library = services().library
    library.cache.forget_expired()
    sweep_jobs()
    try:
        library.uploads.check()
    except StoreUnavailableError as error:
        uploads = "refused" if isinstance(error, StoreRefusedError) else "unreachable"
    else:
        uploads = "ok"
    # Still 200: the bundled records work, and restarting this server would not mend Redis.
    return jsonify(status="ok", version=__version__, uploads=uploads)
