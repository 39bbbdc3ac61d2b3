"""Uploads in a folder: <id>/upload.json beside <id>/files/."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ecgweb.scratch import scratch_folder
from ecgweb.web.server.folders import private_folder
from ecgweb.web.server.uploads.store import Quota, Store, Upload

_STAGING_PREFIX = ".staging-"
_ABANDONED_SECONDS = 3600


class DiskStore(Store):
    def __init__(self, root: Path, quota: Quota | None = None) -> None:
        super().__init__(quota)
        self._root = root

    @contextmanager
    def staging(self) -> Iterator[Path]:
        with scratch_folder(private_folder(self._root), _STAGING_PREFIX) as staged:
            (staged / "files").mkdir()
            yield staged / "files"

    def put(self, upload: Upload, files: Path) -> None:
        (files.parent / "upload.json").write_text(upload.to_json(), encoding="utf-8")
        # One rename, so that a worker killed on the way leaves no half of an upload.
        files.parent.rename(self._root / upload.id)

    def renew(self, upload: Upload) -> None:
        with self.staging() as folder:
            (folder / "upload.json").write_text(upload.to_json(), encoding="utf-8")
            (folder / "upload.json").replace(self._root / upload.id / "upload.json")

    def find(self, upload_id: str) -> Upload | None:
        try:
            return Upload.from_json((self._root / upload_id / "upload.json").read_bytes())
        except OSError:
            return None

    def all_uploads(self) -> list[Upload]:
        return [upload for path in self._root.glob("upload-*") if (upload := self.find(path.name))]

    def files(self, upload: Upload) -> Path:
        return self._root / upload.id / "files"

    def delete(self, upload_id: str) -> None:
        shutil.rmtree(self._root / upload_id, ignore_errors=True)

    def sweep(self) -> None:
        """Delete expired uploads, and staging folders that a killed worker left behind."""
        super().sweep()
        for staged in self._root.glob(f"{_STAGING_PREFIX}*"):
            with suppress(OSError):
                if time.time() - staged.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(staged)
