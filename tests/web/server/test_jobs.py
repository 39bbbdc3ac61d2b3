"""Jobs, as two workers that share a store see them."""

import threading
import time
from dataclasses import replace

import pytest

from ecgweb.budget import check_budget
from ecgweb.errors import InputError
from ecgweb.web.server import redis_link
from ecgweb.web.server.jobs import runner
from ecgweb.web.server.jobs.runner import Jobs, State, Status
from ecgweb.web.server.jobs.store import FolderJobStore, RedisJobStore
from ecgweb.web.server.scheduler import Scheduler
from ecgweb.web.server.uploads.store import StoreUnavailableError
from tests.servers import free_port, redis_server, wait_until


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    port = free_port()
    with redis_server(tmp_path_factory.mktemp("redis"), port):
        yield redis_link.connect(f"redis://127.0.0.1:{port}")


@pytest.fixture(params=["folder", "redis"])
def workers(request, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "_REPORT_EVERY_S", 0.01)
    store = FolderJobStore(tmp_path / "jobs")
    if request.param == "redis":
        connection = request.getfixturevalue("redis")
        connection.flushall()
        store = RedisJobStore(connection, 60)
    return [Jobs(store, Scheduler(), tmp_path / "scratch") for _ in range(2)]


class Work:
    """Is half done until it is let go."""

    def __init__(self):
        self.go, self.ended, self.runs = threading.Event(), threading.Event(), 0

    def __call__(self, folder, tell):
        self.runs += 1
        try:
            while not self.go.wait(0.002):
                tell(0.5)
        finally:
            self.ended.set()
        return quick(folder, tell)


def quick(folder, _tell):
    (folder / "out.zip").write_bytes(b"cleaned")
    return {"leads": 12}, folder / "out.zip"


def reaches(jobs, job_id, state):
    return wait_until(lambda: (status := jobs.status(job_id)).state == state and status)


def plant(jobs, job_id, **fields):
    status = Status(**{"id": job_id, "browser": job_id, "record": "rec"} | fields)
    jobs.store.create(job_id, "status", status.encoded())


def test_another_worker_sees_the_progress_and_then_the_result(workers):
    first, second = workers
    work = Work()
    first.start("a", "ann", "rec", work)
    second.start("a", "ann", "rec", work)
    wait_until(lambda: second.status("a").share == 0.5)
    assert (second.value("a"), second.file("a")) == (None, None)
    work.go.set()
    reaches(second, "a", State.DONE)
    file, name = second.file("a")
    with file:
        assert (second.value("a"), name, file.read()) == ({"leads": 12}, "out.zip", b"cleaned")
    assert (work.runs, list(first.scratch.iterdir())) == (1, [])


def test_another_worker_can_cancel_a_job_and_start_it_again(workers):
    first, second = workers
    work = Work()
    first.start("a", "ann", "rec", work)
    second.cancel("a")
    assert first.status("a").message == "Cancelled."
    assert work.ended.wait(30)
    second.start("a", "ann", "rec", quick)
    assert reaches(first, "a", State.DONE).share == 1


def test_a_job_lets_another_user_compute(workers):
    jobs, told, steps = workers[0], threading.Event(), []

    def counting(folder, tell):
        while not told.is_set():
            steps.append(None)
            check_budget()
        return quick(folder, tell)

    jobs.start("b", "ann", "rec", counting)
    wait_until(lambda: len(steps) > 1000)

    def stands_still_in_a_pupils_turn():
        with jobs.scheduler.turn("pupil"):
            before = len(steps)
            time.sleep(0.01)
            return len(steps) == before and jobs.scheduler._waiting

    assert wait_until(stands_still_in_a_pupils_turn)
    told.set()
    reaches(jobs, "b", State.DONE)


def test_a_hosted_job_ends_at_its_budget(workers):
    def endless(_folder, _tell):
        while True:
            check_budget()

    replace(workers[0], budget_s=0.02).start("a", "ann", "rec", endless)
    assert "0.02 s of computing" in reaches(workers[1], "a", State.STOPPED).message


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (InputError("Too short."), "Too short."),
        (KeyError("Ann"), "The server could not finish it."),
    ],
)
def test_a_failure_is_told_but_no_text_of_a_fault(workers, caplog, error, said):
    def failing(_folder, _tell):
        raise error

    workers[0].start("a", "ann", "rec", failing)
    assert reaches(workers[1], "a", State.STOPPED).message == said
    assert "Ann" not in caplog.text


def test_a_job_whose_worker_died_is_stopped_and_an_old_one_goes(workers):
    jobs = workers[0]
    plant(jobs, "dead", updated_at=time.time() - runner.SILENT_S - 1)
    plant(jobs, "old", state=State.DONE, updated_at=time.time() - runner.KEPT_SECONDS - 1)
    plant(jobs, "newer-release", version=runner.FORMAT_VERSION + 1)
    assert [(each.id, each.state) for each in jobs.sweep()] == [("dead", State.STOPPED)]
    assert jobs.store.ids() == ["dead"]


def test_a_job_ends_and_leaves_nothing_when_its_record_goes(workers):
    first, second = workers
    work = Work()
    first.start("a", "ann", "rec", work)
    second.sweep(lambda record: record != "rec")
    assert work.ended.wait(30)
    wait_until(lambda: not list(first.scratch.iterdir()))
    assert first.store.ids() == []


def test_a_browser_runs_one_job_and_keeps_one_result_beside_it(workers):
    jobs, works = workers[0], [Work(), Work()]
    jobs.start("done", "ann", "rec", quick)
    reaches(jobs, "done", State.DONE)
    for job_id, work in zip("ab", works, strict=True):
        jobs.start(job_id, "ann", "rec", work)
    assert works[0].ended.wait(30)
    assert sorted(jobs.store.ids()) == ["b", "done"]
    works[1].go.set()
    reaches(jobs, "b", State.DONE)


def test_a_full_store_drops_the_oldest_result_and_refuses_only_when_all_run(workers):
    jobs = workers[0]
    for number in range(runner.MOST_JOBS - 2):
        plant(jobs, f"running{number}")
    plant(jobs, "older", state=State.DONE, updated_at=time.time() - 9)
    plant(jobs, "newer", state=State.DONE)
    jobs.start("a", "ann", "rec", quick)
    reaches(jobs, "a", State.DONE)
    assert (len(jobs.store.ids()), jobs.status("older")) == (runner.MOST_JOBS, None)
    for name in "xy":
        plant(jobs, name)
    with pytest.raises(StoreUnavailableError, match="busy"):
        jobs.start("b", "bob", "rec", quick)


def test_an_absent_redis_is_explained(tmp_path):
    store = RedisJobStore(redis_link.connect(f"redis://127.0.0.1:{free_port()}"), 60)
    with pytest.raises(StoreUnavailableError, match="Try again"):
        Jobs(store, Scheduler(), tmp_path).status("a")
