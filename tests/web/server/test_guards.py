import gzip
import itertools
import mimetypes
import re

import pytest

from ecgweb.errors import InputError
from ecgweb.web.server.config import Config
from tests.web.asking import CALLBACKS, live, score, send, status_of


@pytest.mark.parametrize(
    ("host", "settings", "status"),
    [
        ("127.0.0.1:8050", {}, 200),
        ("[::1]:8050", {}, 200),
        ("lab.example", {}, 400),
        ("localhost.example", {}, 400),
        ("192.0.2.7:8050", {}, 400),
        ("192.0.2.7:8050", {"on_network": True}, 200),
        ("lab.example", {"on_network": True}, 400),
        ("lab.example", {"hosted": True}, 200),
        ("other.example", {"hosted": True, "allowed_hosts": ("lab.example",)}, 400),
    ],
)
def test_only_the_servers_own_names_are_answered(instance, host, settings, status):
    client = instance(**settings)
    assert client.get("/", headers={"Host": host}).status_code == status
    assert client.get("/healthz", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://other.example", "Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_an_upload_from_another_sites_page_is_refused(client, headers, status):
    assert send(client, headers=headers).status_code == status


def test_the_policy_allows_only_our_own_scripts(client):
    headers = client.get("/").headers
    scripts = re.search(r"script-src ([^;]+)", headers["Content-Security-Policy"])[1]
    assert re.fullmatch(r"'self'( 'sha256-[^']+')+", scripts)
    assert headers["X-Content-Type-Options"] == "nosniff"
    assert headers["Referrer-Policy"] == "same-origin"


def test_static_files_are_compressed_and_cacheable(client):
    addresses = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)[^"]*)"', client.get("/").text)
    for address in [each for each in addresses if re.search("plotly|live|base", each)] * 2:
        with (
            client.get(address) as plain,
            client.get(address, headers={"Accept-Encoding": "gzip"}) as packed,
        ):
            assert gzip.decompress(packed.data) == plain.data
            assert packed.cache_control.max_age >= 30 * 24 * 3600


def heavy_statuses(client, addresses):
    return [
        status_of(
            live(
                client,
                headers={"X-Forwarded-For": address},
                record="mitdb-100",
                duration=2,
                start=start,
            )
        )
        for start, address in enumerate(addresses)
    ]


def test_heavy_requests_are_limited_and_light_ones_go_on(instance, caplog):
    client = instance(hosted=True, heavy_per_minute=2)
    assert heavy_statuses(client, ["192.0.2.1", "192.0.2.2", "192.0.2.3"]) == [200, 200, 429]
    assert f"POST {CALLBACKS} 429" in caplog.text
    assert "Try again in a minute" in send(client).json["message"]
    assert score(client, record="mitdb-100", duration=2, q=7) > 0


def test_a_proxys_word_on_the_sender_counts_only_when_it_is_trusted(instance):
    client = instance(hosted=True, heavy_per_minute=1, trusted_proxies=1)
    assert heavy_statuses(client, ["192.0.2.1", "192.0.2.2", "192.0.2.1"]) == [200, 200, 429]


def test_one_browser_past_its_limit_does_not_lock_out_its_classmates(instance):
    greedy = instance(hosted=True, heavy_per_minute=1)
    browsers = [greedy, *(greedy.application.test_client() for _ in range(20))]
    for each in browsers:
        each.get("/")
    assert [send(greedy, b"").status_code for _ in range(30)] == [400] + [429] * 29
    # The address as a whole has a limit too, as cookies cost nothing.
    assert [send(each, b"").status_code for each in browsers[1:]] == [400] * 19 + [429]


def test_the_page_sets_a_cookie_that_lasts_only_once_it_has_uploads_to_list(hosted):
    hosted.get("/")
    passing = hosted.get_cookie("ecgweb_browser")
    assert "Set-Cookie" not in hosted.get("/").headers
    send(hosted)
    lasting = hosted.get_cookie("ecgweb_browser")
    assert (passing.max_age, lasting.value) == (None, passing.value)
    assert lasting.max_age > 300 * 24 * 3600


def test_a_class_behind_one_address_stays_within_the_limit(hosted):
    """Two hundred students make four heavy requests each, within a minute, on one worker."""
    for student in range(200):
        hosted.set_cookie("ecgweb_browser", str(student))
        assert {send(hosted, b"").status_code for _ in range(4)} == {400}


def test_logs_hold_no_address_name_or_content(hosted, caplog, monkeypatch):
    def fail(record, *_):
        raise RuntimeError(record.record_name)

    record = send(hosted, name="private.csv").json["record"]
    monkeypatch.setattr("ecgweb.web.server.library.prepare", fail)
    failed = live(hosted, record=record)
    hosted.delete(f"/api/uploads/{record}")
    assert status_of(failed) == 500
    assert "RuntimeError" in caplog.text
    assert "POST /api/uploads 200" in caplog.text
    assert not re.search(f"private|{record}|127.0.0.1", caplog.text)
    # The answer repeats the sender's own link, but nothing of the exception.
    assert "private" not in failed.text


@pytest.mark.parametrize(
    ("name", "value"),
    [("HOSTED", "maybe"), ("STORE_MB", "0"), ("PREFIX", "a b"), ("REDIS_URL", "localhost")],
)
def test_a_bad_variable_stops_the_server_with_its_name(monkeypatch, name, value):
    monkeypatch.setenv(f"ECGWEB_{name}", value)
    with pytest.raises(InputError, match=f"ECGWEB_{name}"):
        Config.from_environment()


@pytest.mark.parametrize("route", ["sweep", "download/whole/csv", "uploads"])
def test_a_hosted_request_stops_when_its_computing_time_is_spent(hosted, monkeypatch, route):
    def ask():
        if route == "sweep":
            return live(hosted, route, duration=3)
        return send(hosted) if route == "uploads" else hosted.get(f"/api/{route}?duration=3")

    score(hosted, duration=3)
    with monkeypatch.context() as patch:
        patch.setattr("ecgweb.budget.time.thread_time", itertools.count(step=11).__next__)
        refused = ask()
    assert status_of(refused) == 422
    assert "more than the 10 s" in refused.text
    with ask() as granted:
        assert status_of(granted) == 200


def test_a_malformed_call_to_dash_is_the_senders_fault(hosted, caplog):
    replies = [
        hosted.post("/_dash-update-component", json=body) for body in ({}, [1], {"output": "x"})
    ]
    replies.append(hosted.get("/_dash-component-suites/dash/nothing.js"))
    assert {reply.status_code for reply in replies} == {400}
    assert "ERROR" not in caplog.text


def test_scripts_are_served_as_scripts_whatever_the_system_calls_them(instance):
    mimetypes.add_type("text/plain", ".js")
    with instance().get("/assets/live.js") as reply:
        assert reply.mimetype == "text/javascript"
