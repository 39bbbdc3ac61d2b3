"""The page's state as it stands in an address."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

from ecgweb.settings.declaring import Values
from ecgweb.settings.kinds import write
from ecgweb.web.server.services import services

# The parameters of an address, unchecked.
Query = Mapping[str, str]
# gunicorn and nginx refuse a request line of over 8 kB. This leaves room for the path.
LONGEST_QUERY = 7500


def read_query(text: object) -> dict[str, str]:
    """Of a parameter that is given twice the first counts, as it does in the browser."""
    query: dict[str, str] = {}
    for name, value in parse_qsl(text.removeprefix("?")) if isinstance(text, str) else ():
        query.setdefault(name, value)
    return query


def write_query(values: Values) -> str:
    """Return the values that are not None as the query of an address."""
    written = {name: write(value) for name, value in values.items() if value is not None}
    return urlencode(written, safe=",")


def write_changes(changes: Values) -> str:
    """Return changes to an address. A parameter that is None or empty is to be removed."""
    return write_query({name: write(value) for name, value in changes.items()})


def link(path: str = "", values: Values | None = None) -> str:
    """Return the address of a page or route, under the server's prefix. Explore's path is ""."""
    query = write_query(values or {})
    return f"{services().config.prefix}{path}{'?' if query else ''}{query}"
