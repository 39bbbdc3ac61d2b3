"""Links to lessons and exercises, the answer sheet's server side, and who may frame the lab."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from ecgweb.errors import InputError
from ecgweb.web.server.browser import share
from ecgweb.web.server.config import Config
from ecgweb.web.state.edits import amend
from tests.web.asking import shown

PLAIN = "hum=25&q=5&goal=hum_removed_db>=30,residual_energy<=0.05&free=q"
SITE = "https://courses.example.edu"


def arrive(client, query):
    """Return the address that a browser has once it has followed a link."""
    reply = client.get(f"/?{query}", follow_redirects=True)
    assert reply.status_code == 200
    return dict(parse_qsl(urlsplit(reply.request.url).query))


def panel(client, query):
    return json.dumps(shown(client, **query)[0]["lesson.children"], ensure_ascii=False)


def is_met(client, query):
    return '"data-met": "true"' in panel(client, query)


def sheet(client, name, **steps):
    reply = client.post("/api/answer-sheet", data={"sheet": name, **steps})
    assert reply.status_code == 200, reply.text
    return reply.json


def test_a_plain_exercise_link_remembers_the_settings_that_it_started_from(client):
    start = arrive(client, PLAIN)
    assert not is_met(client, start)
    assert is_met(client, start | {"q": "50"})
    assert not is_met(client, start | {"q": "50", "hum": "10"})
    assert not is_met(client, start | {"q": "none"})


def test_reset_goes_back_to_the_start_of_an_exercise_and_stays_in_the_frame(client):
    start = arrive(client, f"{PLAIN}&embed=1")
    with client.application.test_request_context():
        changes, _ = amend({}, start | {"q": "50", "noise": "5"}, "reset")
    assert {name: text for name, text in changes.items() if text} == start | {"record": "rat-model"}


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("goal=epsilon<=1", "There is no measure “epsilon”"),
        ("goal=delay_ms<=1&q=0", "Q cannot be “0”"),
        (f"goal=delay_ms<=1&zoom={'1' * 4000}", "too long for an exercise's link"),
    ],
    ids=["measure", "setting", "length"],
)
def test_a_bad_exercise_says_what_is_wrong_and_is_not_met(client, query, message):
    shown_there = panel(client, arrive(client, query))
    assert message in shown_there
    assert '"data-met": "false"' in shown_there


def test_an_old_link_to_the_first_lesson_gets_the_edges_that_its_words_need(client):
    old = "lesson=what-q-means&step=1&record=rat-model&filter=iir-notch&q=10"
    assert arrive(client, old) == dict(parse_qsl(old)) | {"edges": "centered"}
    assert arrive(client, f"{old}&edges=paper")["edges"] == "paper"


def test_the_sheet_marks_a_prediction_only_once_it_was_tried(client):
    steps = {"1": "q=2&edges=centered&answer=1&tried=1", "2": "answer=2", "4": "q=0"}
    made = sheet(client, "lesson=what-q-means", **steps)
    assert "Narrows it to 2 Hz ✗ The answer: Widens it to 30 Hz" in made["html"]
    assert "Smaller, and shorter (not yet tried)" in made["html"]
    assert "Smaller, and longer" not in made["html"]
    assert made["html"].count("Not opened.") == 2
    assert "Q cannot be “0”" in made["html"]
    assert "Not solved" in made["html"]
    assert [bool(figure) for figure in made["figures"]] == [True, True, False, False, False]


@pytest.mark.parametrize(
    ("step", "label"),
    [("q=5", "Ringing"), ("record=mitdb-100&filter=none&highpass=2", "False wave")],
)
def test_the_sheet_calls_a_false_wave_ringing_only_if_it_oscillates(client, step, label):
    made = sheet(client, "lesson=what-q-means", **{"1": step})
    assert f'<span class="figure">{label} <b>' in made["html"]


@pytest.mark.parametrize("form", [{}, {"sheet": ""}, {"sheet": "lesson=none"}])
def test_a_sheet_for_no_lesson_is_refused(client, form):
    reply = client.post("/api/answer-sheet", data=form)
    assert (reply.status_code, bool(reply.json["message"])) == (400, True)


def test_only_the_named_sites_may_frame_the_lab(instance):
    closed, opened = instance().get("/?embed=1"), instance(embed_origins=(SITE,)).get("/?embed=1")
    assert closed.headers["X-Frame-Options"] == "SAMEORIGIN"
    assert closed.headers["Content-Security-Policy"].endswith("frame-ancestors 'self'")
    assert "X-Frame-Options" not in opened.headers
    assert opened.headers["Content-Security-Policy"].endswith(f"frame-ancestors 'self' {SITE}")


def test_framed_browsers_at_one_address_each_get_a_share(instance):
    client, shares = instance(embed_origins=(SITE,)), set()
    for _ in range(2):
        framed = client.application.test_client().get("/", headers={"Sec-Fetch-Dest": "iframe"})
        (cookie,) = [each for each in framed.headers.getlist("Set-Cookie") if "Partitioned" in each]
        with client.application.test_request_context(headers={"Cookie": cookie.split(";")[0]}):
            shares.add(share())
    assert len(shares) == 2


def test_the_sites_are_read_from_the_environment(monkeypatch):
    monkeypatch.setenv("ECGWEB_EMBED_ORIGINS", "https://Moodle.example.edu/, http://*.a.org:81")
    expected = ("https://moodle.example.edu", "http://*.a.org:81")
    assert Config.from_environment().embed_origins == expected


@pytest.mark.parametrize("text", ["*", "https://*", "example.edu", f"{SITE}/course", f"{SITE};x"])
def test_a_site_that_is_not_an_origin_is_refused(monkeypatch, text):
    monkeypatch.setenv("ECGWEB_EMBED_ORIGINS", text)
    with pytest.raises(InputError, match="ECGWEB_EMBED_ORIGINS cannot hold"):
        Config.from_environment()
