"""A fair-share scheduler for one worker: one request computes at a time, light users first.

Python's threads share one core, and share it equally, so five sweeps would slow a change of Q
sixfold. Here the browser with the least recent usage runs next, and long work yields at its next
`check_budget`. Usage is measured, so no request has to be declared heavy.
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

# The time slice. A request is not interrupted in its first, nor for one that ranks less than a
# slice ahead.
SLICE_S = 0.025
# All usage below this ranks the same, so that light users are served in order of arrival.
LIGHT_S = 0.1
# How long a request may keep the turn without a checkpoint, as when it waits for a disk or Redis.
GRACE_S = 0.05
# The half-life of recorded usage. It ensures that heavy work is delayed but never starved.
HALF_LIFE_S = 2.0
# Interrupted work keeps its memory, so past these numbers it is finished before more is begun.
MOST_INTERRUPTED = 32
MOST_INTERRUPTED_FOR_ONE = 8
_DECAY_EVERY_S = 0.1
_NEGLIGIBLE_S = 1e-4


@dataclass(eq=False)
class _Request:
    """One request's state in the scheduler."""

    browser: str
    wakeup: threading.Condition
    started: bool = False
    used_s: float = 0.0
    # When it began to run or was last charged. None while it waits.
    running_since: float | None = None


class Scheduler:
    """Gives the turn to compute to one request at a time, by its browser's recent usage."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: _Request | None = None
        # Requests that lost the turn by overrunning. They keep running until their next checkpoint.
        self._overdue: set[_Request] = set()
        self._waiting: list[_Request] = []
        self._used_s: dict[str, float] = {}
        self._decayed_at = time.perf_counter()

    @contextmanager
    def turn(self, browser: str) -> Iterator[None]:
        """Wait for a turn and hold it through the block, which may yield at `check_budget`."""
        request = _Request(browser, threading.Condition(self._lock))
        with self._lock:
            self._acquire(request)
        give_way_token = give_way.set(partial(self._checkpoint, request))
        current_token = _current.set((self, request))
        try:
            yield
        finally:
            give_way.reset(give_way_token)
            _current.reset(current_token)
            with self._lock:
                self._release(request)

    @contextmanager
    def released(self, request: _Request) -> Iterator[None]:
        """Give up the turn during the block, and wait for it again afterwards."""
        with self._lock:
            self._release(request)
        try:
            yield
        finally:
            with self._lock:
                self._acquire(request)

    def _checkpoint(self, request: _Request) -> None:
        """Charge the request, and make it wait again if it has lost the turn or should yield."""
        with self._lock:
            self._charge(request)
            if request is not self._running or self._should_yield(request):
                self._release(request)
                self._acquire(request)

    def _should_yield(self, running: _Request) -> bool:
        """Return whether a waiting request ranks more than a time slice ahead of this one."""
        if running.used_s < SLICE_S or not self._waiting:
            return False
        return self._next_in_line()[1] + SLICE_S < self._rank(running)

    def _acquire(self, request: _Request) -> None:
        """Block until the request has the turn. Only the first in line waits with a timeout."""
        self._waiting.append(request)
        while True:
            first, rank = self._next_in_line()
            if first is not request:
                first.wakeup.notify()
                request.wakeup.wait()
            elif (left_s := self._grace_left_s(rank)) > 0:
                request.wakeup.wait(left_s)
            else:
                break
        self._waiting.remove(request)
        if self._running:
            self._overdue.add(self._running)
        self._running, request.started, request.running_since = request, True, time.perf_counter()
        self._wake_next()

    def _grace_left_s(self, rank: float) -> float:
        """Return the time until a request of this rank may take the turn from the running one."""
        if self._running is None or self._running.running_since is None:
            return 0
        # The grace grows with each overdue request, or a slow machine would start them all at once.
        grace_s = GRACE_S * (1 + len(self._overdue))
        allowed_s = max(grace_s, min(rank - self._rank(self._running), HALF_LIFE_S))
        return self._running.running_since + allowed_s - time.perf_counter()

    def _release(self, request: _Request) -> None:
        """Charge the request, and pass the turn on if it holds it."""
        self._charge(request)
        request.running_since = None
        self._overdue.discard(request)
        if request is self._running:
            self._running = None
            self._wake_next()

    def _wake_next(self) -> None:
        if self._waiting:
            self._next_in_line()[0].wakeup.notify()

    def _next_in_line(self) -> tuple[_Request, float]:
        """Return the waiting request of lowest rank, and that rank. Ties go by arrival."""
        self._decay_usage()
        interrupted = Counter(each.browser for each in self._waiting if each.started)
        crowded = interrupted.total() >= MOST_INTERRUPTED

        def rank(request: _Request) -> float:
            full = crowded or interrupted.get(request.browser, 0) >= MOST_INTERRUPTED_FOR_ONE
            return math.inf if full and not request.started else self._rank(request)

        first = min(self._waiting, key=rank)
        return first, rank(first)

    def _rank(self, request: _Request) -> float:
        """Return the browser's recent usage plus the request's own. The lowest runs first."""
        # Counting its own usage twice lets a browser's light request overtake its heavy one.
        return max(self._used_s.get(request.browser, 0.0) + request.used_s, LIGHT_S)

    def _charge(self, request: _Request) -> None:
        """Add the time since the last charge to the usage of the request and its browser."""
        assert request.running_since is not None
        now = time.perf_counter()
        spent_s, request.running_since = now - request.running_since, now
        request.used_s += spent_s
        self._used_s[request.browser] = self._used_s.get(request.browser, 0.0) + spent_s

    def _decay_usage(self) -> None:
        """Decay recorded usage exponentially, and forget browsers with almost none."""
        elapsed_s = time.perf_counter() - self._decayed_at
        if elapsed_s < _DECAY_EVERY_S:
            return
        self._decayed_at += elapsed_s
        factor = 0.5 ** (elapsed_s / HALF_LIFE_S)
        decayed = ((browser, used_s * factor) for browser, used_s in self._used_s.items())
        self._used_s = {browser: used_s for browser, used_s in decayed if used_s > _NEGLIGIBLE_S}
        for request in self._waiting:
            request.used_s *= factor


_current: ContextVar[tuple[Scheduler, _Request] | None] = ContextVar("current", default=None)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Do not yield during the block. It is for short work that other requests wait for."""
    give_way_token = give_way.set(lambda: None)
    try:
        yield
    finally:
        give_way.reset(give_way_token)


@contextmanager
def stepping_aside() -> Iterator[None]:
    """Let others compute while this thread waits for something else."""
    current = _current.get()
    if current is None:
        yield
        return
    scheduler, request = current
    with scheduler.released(request):
        yield
