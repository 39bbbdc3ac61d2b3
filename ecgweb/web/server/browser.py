"""Tell browsers apart by a cookie, since a whole class may come from one address."""

import hashlib
import secrets

from flask import Flask, Response, g, request

from ecgweb.web.server.config import Config

_COOKIE = "ecgweb_browser"
# Another site's frame is never sent the first cookie. This one owns no uploads, and the browser
# keeps it apart for each framing site.
_FRAME_COOKIE = "ecgweb_frame"
_COOKIE_SECONDS = 400 * 24 * 3600


def install_cookie(server: Flask, config: Config) -> None:
    """Give a browser that has no cookie one with its first page."""

    def set_cookie(response: Response) -> Response:
        lasting = g.get("lasting_token")
        if lasting or (response.mimetype == "text/html" and not identity()):
            response.set_cookie(
                _COOKIE,
                lasting or secrets.token_urlsafe(32),
                # Until it has uploads to list, it goes when the browser closes.
                max_age=_COOKIE_SECONDS if lasting else None,
                path=config.prefix,
                secure=request.is_secure,
                httponly=True,
                samesite="Lax",
            )
        is_framed = config.embed_origins and request.headers.get("Sec-Fetch-Dest") == "iframe"
        if is_framed and not (identity() or _FRAME_COOKIE in request.cookies):
            response.set_cookie(
                _FRAME_COOKIE,
                secrets.token_urlsafe(32),
                path=config.prefix,
                secure=True,
                httponly=True,
                samesite="None",
                partitioned=True,
            )
        return response

    server.after_request(set_cookie)


def identity() -> str | None:
    """Return a hash of this request's cookie, if it has one."""
    token = request.cookies.get(_COOKIE)
    return _hashed(token) if token else None


def share() -> str:
    """Name the share that this request draws on. Those from one address with no cookie have one."""
    if token := request.cookies.get(_COOKIE) or request.cookies.get(_FRAME_COOKIE):
        return _hashed(token)
    # Too short to give the address away, as it may be stored with an upload.
    return _hashed(request.remote_addr or "")[:4]


def remember() -> str:
    """Return this browser's identity, and have the answer make its cookie last."""
    g.lasting_token = request.cookies.get(_COOKIE) or secrets.token_urlsafe(32)
    return _hashed(g.lasting_token)


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
