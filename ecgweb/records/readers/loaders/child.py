"""Run as a program: copy a file's variables to standard output, as plain arrays."""

import json
import sys
from pathlib import Path

import numpy as np

from ecgweb.errors import InputError
from ecgweb.records.readers.loaders import REFUSED
from ecgweb.records.readers.parsed import import_for_file

_HDF5 = b"\x89HDF"
_INTERPRETER_BYTES = 500_000_000


def main(path: Path, max_bytes: int) -> int:
    """Print the names as a line of JSON and then each array as .npy; return the exit status."""
    with path.open("rb") as file:
        # MATLAB 7.3 puts 512 bytes of its own first.
        is_hdf5 = _HDF5 in (file.read(4), file.read(512)[-4:])
    try:
        loader = import_for_file(f"{__package__}.{'hdf5' if is_hdf5 else 'mat5'}", path)
        _limit_memory(_INTERPRETER_BYTES + 4 * max_bytes)
        variables = loader.variables(path, max_bytes)
    except InputError as error:
        print(json.dumps(str(error)))
        return REFUSED
    sys.stdout.buffer.write(json.dumps(list(variables)).encode() + b"\n")
    for array in variables.values():
        np.save(sys.stdout.buffer, array, allow_pickle=False)
    return 0


def _limit_memory(most: int) -> None:
    """Cap this process's memory: SciPy allocates whatever size a damaged cell array claims."""
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_DATA)[1] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (most, most))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), int(sys.argv[2])))
