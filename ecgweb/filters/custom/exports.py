"""Read back the JSON, the SciPy snippet and the C headers that `design --export` writes."""

import json
import re
from typing import Any

import numpy as np

from ecgweb.arrays import Floats
from ecgweb.filters.custom.numbers import read_arrays, read_number
from ecgweb.filters.custom.pasted import Pasted
from ecgweb.filters.export.data import FORMAT_VERSION
from ecgweb.settings.kinds import KindError

_PYTHON_ARRAY = re.compile(r"^(SOS|TAPS)(?:_\d+)? = np\.array\(([^()]*)\)", re.MULTILINE)
_C_ARRAY = re.compile(r"const (\w+) ecg_(sos|biquads|taps)\[[^=;]*=([^;]*);")
_CONSTANT = re.compile(r"^(?:#define ECG_(\w+) |(FS_HZ) = )([-+\d.e]+)", re.MULTILINE)
_FRACTION_BITS = {"int16_t": 15, "q15_t": 15, "int32_t": 31, "q31_t": 31}


def read_export(text: str) -> Pasted | None:
    """Return the coefficients of one of our exports, or None if the text is not one."""
    try:
        if re.match(r'\s*\{\s*"', text):
            return _from_json(json.loads(text))
        constants = {c or python: read_number(n) for c, python, n in _CONSTANT.findall(text)}
        if "FS_HZ" not in constants:
            return None
        arrays = [(name.lower(), _values(body)) for name, body in _PYTHON_ARRAY.findall(text)]
        is_cmsis = "arm_math.h" in text
        arrays += [
            _from_c(kind, name, body, constants, is_cmsis)
            for kind, name, body in _C_ARRAY.findall(text)
        ]
        return _gathered(arrays, constants["FS_HZ"])
    except KindError:
        raise
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        raise KindError(
            "This looks like an export, but part of it is missing or changed."
        ) from None


def _from_json(described: dict[str, Any]) -> Pasted:
    if described.get("version", FORMAT_VERSION) > FORMAT_VERSION:
        raise KindError("This export is of a later version. Upgrade, or paste its numbers alone.")
    arrays = [
        (name, np.array(part[name], float).ravel())
        for part in described.get("cascade", [described])
        for name in ("sos", "taps", "b", "a")
        if name in part
    ]
    return _gathered(arrays, described.get("fs_hz"))


def _from_c(
    kind: str, name: str, body: str, constants: dict[str, float], is_cmsis: bool
) -> tuple[str, Floats]:
    """Return a header's array as `sos` or `taps`, without its scaling and in SciPy's order."""
    values = _values(body)
    if name == "taps" and "DIVISOR" in constants:
        return name, values * (1 / constants["DIVISOR"])
    if kind in _FRACTION_BITS:
        shift = constants.get("TAPS_SHIFT" if name == "taps" else "POST_SHIFT", 0)
        values *= 2.0 ** (shift - _FRACTION_BITS[kind])
    if name == "taps":
        # CMSIS-DSP wants the last tap first, after any zeros that fill the array.
        return name, np.trim_zeros(values[::-1], "b") if is_cmsis else values
    if name == "sos":
        return name, values
    # A biquad is b0, b1, b2, −a1, −a2. In Q15, CMSIS-DSP has a 0 after b0.
    rows = values.reshape(int(constants["SECTIONS"]), -1)
    rows = np.delete(rows, 1, axis=1) if rows.shape[1] == 6 else rows
    return "sos", np.insert(rows * [1, 1, 1, -1, -1], 3, 1, axis=1).ravel()


def _values(body: str) -> Floats:
    return np.array([value for rows in read_arrays(body) for row in rows for value in row])


def _gathered(arrays: list[tuple[str, Floats]], fs_hz: float | None) -> Pasted:
    def joined(*names: str) -> tuple[float, ...]:
        return tuple(x for name, values in arrays if name in names for x in values.tolist())

    if not arrays:
        raise KindError("This export holds no coefficients.")
    return Pasted(joined("sos"), joined("taps", "b"), joined("a"), float(fs_hz or 0) or None)
