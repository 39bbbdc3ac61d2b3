"""Spread work over processes, with the results in order and little of it held in memory."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from numbers import Integral
from typing import TypeVar

from ecgweb.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each process has a core to itself, so threads within it would only compete.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def require_jobs(jobs: object) -> int:
    """Return the number of processes to use, or raise InputError if it is not one."""
    if not isinstance(jobs, Integral) or isinstance(jobs, bool) or int(jobs) < 1:
        raise InputError(
            f"jobs is {jobs}, and must be a whole number from 1. Give the number of cores to use.",
            setting="jobs",
        )
    return int(jobs)


def ordered_map(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result. Items are taken only a little ahead of the consumer."""
    if jobs <= 1:
        yield from ((item, function(item)) for item in items)
        return
    # Unlike the standard library's, this pool does not run the caller's script again in each
    # worker. It is imported late, since most runs need none.
    from loky import ProcessPoolExecutor, cpu_count  # type: ignore[import-not-found, import-untyped, unused-ignore]

    workers = min(jobs, cpu_count())
    pool = ProcessPoolExecutor(workers, env=_ONE_THREAD)
    running: deque[tuple[Item, Future[Result]]] = deque()
    try:
        for item in items:
            running.append((item, pool.submit(function, item)))
            if len(running) > 2 * workers:
                oldest, future = running.popleft()
                yield oldest, future.result()
        yield from ((item, future.result()) for item, future in running)
    finally:
        for _, future in running:
            future.cancel()
        pool.shutdown()
