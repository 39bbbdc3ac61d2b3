"""Lay a MATLAB cell array out as plain arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def flatten_cells(
    name: str, cells: Sequence[Mapping[str, NDArray[Any]]]
) -> dict[str, NDArray[Any]]:
    """Return the contents of a cell array: descriptions as lists, and samples cell by cell."""
    if len(cells) == 1:
        return {name + inner: array for inner, array in cells[0].items()}
    if cells and all("" in cell and cell[""].dtype.kind == "U" for cell in cells):
        return {name: _texts(cells, "")}
    if cells and all(cell and "" not in cell and _describes(cell) for cell in cells):
        # One struct for each column of a matrix, with its name and unit.
        fields = dict.fromkeys(inner for cell in cells for inner in cell)
        return {name + inner: _field(cells, inner) for inner in fields}
    return {
        f"{name}{{{number}}}{inner}": array
        for number, cell in enumerate(cells, 1)
        for inner, array in cell.items()
    }


def _describes(struct: Mapping[str, NDArray[Any]]) -> bool:
    return all(array.dtype.kind == "U" or array.size <= 2 for array in struct.values())


def _field(structs: Sequence[Mapping[str, NDArray[Any]]], inner: str) -> NDArray[Any]:
    arrays = [struct.get(inner, np.empty(0)) for struct in structs]
    if all(array.dtype.kind in "iuf" and array.size == 1 for array in arrays):
        return np.array([array.item() for array in arrays])
    return _texts(structs, inner)


def _texts(cells: Sequence[Mapping[str, NDArray[Any]]], inner: str) -> NDArray[Any]:
    arrays = (cell.get(inner, np.empty(0)) for cell in cells)
    texts = ("".join(each.ravel()[:200]) if each.dtype.kind == "U" else "" for each in arrays)
    return np.array([text[:200] for text in texts])
