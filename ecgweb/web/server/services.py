"""What a request can reach, and the order in which it waits for its answer."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from flask import Flask, Response, current_app, g, request
from flask_limiter import Limiter
from flask_limiter.util import get_remote_address
from redis import Redis

from ecgweb.paths import cache_dir, user_data_dir
from ecgweb.web.server import browser, redis_link, response_cache
from ecgweb.web.server.cache import Cache
from ecgweb.web.server.config import MB, Config
from ecgweb.web.server.library import Library
from ecgweb.web.server.scheduler import Scheduler
from ecgweb.web.server.uploads.arrival import Arrivals
from ecgweb.web.server.uploads.disk import DiskStore
from ecgweb.web.server.uploads.redis_store import RedisStore
from ecgweb.web.server.uploads.store import Quota, Store

# One address may make as many heavy requests as this many browsers, as a class shares one.
_BROWSERS_PER_ADDRESS = 20


@dataclass(frozen=True)
class Services:
    config: Config
    library: Library
    scheduler: Scheduler
    arrivals: Arrivals
    # Counts this request against its sender's allowance, and raises once that is spent.
    count_as_heavy: Callable[[], None]


def services() -> Services:
    installed: Services = current_app.extensions["ecgweb"]
    return installed


def install_services(server: Flask, config: Config) -> None:
    """Call this before installing anything that changes responses, so that they are kept final."""
    redis = redis_link.connect(config.redis_url) if config.redis_url else None
    count_as_heavy = _rate_limit(server, config) if config.hosted else lambda: None
    cache = Cache(server, redis, on_miss=count_as_heavy)
    library = Library(cache, _store(config, redis), config.max_excerpt_samples)
    server.extensions["ecgweb"] = Services(config, library, Scheduler(), Arrivals(), count_as_heavy)
    browser.install_cookie(server, config)
    kept = response_cache.ResponseCache(
        Cache(server, redis, memory_bytes=response_cache.MEMORY_BYTES), config
    )
    _install_queue(server, kept)


def _install_queue(server: Flask, kept: response_cache.ResponseCache) -> None:
    # A kept answer takes Python's lock a dozen times, and would wait 5 ms for it at each.
    sys.setswitchinterval(0.001)

    def answer_or_wait() -> Response | None:
        # Uploads and downloads of public records mostly wait for the network.
        if request.endpoint == "health" or request.blueprint == "uploads":
            return None
        # Read first, so that a slow sender holds no turn.
        request.get_data()
        g.held = held = ExitStack()
        if (answer := kept.find(held)) is not None:
            return answer
        held.enter_context(services().scheduler.turn(browser.share()))
        return kept.find_again()

    server.before_request(answer_or_wait)
    server.after_request(kept.keep)
    server.teardown_request(lambda _error: g.pop("held", ExitStack()).close())


def _store(config: Config, redis: Redis | None) -> Store:
    if not config.hosted:
        return DiskStore(user_data_dir() / "uploads")
    folder, quota = cache_dir() / "uploads", Quota(config.store_mb * MB, config.store_share_bytes)
    if redis:
        return RedisStore(redis, DiskStore(folder), quota)
    return DiskStore(folder, quota)


def _rate_limit(server: Flask, config: Config) -> Callable[[], None]:
    # Each worker counts for itself, so the limit holds while Redis is away.
    limiter = Limiter(get_remote_address, app=server, storage_uri="memory://")
    for_one = f"{config.heavy_per_minute}/minute"
    for_all = f"{config.heavy_per_minute * _BROWSERS_PER_ADDRESS}/minute"

    def count() -> None:
        if g.get("counted_as_heavy"):
            return
        g.counted_as_heavy = True
        # In this order, so that a browser past its own limit spends none of its classmates'.
        with (
            limiter.shared_limit(for_one, scope="browser", key_func=browser.share),
            limiter.shared_limit(for_all, scope="address"),
        ):
            pass

    return count
