"""Check that an output may be written, and write it whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.scratch import scratch_folder


def require_free(path: Path, *, force: bool) -> None:
    """Refuse a path that is a folder, has no folder or, unless forced, is already taken."""
    try:
        if not path.parent.is_dir():
            raise InputError(f"The folder for {path.name} does not exist.")
        if path.is_dir():
            raise InputError(f"{path.name} is a folder. Choose another name.")
        if not force and (path.exists() or path.is_symlink()):
            raise InputError(f"{path.name} already exists. Choose another name, or add --force.")
    except OSError as error:
        raise _unwritable(path, error) from error


@contextmanager
def room_beside(path: Path) -> Iterator[Path]:
    """Yield a scratch folder from which a rename to the path is atomic."""
    try:
        with scratch_folder(path.parent) as scratch:
            yield scratch
    except OSError as error:
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path.name} cannot be written: {error.strerror}.")


def save_text(path: Path, text: str, *, force: bool) -> None:
    """Write a file whole or not at all, and over another only if forced."""
    require_free(path, force=force)
    with room_beside(path) as scratch:
        draft = scratch / "draft"
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
