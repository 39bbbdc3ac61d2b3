"""Tell which numbers in a pasted text, or in an array, are sections, `b`, `a` and gains."""

import math
import re
from dataclasses import replace
from typing import Any

import numpy as np

from ecgweb.filters.custom.exports import read_export
from ecgweb.filters.custom.numbers import Rows, has_decimal_commas, read_arrays
from ecgweb.filters.custom.pasted import Pasted
from ecgweb.settings.declaring import quoted
from ecgweb.settings.kinds import KindError

# Several times the longest export.
_MOST_CHARACTERS = 400_000
_COMMENT = re.compile(r"/\*(?s:.*?)(?:\*/|\Z)|(?://|#|%).*|^[ \t]*-{3,}[ \t]*$|^>>.*", re.MULTILINE)
# `b =`, `static const float b[3] =`, `Scale Values:`, or a column's heading on a line of its own.
_LABEL = re.compile(
    r"(?:^|(?<=;))[ \t]*(?!Columns? \d)"
    r"([a-z_][\w ,\t]{0,60}?)(?:\[[\w *+]{0,30}\]){0,2}[ \t]{0,9}(?:[=:]|$)",
    re.IGNORECASE | re.MULTILINE,
)
# What a label means, by any one of its words.
_ROLES = {
    "sos": r"sos|sections?|biquads?",
    "b": r"b|h|num|numerator|taps?|fir",
    "a": r"a|den|denom|denominator",
    "gain": r"g|k|gains?|scale",
    "fs": r"fs",
}
_SECTION_HEADING = ["b0", "b1", "b2", "a0", "a1", "a2"]


def read_coefficients(value: Any, setting: str) -> Pasted:
    """Return the coefficients in a text or an array that was given as `sos`, `b` or `a`."""
    if isinstance(value, Pasted):
        return value
    pasted = _from_text(value, setting) if isinstance(value, str) else _from_array(value, setting)
    if not (pasted.sos or pasted.b or pasted.a):
        raise KindError("It holds no coefficients.")
    if not np.isfinite([*pasted.sos, *pasted.b, *pasted.a, pasted.fs_hz or 0]).all():
        raise KindError("Some of its numbers are not finite.")
    if len(pasted.sos) % 6:
        raise KindError(f"It has {len(pasted.sos)} numbers, and a section has 6.")
    return replace(pasted, setting=setting)


def _from_array(value: Any, setting: str) -> Pasted:
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.atleast_2d(np.array(value, float))
    except (TypeError, ValueError, OverflowError):
        raise KindError("It is not an array of real numbers.") from None
    if array.ndim > 2 or (setting != "sos" and min(array.shape) > 1):
        raise KindError(f"It has the shape {array.shape}.")
    return _assembled({setting: [array.tolist()]} if array.size else {}, [])


def _from_text(text: str, setting: str) -> Pasted:
    if len(text) > _MOST_CHARACTERS:
        raise KindError(f"It has {len(text):,} characters, and the limit is {_MOST_CHARACTERS:,}.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").lstrip("\ufeff")
    if exported := read_export(text):
        return exported
    unlabelled, *labelled = _LABEL.split(_COMMENT.sub("", text))
    blocks: dict[str, list[Rows]] = {}
    notes = []
    for label, body in [("", unlabelled), *zip(labelled[::2], labelled[1::2], strict=True)]:
        if not (arrays := read_arrays(body)):
            continue
        role = _role(label) or setting
        if role in blocks:
            raise KindError(f"It gives {role} twice, the second time as {quoted(label)}.")
        if role != "sos" and any(_is_table(rows) for rows in arrays) and "\t" in body.strip():
            raise KindError("It has several columns. Paste one column, or one row.")
        if has_decimal_commas(body):
            notes.append(f"The commas in {role} were read as decimal points.")
        blocks[role] = arrays
    return _assembled(blocks, notes)


def _role(label: str) -> str | None:
    """Return what a label says its numbers are, if it does."""
    words = re.findall(r"[^\s,_]+", label.lower())
    if words == _SECTION_HEADING:
        return "sos"
    found = [role for role, names in _ROLES.items() if any(re.fullmatch(names, w) for w in words)]
    # `b, a =` names both, in the order in which a pair is read anyway.
    return found[0] if found else None


def _is_table(rows: Rows) -> bool:
    return len(rows) > 1 and len(rows[0]) > 1


def _assembled(blocks: dict[str, list[Rows]], notes: list[str]) -> Pasted:
    """Return the blocks as coefficients, with any gains multiplied into the numerator."""
    if len(pair := blocks.get("b", [])) == 2 and "a" not in blocks:
        # As Python prints what `butter` or `iirnotch` returns.
        blocks |= {"b": pair[:1], "a": pair[1:]}
        notes.append("The two arrays were read as b and then a.")
    for role in ("b", "a"):
        if len(arrays := blocks.get(role, [])) > 1 and len(_flat(arrays)) > len(arrays):
            raise KindError(f"It has {len(arrays)} arrays for {role}. Sections go in sos.")
    sos = _sections(blocks["sos"], notes) if "sos" in blocks else []
    b, gain = _flat(blocks.get("b", [])), math.prod(_flat(blocks.get("gain", [])))
    if sos:
        sos[:3] = [gain * value for value in sos[:3]]
    else:
        b = [gain * value for value in b]
    fs_hz = next(iter(_flat(blocks.get("fs", []))), None)
    a = _flat(blocks.get("a", []))
    return Pasted(tuple(sos), tuple(b), tuple(a), fs_hz, notes=tuple(notes))


def _sections(arrays: list[Rows], notes: list[str]) -> list[float]:
    """Return six numbers for each section. Firmware leaves out a0, which is 1."""
    rows = [_flat([each]) for each in arrays] if len(arrays) > 1 else arrays[0]
    values, widths = _flat(arrays), {len(row) for row in rows}
    if widths == {5} or (len(values) % 6 and not len(values) % 5):
        notes.append("Each five numbers were read as b0, b1, b2, a1, a2, in SciPy's signs.")
        return [*np.insert(np.reshape(values, (-1, 5)), 3, 1, axis=1).ravel().tolist()]
    if len(values) % 6:
        raise KindError(f"It has {len(values)} numbers, and a section has 6, or 5 without a0.")
    return values


def _flat(arrays: list[Rows]) -> list[float]:
    return [value for rows in arrays for row in rows for value in row]
