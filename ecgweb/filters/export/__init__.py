"""A filter as a file for other programs and for devices."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ecgweb.errors import InputError, Remedy
from ecgweb.filters.design import Design
from ecgweb.filters.export.c_header import c_header
from ecgweb.filters.export.canceller import canceller_header, canceller_of
from ecgweb.filters.export.cmsis import cmsis_header
from ecgweb.filters.export.data import as_csv, as_json, describe
from ecgweb.filters.export.snippet import scipy_snippet
from ecgweb.filters.linear import Linear

__all__ = ["FORMATS", "can_export", "describe", "export"]


@dataclass(frozen=True)
class Format:
    label: str
    suffix: str
    write: Callable[[Linear, Mapping[str, str]], str]


FORMATS = {
    "json": Format("JSON", ".json", as_json),
    "csv": Format("CSV", ".csv", as_csv),
    "scipy": Format("SciPy", ".py", scipy_snippet),
    "c": Format("C header", ".h", c_header),
    "cmsis": Format("CMSIS-DSP", "_cmsis.h", cmsis_header),
}


def can_export(design: Design, format_name: str) -> bool:
    """Return whether `export` can write this design in this format."""
    return isinstance(design, Linear) or not _refusal(design, format_name)


def export(design: Design, settings: Mapping[str, str], format_name: str) -> str:
    """Return the text of the file: a linear filter's coefficients, or the canceller's C code."""
    if isinstance(design, Linear):
        return FORMATS[format_name].write(design, settings)
    if refusal := _refusal(design, format_name):
        raise refusal
    return canceller_header(design, settings)


def _refusal(design: Design, format_name: str) -> InputError | None:
    """Return why an adaptive design cannot be written in this format, if it cannot."""
    problem = "This filter adapts to the signal, so it has no coefficients."
    if not canceller_of(design):
        return InputError(f"{problem} Choose a linear family.", setting="filter")
    if format_name != "c":
        return InputError(f"{problem} Export it as a C header (c) instead.", setting="filter")
    if not design.is_causal:
        problem = "The canceller's header runs live, and zero phase needs later samples."
        remedy = Remedy(problem, "Run it forward only", {"phase": "causal"})
        return InputError(str(remedy), setting="phase", remedy=remedy)
    return None
