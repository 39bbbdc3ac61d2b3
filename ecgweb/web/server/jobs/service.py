"""The running server's jobs."""

import math
from contextlib import suppress

from flask import current_app

from ecgweb.paths import cache_dir
from ecgweb.web.server import redis_link
from ecgweb.web.server.jobs.runner import KEPT_SECONDS, Jobs
from ecgweb.web.server.jobs.store import FolderJobStore, JobStore, RedisJobStore
from ecgweb.web.server.services import Services, services
from ecgweb.web.server.uploads.store import StoreUnavailableError, is_upload

# A hosted job may compute for as long as this many requests. The longest recording that such a
# server takes needs about 25 s if its hum is unsteady, and a request gets 10 s by default.
_REQUESTS_PER_JOB = 6


def make_jobs(installed: Services) -> Jobs:
    """Keep jobs where uploads are kept: in Redis if the server is hosted and has one."""
    config = installed.config
    store: JobStore = FolderJobStore(cache_dir() / "jobs")
    if config.hosted and config.redis_url:
        store = RedisJobStore(redis_link.connect(config.redis_url), KEPT_SECONDS)
    budget_s = _REQUESTS_PER_JOB * config.request_seconds if config.hosted else math.inf
    return Jobs(store, installed.scheduler, cache_dir() / "job-scratch", budget_s)


def jobs() -> Jobs:
    installed: Jobs = current_app.extensions["ecgweb jobs"]
    return installed


def sweep_jobs() -> None:
    """Delete the jobs that have expired, and those whose upload has gone."""

    def has_record(name: str) -> bool:
        upload = services().library.uploads.find(name) if is_upload(name) else None
        return not is_upload(name) or (upload is not None and not upload.expired)

    with suppress(StoreUnavailableError):
        jobs().sweep(has_record)
