"""Connect to Redis, and classify and log its errors."""

import logging
import re
import threading

import redis
from cachetools import TTLCache, cached
from redis.backoff import NoBackoff
from redis.retry import Retry

_REPEAT_SECONDS = 60
# An error may quote its command, which can hold an upload's id, name or content.
_QUOTED_COMMAND = re.compile(r"^Command #.*caused error: |, with args.*|upload-\w+", re.DOTALL)
_log = logging.getLogger(__name__)


def connect(url: str) -> redis.Redis:
    """Return a client with short timeouts, so that a dead Redis does not stall the page."""
    # One retry mends a connection that a restart broke; more would only keep the page waiting.
    client: redis.Redis = redis.Redis.from_url(
        url, socket_connect_timeout=0.3, socket_timeout=2, retry=Retry(NoBackoff(), 1)
    )
    return client


def is_refusal(error: redis.RedisError) -> bool:
    """Return whether Redis was reached but rejected the request, so a retry will not help."""
    return isinstance(error, redis.ResponseError | redis.AuthenticationError)


def log_failure(error: redis.RedisError, consequence: str) -> None:
    """Log a Redis error and its consequence, leaving out anything from a user's upload."""
    cause = f"{type(error).__name__}: {_QUOTED_COMMAND.sub('', str(error))}"
    if "syntax error" in cause or "unknown command" in cause:
        cause += " (the lab needs Redis 6.2 or later)"
    _warn(f"Redis failed, so {consequence}. {cause}")


@cached(TTLCache(32, _REPEAT_SECONDS), lock=threading.Lock())
def _warn(message: str) -> None:
    """Log each failure once a minute, however many requests meet it."""
    _log.warning(message)
