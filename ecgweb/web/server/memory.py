"""Keep a worker's memory from growing with the number of threads that have computed."""

import ctypes
import platform

# The number of this option in glibc's malloc.h.
_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """Have glibc serve all threads from one heap. Call it before any thread is started.

    It would otherwise make up to eight heaps for each core, and each would keep the most memory
    that a request ever needed in it. Only one request computes at a time, so they can share.
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
