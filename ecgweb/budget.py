"""A checkpoint for long loops: it yields to other requests, and enforces a CPU time limit.

Outside the server it does nothing, and only a hosted request has a limit.
"""

import math
import time
from collections.abc import Callable
from contextvars import ContextVar

_deadline = ContextVar("deadline", default=math.inf)
# Set by the server's scheduler. It blocks until this thread may continue.
give_way: ContextVar[Callable[[], None]] = ContextVar("give_way", default=lambda: None)


class OverBudgetError(Exception):
    """A request ran out of CPU time. It is no InputError, which a loop might catch and skip."""


def set_budget(seconds: float) -> None:
    """Allow this thread `seconds` more of CPU time. Time spent waiting does not count."""
    _deadline.set(time.thread_time() + seconds)


def check_budget() -> None:
    """Raise if this thread is out of CPU time, and otherwise let waiting requests run first."""
    if time.thread_time() > _deadline.get():
        raise OverBudgetError
    give_way.get()()
