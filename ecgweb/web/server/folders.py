"""Create folders that only the server's user can access."""

import os
from pathlib import Path

from ecgweb.errors import InputError


def private_folder(path: Path) -> Path:
    """Create a folder with mode 700. The cache is unpickled, so no one else may write to it."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "getuid") and path.lstat().st_uid != os.getuid():
            raise PermissionError(0, "it belongs to another user")
        path.chmod(0o700)
    except OSError as error:
        raise InputError(
            f"The server cannot use its {path.name} folder: {error.strerror}. "
            "Point ECGWEB_CACHE_DIR and ECGWEB_DATA_DIR at folders of your own."
        ) from error
    return path
