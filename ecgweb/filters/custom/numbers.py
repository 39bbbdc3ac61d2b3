"""Read a block of numbers as NumPy, MATLAB, C or a spreadsheet prints it. Nothing is evaluated."""

import math
import re

from ecgweb.settings.declaring import quoted
from ecgweb.settings.kinds import KindError

Rows = list[list[float]]

# C may end a number with f or L, and Fortran writes d for e.
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[ed]([-+]?\d+))?[fl]?", re.IGNORECASE)
_WITH_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?(e[-+]?\d+)?", re.IGNORECASE)
_SCALAR_TYPE = re.compile(r"(?:np\.)?float\d\d\(([^()]*)\)")
_ARRAY_WORDS = re.compile(r"(?:np\.|numpy\.)?(?:as)?array(?=\()|dtype=[\w.']+|shape=\([\d, ]*\)")
_MATLAB_FACTOR = re.compile(r"\s*(\d[\d.]*e[-+]?\d+)\s*\*", re.IGNORECASE)
_MATLAB_COLUMNS = re.compile(r"Columns? \d+(?: (?:through|to|and) \d+)?:?")
_INNERMOST_BRACKETS = re.compile(r"[\[{(]([^\[\]{}()]*)[\]})]")


def read_arrays(text: str) -> list[Rows]:
    """Return the rows of each innermost pair of brackets, or of the whole text if it has none."""
    text = _ARRAY_WORDS.sub("", _SCALAR_TYPE.sub(r"\1", text.replace("−", "-")))
    # MATLAB continues a line with three dots. Anywhere else they stand for numbers left out.
    text = re.sub(r"(?<=[\d\s,])\.\.\.[ \t]*\n(?!\s*\[)", " ", text)
    if "..." in text or "…" in text:
        raise KindError("Some numbers were left out where the dots are. Print them all.")
    factor = 1.0
    if found := _MATLAB_FACTOR.match(text):
        factor, text = read_number(found[1]), text[found.end() :]
    if _MATLAB_COLUMNS.search(text):
        arrays = [_side_by_side([_rows(block) for block in _MATLAB_COLUMNS.split(text)])]
    elif groups := _INNERMOST_BRACKETS.findall(text):
        outside = re.sub(r"[\[\]{}(),;]", " ", _INNERMOST_BRACKETS.sub(" ", text)).split()
        if outside:
            raise KindError(f"{quoted(outside[0])} stands outside the brackets.")
        arrays = [_rows(group) for group in groups]
    else:
        arrays = [_rows(text.replace(",", ".") if has_decimal_commas(text) else text)]
    return [[[factor * value for value in row] for row in rows] for rows in arrays if rows]


def has_decimal_commas(text: str) -> bool:
    """Return whether the text is a spreadsheet's cells, with commas for decimal points."""
    cells = [cell.strip() for cell in re.split(r"[\t;\n]", text) if cell.strip()]
    return "," in text and len(cells) > 1 and all(map(_WITH_DECIMAL_COMMA.fullmatch, cells))


def read_number(word: str) -> float:
    """Return one finite number."""
    found = _NUMBER.fullmatch(word)
    if not (found and math.isfinite(value := float(f"{found[1]}e{found[2] or 0}"))):
        raise KindError(f"{quoted(word)} is not a finite number.")
    return value


def _rows(text: str) -> Rows:
    lines = (re.findall(r"[^\s,]+", line) for line in re.split(r"[;\n]", text))
    return [[read_number(word) for word in words] for words in lines if words]


def _side_by_side(blocks: list[Rows]) -> Rows:
    """Join the blocks of columns into which MATLAB cuts a wide matrix."""
    blocks = [block for block in blocks if block]
    if len({len(block) for block in blocks}) > 1:
        raise KindError("MATLAB's blocks of columns have different numbers of rows.")
    return [[value for part in parts for value in part] for parts in zip(*blocks, strict=True)]
