"""The variables of a MATLAB file of version 4 to 7, through SciPy."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.io import matlab

from ecgweb.records.limits import MAX_CHANNELS, require_room
from ecgweb.records.readers.loaders.cells import flatten_cells
from ecgweb.records.readers.parsed import truncation_error
from ecgweb.records.readers.unpacked_size import require_room_for_streams

_HEADER_BYTES = 128
_COMPRESSED = 15


def variables(path: Path, max_bytes: int) -> dict[str, NDArray[Any]]:
    """Return every dense variable as plain arrays, with structs and cells flattened."""
    require_room(path.stat().st_size, max_bytes)
    with path.open("rb") as file:
        if matlab.matfile_version(file)[0] == 1:
            require_room_for_streams(file, list(_compressed_spans(path, file)), max_bytes)
        file.seek(0)
        dense = [each for each in matlab.whosmat(file) if each[2] != "sparse"]
        require_room(sum(math.prod(shape) for _, shape, _ in dense), max_bytes)
        file.seek(0)
        loaded = matlab.loadmat(file, variable_names=[name for name, _, _ in dense])
    return {
        name: array
        for key, value in loaded.items()
        if not key.startswith("__")
        for name, array in _flattened(key, value).items()
    }


def _compressed_spans(path: Path, file: BinaryIO) -> Iterator[tuple[int, int]]:
    file.seek(_HEADER_BYTES - 2)
    order: Literal["little", "big"] = "little" if file.read(2) == b"IM" else "big"
    size = path.stat().st_size
    while len(tag := file.read(8)) == 8:
        length = int.from_bytes(tag[4:], order)
        if size < file.tell() + length:
            raise truncation_error(path, size, file.tell() + length)
        if int.from_bytes(tag[:4], order) == _COMPRESSED:
            yield file.tell(), length
        file.seek(length, 1)


def _flattened(name: str, value: Any) -> dict[str, NDArray[Any]]:
    """Return the plain arrays in a variable, under names such as `header.freq`."""
    if not isinstance(value, np.ndarray):
        return {}
    if value.dtype.names:
        return {
            inner: array
            for field in value.dtype.names
            for inner, array in _flattened(f"{name}.{field}", value[field]).items()
        }
    if value.dtype.hasobject:
        return flatten_cells(name, [_flattened("", cell) for cell in value.flat[:MAX_CHANNELS]])
    return {name: value}
