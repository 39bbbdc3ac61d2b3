"""`functools.cached_property` as it is from Python 3.12 on, with no lock.

Python 3.11 has one lock for all instances of a class. A heavy request that gives way in the middle
of such a property (see `budget`) would keep every other request out of it.
"""

import functools
import sys
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    def cached_property(compute):
        descriptor = functools.cached_property(compute)
        descriptor.lock = nullcontext()
        return descriptor


__all__ = ["cached_property"]
