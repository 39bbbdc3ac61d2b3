"""What a command hands back to be printed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any


@dataclass(frozen=True)
class Output:
    """The same answer twice: for `--json`, and for a person."""

    data: dict[str, Any]
    text: str
    # The inputs that could not be used, where the others could.
    errors: tuple[str, ...] = ()


def table(rows: Iterable[Sequence[str]]) -> str:
    """Return rows of cells as text in aligned columns."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def paragraphs(*blocks: str, notes: Iterable[str] = ()) -> str:
    """Return the blocks that are not empty, and then any notes, with blank lines between."""
    noted = "\n".join(f"Note: {note}" for note in notes)
    return "\n\n".join(block for block in (*blocks, noted) if block)
