"""Uploads in Redis, so that any server instance can open them, through a local copy."""

import io
import math
import time
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import cast

from redis import Redis, RedisError

from ecgweb.errors import InputError
from ecgweb.web.server.redis_link import is_refusal, log_failure
from ecgweb.web.server.uploads.disk import DiskStore
from ecgweb.web.server.uploads.store import Quota, Store, StoreUnavailableError, Upload

_INDEX_KEY = "ecgweb:uploads"
_HEALTH_KEY = "ecgweb:health"
# Each piece has the connection's timeout to itself, so a slow link only takes longer.
_PIECE_BYTES = 128 * 1024


class StoreRefusedError(StoreUnavailableError):
    """Redis answers, but is full, read-only, too old, or wants another password."""


class RedisStore(Store):
    """Keeps each upload as a zip under its own key, and all their metadata in one hash."""

    def __init__(self, redis: Redis, copies: DiskStore, quota: Quota) -> None:
        super().__init__(quota)
        self._redis = redis
        self._copies = copies

    def staging(self) -> AbstractContextManager[Path]:
        return self._copies.staging()

    def put(self, upload: Upload, files: Path) -> None:
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", strict_timestamps=False) as archive:
            for path in files.rglob("*"):
                archive.write(path, path.relative_to(files))
        with _translating_errors():
            try:
                self._send(_key(upload.id), packed.getvalue(), _expiry(upload))
            except RedisError:
                with suppress(RedisError):
                    self._redis.delete(_key(upload.id))
                raise
        # It is listed only now that it is whole.
        self.renew(upload)

    def renew(self, upload: Upload) -> None:
        expiry = _expiry(upload)
        with _translating_errors(), self._redis.pipeline() as transaction:
            transaction.expireat(_key(upload.id), expiry)
            transaction.hset(_INDEX_KEY, upload.id, upload.to_json())
            transaction.expireat(_INDEX_KEY, expiry)
            transaction.execute()

    def find(self, upload_id: str) -> Upload | None:
        with _translating_errors():
            text = cast(bytes | None, self._redis.hget(_INDEX_KEY, upload_id))
        return Upload.from_json(text) if text else None

    def all_uploads(self) -> list[Upload]:
        with _translating_errors():
            texts = cast(list[bytes], self._redis.hvals(_INDEX_KEY))
        return [upload for text in texts if (upload := Upload.from_json(text))]

    def files(self, upload: Upload) -> Path:
        if not self._copies.find(upload.id):
            self._download(upload)
        return self._copies.files(upload)

    def delete(self, upload_id: str) -> None:
        with _translating_errors(), self._redis.pipeline() as transaction:
            transaction.hdel(_INDEX_KEY, upload_id)
            transaction.delete(_key(upload_id))
            transaction.execute()
        self._copies.delete(upload_id)

    def sweep(self) -> None:
        """Delete expired uploads, and local copies of those that another instance deleted."""
        self._copies.sweep()
        super().sweep()
        copied = {upload.id for upload in self._copies.all_uploads()}
        for deleted_elsewhere in copied - {upload.id for upload in self.all_uploads()}:
            self._copies.delete(deleted_elsewhere)

    def check(self) -> None:
        super().check()
        with _translating_errors():
            # A Redis that is full, read-only or older than 6.2 can still be read.
            self._redis.set(_HEALTH_KEY, "ok", exat=math.ceil(time.time()) + 60)

    def _send(self, key: str, content: bytes, expiry: int) -> None:
        """Write a value in pieces, and raise if one was lost or repeated."""
        self._redis.set(key, b"", exat=expiry)
        for start in range(0, len(content), _PIECE_BYTES):
            piece = content[start : start + _PIECE_BYTES]
            with self._redis.pipeline() as transaction:
                transaction.append(key, piece)
                transaction.expireat(key, expiry)
                length, _ = transaction.execute()
            if length != start + len(piece):
                raise RedisError("the connection broke while an upload was being sent")

    def _download(self, upload: Upload) -> None:
        """Fetch an upload from Redis, and unpack it among the local copies."""
        with _translating_errors():
            packed = cast(bytes | None, self._redis.get(_key(upload.id)))
        if packed is None:
            raise InputError("The server has lost this upload. Open it again.", setting="record")
        with self._copies.staging() as files, zipfile.ZipFile(io.BytesIO(packed)) as archive:
            archive.extractall(files)
            try:
                self._copies.put(upload, files)
            except OSError:
                # It is no failure that another worker copied it first.
                if not self._copies.find(upload.id):
                    raise


def _expiry(upload: Upload) -> int:
    assert upload.expires_at is not None
    return math.ceil(upload.expires_at)


def _key(upload_id: str) -> str:
    return f"ecgweb:{upload_id}"


@contextmanager
def _translating_errors() -> Iterator[None]:
    """Log a Redis error, and raise it as a StoreUnavailableError with a message for the user."""
    try:
        yield
    except RedisError as error:
        log_failure(error, "uploads cannot be kept or opened")
        if is_refusal(error):
            raise StoreRefusedError(
                "Uploads are out of reach for now, because the server's store refused the "
                "request. The bundled records still work. Tell whoever runs the server, whose "
                "log gives the reason.",
                setting="record",
            ) from error
        raise StoreUnavailableError(
            "Uploads are out of reach for now, because the server's store is not answering. "
            "The bundled records still work; try again in a minute.",
            setting="record",
        ) from error
