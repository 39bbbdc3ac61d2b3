"""Run long work on a thread that gives way to other users, and keep its progress and result."""

import json
import logging
import math
import pickle
import secrets
import shutil
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import BinaryIO

from ecgweb.budget import OverBudgetError, check_budget, give_way, set_budget
from ecgweb.errors import InputError
from ecgweb.scratch import scratch_folder
from ecgweb.web.server.cache import hash_key
from ecgweb.web.server.folders import private_folder
from ecgweb.web.server.jobs.store import JobStore
from ecgweb.web.server.scheduler import Scheduler
from ecgweb.web.server.uploads.store import StoreUnavailableError

KEPT_SECONDS = 3600
MOST_JOBS, MOST_FOR_ONE = 16, 2
# A running job writes its progress this often. After this much silence its worker is gone.
_REPORT_EVERY_S = 0.4
SILENT_S = 30
FORMAT_VERSION = 1
_log = logging.getLogger("ecgweb")

# Given a scratch folder and a function to tell the share done, gives a value and a file in there.
Work = Callable[[Path, Callable[[float], None]], tuple[object, Path]]


class State(StrEnum):
    RUNNING = "running"
    DONE = "done"
    # Cancelled or failed. The message says which.
    STOPPED = "stopped"


@dataclass(frozen=True, kw_only=True)
class Status:
    """How far a job has come."""

    id: str
    browser: str
    # The record that it works on, so that it can go when that is deleted.
    record: str
    # Tells this run from an earlier one of the same job, which may not have stopped yet.
    run: str = field(default_factory=lambda: secrets.token_hex(8))
    state: str = State.RUNNING
    share: float = 0.0
    message: str = ""
    file_name: str = ""
    updated_at: float = field(default_factory=time.time)
    version: int = FORMAT_VERSION

    def encoded(self) -> bytes:
        return json.dumps(asdict(self)).encode()


class _CancelledError(Exception):
    """Raised inside a job, to end it."""


@dataclass(frozen=True)
class Jobs:
    """The jobs of all workers. A job's id comes from its browser, so no other can name it."""

    store: JobStore
    scheduler: Scheduler
    scratch: Path
    # The computing that one job may do.
    budget_s: float = math.inf

    def id_of(self, browser: str, key: object) -> str:
        """Return the id of this browser's job for a key, by the key's `repr`."""
        return hash_key((browser, key))

    def status(self, job_id: str) -> Status | None:
        """Return a job's status, or None if there is no such job or it has expired."""
        status = self.stored(job_id)
        if status is None or time.time() - status.updated_at > KEPT_SECONDS:
            return None
        if status.state != State.RUNNING:
            return status
        if self.store.read(job_id, "cancelled") is not None:
            return replace(status, state=State.STOPPED, message="Cancelled.")
        if time.time() - status.updated_at > SILENT_S:
            return replace(status, state=State.STOPPED, message="The server was restarted.")
        return status

    def start(self, job_id: str, browser: str, record: str, work: Work) -> Status:
        """Start a job, or start it again if it has stopped. The browser's others are cancelled."""
        if (known := self.status(job_id)) and known.state != State.STOPPED:
            return known
        if known:
            self.store.delete(job_id)
        self._make_room(browser)
        status = Status(id=job_id, browser=browser, record=record)
        if self.store.create(job_id, "status", status.encoded()):
            threading.Thread(target=_Run(self, status).watch, args=(work,), daemon=True).start()
        return status

    def cancel(self, job_id: str) -> None:
        self.store.write(job_id, "cancelled", b"")

    def value(self, job_id: str) -> object:
        """Return what a finished job gave, or None."""
        status = self.status(job_id)
        kept = status and status.state == State.DONE and self.store.read(job_id, "value")
        return pickle.loads(kept) if kept else None

    def file(self, job_id: str) -> tuple[BinaryIO, str] | None:
        """Return a finished job's file, open for reading, and its name; or None."""
        status = self.status(job_id)
        if status and status.state == State.DONE and (file := self.store.open(job_id, "file")):
            return file, status.file_name
        return None

    def sweep(self, has_record: Callable[[str], bool] = lambda _record: True) -> list[Status]:
        """Delete the jobs that have expired or lost their record, and return the rest."""
        kept = []
        for job_id in self.store.ids():
            if (status := self.status(job_id)) and has_record(status.record):
                kept.append(status)
            else:
                self.store.delete(job_id)
        # A worker that was killed leaves its scratch folder, whose name begins with its run.
        running = tuple(each.run for each in kept if each.state == State.RUNNING)
        for folder in self.scratch.glob("*"):
            with suppress(OSError):
                is_new = time.time() - folder.stat().st_mtime < SILENT_S
                if not (is_new or folder.name.startswith(running)):
                    shutil.rmtree(folder)
        return kept

    def stored(self, job_id: str) -> Status | None:
        """Return a job's status as it was last written, if this release can read it."""
        encoded = self.store.read(job_id, "status")
        try:
            status = Status(**json.loads(encoded or "null"))
        except (ValueError, TypeError):
            return None
        return status if status.version == FORMAT_VERSION else None

    def _make_room(self, browser: str) -> None:
        newest_first = sorted(self.sweep(), key=lambda each: -each.updated_at)
        own = [each for each in newest_first if each.browser == browser]
        others = [each for each in newest_first if each.browser != browser]
        ended = [each for each in others if each.state != State.RUNNING]
        if len(others) - len(ended) >= MOST_JOBS:
            raise StoreUnavailableError("The server is busy with other long recordings.")
        # A finished result is worth more than one that the user has moved on from.
        own.sort(key=lambda each: each.state != State.DONE)
        for each in own[: MOST_FOR_ONE - 1]:
            self.cancel(each.id)
        surplus = own[MOST_FOR_ONE - 1 :]
        excess = len(newest_first) - len(surplus) + 1 - MOST_JOBS
        surplus += [*reversed(ended), *own[: MOST_FOR_ONE - 1]][: max(excess, 0)]
        for each in surplus:
            self.store.delete(each.id)


class _Run:
    """One run of a job. One thread works, and another reports even while that one must wait."""

    def __init__(self, jobs: Jobs, status: Status) -> None:
        self._jobs, self._status = jobs, status
        self._cancelled = threading.Event()

    def watch(self, work: Work) -> None:
        worker = threading.Thread(target=self._work, args=(work,), daemon=True)
        worker.start()
        has_ended = False
        while not has_ended:
            worker.join(_REPORT_EVERY_S)
            # Asked before the report, so that the last one tells how the work ended.
            has_ended = not worker.is_alive()
            # If the store is away for a moment, the next report will do.
            with suppress(StoreUnavailableError, OSError):
                if self._is_wanted():
                    status = replace(self._status, updated_at=time.time())
                    self._jobs.store.write(status.id, "status", status.encoded())
                else:
                    self._cancelled.set()

    def _is_wanted(self) -> bool:
        jobs, job_id = self._jobs, self._status.id
        stored = jobs.stored(job_id)
        is_this_run = stored is not None and stored.run == self._status.run
        return is_this_run and jobs.store.read(job_id, "cancelled") is None

    def _work(self, work: Work) -> None:
        try:
            file_name = self._produce(work)
        except _CancelledError:
            return
        except Exception as error:
            self._status = replace(self._status, state=State.STOPPED, message=self._explain(error))
        else:
            self._status = replace(self._status, state=State.DONE, share=1.0, file_name=file_name)

    def _produce(self, work: Work) -> str:
        jobs, status = self._jobs, self._status
        with scratch_folder(private_folder(jobs.scratch), status.run) as folder:
            with jobs.scheduler.turn(status.browser):
                take_turns = give_way.get()

                def check() -> None:
                    if self._cancelled.is_set():
                        raise _CancelledError
                    take_turns()

                give_way.set(check)
                set_budget(jobs.budget_s)
                value, file = work(folder, self._advance)
            if not self._is_wanted():
                raise _CancelledError
            jobs.store.write(status.id, "value", pickle.dumps(value))
            jobs.store.write(status.id, "file", file)
        return file.name

    def _advance(self, share: float) -> None:
        self._status = replace(self._status, share=share)
        check_budget()

    def _explain(self, error: Exception) -> str:
        if isinstance(error, InputError):
            return str(error)
        if isinstance(error, OverBudgetError):
            return (
                f"That needs more than the {self._jobs.budget_s:g} s of computing that this server "
                "gives a recording. Run the lab on your own computer to clean it."
            )
        # An exception's own text may quote a user's file.
        where = "".join(traceback.format_tb(error.__traceback__))
        _log.error("A job failed with %s\n%s", type(error).__name__, where)
        return "The server could not finish it."
