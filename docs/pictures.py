"""Make the manual's pictures from the bundled records: `python -m docs.pictures [NAME ...]`."""

import contextlib
import io
import math
import runpy
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright
from scipy.signal import iirnotch

import ecgweb
from ecgweb.scratch import scratch_folder
from tests.browser import chromium
from tests.browser.lab import Lab
from tests.servers import ROOT, dashboard

IMAGES = ROOT / "docs" / "images"
WINDOW = {"width": 1366, "height": 768}
# The drag goes from the first of these Qs to the last, and back.
QS = (3, 4, 5.5, 7.5, 10, 14, 20, 28, 40, 55, 75, 100)
STEP_MS, PAUSE_MS = 160, 1100
COLOURS = 200


def rat_under_hum() -> bytes:
    """Draw the README's picture: the same beats under hum, through notches, and through ours."""
    hum = {"preprocess": "none", "hum": 25, "hum_drift": 0.2, "hum_harmonics": (20, 30)}
    rows = {
        "A simulated rat under 60 Hz hum": ("#6b7280", {"filter": "none"}),
        "Notches at 60, 120 and 180 Hz, Q 10": ("#d55e00", {"centers": (60, 120, 180)}),
        "Hum canceller, live": ("#0072b2", {"filter": "hum-canceller"}),
        "Hum tracker, on a stored record": ("#0072b2", {"filter": "hum-tracker"}),
    }
    figure = Figure(figsize=(10, 4.4), dpi=120, layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for axes, (title, (colour, settings)) in zip(panels.flat, rows.items(), strict=True):
        score = ecgweb.score("rat-model", **hum, **settings)
        shown = slice(round(10 * score.fs_hz), round(10.5 * score.fs_hz))
        time_ms = 1000 * np.arange(shown.stop - shown.start) / score.fs_hz
        axes.plot(time_ms, score.output[shown], color=colour, linewidth=1.8)
        axes.plot(time_ms, score.reference[shown], "k:", linewidth=0.9, label="The true ECG")
        axes.set_title(title, loc="left", fontsize=11, fontweight="bold")
        error = np.format_float_positional(score.residual_energy, 2, fractional=False)
        axes.set_title(f"ε = {error}", loc="right", fontsize=11)
        axes.set(xlabel="Time (ms)", ylabel="mV", xlim=(0, 500))
        axes.spines[["top", "right"]].set_visible(False)
        axes.label_outer()
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", frameon=False)
    figure.savefig(drawn := io.BytesIO(), format="png")
    return drawn.getvalue()


def teach(lab: Lab) -> None:
    page = lab.open("/?edges=centered&hum=25&hum_offset=0.1&q=2").page
    page.get_by_text("Make an exercise", exact=True).click()
    page.fill("#exercise-task", "Remove the hum, and do the rat as little harm as you can.")
    limit = page.get_by_role("group", name="Limit 2").get_by_label("Number")
    limit.fill("0.09")
    limit.press("Enter")
    link = page.locator("#exercise-link[href*='0.09']").evaluate("link => link.href")
    lab.open(link.removeprefix(lab.url)).type("q", "25")


def clean(lab: Lab) -> None:
    with scratch_folder() as folder, contextlib.chdir(folder):
        runpy.run_path(str(ROOT / "examples" / "make_recordings.py"))
        lab.open("/clean").upload(Path("study/simulated-rat-2.csv").resolve())
        lab.page.wait_for_selector("#doubtful button")


def device(lab: Lab) -> None:
    lab.open("/?filter=hum-canceller&resample=500&preprocess=none&mains=50&hum=25&hum_drift=0.2")
    lab.reveal("word").scroll_into_view_if_needed()


def own_filter(lab: Lab) -> None:
    b, a = iirnotch(60, Q=30, fs=500)
    lab.open("/?filter=custom&preprocess=none&hum=25").type("design_fs", "500")
    box = lab.reveal("b").locator("textarea")
    box.fill(f"b = {b.tolist()}\na = {a.tolist()}")
    box.blur()
    lab.page.wait_for_url("**b=*")


SCREENS = {"teach": teach, "clean": clean, "device": device, "own-filter": own_filter}


def save_png(drawn: bytes, target: Path) -> None:
    picture = Image.open(io.BytesIO(drawn)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        target, optimize=True
    )


def frames_of_a_drag(lab: Lab) -> list[Image.Image]:
    page = lab.open(f"/?q={QS[0]}").page
    track = page.locator("#q-slider").bounding_box()
    assert track
    x, y = lab.centre("#q [role=slider]")
    page.mouse.move(x, y)
    page.mouse.down()
    frames = []
    for q in QS:
        # The slider spans two powers of ten.
        page.mouse.move(track["x"] + track["width"] * math.log10(q) / 2, y)
        lab.settle().page.wait_for_timeout(400)
        frames.append(Image.open(io.BytesIO(page.screenshot())).convert("RGB"))
    page.mouse.up()
    return frames


def save_animation(frames: list[Image.Image], target: Path) -> None:
    # With one palette and no dithering, each frame holds only the pixels that changed.
    commonest = sorted(frames[0].getcolors(frames[0].width * frames[0].height), reverse=True)
    palette = Image.new("P", (1, 1))
    palette.putpalette([part for _, colour in commonest[:COLOURS] for part in colour])
    there = [frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames]
    back = there[-3:0:-2]
    durations = [PAUSE_MS, *[STEP_MS] * (len(there) - 2), PAUSE_MS, *[STEP_MS] * len(back)]
    there[0].save(target, append_images=there[1:] + back, duration=durations, loop=0, optimize=True)


def make(name: str, lab: Lab) -> Path:
    target = IMAGES / f"{name}.{'gif' if name == 'explore' else 'png'}"
    if name == "explore":
        save_animation(frames_of_a_drag(lab), target)
    elif name == "rat-under-hum":
        save_png(rat_under_hum(), target)
    else:
        SCREENS[name](lab)
        lab.settle().page.wait_for_timeout(1500)
        save_png(lab.page.screenshot(), target)
    return target


def main() -> None:
    with scratch_folder() as folder, dashboard(folder) as server, sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        for name in sys.argv[1:] or ["rat-under-hum", "explore", *SCREENS]:
            target = make(name, Lab(browser.new_page(viewport=WINDOW), server.url))
            print(f"{target.name}: {target.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
