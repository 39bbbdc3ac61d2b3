import pytest
from playwright.sync_api import expect

from ecgweb.filters.families import FAMILIES
from ecgweb.studies.lessons.reading import all_lessons
from tests.studies.lessons.solutions import SOLUTIONS

# Every lesson's claims are tested without a browser. Between them these use each kind of step.
LESSONS = {each.name: each for each in all_lessons()[0]}
WALKED = [LESSONS["own-hum"], pytest.param(LESSONS["false-st-shift"], marks=pytest.mark.slow)]


def enter(lab, changes):
    for name, value in changes.items():
        if name == "filter":
            lab.choose(name, FAMILIES[value].label)
        elif name == "phase":
            lab.choose(name, "Zero phase")
        else:
            lab.type(name, value)


def walk(lab, lesson, number, step):
    panel = lab.page.locator("#lesson")
    expect(panel.get_by_role("heading")).to_have_text(step.title)
    assert lab.settle().query.items() >= step.settings.items()
    starting_score = lab.text("#score")
    if step.prediction:
        assert "Why." not in lab.text("#lesson")
        lab.press(step.prediction.choices[step.prediction.answer - 1])
        assert "Why." not in lab.text("#lesson")
        lab.press(f"Try it: {step.trial.label}")
        assert lab.query.items() >= step.trial.changes.items()
        assert "As you predicted" in lab.text("#lesson")
    if "{score}" in step.text:
        assert starting_score in lab.text("#lesson .body > div:first-child > p:first-child")
    if "{score}" in step.look + step.why:
        assert lab.text("#score") in lab.text("#lesson")
    if step.challenge:
        right, wrong = SOLUTIONS[lesson.name, number]
        enter(lab, wrong)
        assert "Not yet" in lab.text("#challenge")
        lab.press("Reset")
        enter(lab, right)
        assert "Solved" in lab.text("#challenge")
    assert not set("{…") & set(lab.text("#lesson"))
    assert lab.text("#problem") == ""
    lab.page.click("#next-step")


@pytest.mark.parametrize("lesson", WALKED, ids=lambda lesson: lesson.name)
def test_every_step_can_be_walked(lab, lesson):
    lab.open("/lessons").page.get_by_role("link", name=lesson.title).click()
    for number, step in enumerate(lesson.steps, start=1):
        walk(lab, lesson, number, step)
    expect(lab.page.locator("#lessons")).to_be_visible()


def test_a_short_link_opens_its_step_and_a_wrong_prediction_is_corrected(lab):
    lab.open("/?lesson=aliasing&step=2")
    assert (lab.query["record"], lab.query["tone"]) == ("mitdb-100", "20")
    lab.press("It is removed as before").type("tone_frequency", "700")
    assert "The answer: It passes" in lab.text("#lesson")
    expect(lab.press("Leave the lesson").page.locator("#lesson")).to_be_hidden()
    assert "from 1 to 3" in lab.open("/?lesson=aliasing&step=9").text("#lesson")


def test_on_a_phone_a_trial_brings_its_plot_into_view_above_the_lesson(visit, hosted_url):
    lab = visit(hosted_url, 390, 844, has_touch=True, is_mobile=True).open("/?lesson=what-q-means")
    lab.press("Narrows it to 2 Hz").press("Try it: set Q to 2")
    plot, lesson = (lab.page.locator(name).bounding_box() for name in ("#response", "#lesson"))
    assert 0 < plot["y"] < lesson["y"] - plot["height"]
    expect(lab.page.get_by_text("Not as you predicted")).to_be_in_viewport()
    expect(lab.page.get_by_role("button", name="Widens it to 30 Hz")).to_be_disabled()
    assert lab.plot("overlay", "graph.layout.dragmode") is False


def test_on_a_phone_a_challenge_shares_the_screen_with_its_controls(visit, hosted_url):
    lab = visit(hosted_url, 390, 844, has_touch=True, is_mobile=True)

    def assert_above_the_lesson(*selectors):
        top = lab.page.locator("#guide").bounding_box()["y"]
        for selector in selectors:
            expect(lab.page.locator(selector)).to_be_in_viewport(ratio=0.95)
            box = lab.page.locator(selector).bounding_box()
            assert box["y"] + box["height"] <= top
        expect(lab.page.locator("#challenge ul")).to_be_in_viewport(ratio=0.95)

    lab.open("/?lesson=what-q-means&step=4")
    assert_above_the_lesson("#q", "#overlay")
    lab.open("/?lesson=doing-nothing&step=3")
    assert_above_the_lesson("#q", "#taps")


def test_the_checks_and_the_high_pass_that_a_step_speaks_of_are_in_sight(lab):
    lab.open("/?lesson=false-st-shift&step=3")
    expect(lab.page.get_by_role("row", name="Offset after")).to_be_in_viewport(ratio=0.95)
    lab.open("/?lesson=false-st-shift").press("Raise it above 0.5")
    lab.press("Try it: add a 0.5 Hz high-pass")
    expect(lab.page.locator("#highpass-box")).to_be_in_viewport()
    expect(lab.page.locator("#filter")).to_have_text("High- and low-pass only")


@pytest.mark.slow
def test_two_quick_steps_back_leave_the_lists_in_step_with_the_address(lab):
    lab.open("/?lesson=delay&step=2")
    for _ in range(3):
        for step in ("3", "4"):
            lab.page.click("#next-step")
            lab.wait_for("step", step).page.wait_for_timeout(300)
        lab.page.go_back()
        lab.page.go_back()
        lab.wait_for("step", "2").page.wait_for_timeout(600)
        expect(lab.page.locator("#filter")).to_have_text("FIR notch")
        assert lab.query["filter"] == "fir-notch"
