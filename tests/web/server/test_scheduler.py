"""Who computes when. The clock is the test's own, so no order depends on the machine's speed."""

import threading
from types import SimpleNamespace

import pytest

from ecgweb.budget import check_budget
from ecgweb.web.server import scheduler as module
from ecgweb.web.server.scheduler import Scheduler, stepping_aside, uninterrupted
from tests.servers import wait_until


class Worker:
    """A scheduler on a fake clock, which records the order in which requests finish."""

    def __init__(self):
        self.now_s, self.done, self.threads = 0.0, [], []

    def ask(self, browser, name=None, work=lambda: None):
        """Send a request, and return once it is waiting or has been answered."""

        def answer():
            with self.scheduler.turn(browser):
                work()
                self.done.append(name or browser)

        before = set(self.scheduler._waiting)
        self.threads.append(thread := threading.Thread(target=answer, daemon=True))
        thread.start()
        wait_until(lambda: set(self.scheduler._waiting) - before or not thread.is_alive(), 10)

    def spend(self, browser, seconds):
        """Give a browser this much past usage."""
        with self.scheduler.turn(browser):
            self.now_s += seconds

    def order(self):
        """Wait for every request, and return their names in the order in which they finished."""
        for thread in self.threads:
            thread.join(10)
        return self.done


@pytest.fixture
def worker(monkeypatch):
    worker = Worker()
    monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=lambda: worker.now_s))
    worker.scheduler = Scheduler()
    return worker


def test_light_users_go_first_in_their_order_of_arrival(worker):
    worker.spend("heaviest", 1)
    worker.spend("heavy", 0.3)
    worker.spend("first", 0.03)
    with worker.scheduler.turn("holder"):
        for browser in ("heaviest", "heavy", "first", "second"):
            worker.ask(browser)
    assert worker.order() == ["first", "second", "heavy", "heaviest"]


def test_heavy_use_is_forgotten_in_time(worker):
    worker.spend("heavy", 1)
    worker.now_s += 60
    worker.spend("light", 0.01)
    with worker.scheduler.turn("holder"):
        worker.ask("heavy")
        worker.ask("light")
    assert worker.order() == ["heavy", "light"]


@pytest.mark.parametrize("browser", ["another", "the same"])
@pytest.mark.parametrize(("spent_s", "overtaken"), [(0.01, False), (0.04, True)])
def test_long_work_gives_way_at_its_next_check(worker, browser, spent_s, overtaken):
    worker.spend("the same", module.LIGHT_S)
    with worker.scheduler.turn("the same"):
        worker.ask(browser)
        worker.now_s += spent_s
        check_budget()
        assert bool(worker.done) == overtaken
    assert worker.order() == [browser]


def test_work_that_others_need_is_not_interrupted(worker):
    worker.spend("heavy", 1)
    with worker.scheduler.turn("heavy"), uninterrupted():
        worker.ask("light")
        worker.now_s += 0.04
        check_budget()
        assert worker.done == []
    assert worker.order() == ["light"]


def test_a_holder_that_never_checks_is_not_waited_for(worker):
    with worker.scheduler.turn("stuck"):
        worker.ask("light")
        worker.now_s += 0.1
        assert worker.order() == ["light"]


def test_a_thread_that_waits_for_something_else_holds_no_turn(worker):
    with worker.scheduler.turn("waiting"), stepping_aside():
        worker.ask("light")
        assert worker.order() == ["light"]


def test_one_browser_cannot_have_much_work_half_done(worker):
    begun, most_at_once = set(), []

    def heavy():
        begun.add(threading.current_thread())
        most_at_once.append(len(begun))
        for _ in range(20):
            worker.now_s += 0.02
            check_budget()
        begun.remove(threading.current_thread())

    with worker.scheduler.turn("holder"):
        for _ in range(20):
            worker.ask("greedy", work=heavy)
    assert len(worker.order()) == 20
    assert 1 < max(most_at_once) <= module.MOST_INTERRUPTED_FOR_ONE + 1
