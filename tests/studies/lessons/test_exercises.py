import pytest

from ecgweb.errors import InputError
from ecgweb.studies.lessons.exercises import lesson_file, read_exercise
from ecgweb.studies.lessons.judging import fill_in, is_met, judge
from ecgweb.studies.lessons.reading import find_lesson
from tests.pipeline import experiment

GOAL = "hum_removed_db>=30,residual_energy<=0.05"
START = {"record": "rat-model", "hum": "25"}


def verdicts(changes, free="q"):
    (step,) = read_exercise(GOAL, free, "", START).steps
    return judge(step.challenge, step.settings, experiment(**START | changes))


def test_an_exercise_is_met_only_within_all_of_its_limits():
    assert [each.met for each in verdicts({})] == [True, False]
    assert is_met(verdicts({"q": 50}))


@pytest.mark.parametrize(
    ("changes", "label"),
    [({"q": 50, "hum": 10}, "Mains hum"), ({"filter": "hum-tracker"}, "Filter")],
)
def test_a_setting_that_is_not_free_is_named_when_it_has_changed(changes, label):
    (unmet,) = [each.words for each in verdicts(changes) if not each.met]
    assert unmet.startswith(f"{label} is not yours to change")


def test_the_filter_is_free_where_nothing_is_named():
    assert is_met(verdicts({"filter": "hum-tracker"}, free=""))
    assert not is_met(verdicts({"q": 50, "hum": 10}, free=""))


def test_a_goal_may_have_spaces_exponents_and_a_true_minus_sign():
    goal = " st_shift_uv >= −1e1, st_shift_uv<=.5,"
    challenge = read_exercise(goal, "q, phase", "", START).steps[0].challenge
    assert (challenge.at_least, challenge.at_most) == ({"st_shift_uv": -10}, {"st_shift_uv": 0.5})
    assert challenge.free == ("q", "phase")


@pytest.mark.parametrize(
    ("goal", "free", "message"),
    [
        ("residual_energy<0.01", "q", "“residual_energy<0.01”, which is not a limit"),
        ("residual_energy<=0,01", "q", "“01”, which is not a limit.*decimal point"),
        ("hum_removed_db>=30 dB", "q", "no unit"),
        ("residual_energy<=nan", "q", "not a limit"),
        (",", "q", "not a limit"),
        ("residual_energy<=1e999", "q", "finite number"),
        ("residual<=1", "q", "no measure “residual”. Did you mean residual_energy?"),
        ("delay_ms>=5,delay_ms<=1", "q", "cannot be at least 5 and at most 1"),
        ("delay_ms<=5,delay_ms<=1", "q", "twice"),
        (GOAL, "centres", "Did you mean centers?"),
    ],
)
def test_a_bad_goal_is_explained(goal, free, message):
    with pytest.raises(InputError, match=message):
        read_exercise(goal, free, "", START)


def test_a_task_that_is_too_long_is_refused():
    with pytest.raises(InputError, match="501 characters"):
        read_exercise(GOAL, "q", "x" * 501, START)


def test_the_lesson_file_sets_the_same_challenge_and_keeps_the_task_as_text(tmp_path, monkeypatch):
    task = 'Say "why" \\ ε 🐀 {q} {nothing}\x7f\n[settings]'
    exercise = read_exercise(f"{GOAL},distortion>=1e-9", "q,phase", task, START | {"zoom": "1,2"})
    monkeypatch.setenv("ECGWEB_DATA_DIR", str(tmp_path))
    (tmp_path / "lessons").mkdir()
    (tmp_path / "lessons" / "mine.toml").write_text(lesson_file(exercise), "utf-8")
    (saved,), (made,) = find_lesson("mine").steps, exercise.steps
    assert saved.settings == made.settings
    for part in ("free", "at_least", "at_most"):
        assert getattr(saved.challenge, part) == getattr(made.challenge, part)
    assert fill_in(saved.challenge.goal, None) == 'Say "why" \\ ε 🐀 { q } { nothing } \n[settings]'
