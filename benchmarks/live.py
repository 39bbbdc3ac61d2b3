"""Time a change of Q in Chromium, beside a plain Dash app; then the scaling."""

import argparse
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, Request, sync_playwright

import ecgweb
from benchmarks.scaling import report_scaling
from tests.browser import chromium
from tests.servers import dashboard, free_port, listening

ROUNDS = 4
PRESSES = 12
DRAG_S = 3.0
THUMB = "#q [role=slider]"
_PAUSE_MS = 450
_MOVE_S = 1 / 120
_SWING_S = 1.5
_SWING_PX = 60


@dataclass
class Subject:
    """One app in its own tab, and what has been measured of it."""

    url: str
    page: Page
    before_change: Callable[[], object] = lambda: None
    first_plot_ms: list[float] = field(default_factory=list)
    key_ms: list[float] = field(default_factory=list)
    redraws_per_s: list[float] = field(default_factory=list)
    hurried_per_s: list[float] = field(default_factory=list)
    wire_bytes: list[int] = field(default_factory=list)
    requests: list[int] = field(default_factory=list)


def visit(browser: Browser, url: str) -> Page:
    """Open the page in a new browser, and wait for its first plots."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(path=Path(__file__).with_name("probe.js"))
    page.goto(url)
    page.wait_for_function("() => probe.paintedAt.length")
    page.wait_for_timeout(1000)
    return page


def time_first_plots(browser: Browser, subject: Subject) -> None:
    with visit(browser, subject.url) as page:
        subject.first_plot_ms.append(page.evaluate("probe.paintedAt[0]"))


def press_keys(subject: Subject) -> None:
    page = subject.page
    requests: list[Request] = []
    page.on("requestfinished", listener := lambda request: requests.append(request))
    page.focus(THUMB)
    for press in range(PRESSES):
        requests.clear()
        subject.before_change()
        page.evaluate("probe.paintedAt = []")
        page.keyboard.press("ArrowRight" if press < PRESSES / 2 else "ArrowLeft")
        page.wait_for_timeout(_PAUSE_MS)
        page.wait_for_function("() => probe.paintedAt.length")
        subject.key_ms.append(page.evaluate("probe.paintedAt[0] - probe.keyAt"))
        sizes = [request.sizes() for request in requests]
        subject.wire_bytes.append(
            sum(size["responseBodySize"] + size["responseHeadersSize"] for size in sizes)
        )
        subject.requests.append(len(requests))
    page.remove_listener("requestfinished", listener)


def drag(subject: Subject) -> None:
    """Swing the handle to and fro by the clock. Playwright waits for the page at each move."""
    with _handle_held(subject.page) as (x, y):
        began = time.perf_counter()
        while (elapsed_s := time.perf_counter() - began) < DRAG_S:
            subject.before_change()
            swing = math.asin(math.sin(2 * math.pi * elapsed_s / _SWING_S)) / 1.57
            subject.page.mouse.move(x + _SWING_PX * swing, y)
            time.sleep(_MOVE_S)
        subject.redraws_per_s.append(subject.page.evaluate("probe.paintedAt.length") / DRAG_S)


def hurry(subject: Subject) -> None:
    """The same swing with a move at every frame, as from a mouse, which waits for nothing."""
    subject.before_change()
    with _handle_held(subject.page) as (x, y):
        swing = {"x": x, "y": y, "reach": _SWING_PX, "period": _SWING_S, "seconds": DRAG_S}
        redraws = subject.page.locator(THUMB).evaluate("(...all) => probe.swing(...all)", swing)
        subject.hurried_per_s.append(redraws / DRAG_S)


@contextmanager
def _handle_held(page: Page) -> Iterator[tuple[float, float]]:
    box = page.locator(THUMB).bounding_box()
    assert box
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("probe.paintedAt = []")
    yield x, y
    page.mouse.up()
    page.wait_for_timeout(1500)


def ends_where_released(page: Page) -> bool:
    q = float(page.evaluate("new URLSearchParams(location.search).get('q')"))
    handle_q = 10 ** float(page.get_attribute(THUMB, "aria-valuenow") or "nan")
    expected = ecgweb.score("rat-model", q=q)
    shown = float(page.get_attribute("#score", "data-value") or "nan")
    trace = "document.querySelector('#overlay .js-plotly-plot').data[1]"
    time_s, drawn = page.evaluate(f"[{trace}.x0 + 300 * {trace}.dx, {trace}.y[300]]")
    return (
        math.isclose(q, handle_q, rel_tol=0.02)
        and math.isclose(shown, expected.residual_energy)
        and math.isclose(drawn, expected.output[round(time_s * expected.fs_hz)], abs_tol=1e-4)
    )


def forget_answers(folder: Path) -> None:
    """Change the lessons' folder, on which every kept answer depends."""
    lessons = folder / "data" / "lessons"
    lessons.mkdir(parents=True, exist_ok=True)
    (lessons / "changed").touch()


def report(subjects: list[Subject]) -> None:
    print("| | The lab | No answer kept | Plain Dash | Lab ÷ plain |")
    print("|---" * 5 + "|")
    for label, measure in (
        ("Key to paint, median (ms)", lambda each: median(each.key_ms)),
        ("Redraws a second in a drag", lambda each: median(each.redraws_per_s)),
        ("The same, with a move at every frame", lambda each: median(each.hurried_per_s)),
        ("Requests for a change", lambda each: median(each.requests)),
        ("Sent for a change (kB)", lambda each: median(each.wire_bytes) / 1000),
        ("Time to the first plots (ms)", lambda each: median(each.first_plot_ms)),
    ):
        lab, _, plain = figures = list(map(measure, subjects))
        cells = [*(f"{each:.4g}" for each in figures), f"{lab / plain:.2f}" if plain else ""]
        print(f"| {label} | {' | '.join(cells)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    options = parser.parse_args()
    port = free_port()
    with (
        tempfile.TemporaryDirectory() as folder,
        dashboard(Path(folder)) as server,
        dashboard(Path(folder, "forgetful")) as forgetful,
        listening([sys.executable, "-m", "benchmarks.baseline_app", str(port)], port),
        sync_playwright() as playwright,
    ):
        browser = chromium.launch(playwright)
        urls = (server.url, forgetful.url, f"http://127.0.0.1:{port}")
        subjects = [Subject(url, visit(browser, url)) for url in urls]
        subjects[1].before_change = lambda: forget_answers(Path(folder, "forgetful"))
        ended = []
        # Taking turns spreads any change in the machine's speed over them all.
        for _ in range(options.rounds):
            for subject in subjects:
                time_first_plots(browser, subject)
                press_keys(subject)
                drag(subject)
            ended.append(ends_where_released(subjects[0].page))
        # Last, so that the answers which it leaves with the server help no other figure.
        for subject in subjects * options.rounds:
            hurry(subject)
        print(f"Chromium {browser.version}, {os.cpu_count()} cores\n")
        report(subjects)
        print(f"\nDrags that ended where released: {sum(ended)} of {len(ended)}\n")
    report_scaling()


if __name__ == "__main__":
    main()
