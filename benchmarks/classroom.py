"""A class against gunicorn with two workers, on loopback: latency, memory, and saturation.

Each student replays what Chromium sent, and changes a setting about once a second. Latency counts
from when a change was due, so a slow server cannot hide.
"""

import argparse
import asyncio
import os
import tempfile
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from dataclasses import dataclass, replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.replay import CONNECTIONS, Exercise, Sent, Student, q_stops, record, step_q
from ecgweb.records.catalogue import BUNDLED_LABELS
from ecgweb.web.sockets import raise_file_limit
from tests.browser import chromium
from tests.browser.lab import Lab
from tests.servers import dashboard, wait_until

# How many times a lone student's median the 95th percentile may be.
TARGET = 5
SLIDING_SIZES = (350, 500, 650, 800, 1000)
TYPING_SIZES = (20, 35, 50, 75, 100, 150)
_COLD_SECONDS, _STEP_S = 20, 8
_MEMORY_READINGS = 10
_HEADINGS = (
    *("Students", "95th ÷ lone", "Median (ms)", "95th (ms)", "Changes a second", "Failed"),
    *("CPU a change (ms)", "Connections", "Memory (MB)"),
)


@dataclass(frozen=True)
class Script:
    """What the page sends. The lists have one exercise for each bundled record."""

    opening: list[Sent]
    sliding: list[Exercise]
    # No two values are the same, so the server can have kept no answer to these.
    typing: list[Exercise]
    tracking: Exercise
    sweeping: Exercise


@contextmanager
def fresh_server(*, warm_up: bool = False) -> Iterator[tuple[str, list[psutil.Process]]]:
    """Yield a server with empty folders: at once, or when its workers have warmed their caches."""
    settings = {"ECGWEB_HOSTED": 1, "WEB_CONCURRENCY": 2, "ECGWEB_WARM_UP": int(warm_up)}
    with (
        tempfile.TemporaryDirectory() as folder,
        (log := Path(folder, "log")).open("w") as output,
        dashboard(Path(folder), gunicorn=True, output=output, **settings) as server,
    ):
        master, began = psutil.Process(server.pid), time.perf_counter()
        wait_until(lambda: len(master.children()) == 2)
        if warm_up:
            wait_until(lambda: log.read_text().count("caches are warm") == 2, 600)
            print(f"| The server warmed up in {time.perf_counter() - began:.0f} s |")
        yield server.url, master.children()


def write_script(url: str) -> Script:
    with sync_playwright() as playwright:
        lab = Lab(chromium.launch(playwright).new_page(), url)
        lab.page.set_default_timeout(120_000)
        opening = record(lab, lab.open)
        stops, changes = q_stops(lab), []
        for number, label in enumerate(BUNDLED_LABELS.values()):
            # Chosen from the list, since the page may then move other settings too.
            lab.choose("record", label) if number else lab.settle()
            changes.append(record(lab, lambda: lab.wait_for("q", step_q(lab, "ArrowLeft"))))
        lab.open("/?filter=hum-tracker&hum=25")
        tracking = record(lab, lambda: lab.type("hum_offset", "1"))
        lab.open("/tradeoff")
        sweeping = record(lab, lambda: lab.type("hum", "20"))
    print(
        f"The page opens with {len(opening)} requests, and a change of Q makes {len(changes[0])}."
    )
    print(f"Q's slider has {len(stops)} stops, and there are {len(changes)} records.")
    sliding = [Exercise(change, "q", lambda random: random.choice(stops)) for change in changes]
    return Script(
        opening,
        sliding,
        [replace(each, choose=lambda random: 10 ** random.uniform(0, 2)) for each in sliding],
        Exercise(tracking, "hum_offset", lambda random: random.uniform(-3, 3)),
        Exercise(sweeping, "hum", lambda random: random.uniform(5, 50)),
    )


def spread(exercises: Sequence[Exercise], size: int) -> list[Exercise]:
    return list(islice(cycle(exercises), size))


@dataclass
class Classroom:
    url: str
    workers: list[psutil.Process]
    script: Script
    lone_ms: float = np.nan

    def cpu_s(self) -> float:
        return sum(sum(worker.cpu_times()[:2]) for worker in self.workers)

    def connections(self) -> int:
        sockets = (each for worker in self.workers for each in worker.net_connections())
        return sum(each.status == psutil.CONN_ESTABLISHED for each in sockets)

    @asynccontextmanager
    async def seated(
        self, exercises: Sequence[Exercise], name: str
    ) -> AsyncIterator[list[Student]]:
        """Yield students who have their cookies, and all their connections open."""
        page, *others = self.script.opening
        style = next(sent for sent in others if ".css" in sent.path)
        few_at_once = asyncio.Semaphore(20)

        async def sit(student: Student) -> None:
            async with few_at_once:
                await student.load([page, *[style] * CONNECTIONS])

        async with AsyncExitStack() as leaving:
            students = [
                await leaving.enter_async_context(Student(self.url, exercise, (name, number)))
                for number, exercise in enumerate(exercises)
            ]
            await asyncio.gather(*map(sit, students))
            yield students

    async def open_page(self, size: int) -> None:
        async with self.seated(spread(self.script.sliding, size), "arriving") as students:
            began, before_s = time.perf_counter(), self.cpu_s()
            await asyncio.gather(*(student.load(self.script.opening) for student in students))
            took_s, cpu_s = time.perf_counter() - began, self.cpu_s() - before_s
        print(
            f"{size} students open the page at once in {took_s:.1f} s, with {cpu_s:.1f} s of CPU."
        )

    async def time_lone_student(self) -> None:
        latencies_ms = []
        async with self.seated(self.script.typing, "lone") as students:
            for student in spread(students, 12 * len(students)):
                await asyncio.sleep(0.05)
                began = time.perf_counter()
                assert await student.change()
                latencies_ms.append(1000 * (time.perf_counter() - began))
        # The first rounds prepare each record's excerpt.
        self.lone_ms = float(np.median(latencies_ms[2 * len(students) :]))
        print(f"A lone student's uncached median is {self.lone_ms:.1f} ms.\n")

    async def lesson(
        self, name: str, exercises: Sequence[Exercise], seconds: float
    ) -> tuple[list[np.ndarray], str]:
        """Return each student's outcomes, and the table's cells for what the workers used."""
        async with self.seated(exercises, name) as students:
            before_s = self.cpu_s()
            working = asyncio.gather(*(student.work(seconds) for student in students))
            memory_mb = []
            for _ in range(_MEMORY_READINGS):
                await asyncio.sleep(seconds / _MEMORY_READINGS)
                memory_mb.append(sum(worker.memory_info().rss for worker in self.workers) // 10**6)
            outcomes = [np.reshape(each, (-1, 3)) for each in await working]
            cpu_ms = 1000 * (self.cpu_s() - before_s) / sum(map(len, outcomes))
            held = self.connections()
        return outcomes, f"{cpu_ms:.1f} | {held} | {', '.join(map(str, memory_mb))}"

    def report(
        self, name: str, outcomes: Sequence[np.ndarray], seconds: float, used: str = " | | "
    ) -> float:
        """Print a row. Return its first figure, or infinity if any change failed."""
        _, late_ms, succeeded = np.concatenate(outcomes).T
        median_ms, slow_ms = np.percentile(late_ms, [50, 95])
        failed = int(np.sum(succeeded == 0))
        print(
            f"| {name} | {slow_ms / self.lone_ms:.1f} | {median_ms:.0f} | {slow_ms:.0f} "
            f"| {len(late_ms) / seconds:.1f} | {failed} of {len(late_ms)} | {used} |",
            flush=True,
        )
        return np.inf if failed else slow_ms / self.lone_ms

    async def beside_heavy_users(self, seconds: float) -> float:
        heavy = [self.script.tracking] * 5 + [self.script.sweeping] * 5
        outcomes, used = await self.lesson(
            "mixed", heavy + spread(self.script.sliding, 40), seconds
        )
        ratio = self.report("40 on the slider, beside the next ten", outcomes[10:], seconds, used)
        others = (
            self.report("5 on the hum tracker", outcomes[:5], seconds),
            self.report("5 on Trade-off, with a new sweep each time", outcomes[5:10], seconds),
        )
        return np.inf if np.inf in others else ratio

    async def large_class(self, size: int, seconds: float, caches: str) -> float:
        outcomes, used = await self.lesson("large", spread(self.script.sliding, size), seconds)
        self.report(f"{size} on the slider, {caches}", outcomes, seconds, used)
        cold = [each[each[:, 0] < _COLD_SECONDS] for each in outcomes]
        return self.report(f"Their first {_COLD_SECONDS} s", cold, min(seconds, _COLD_SECONDS))

    async def most_held(
        self, doing: str, exercises: Sequence[Exercise], sizes: Sequence[int], seconds: float
    ) -> str:
        """Enlarge the class until it misses the target, and say where that was."""
        for size in sizes:
            name = f"{size} {doing}"
            outcomes, used = await self.lesson(name, spread(exercises, size), seconds)
            if self.report(name, outcomes, seconds, used) > TARGET:
                return f"first misses {TARGET} times at {name}"
        return f"still holds {name}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=200, help="the size of the large class")
    parser.add_argument("--seconds", type=float, default=30, help="the length of its lesson")
    parser.add_argument(
        "--heavy-seconds", type=float, default=600, help="that of the lesson beside heavy users"
    )
    parser.add_argument("--only", choices=("heavy", "class"), help="run only that part")
    options = parser.parse_args()
    raise_file_limit(CONNECTIONS * max(options.students, *SLIDING_SIZES))
    print(f"The machine's load before the start is {os.getloadavg()[0]:.1f}.")
    with fresh_server() as (url, _):
        script = write_script(url)
    with fresh_server() as (url, workers):
        room = Classroom(url, workers, script)
        asyncio.run(room.open_page(50))
        asyncio.run(room.time_lone_student())
        print(f"| {' | '.join(_HEADINGS)} |\n{'| --- ' * len(_HEADINGS)}|")
        if options.only != "class":
            asyncio.run(room.beside_heavy_users(options.heavy_seconds))
    if options.only == "heavy":
        return
    with fresh_server() as (url, workers):
        room = replace(room, url=url, workers=workers)
        asyncio.run(room.large_class(options.students, options.seconds, "from empty caches"))
    with fresh_server(warm_up=True) as (url, workers):
        room = replace(room, url=url, workers=workers)
        asyncio.run(room.large_class(options.students, options.seconds, "after the warm-up"))
        limits = [
            asyncio.run(room.most_held("on the slider", script.sliding, SLIDING_SIZES, _STEP_S)),
            asyncio.run(room.most_held("with no Q alike", script.typing, TYPING_SIZES, _STEP_S)),
        ]
    print(f"\nThe server {limits[0]}, and {limits[1]}.")


if __name__ == "__main__":
    main()
