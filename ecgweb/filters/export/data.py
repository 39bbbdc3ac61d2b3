"""The coefficients as plain values, as JSON and as CSV."""

import json
from collections.abc import Mapping
from typing import Any

from ecgweb.filters.coefficients import Coefficients
from ecgweb.filters.design import Design
from ecgweb.filters.linear import Fir, Linear

FORMAT_VERSION = 1


def describe(design: Design, settings: Mapping[str, str]) -> dict[str, Any]:
    """Return the report and the coefficients, as plain values."""
    described: dict[str, Any] = {
        "version": FORMAT_VERSION,
        "settings": dict(settings),
        "fs_hz": design.fs_hz,
        "order": None,
        "report": dict(design.report()),
        "notes": list(design.notes),
        "remedies": [
            {"warning": remedy.warning, "label": remedy.label, "changes": dict(remedy.changes)}
            for remedy in design.remedies
        ],
    }
    if isinstance(design, Linear):
        described |= {"order": design.order, **_coefficients(design)}
    if isinstance(design, Fir) and design.integers:
        described |= {
            "integer_taps": list(design.integers.numerators),
            "divisor": design.integers.divisor,
            "accumulator_bits": design.integers.accumulator_bits(),
        }
    return described


def _coefficients(design: Linear) -> dict[str, Any]:
    listed = {name: array.tolist() for name, array in vars(Coefficients.of(design)).items()}
    parts = [{name: values} for name, values in listed.items() if values]
    # A program that reads only `sos`, or only `taps`, must not take half a filter for the whole.
    return parts[0] if len(parts) == 1 else {"cascade": parts}


def as_json(design: Linear, settings: Mapping[str, str]) -> str:
    return json.dumps(describe(design, settings), indent=2) + "\n"


def as_csv(design: Linear, _settings: Mapping[str, str]) -> str:
    coefficients = Coefficients.of(design)
    sections = [",".join(map(repr, row)) for row in coefficients.sos.tolist()]
    tables = (("b0,b1,b2,a0,a1,a2", sections), ("tap", list(map(repr, coefficients.taps.tolist()))))
    return "\n".join("\n".join([heading, *rows, ""]) for heading, rows in tables if rows)
