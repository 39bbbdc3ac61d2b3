"""Which uploads belong to the browser that sent this request."""

from ecgweb.web.server import browser
from ecgweb.web.server.response_cache import forbid_caching
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import StoreUnavailableError, Upload


def own_uploads() -> list[Upload]:
    """Return what the browser that sent this request has uploaded."""
    forbid_caching()
    owner = browser.identity()
    try:
        return services().library.uploads.owned_by(owner) if owner else []
    except StoreUnavailableError:
        return []


def is_own(upload_id: str) -> bool:
    """Return whether the browser that sent this request made this upload."""
    forbid_caching()
    upload = services().library.uploads.get(upload_id)
    return upload.owner == browser.identity()
