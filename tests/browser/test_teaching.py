"""An exercise from lecturer to student, the answer sheet, and the lab in a course's page."""

import threading
import tomllib
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import expect

from tests.browser import chromium
from tests.servers import dashboard

TASK = 'Find Q. <img src=x onerror="document.title=1"> **{q}** {{ 7 * 7 }} & ε'
NOTE = "</span><script>document.title=2</script> A narrow notch takes less."
NAME = "<b>Student & co</b>"
EXERCISE = "hum=25&goal=hum_removed_db>=30,residual_energy<=0.05&free=q"


def saved(page, button):
    with page.expect_download() as download:
        button.click()
    return Path(download.value.path()).read_text("utf-8")


def open_sheet(lab):
    """Download the answer sheet, and return it in a new tab."""
    html = saved(lab.page, lab.page.locator("#download-sheet"))
    sheet = lab.page.context.browser.new_page()
    sheet.set_content(html)
    return sheet


def printed_pages(sheet):
    return sheet.pdf(format="Letter").count(b"/Type /Page\n")


def test_a_lecturer_sets_an_exercise_and_a_student_hands_it_in(lab, visit, hosted_url):
    page = lab.open("/?hum=25").page
    page.click("#make-exercise > summary")
    page.fill("#exercise-task", TASK)
    first_list = page.get_by_role("group", name="Limit 1").locator("[aria-haspopup]").first
    expect(first_list).to_have_attribute("tabindex", "0")
    page.get_by_role("group", name="Limit 1").get_by_label("Number").fill("a lot")
    expect(page.locator("#exercise-made")).to_contain_text("Hum removed cannot be “a lot”")
    page.get_by_role("group", name="Limit 1").get_by_label("Number").fill("40")
    lab.type("q", "5")
    expect(page.locator("#exercise-made")).to_contain_text("must be at least 40 dB")
    lesson = tomllib.loads(saved(page, lab.settle().page.get_by_text("Save as a lesson")))
    assert lesson["steps"][0]["challenge"]["at_least"] == {"measured_hum_removed_db": 40}
    assert lesson["settings"] == {"record": "rat-model", "hum": "25", "q": "5"}

    student = visit(hosted_url)
    sent = []
    student.page.on("request", lambda request: sent.append(f"{request.url} {request.post_data}"))
    student.page.goto(page.eval_on_selector("#exercise-link", "link => link.href"))
    exercise = student.settle().page.locator("#exercise")
    expect(exercise.locator(".task")).to_have_text(TASK)
    expect(exercise).to_have_attribute("data-met", "false")
    expect(student.page.get_by_role("button", name="Turn it off")).to_have_count(0)
    student.type("q", "50").type("centers", "60.01")
    expect(exercise).to_contain_text("Centres is not yours to change")
    expect(exercise).to_have_attribute("data-met", "false")
    student.type("centers", "60")
    expect(exercise).to_have_attribute("data-met", "true")
    student.page.click("#answer-sheet > summary")
    student.page.fill("#answer-note", NOTE)
    student.page.fill("#answer-name", NAME)
    student.settle().page.reload()
    student.settle().page.click("#answer-sheet > summary")
    expect(student.page.locator("#answer-note")).to_have_value(NOTE)

    sheet = open_sheet(student)
    expect(student.page.get_by_text(f"Saved as {NAME} exercise-answers.html")).to_be_visible()
    words = sheet.inner_text("body")
    for expected in (TASK, NOTE, NAME, "Solved.", "Q 50", student.text("#score")):
        assert expected in words
    assert sheet.locator("script").count() == 0
    assert sheet.eval_on_selector_all("img", "all => all.map(it => it.naturalWidth > 0)") == [True]
    assert printed_pages(sheet) == 1
    assert not [each for each in sent if "narrow" in each or "Student" in each]
    page.goto(sheet.get_attribute("a", "href"))
    assert lab.score == student.score
    expect(page.locator("#exercise")).to_have_attribute("data-met", "true")
    sheet.close()


def test_a_lessons_sheet_keeps_each_step_until_it_is_cleared(lab):
    page = lab.open("/?lesson=what-q-means").page
    lab.press("Narrows it to 2 Hz").press("Try it: set Q to 2")
    tried_score = lab.text("#score")
    page.click("#answer-sheet > summary")
    page.fill("#answer-note", "Wider.")
    for step in "2345":
        page.click("#next-step")
        expect(lab.wait_for("step", step).page.locator("#answer-note")).to_have_value("")
        page.fill("#answer-note", f"Step {step} in as many words as fit. " * 10)
    # Coming back to a step's start must not undo its answer.
    lab.open("/?lesson=what-q-means").page.click("#answer-sheet > summary")
    expect(page.locator("#answer-note")).to_have_value("Wider.")
    sheet = open_sheet(lab)
    first = sheet.inner_text("section")
    assert all(each in first for each in ("Narrows it to 2 Hz ✗", tried_score, "Wider."))
    assert "Step 5 in as many words" in sheet.inner_text("section:last-child")
    assert (sheet.locator("img").count(), printed_pages(sheet)) == (5, 1)
    sheet.close()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Clear", exact=True).click()
    expect(page.locator("#answer-note")).to_have_value("")
    assert "many words" not in lab.settle().page.evaluate("JSON.stringify(localStorage)")


@contextmanager
def course_site(folder):
    """Serve a folder as localhost, which is another site than the lab's 127.0.0.1."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://localhost:{server.server_port}"
        server.shutdown()


def test_only_a_named_site_can_frame_the_lab_and_it_needs_no_cookies(tmp_path, playwright):
    with (
        course_site(tmp_path) as named,
        course_site(tmp_path) as other,
        dashboard(tmp_path, ECGWEB_HOSTED=1, ECGWEB_EMBED_ORIGINS=named) as server,
        chromium.without_cookies(playwright, tmp_path / "profile") as browser,
    ):
        source = f"{server.url}/?embed=1&{EXERCISE}"
        course = f'<iframe src="{source}" width="1200" height="680"></iframe>'
        (tmp_path / "index.html").write_text(course)
        page, errors = browser.new_page(), []
        page.on("pageerror", errors.append)
        page.goto(named)
        frame = page.frame_locator("iframe")
        expect(frame.locator("#overlay .js-line").first).to_be_visible()
        for left_out in ("#header", "#open-file", "#make-exercise"):
            expect(frame.locator(left_out)).to_be_hidden()
        frame.locator("#q-box").fill("50")
        expect(frame.locator("#exercise")).to_have_attribute("data-met", "true")
        frame.locator("#answer-sheet > summary").click()
        expect(frame.locator("#answers-kept")).to_contain_text("This browser blocks storage")
        frame.locator("#answer-note").fill("From a frame.")
        assert "From a frame." in saved(page, frame.locator("#download-sheet"))
        frame.locator("#restart-step").click()
        expect(frame.locator("#exercise")).to_have_attribute("data-met", "false")
        assert "embed=1" in page.frames[1].url
        assert (browser.cookies(), errors) == ([], [])

        with page.expect_console_message(lambda message: "frame-ancestors" in message.text):
            page.goto(other)
        assert frame.locator("#app").count() == 0
