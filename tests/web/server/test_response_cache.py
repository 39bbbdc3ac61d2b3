"""Which answers are computed once for everyone, and which never are."""

import gzip
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest

from ecgweb.paths import BUNDLED_DATA_DIR, user_data_dir
from ecgweb.web.server.library import Library
from ecgweb.web.warm_up import warm_up
from tests.servers import wait_until
from tests.web.asking import CALLBACKS, body, dependencies, live, read, send, shown, status_of

PACKED = {"Accept-Encoding": "gzip"}


@pytest.fixture
def computed(monkeypatch):
    """The settings of each experiment that a callback ran."""
    asked, result = [], Library.result

    def counting(library, settings):
        asked.append(settings)
        return result(library, settings)

    monkeypatch.setattr(Library, "result", counting)
    return asked


def test_another_browser_or_worker_gets_the_kept_answer(instance, computed):
    first = instance(hosted=True)
    others = (first.application.test_client(), instance(hosted=True))
    replies = [live(client, headers=PACKED, q=3) for client in (first, *others)]
    assert (len(computed), len({reply.data for reply in replies})) == (1, 1)
    assert dict(replies[0].headers) == dict(replies[2].headers)
    assert live(first, headers=PACKED, q=4).data != replies[0].data


def test_a_kept_answer_comes_only_in_an_encoding_that_was_asked_for(client):
    packed = live(client, headers=PACKED, duration=3)
    assert gzip.decompress(packed.data) == live(client, duration=3).data


def test_a_kept_answer_is_not_given_under_a_foreign_host_name(client):
    live(client, duration=3)
    assert live(client, headers={"Host": "rebound.example"}, duration=3).status_code == 400


def test_students_who_reach_a_q_by_different_ways_share_its_answer(client, computed):
    """What a page holds is in its request. Were that to follow Q, little would be shared."""
    declared = dependencies(client)

    def slide(*stops):
        held = {}
        for q in stops:
            reply = client.post(CALLBACKS, json=body(declared, "explore", f"q={q}", held))
            held = read(reply.json)[0]["explore-answer.data"]["held"]

    slide(10, 2, 5, 20, 50)
    computed.clear()
    slide(10, 50, 5, 2, 20)
    assert computed == []


def test_what_many_ask_for_at_the_same_moment_is_computed_once(client, computed, monkeypatch):
    app, arrived, result = client.application, [], Library.result
    asked = body(dependencies(client), "explore", "duration=3")
    app.before_request_funcs[None].insert(0, lambda: arrived.append(threading.get_ident()))

    def once_all_have_asked(*arguments):
        wait_until(lambda: len(arrived) == 8)
        return result(*arguments)

    monkeypatch.setattr(Library, "result", once_all_have_asked)
    with ThreadPoolExecutor(8) as pool:
        replies = set(
            pool.map(lambda _: app.test_client().post(CALLBACKS, json=asked).data, range(8))
        )
    assert (len(computed), len(replies)) == (1, 1)


def test_an_answer_that_another_worker_made_during_the_wait_is_not_made_again(instance, computed):
    busy, idle = instance(), instance()
    asked = body(dependencies(busy), "explore", "q=3")

    def ask(worker):
        return worker.post(CALLBACKS, json=asked, headers=PACKED).data

    def a_long_wait(_browser):
        with ThreadPoolExecutor(1) as pool:
            return nullcontext(pool.submit(ask, idle).result())

    busy.application.extensions["ecgweb"].scheduler.turn = a_long_wait
    assert (ask(busy), len(computed)) == (ask(idle), 1)


@pytest.mark.parametrize("naming", ["record={}", "pin=record%3D{}"])
def test_no_answer_outlives_the_upload_that_it_shows(client, naming):
    record = send(client).json["record"]
    asked = body(dependencies(client), "explore", naming.format(record))
    assert "was deleted" not in client.post(CALLBACKS, json=asked).text
    client.delete(f"/api/uploads/{record}")
    assert "was deleted" in client.post(CALLBACKS, json=asked).text


def test_one_browsers_refusal_is_not_given_to_the_next(instance):
    greedy = instance(hosted=True, heavy_per_minute=1)
    classmate = greedy.application.test_client()
    classmate.get("/")
    live(greedy, duration=2)
    assert status_of(live(greedy, duration=3)) == 429
    assert shown(classmate, duration=3)[1] is None


def test_an_edited_lesson_shows_at_once(client):
    (user_data_dir() / "lessons").mkdir(parents=True)
    lesson = (BUNDLED_DATA_DIR / "lessons" / "aliasing.toml").read_text("utf-8")
    for title in ("First draft", "Second thoughts"):
        edited = lesson.replace('title = "Aliasing"', f'title = "{title}"')
        (user_data_dir() / "lessons" / "mine.toml").write_text(edited, "utf-8")
        assert title in json.dumps(shown(client, lesson="mine", duration=3)[0]["lesson.children"])


def test_after_the_warm_up_a_browser_that_moves_q_makes_the_server_compute_nothing(
    instance, computed
):
    client = instance(hosted=True, allowed_hosts=("lab.example",))
    warm_up(client.application, ["mitdb-208"])
    client.environ_base["HTTP_HOST"] = "lab.example"
    declared = dependencies(client)
    opened = client.post(CALLBACKS, json=body(declared, "explore", "record=mitdb-208"))
    held = read(opened.json)[0]["explore-answer.data"]["held"]
    computed.clear()
    for q, encodings in (
        ("1", "gzip, deflate"),
        ("3.6", "gzip, deflate, br, zstd"),
        ("3.7", "gzip"),
    ):
        asked = body(declared, "explore", f"q={q}&record=mitdb-208", dict(reversed(held.items())))
        client.post(
            CALLBACKS,
            data=json.dumps(asked),
            content_type="application/json",
            headers={"Accept-Encoding": encodings},
        )
    # The slider has no stop at 3.7.
    assert [settings.family.q for settings in computed] == [3.7]
