"""What every request passes through: the checks on its way in, and the headers on its way out."""

import ipaddress
import socket
from collections.abc import Iterable
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from ecgweb.web.server.config import Config

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_POLICY = {
    "default-src": "'self'",
    # Plotly and Dash's controls write their styles into the page.
    "style-src": "'self' 'unsafe-inline'",
    # Plotly makes a PNG by way of an SVG in memory.
    "img-src": "'self' data: blob:",
    "object-src": "'none'",
    "base-uri": "'none'",
    "form-action": "'self'",
}
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    # A link holds an upload's id, which must not reach other sites.
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=()",
}


def install_guards(server: Flask, config: Config, script_hashes: Iterable[str]) -> None:
    """Check each request's host and origin, and give each response its security headers."""
    policy = _POLICY | {
        "script-src": " ".join(["'self'", *script_hashes]),
        "frame-ancestors": " ".join(["'self'", *config.embed_origins]),
    }
    policy_text = "; ".join(f"{name} {sources}" for name, sources in policy.items())

    def check() -> None:
        # A load balancer checks health by address, whatever names the site has.
        if request.endpoint != "health" and not _is_our_host(config):
            abort(400, "This server does not answer to that name. See ECGWEB_ALLOWED_HOSTS.")
        if request.blueprint and request.method != "GET" and _is_foreign_origin():
            abort(403, "Another site's page may not send anything to this server.")

    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        response.headers["Content-Security-Policy"] = policy_text
        # This older header cannot name another site.
        if not config.embed_origins:
            response.headers["X-Frame-Options"] = "SAMEORIGIN"
        response.headers.setdefault("Cache-Control", "no-cache")
        if config.hosted and request.is_secure:
            response.headers["Strict-Transport-Security"] = "max-age=15552000"
        return response

    # First of all, so that a refused request gets neither a turn nor a kept answer.
    server.before_request_funcs.setdefault(None, []).insert(0, check)
    server.after_request(add_headers)


def _is_our_host(config: Config) -> bool:
    """Refusing other names keeps a web page from reaching a local server through its own DNS."""
    if config.hosted and not config.allowed_hosts:
        return True
    try:
        name = urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return False
    if name in (*_LOOPBACK_NAMES, *config.allowed_hosts):
        return True
    return config.on_network and (_is_address(name) or name == socket.gethostname().lower())


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _is_foreign_origin() -> bool:
    # The browser's own verdict holds even where a proxy has rewritten the Host header.
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.host
