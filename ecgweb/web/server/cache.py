"""Keep what is slow to compute: in this process first, then where every worker can find it."""

import hashlib
import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

import flask_caching
from cachetools import TTLCache
from flask import Flask
from redis import Redis, RedisError

import ecgweb
from ecgweb.paths import BUNDLED_DATA_DIR, cache_dir
from ecgweb.web.server.config import MB
from ecgweb.web.server.folders import private_folder
from ecgweb.web.server.redis_link import log_failure
from ecgweb.web.server.scheduler import stepping_aside

T = TypeVar("T")
MISSING = object()
_MEMORY_BYTES = 96 * MB
# Heavy users ask for little twice, so a longer life would mostly hold what nobody wants again.
_MEMORY_SECONDS = 300
_SHARED_SECONDS = 7 * 24 * 3600
_RETRY_REDIS_SECONDS = 3
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Region:
    """A key always lands in one of a fixed number of slots, which bounds any back end's size."""

    name: str
    slots: int
    largest_bytes: int


EXCERPTS = Region("excerpt", slots=64, largest_bytes=8 * MB)
STUDIES = Region("study", slots=256, largest_bytes=MB // 2)


class Cache:
    def __init__(
        self,
        server: Flask,
        redis: Redis | None,
        on_miss: Callable[[], None] = lambda: None,
        memory_bytes: int = _MEMORY_BYTES,
    ) -> None:
        self._on_miss = on_miss
        self._lock = threading.Lock()
        self._memory: TTLCache[str, tuple[Any, int]] = TTLCache(
            memory_bytes, _MEMORY_SECONDS, getsizeof=lambda entry: entry[1]
        )
        self._under_way: WeakValueDictionary[str, threading.Lock] = WeakValueDictionary()
        self._shared = flask_caching.Cache(server, with_jinja2_ext=False, config=_back_end(redis))
        self._has_redis = redis is not None
        self._resting_until = 0.0

    def remember(self, key: object, compute: Callable[[], T], region: Region | None = STUDIES) -> T:
        """Return what `compute` gives for the key's `repr`. With no region it stays in memory."""
        name = hash_key(key)
        if (value := self.find(name, None)) is not MISSING:
            return cast(T, value)
        with self.alone_with(name):
            value = self.find(name, region)
            if value is MISSING:
                self._on_miss()
                value = compute()
                self.keep(name, value, region)
        return cast(T, value)

    @contextmanager
    def alone_with(self, name: str) -> Iterator[None]:
        """Wait for any thread that is computing this entry, so that it is computed once."""
        with self._lock:
            lock = self._under_way.setdefault(name, threading.Lock())
        while not lock.acquire(blocking=False):
            # Let go again before rejoining the line, or light users would wait behind a heavy one.
            with stepping_aside(), lock:
                pass
        try:
            yield
        finally:
            lock.release()

    def find(self, name: str, region: Region | None) -> object:
        """Return what was kept under the name, or MISSING."""
        with self._lock:
            entry = self._memory.get(name)
        if entry:
            return entry[0]
        if not (region and (pickled := self._fetch(name, region))):
            return MISSING
        value = pickle.loads(pickled)
        self._hold(name, value, len(pickled))
        return value

    def keep(self, name: str, value: object, region: Region | None) -> None:
        pickled = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        self._hold(name, value, len(pickled))
        if region and len(pickled) <= region.largest_bytes:
            self._store(name, region, pickled)

    def _hold(self, name: str, value: object, size_bytes: int) -> None:
        # An entry larger than the whole cache is refused.
        with self._lock, suppress(ValueError):
            self._memory[name] = (value, size_bytes)

    def forget_expired(self) -> None:
        with self._lock:
            self._memory.expire()

    def _fetch(self, name: str, region: Region) -> bytes | None:
        match self._ask(self._shared.get, _slot(name, region)):
            case (seal, bytes(pickled)) if seal == _checksum(name, pickled):
                return pickled
        return None

    def _store(self, name: str, region: Region, pickled: bytes) -> None:
        if not self._has_redis:
            # Someone may have tidied the folder away.
            self._ask(private_folder, _folder())
        self._ask(self._shared.set, _slot(name, region), (_checksum(name, pickled), pickled))

    def _ask(self, action: Callable[..., object], *arguments: object) -> object:
        """Use the shared cache, whose failure must cost no more than a miss."""
        if time.monotonic() < self._resting_until:
            return None
        try:
            return action(*arguments)
        except RedisError as error:
            self._resting_until = time.monotonic() + _RETRY_REDIS_SECONDS
            log_failure(error, "results are computed afresh")
        except Exception as error:  # Unpickling a damaged entry can raise anything.
            _log.warning("A cache entry was unusable (%s).", type(error).__name__)
        return None


def hash_key(key: object) -> str:
    return hashlib.sha256(f"{_code_digest()}{key!r}".encode()).hexdigest()


def _back_end(redis: Redis | None) -> dict[str, Any]:
    common = {"CACHE_DEFAULT_TIMEOUT": _SHARED_SECONDS}
    if redis:
        where = {"CACHE_REDIS_HOST": redis, "CACHE_KEY_PREFIX": "ecgweb:cache:"}
        return common | where | {"CACHE_TYPE": "RedisCache"}
    folder = {"CACHE_DIR": str(private_folder(_folder())), "CACHE_THRESHOLD": 0}
    return common | folder | {"CACHE_TYPE": "FileSystemCache"}


def _folder() -> Path:
    return cache_dir() / "results"


def _slot(name: str, region: Region) -> str:
    return f"{region.name}-{int(name, 16) % region.slots}"


def _checksum(name: str, pickled: bytes) -> bytes:
    """Tells this key's entry from another's in the same slot, and from a damaged one."""
    return hashlib.sha256(name.encode() + pickled).digest()


@cache
def _code_digest() -> str:
    """Keeps any release from reading another's entries."""
    versions = [metadata.version(name) for name in ("numpy", "scipy", "dash", "plotly")]
    digest = hashlib.sha256(" ".join(versions).encode())
    # A study may read any bundled record, whose header holds a checksum of its samples.
    code = Path(ecgweb.__file__).parent.rglob("*.py")
    for path in sorted([*code, *BUNDLED_DATA_DIR.glob("*.hea"), *BUNDLED_DATA_DIR.rglob("*.toml")]):
        digest.update(path.read_bytes())
    return digest.hexdigest()
