"""Share out a worker's processor: one request computes at a time, and light users go first.

Python's threads share one core, and share it equally, so five sweeps would slow a change of Q
sixfold. Here the turn goes to the browser that has lately had the least of it, and long work
gives it up at its next `check_budget`. Nothing has to be declared heavy: it ranks by what it costs.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial

from ecgweb.budget import give_way

# A request is never interrupted in its first slice, nor for one that is less than a slice behind.
SLICE_S = 0.025
# Users under this rank are equals, so that none is overtaken again and again in a long line.
LIGHT_S = 0.1
# How long a holder may keep others waiting with no check, as when it waits for a disk or Redis.
PATIENCE_S = 0.05
# Use counts half as much after this long, so heavy work is delayed and never starved.
HALF_LIFE_S = 2.0
# Interrupted work keeps its memory, so past these numbers it is finished before more is begun.
MOST_INTERRUPTED = 32
MOST_INTERRUPTED_FOR_ONE = 8
_FADE_EVERY_S = 0.1
_NEGLIGIBLE_S = 1e-4


@dataclass(eq=False)
class _Request:
    browser: str
    called: threading.Condition
    begun: bool = False
    used_s: float = 0.0
    # When it began to run or was last charged. None while it waits.
    since: float | None = None


class Scheduler:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holder: _Request | None = None
        # Those that lost the turn by keeping it too long. They run on, until their next check.
        self._overdue: set[_Request] = set()
        self._waiting: list[_Request] = []
        self._used_s: dict[str, float] = {}
        self._faded_at = time.perf_counter()

    @contextmanager
    def taken(self, browser: str) -> Iterator[None]:
        """Wait for this browser's turn, and hold it through the block but for any interruption."""
        request = _Request(browser, threading.Condition(self._lock))
        with self._lock:
            self._wait(request)
        checking, current = (
            give_way.set(partial(self._check, request)),
            _current.set((self, request)),
        )
        try:
            yield
        finally:
            give_way.reset(checking)
            _current.reset(current)
            with self._lock:
                self._leave(request)

    @contextmanager
    def aside(self, request: _Request) -> Iterator[None]:
        with self._lock:
            self._leave(request)
        try:
            yield
        finally:
            with self._lock:
                self._wait(request)

    def _check(self, request: _Request) -> None:
        with self._lock:
            self._charge(request)
            if request is not self._holder or self._should_give_way(request):
                self._leave(request)
                self._wait(request)

    def _should_give_way(self, holder: _Request) -> bool:
        if holder.used_s < SLICE_S or not self._waiting:
            return False
        return self._first()[1] + SLICE_S < self._rank(holder)

    def _wait(self, request: _Request) -> None:
        """Only the first in line watches the clock. The others sleep until they are first."""
        self._waiting.append(request)
        while True:
            first, rank = self._first()
            if first is not request:
                first.called.notify()
                request.called.wait()
            elif (left_s := self._patience_left_s(rank)) > 0:
                request.called.wait(left_s)
            else:
                break
        self._waiting.remove(request)
        if self._holder:
            self._overdue.add(self._holder)
        self._holder, request.begun, request.since = request, True, time.perf_counter()
        self._call_first()

    def _patience_left_s(self, rank: float) -> float:
        """Return how long the first in line, of this rank, must yet leave the holder alone."""
        if self._holder is None or self._holder.since is None:
            return 0
        # Patience grows with each that runs unchecked, or a slow machine would start them all.
        patience_s = PATIENCE_S * (1 + len(self._overdue))
        allowed_s = max(patience_s, min(rank - self._rank(self._holder), HALF_LIFE_S))
        return self._holder.since + allowed_s - time.perf_counter()

    def _leave(self, request: _Request) -> None:
        self._charge(request)
        request.since = None
        self._overdue.discard(request)
        if request is self._holder:
            self._holder = None
            self._call_first()

    def _call_first(self) -> None:
        if self._waiting:
            self._first()[0].called.notify()

    def _first(self) -> tuple[_Request, float]:
        """Return who is next, and its rank. Equals go in their order of arrival."""
        self._fade()
        interrupted = Counter(each.browser for each in self._waiting if each.begun)
        crowded = interrupted.total() >= MOST_INTERRUPTED

        def rank(request: _Request) -> float:
            full = crowded or interrupted.get(request.browser, 0) >= MOST_INTERRUPTED_FOR_ONE
            return math.inf if full and not request.begun else self._rank(request)

        first = min(self._waiting, key=rank)
        return first, rank(first)

    def _rank(self, request: _Request) -> float:
        """Its own use counts again, so that a browser's light request overtakes its heavy one."""
        return max(self._used_s.get(request.browser, 0.0) + request.used_s, LIGHT_S)

    def _charge(self, request: _Request) -> None:
        assert request.since is not None
        now = time.perf_counter()
        spent_s, request.since = now - request.since, now
        request.used_s += spent_s
        self._used_s[request.browser] = self._used_s.get(request.browser, 0.0) + spent_s

    def _fade(self) -> None:
        elapsed_s = time.perf_counter() - self._faded_at
        if elapsed_s < _FADE_EVERY_S:
            return
        self._faded_at += elapsed_s
        factor = 0.5 ** (elapsed_s / HALF_LIFE_S)
        faded = ((browser, used_s * factor) for browser, used_s in self._used_s.items())
        self._used_s = {browser: used_s for browser, used_s in faded if used_s > _NEGLIGIBLE_S}
        for request in self._waiting:
            request.used_s *= factor


_current: ContextVar[tuple[Scheduler, _Request] | None] = ContextVar("current", default=None)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Give way to no one, in short work that others are likely to be waiting for."""
    checking = give_way.set(lambda: None)
    try:
        yield
    finally:
        give_way.reset(checking)


@contextmanager
def stepping_aside() -> Iterator[None]:
    """Let others compute while this thread waits for something else."""
    current = _current.get()
    if current is None:
        yield
        return
    turns, request = current
    with turns.aside(request):
        yield
