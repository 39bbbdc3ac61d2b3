"""Listening sockets, and how many connections a process can hold."""

import socket
import sys
from contextlib import ExitStack, suppress

# One for the socket, and one for the temporary file that buffers an upload or a long response.
_FILES_PER_CONNECTION = 2
# Left for the rest of the process.
_RESERVED_FILES = 100


def bind_sockets(host: str, port: int) -> list[socket.socket]:
    """Return an exclusively bound socket for each of the host's addresses, all on one port."""
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    sockets = []
    with ExitStack() as closing:
        for family, kind, protocol, _, address in dict.fromkeys(found):
            bound = closing.enter_context(socket.socket(family, kind, protocol))
            # On Windows SO_REUSEADDR means "take the port even if it is in use".
            reuse = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
            bound.setsockopt(socket.SOL_SOCKET, reuse, 1)
            if family == socket.AF_INET6:
                bound.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            bound.bind((address[0], port, *address[2:]))
            port = bound.getsockname()[1]
            sockets.append(bound)
        closing.pop_all()
    return sockets


def host_and_port(host: str, port: int | str) -> str:
    """Return "host:port" for a URL, with an IPv6 host in brackets."""
    bare = host.strip("[]")
    return f"[{bare}]:{port}" if ":" in bare else f"{bare}:{port}"


def raise_file_limit(connections: int) -> int:
    """Raise the limit on open files, which is 256 on macOS. Return how many connections fit."""
    if sys.platform == "win32":
        return connections
    import resource

    needed = connections * _FILES_PER_CONNECTION + _RESERVED_FILES
    soft_limit, hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft_limit == resource.RLIM_INFINITY or soft_limit >= needed:
        return connections
    wanted = needed if hard_limit == resource.RLIM_INFINITY else min(needed, hard_limit)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard_limit))
        soft_limit = wanted
    return (soft_limit - _RESERVED_FILES) // _FILES_PER_CONNECTION
