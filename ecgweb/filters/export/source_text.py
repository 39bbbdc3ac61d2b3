"""Pieces of text that the exports in C and in Python share."""

import textwrap
from collections.abc import Iterable, Mapping

from ecgweb.filters.design import Design
from ecgweb.filters.linear import Linear

_WIDTH = 96
_IN_ASCII = str.maketrans({"−": "-", "–": "-", "µ": "u", "±": "+/-", "×": "x"})

STEP_USAGE = "Zero an ecg_filter, then call ecg_filter_step once per sample."
_BOTH_WAYS = "For zero phase, run it again over the reversed output, and reverse that."


def title(design: Design, settings: Mapping[str, str]) -> str:
    """Return a sentence that gives the rate and the settings that a file was made from."""
    listed = ", ".join(f"{name}={value}" for name, value in settings.items())
    return f"From ECG Filter Lab, for {design.fs_hz:g} Hz: {listed}."


def opening_comment(design: Linear, settings: Mapping[str, str], *usage: str) -> str:
    """Return a C header's first comment: its origin, any warning, its use, and what was built."""
    paragraphs = [title(design, settings)]
    paragraphs += [f"Warning: {remedy}" for remedy in design.remedies]
    paragraphs += usage
    if design.zero_phase:
        paragraphs.append(_BOTH_WAYS)
    if design.word != "double":
        paragraphs += [f"{what}: {value}." for what, value in design.facts]
    return c_comment(*paragraphs, *(f"Note: {note}" for note in design.notes))


def c_comment(*paragraphs: str) -> str:
    """Return a comment in ASCII, which every compiler reads."""
    text = (paragraph.translate(_IN_ASCII).replace("*/", "* /") for paragraph in paragraphs)
    lines = [line for each in text for line in textwrap.wrap(each, _WIDTH, break_on_hyphens=False)]
    return ("/* " + "\n * ".join(lines) + " */").encode("ascii", "replace").decode()


def c_list(values: Iterable[str]) -> str:
    """Return the inside of an array's braces."""
    text = textwrap.fill(", ".join(values), _WIDTH - 4, break_on_hyphens=False)
    return textwrap.indent(text, "    ")
