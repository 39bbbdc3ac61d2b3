"""NumPy's .npy and .npz. Arrays of Python objects are never unpickled."""

import math
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from ecgweb.errors import InputError
from ecgweb.records.limits import require_room
from ecgweb.records.readers.parsed import (
    ParsedFile,
    quoted_name,
    refuse_if_damaged,
    truncation_error,
)
from ecgweb.records.readers.unpacked_size import require_room_for_zip
from ecgweb.records.readers.variables import parse_variables


def read(path: Path, max_bytes: int) -> ParsedFile:
    """Read the plain arrays, and find the signals among them."""
    arrays = {}
    with refuse_if_damaged(path, "a NumPy file"), path.open("rb") as file:
        if file.read(2) == b"PK":
            require_room_for_zip(path, max_bytes)
            with zipfile.ZipFile(file) as archive:
                for member in archive.infolist():
                    with archive.open(member) as stream:
                        arrays[member.filename[:-4]] = _array(path, stream, member.file_size)
        else:
            require_room(path.stat().st_size, max_bytes)
            arrays[""] = _array(path, file, path.stat().st_size)
    variables: dict[str, NDArray[Any]] = {}
    for name, array in arrays.items():
        if array is not None:
            fields = array.dtype.names
            variables |= {field: array[field] for field in fields} if fields else {name: array}
    if not variables:
        raise InputError(
            f"{quoted_name(path)} holds only pickled Python objects, which could run code. "
            "Save a plain array of numbers."
        )
    return parse_variables(variables, max_bytes)


def _array(path: Path, file: IO[bytes], size_bytes: int) -> NDArray[Any] | None:
    file.seek(0)
    is_first_version = npy_format.read_magic(file) == (1, 0)
    shape, _, dtype = (
        npy_format.read_array_header_1_0(file)
        if is_first_version
        else npy_format.read_array_header_2_0(file)
    )
    if dtype.hasobject or dtype.itemsize == 0:
        return None
    if size_bytes < (promised := file.tell() + math.prod(shape) * dtype.itemsize):
        raise truncation_error(path, size_bytes, promised)
    file.seek(0)
    return np.asarray(npy_format.read_array(file, allow_pickle=False))
