"""Where a job's progress and results are kept: in a private folder, or in Redis."""

import io
import secrets
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, cast

from redis import Redis, RedisError

from ecgweb.web.server.folders import private_folder
from ecgweb.web.server.redis_link import log_failure
from ecgweb.web.server.uploads.store import StoreUnavailableError


class JobStore(ABC):
    """Holds a few named entries for each job. An entry appears whole, or not at all."""

    @abstractmethod
    def create(self, job_id: str, name: str, content: bytes) -> bool:
        """Make a job with its first entry. Return False if another worker has made it."""

    @abstractmethod
    def write(self, job_id: str, name: str, content: bytes | Path) -> bool:
        """Keep some bytes, or take over a file. Return False if the job has been deleted."""

    @abstractmethod
    def open(self, job_id: str, name: str) -> BinaryIO | None:
        """Return an entry to read, or None if there is none."""

    @abstractmethod
    def delete(self, job_id: str) -> None: ...

    @abstractmethod
    def ids(self) -> list[str]: ...

    def read(self, job_id: str, name: str) -> bytes | None:
        if (entry := self.open(job_id, name)) is None:
            return None
        with entry:
            return entry.read()


class FolderJobStore(JobStore):
    """A folder for each job, shared by the workers of one machine."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def create(self, job_id: str, name: str, content: bytes) -> bool:
        staged = private_folder(self._root) / f".{secrets.token_hex(8)}"
        staged.mkdir()
        (staged / name).write_bytes(content)
        try:
            staged.rename(self._root / job_id)
        except OSError:
            shutil.rmtree(staged)
            return False
        return True

    def write(self, job_id: str, name: str, content: bytes | Path) -> bool:
        staged = self._root / job_id / f".{secrets.token_hex(8)}"
        try:
            if isinstance(content, Path):
                shutil.move(content, staged)
            else:
                staged.write_bytes(content)
            staged.replace(staged.with_name(name))
        except FileNotFoundError:
            return False
        return True

    def open(self, job_id: str, name: str) -> BinaryIO | None:
        with suppress(FileNotFoundError):
            return (self._root / job_id / name).open("rb")
        return None

    def delete(self, job_id: str) -> None:
        shutil.rmtree(self._root / job_id, ignore_errors=True)

    def ids(self) -> list[str]:
        return [path.name for path in self._root.glob("[!.]*")]


class RedisJobStore(JobStore):
    """A hash for each job, shared by several machines. Redis itself drops one that is forgotten."""

    _PREFIX, _INDEX = "ecgweb:job:", "ecgweb:jobs"
    # One step, so that a job deleted meanwhile is not made again by its last write.
    _WRITE = """
        if redis.call('exists', KEYS[1]) == 0 then return 0 end
        redis.call('hset', KEYS[1], ARGV[1], ARGV[2])
        return redis.call('expire', KEYS[1], ARGV[3])
    """

    def __init__(self, redis: Redis, seconds: int) -> None:
        self._redis, self._seconds = redis, seconds

    def create(self, job_id: str, name: str, content: bytes) -> bool:
        key = self._PREFIX + job_id
        with _reaching_redis(), self._redis.pipeline() as steps:
            steps.hsetnx(key, name, content)
            steps.expire(key, self._seconds)
            steps.sadd(self._INDEX, job_id)
            return bool(steps.execute()[0])

    def write(self, job_id: str, name: str, content: bytes | Path) -> bool:
        value = content.read_bytes() if isinstance(content, Path) else content
        with _reaching_redis():
            key = self._PREFIX + job_id
            return bool(self._redis.eval(self._WRITE, 1, key, name, value, self._seconds))

    def open(self, job_id: str, name: str) -> BinaryIO | None:
        with _reaching_redis():
            value = cast(bytes | None, self._redis.hget(self._PREFIX + job_id, name))
        return None if value is None else io.BytesIO(value)

    def delete(self, job_id: str) -> None:
        with _reaching_redis():
            self._redis.delete(self._PREFIX + job_id)
            self._redis.srem(self._INDEX, job_id)

    def ids(self) -> list[str]:
        with _reaching_redis():
            return [each.decode() for each in cast(set[bytes], self._redis.smembers(self._INDEX))]


@contextmanager
def _reaching_redis() -> Iterator[None]:
    try:
        yield
    except RedisError as error:
        log_failure(error, "long recordings are not cleaned in the background")
        raise StoreUnavailableError(
            "The server cannot keep track of long work just now. Try again in a minute."
        ) from error
