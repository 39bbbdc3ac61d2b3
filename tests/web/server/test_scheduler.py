"""Who computes when. The clock is the test's own, so no order depends on the machine's speed."""

import threading
from types import SimpleNamespace

import pytest

from ecgweb.budget import check_budget
from ecgweb.web.server import scheduler as module
from ecgweb.web.server.scheduler import Scheduler, stepping_aside, uninterrupted
from tests.servers import wait_until


class Room:
    def __init__(self):
        self.now_s, self.done, self.threads = 0.0, [], []

    def ask(self, browser, name=None, work=lambda: None):
        """Send a request, and return once it is waiting or has been answered."""

        def answer():
            with self.scheduler.taken(browser):
                work()
                self.done.append(name or browser)

        before = set(self.scheduler._waiting)
        self.threads.append(thread := threading.Thread(target=answer, daemon=True))
        thread.start()
        wait_until(lambda: set(self.scheduler._waiting) - before or not thread.is_alive(), 10)

    def spend(self, browser, seconds):
        with self.scheduler.taken(browser):
            self.now_s += seconds

    def order(self):
        for thread in self.threads:
            thread.join(10)
        return self.done


@pytest.fixture
def room(monkeypatch):
    room = Room()
    monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=lambda: room.now_s))
    room.scheduler = Scheduler()
    return room


def test_light_users_go_first_in_their_order_of_arrival(room):
    room.spend("heaviest", 1)
    room.spend("heavy", 0.3)
    room.spend("first", 0.03)
    with room.scheduler.taken("holder"):
        for browser in ("heaviest", "heavy", "first", "second"):
            room.ask(browser)
    assert room.order() == ["first", "second", "heavy", "heaviest"]


def test_heavy_use_is_forgotten_in_time(room):
    room.spend("heavy", 1)
    room.now_s += 60
    room.spend("light", 0.01)
    with room.scheduler.taken("holder"):
        room.ask("heavy")
        room.ask("light")
    assert room.order() == ["heavy", "light"]


@pytest.mark.parametrize("browser", ["another", "the same"])
@pytest.mark.parametrize(("spent_s", "overtaken"), [(0.01, False), (0.04, True)])
def test_long_work_gives_way_at_its_next_check(room, browser, spent_s, overtaken):
    room.spend("the same", module.LIGHT_S)
    with room.scheduler.taken("the same"):
        room.ask(browser)
        room.now_s += spent_s
        check_budget()
        assert bool(room.done) == overtaken
    assert room.order() == [browser]


def test_work_that_others_need_is_not_interrupted(room):
    room.spend("heavy", 1)
    with room.scheduler.taken("heavy"), uninterrupted():
        room.ask("light")
        room.now_s += 0.04
        check_budget()
        assert room.done == []
    assert room.order() == ["light"]


def test_a_holder_that_never_checks_is_not_waited_for(room):
    with room.scheduler.taken("stuck"):
        room.ask("light")
        room.now_s += 0.1
        assert room.order() == ["light"]


def test_a_thread_that_waits_for_something_else_holds_no_turn(room):
    with room.scheduler.taken("waiting"), stepping_aside():
        room.ask("light")
        assert room.order() == ["light"]


def test_one_browser_cannot_have_much_work_half_done(room):
    begun, most_at_once = set(), []

    def heavy():
        begun.add(threading.current_thread())
        most_at_once.append(len(begun))
        for _ in range(20):
            room.now_s += 0.02
            check_budget()
        begun.remove(threading.current_thread())

    with room.scheduler.taken("holder"):
        for _ in range(20):
            room.ask("greedy", work=heavy)
    assert len(room.order()) == 20
    assert 1 < max(most_at_once) <= module.MOST_INTERRUPTED_FOR_ONE + 1
