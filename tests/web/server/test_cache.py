import os
import shutil
import stat
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager

import pytest

from ecgweb.paths import BUNDLED_DATA_DIR, cache_dir, user_data_dir
from ecgweb.web.server import cache, library
from ecgweb.web.server.cache import Region
from tests.web.asking import score, send


@pytest.fixture
def prepared(monkeypatch):
    """The names of the records that had to be prepared afresh."""
    names, prepare = [], library.prepare

    def counting(record, *arguments):
        names.append(record.record_name)
        return prepare(record, *arguments)

    monkeypatch.setattr(library, "prepare", counting)
    return names


def entries():
    return list((cache_dir() / "results").iterdir())


def test_a_second_worker_finds_the_first_ones_excerpt(instance, prepared):
    assert score(instance(), q=3) != score(instance(), q=4)
    assert prepared == ["rat-model"]


def flip_a_sample(path):
    content = bytearray(path.read_bytes())
    content[50_000] ^= 0x7F
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        flip_a_sample,
        lambda path: path.write_bytes(path.read_bytes()[:999]),
        lambda path: path.write_bytes(b"\0\0\0\0cnowhere\nnothing\n."),
        lambda path: path.unlink(),
        lambda path: shutil.rmtree(path.parent),
    ],
)
def test_a_damaged_or_deleted_entry_is_computed_again_and_mended(instance, prepared, damage):
    expected, second_worker = score(instance()), instance()
    damage(max(entries(), key=lambda entry: entry.stat().st_size))
    # In other words each time, or the kept answer would do and the excerpt would not be needed.
    assert score(second_worker, start=0) == expected
    assert score(instance(), record="rat-model") == expected
    assert len(prepared) == 2


def test_a_changed_file_under_the_same_name_is_not_served_from_the_cache(client):
    user_data_dir().mkdir(parents=True)
    for name in ("plux-rest", "plux-50hz"):
        header = (BUNDLED_DATA_DIR / f"{name}.hea").read_text().replace(name, "mine")
        (user_data_dir() / "mine.hea").write_text(header)
        shutil.copy(BUNDLED_DATA_DIR / f"{name}.dat", user_data_dir() / "mine.dat")
        assert score(client, record="mine") == score(client, record=name)


def test_the_cache_is_bounded_and_keys_that_share_a_slot_stay_apart(instance):
    region = Region("test", slots=3, largest_bytes=100)
    for worker in (instance(), instance()):
        with worker.application.app_context():
            kept = worker.application.extensions["ecgweb"].library.cache
            for size in range(200):
                assert kept.remember(size, lambda size=size: "x" * size, region) == "x" * size
    assert len(entries()) == 3
    assert max(entry.stat().st_size for entry in entries()) < 200


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes")
def test_only_this_user_can_write_to_the_cache(instance):
    instance()
    (cache_dir() / "results").chmod(0o777)
    instance()
    assert stat.S_IMODE((cache_dir() / "results").stat().st_mode) == 0o700


def test_nothing_of_an_upload_is_written_to_the_cache(client):
    score(client, record=send(client).json["record"])
    assert entries() == []


def test_a_request_that_is_waiting_for_its_turn_keeps_no_entry_from_others(client, monkeypatch):
    kept = client.application.extensions["ecgweb"].library.cache
    has_stepped_aside, is_in_line, has_its_turn = (threading.Event() for _ in range(3))

    @contextmanager
    def as_a_heavy_user():
        has_stepped_aside.set()
        yield
        is_in_line.set()
        has_its_turn.wait()

    monkeypatch.setattr(cache, "stepping_aside", as_a_heavy_user)
    with ThreadPoolExecutor(2) as pool:
        with kept.alone_with(cache.hash_key("key")):
            heavy = pool.submit(kept.remember, "key", lambda: "heavy", None)
            assert has_stepped_aside.wait(10)
        assert is_in_line.wait(10)
        light = pool.submit(kept.remember, "key", lambda: "light", None)
        wait([light], 10)
        has_its_turn.set()
    assert (light.result(), heavy.result()) == ("light", "light")
