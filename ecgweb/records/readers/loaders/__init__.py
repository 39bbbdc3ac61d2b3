"""Load the named arrays of a MATLAB or HDF5 file.

One damaged byte can crash either library, so they run in a process of their own.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgweb.errors import InputError

# The child's exit status when what it printed is a message for the user.
REFUSED = 3
_LONGEST_S = 300


def load_variables(path: Path, max_bytes: int) -> dict[str, NDArray[Any]]:
    """Return a file's arrays by name, such as `header.freq`, from a child process."""
    # The child finds its modules where this process did, and needs no pool of threads.
    environment = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as answer:
        child = subprocess.run(
            [sys.executable, "-P", "-m", f"{__name__}.child", path.absolute(), str(max_bytes)],
            stdin=subprocess.DEVNULL,
            stdout=answer,
            stderr=subprocess.PIPE,
            env=os.environ | environment,
            timeout=_LONGEST_S,
            check=False,
        )
        answer.seek(0)
        if child.returncode == REFUSED:
            raise InputError(json.load(answer))
        child.check_returncode()
        return {name: np.load(answer, allow_pickle=False) for name in json.loads(answer.readline())}
