"""ECG Filter Lab: see what a filter does to an ECG.

The names in `__all__` are the public interface; docs/python.md describes them.
"""

from typing import TYPE_CHECKING, Any

from ecgweb.errors import FilterWarning, InputError

if TYPE_CHECKING:
    from ecgweb.api import Score, clean, design, filter_signal, score
    from ecgweb.stream import Stream

__version__ = "0.3.0"
__all__ = [
    "FilterWarning",
    "InputError",
    "Score",
    "Stream",
    "clean",
    "design",
    "filter_signal",
    "score",
]


def __getattr__(name: str) -> Any:
    # SciPy takes a second to import, which `ecgweb --help` should not pay.
    if name == "Stream":
        from ecgweb.stream import Stream

        return Stream
    if name in __all__:
        from ecgweb import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
