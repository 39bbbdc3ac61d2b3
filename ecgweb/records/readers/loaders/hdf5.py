"""The variables of an HDF5 file, such as MATLAB 7.3 writes. An attribute counts as one."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from ecgweb.records.limits import MAX_CHANNELS, require_room
from ecgweb.records.readers.loaders.cells import flatten_cells

# Charged for each group or cell, so that links which loop soon use up the room.
_ITEM_BYTES = 10_000


def variables(path: Path, max_bytes: int) -> dict[str, NDArray[Any]]:
    """Return every dataset and attribute as an array, under its dotted path."""
    spent_bytes = 0

    def flattened(name: str, item: Any) -> dict[str, NDArray[Any]]:
        nonlocal spent_bytes
        is_array = isinstance(item, h5py.Dataset)
        spent_bytes += _ITEM_BYTES + (_unpacked_bytes(item) if is_array else 0)
        require_room(spent_bytes, max_bytes)
        if isinstance(item, h5py.Group):
            found = _attributes(name, item)
            for key in item:
                # Other kinds of link, like external and virtual data, can lead to other files.
                if key[0] != "#" and isinstance(item.get(key, getlink=True), h5py.HardLink):
                    found |= flattened(f"{name}.{key}", item[key])
            return found
        if not is_array or item.external or item.is_virtual or item.attrs.get("MATLAB_empty"):
            return {}
        if h5py.check_ref_dtype(item.dtype):
            cells = np.ravel(item[()])[:MAX_CHANNELS]
            return flatten_cells(name, [flattened("", item.file[cell]) for cell in cells])
        return {} if item.dtype.hasobject else {name: _array(item)} | _attributes(name, item)

    with h5py.File(path, "r") as file:
        return {name[1:]: array for name, array in flattened("", file).items()}


def _attributes(name: str, item: Any) -> dict[str, NDArray[Any]]:
    found = {}
    for key in item.attrs:
        if not key.startswith(("MATLAB_", "H5PATH")):
            values = np.ravel(item.attrs[key])[:MAX_CHANNELS]
            items = [
                each.decode("utf-8", "replace") if isinstance(each, bytes) else each
                for each in values.tolist()
            ]
            if items and all(isinstance(each, str) for each in items):
                found[f"{name}.{key}"] = np.array([each[:200] for each in items])
            elif values.dtype.kind in "iuf" and values.size == 1:
                found[f"{name}.{key}"] = values
    return found


def _unpacked_bytes(dataset: Any) -> int:
    # A chunk is unpacked whole, however little of it is in use.
    return int(max(dataset.size or 0, np.prod(dataset.chunks or 0)) * dataset.dtype.itemsize)


def _array(dataset: Any) -> NDArray[Any]:
    # MATLAB stores by columns.
    array = np.asarray(dataset[()]).T
    if dataset.attrs.get("MATLAB_class") not in (b"char", "char"):
        return array
    rows = np.atleast_2d(array)[:MAX_CHANNELS, :200].astype("<u2")
    return np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows])
