"""The class benchmark's replay keeps up with the page."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from benchmarks.replay import Exercise, Student, record, step_q
from ecgweb.filters.notch import Notch
from ecgweb.web.state.fields import slider_stops


def test_a_recorded_change_of_q_can_be_replayed_with_other_values(lab):
    lab.open()
    change = record(lab, lambda: lab.wait_for("q", step_q(lab)))
    values = iter([3, 4, -1])

    async def replay():
        async with Student(
            lab.url, Exercise(change, "q", lambda _: next(values)), seed=0
        ) as student:
            return [await student.change() for _ in range(3)]

    # Playwright has this thread's event loop.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(asyncio.run, replay()).result() == [True, True, False]


def test_the_warm_up_knows_the_stops_of_the_real_slider(lab):
    stops = slider_stops(Notch.declared()["q"])
    lab.open("/?duration=3&record=mitdb-100")
    assert [step_q(lab, "Home"), *(step_q(lab) for _ in range(3))] == stops[:4]
    lab.open("/?duration=3&record=mitdb-100&q=27.5")
    assert [step_q(lab) for _ in range(3)] == stops[stops.index("27.5") + 1 :][:3]
