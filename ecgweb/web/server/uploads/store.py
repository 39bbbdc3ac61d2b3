"""An upload's metadata, and the base class of the stores that keep uploads."""

import filecmp
import json
import re
import secrets
import time
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

from ecgweb.errors import InputError
from ecgweb.web.server.config import MB

FORMAT_VERSION = 1
# Even a tiny upload counts this much toward a quota, which so limits their number too.
_MIN_CHARGE_BYTES = MB


class StoreUnavailableError(InputError):
    """The store is full or unreachable, through no fault of the sender's."""


@dataclass(frozen=True)
class Quota:
    """A hosted store's quotas: in total, and for one browser."""

    total_bytes: int
    per_browser_bytes: int


@dataclass(frozen=True, kw_only=True)
class Upload:
    """The metadata of one uploaded recording."""

    id: str
    label: str
    # A hash of the sending browser's cookie.
    owner: str
    # The file to open, within the upload's folder.
    main: str
    size_bytes: int
    created_at: float
    expires_at: float | None
    # Whose quota it counts toward, if not the owner's.
    charged_to: str = ""
    version: int = FORMAT_VERSION

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= time.time()

    def to_json(self) -> str:
        return json.dumps({key: value for key, value in asdict(self).items() if value != ""})

    @classmethod
    def from_json(cls, text: str | bytes) -> Self | None:
        """Parse stored metadata. Return None if it is damaged or of another version."""
        try:
            upload = cls(**json.loads(text))
        except (ValueError, TypeError):
            return None
        return upload if upload.version == FORMAT_VERSION else None


def new_id() -> str:
    """Return a random record name for an upload, too long to be guessed."""
    return f"upload-{secrets.token_hex(16)}"


def is_upload(record_name: str) -> bool:
    return re.fullmatch(r"upload-[0-9a-f]{32}", record_name) is not None


class Store(ABC):
    """Keeps uploads, and handles their expiry, duplicates and quotas. Subclasses do the storage."""

    def __init__(self, quota: Quota | None) -> None:
        self._quota = quota

    @abstractmethod
    def staging(self) -> AbstractContextManager[Path]:
        """Return an empty folder for arriving files, which is removed afterwards."""

    @abstractmethod
    def put(self, upload: Upload, files: Path) -> None:
        """Store a staged folder atomically."""

    @abstractmethod
    def renew(self, upload: Upload) -> None:
        """Overwrite a stored upload's metadata, to extend its expiry."""

    @abstractmethod
    def find(self, upload_id: str) -> Upload | None:
        """Return an upload's metadata, even if it has expired, or None."""

    @abstractmethod
    def all_uploads(self) -> list[Upload]:
        """Return the metadata of every upload, including expired ones."""

    @abstractmethod
    def files(self, upload: Upload) -> Path:
        """Return a local folder that holds the upload."""

    @abstractmethod
    def delete(self, upload_id: str) -> None: ...

    def check(self) -> None:
        """For the health check: delete what has expired, and raise if the store is unusable."""
        self.sweep()

    def add(self, upload: Upload, files: Path) -> Upload:
        """Store a staged upload and return it. If its owner sent it before, renew that one."""
        self.sweep()
        for earlier in self.owned_by(upload.owner):
            if self._is_same(earlier, upload, files):
                renewed = replace(earlier, expires_at=upload.expires_at)
                self.renew(renewed)
                return renewed
        self._require_quota([*self.all_uploads(), upload], upload)
        self.put(upload, files)
        try:
            # Another worker may have taken the room meanwhile.
            self._require_quota(self.all_uploads(), upload)
        except InputError:
            self.delete(upload.id)
            raise
        return upload

    def get(self, upload_id: str) -> Upload:
        """Return an upload's metadata, or raise an InputError if it is missing or expired."""
        upload = self.find(upload_id) if is_upload(upload_id) else None
        if upload is None or upload.expired:
            raise InputError(
                "The uploaded file that this link names has expired, or was deleted. "
                "Open the file again, or choose another record.",
                setting="record",
            )
        return upload

    def path(self, upload_id: str) -> Path:
        """Return the local path of an upload's main file."""
        upload = self.get(upload_id)
        return self.files(upload) / upload.main

    def owned_by(self, owner: str) -> list[Upload]:
        """Return one browser's unexpired uploads, oldest first."""
        owned = [each for each in self.all_uploads() if each.owner == owner and not each.expired]
        return sorted(owned, key=lambda upload: upload.created_at)

    def sweep(self) -> None:
        """Delete what has expired."""
        for upload in self.all_uploads():
            if upload.expired:
                self.delete(upload.id)

    def _is_same(self, earlier: Upload, upload: Upload, files: Path) -> bool:
        """Return whether a staged upload has the same label and files as a stored one."""
        # Compare the files as stored, not as sent: a later release may read the same file better.
        if (earlier.label, earlier.size_bytes) != (upload.label, upload.size_bytes):
            return False
        try:
            pairs = zip(_files_in(self.files(earlier)), _files_in(files), strict=True)
            return all(
                old.name == new.name and filecmp.cmp(old, new, shallow=False) for old, new in pairs
            )
        except (OSError, ValueError):
            # The earlier one has lost files, so this one is worth keeping.
            return False

    def _require_quota(self, uploads: list[Upload], newest: Upload) -> None:
        """Raise if the total quota is exceeded, or the sender's, which one upload alone may."""
        if self._quota is None:
            return
        sender = newest.charged_to or newest.owner
        own = [each for each in uploads if sender in (each.charged_to, each.owner)]
        total, per_browser = self._quota.total_bytes, self._quota.per_browser_bytes
        if len(own) > 1 and _quota_used_bytes(own) > per_browser:
            raise InputError(
                f"That would take your uploads past the {per_browser / MB:g} MB that "
                "this server keeps for one browser. Delete one of them, or run the lab on your "
                "own computer."
            )
        if _quota_used_bytes(uploads) > total:
            raise StoreUnavailableError(
                f"The server's {total / MB:g} MB store for uploads is full. Delete "
                "an upload of yours, try again later, or run the lab on your own computer."
            )


def _quota_used_bytes(uploads: list[Upload]) -> int:
    """Return the total size, counting a small upload as the minimum charge."""
    return sum(max(upload.size_bytes, _MIN_CHARGE_BYTES) for upload in uploads)


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())
