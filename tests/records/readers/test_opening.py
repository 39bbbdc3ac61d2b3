import gzip
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.records import limits
from ecgweb.records.readers import cache, loading, open_channel
from tests.records.samples import ecg_mv, open_text, save_wfdb, table, whole

ECG = ecg_mv(300)


@pytest.fixture
def parses(monkeypatch):
    read, paths = loading.read, []
    monkeypatch.setattr(loading, "read", lambda path, most: paths.append(path) or read(path, most))
    return paths


def test_the_user_may_give_the_rate_and_unit_that_a_file_lacks(tmp_path):
    bare = open_text(tmp_path, table(ECG))
    assert (bare.fs_hz, bare.fs_source, bare.units) == (None, None, None)
    channel = open_channel(tmp_path / "ecg.csv", fs_hz=500, unit="V")
    assert (channel.fs_hz, channel.fs_source, channel.units) == (500, "your setting", "mV")
    assert_allclose(whole(channel), 1000 * ECG)


def test_overriding_what_a_file_says_is_noted(tmp_path):
    channel = open_channel(save_wfdb(tmp_path), fs_hz=500, unit="uV")
    assert ["replaces" in note for note in channel.notes] == [True, True]


def test_changing_what_was_read_does_not_change_the_channel(tmp_path):
    channel = open_text(tmp_path, table(ECG))
    whole(channel)[:] = 0
    assert_allclose(whole(channel), ECG)


def test_many_threads_share_one_parse(tmp_path, parses):
    (tmp_path / "ecg.csv").write_text(table(ECG))
    with ThreadPoolExecutor(8) as pool:
        channels = list(pool.map(open_channel, [tmp_path / "ecg.csv"] * 32))
    assert len(parses) == len({channel.digest for channel in channels}) == 1


def test_the_digest_follows_the_signal_file_and_not_the_folder(tmp_path):
    (tmp_path / "a").mkdir()
    header = save_wfdb(tmp_path / "a")
    before = open_channel(header).digest
    assert (
        open_channel(shutil.copytree(tmp_path / "a", tmp_path / "b") / "rec.hea").digest == before
    )
    (tmp_path / "new.dat").write_bytes(bytes(3000))
    (tmp_path / "new.dat").replace(header.with_suffix(".dat"))
    assert open_channel(header).digest != before


def test_the_oldest_file_is_forgotten_once_memory_is_full(tmp_path, parses, monkeypatch):
    monkeypatch.setattr(cache, "MOST_HELD_BYTES", 2.5 * ECG.nbytes)
    for name in "abc":
        open_text(tmp_path, table(ECG), name=name)
    for name in "cba":
        open_channel(tmp_path / name)
    assert [path.name for path in parses] == list("abca")


def test_a_zip_or_gzip_opens_without_being_unpacked_by_hand(tmp_path):
    (tmp_path / "a").mkdir()
    save_wfdb(tmp_path / "a", II=ECG)
    shutil.make_archive(tmp_path / "rec", "zip", tmp_path, "a")
    (tmp_path / "rec.csv.gz").write_bytes(gzip.compress(table(ECG).encode()))
    for name in ("rec.zip", "rec.csv.gz"):
        assert_allclose(whole(open_channel(tmp_path / name)), ECG)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", None, "does not exist"),
        ("a.csv", b"", "is empty"),
        ("a.csv", b"%PDF-1.7", "is a PDF"),
        ("a.csv", b"\x89PNG\r\n", "is an image"),
        ("a.edf", b"<!DOCTYPE html>", "is a web page"),
        ("a.mat", b"version https://git-lfs.github.com/spec/v1", "Git LFS pointer"),
        ("a.csv", b"time,ecg\n", "no table of numbers"),
        ("a.bin", bytes(range(256)), "binary data"),
        ("a.acq", bytes(range(256)), r"cannot be read as a BIOPAC"),
        ("a.hea", b"not a header", "cannot be read as a WFDB header"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause_and_no_folder(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause) as caught:
        open_channel(tmp_path / name)
    assert str(tmp_path) not in str(caught.value)


def test_limits_on_size_channels_and_rate_are_stated_when_passed(tmp_path, monkeypatch):
    np.save(tmp_path / "wide.npy", np.zeros((600, 600), "i1"))
    with pytest.raises(InputError, match="600 channels, and the limit is 512"):
        open_channel(tmp_path / "wide.npy")
    with pytest.raises(InputError, match="must be from 10 to 1,000,000 Hz"):
        open_text(tmp_path, table(ECG, header=["fs: 2"]))
    assert open_channel(tmp_path / "ecg.csv", fs_hz=200).fs_hz == 200
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="the limit is 1 kB"):
        open_text(tmp_path, table(ECG), name="large.csv")
