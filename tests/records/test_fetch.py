import contextlib
import socket
import time

import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.paths import user_data_dir
from ecgweb.records import fetch as fetching
from ecgweb.records.catalogue import BUNDLED_LABELS, catalogue
from ecgweb.records.fetch import SUGGESTED, fetch
from ecgweb.records.readers import open_channel
from tests.records.host import Quiet, point_at, serving
from tests.records.samples import ecg_mv, save_edf, save_wfdb, whole

ECG = ecg_mv()


@pytest.fixture(autouse=True)
def host(tmp_path, monkeypatch):
    with serving(tmp_path, monkeypatch) as root:
        yield root


def database(host, name, *folders):
    (host / "content" / name).mkdir(parents=True)
    (host / "content" / name / "index.html").write_text("<p>Version: 1.0.0</p>")
    folder = host.joinpath("files", name, "1.0.0", *folders)
    folder.mkdir(parents=True)
    return folder


def test_the_rat_is_listed_with_its_rate_species_and_lack_of_a_licence():
    header = fetch("rat-uaem")
    channel = open_channel(catalogue()["rat-uaem"])
    assert (channel.fs_hz, channel.species, channel.simulated) == (2000, "rat", False)
    assert_allclose(whole(channel), ECG, atol=1e-4)
    assert "no licence" in header.read_text()
    assert "no licence" in SUGGESTED["rat-uaem"]


def test_a_download_with_another_hash_is_discarded(host):
    (host / "rat").write_text("1\n2\n")
    with pytest.raises(InputError, match="SHA-256"):
        fetch("rat-uaem")
    assert not any(user_data_dir().iterdir())


def test_a_record_is_downloaded_only_once(host):
    header = fetch("rat-uaem")
    (host / "rat").unlink()
    assert fetch("rat-uaem") == header


def test_records_of_one_name_in_two_databases_stay_apart(host):
    save_wfdb(database(host, "mitdb"), "101", "212", II=ECG)
    save_wfdb(database(host, "other"), "101", II=-ECG)
    headers = [fetch("mitdb/101"), fetch("other/1.0.0/101")]
    assert catalogue()["mitdb-101"] == headers[0]
    assert_allclose([whole(open_channel(header)) for header in headers], [ECG, -ECG])
    assert wfdb.rdrecord(str(headers[0].with_suffix(""))).sig_len == ECG.size


def test_a_download_is_not_hidden_by_the_bundled_excerpt_of_it(host):
    save_wfdb(database(host, "mitdb"), "100")
    assert fetch("mitdb/100") == catalogue()["mitdb-100-whole"]


def test_a_physiozoo_record_has_the_species_of_its_folder(host):
    save_wfdb(database(host, "physiozoo", "wfdb_format", "dog", "Dog_01"), "Dog_01")
    assert open_channel(fetch("physiozoo/wfdb_format/dog/Dog_01/Dog_01")).species == "dog"


def test_a_record_comes_with_its_segments_which_are_not_listed(host):
    folder = database(host, "db")
    save_wfdb(folder, "part")
    (folder / "all.hea").write_text("all/3 1 250 3010\npart 1500\n~ 10\npart 1500\n")
    assert_allclose(whole(open_channel(fetch("db/all"))), np.r_[ECG, np.full(10, np.nan), ECG])
    assert catalogue().keys() - BUNDLED_LABELS.keys() == {"db-all"}


@pytest.mark.parametrize("name", ["mitdb/999", "nothing/101", "mitdb/101"])
def test_a_missing_record_or_file_leaves_nothing_behind(host, name):
    save_wfdb(database(host, "mitdb"), "101").with_suffix(".dat").unlink()
    with pytest.raises(InputError, match="has no record"):
        fetch(name)
    assert not any(user_data_dir().iterdir())


@pytest.mark.parametrize("name", ["", "101", "mitdb/../101", "/mitdb/101", "mitdb/101?x"])
def test_a_name_that_is_no_records_is_refused(name):
    with pytest.raises(InputError, match="such as mitdb/101"):
        fetch(name)


@pytest.mark.parametrize("name", ["rat-uaem", "mitdb/101"])
@pytest.mark.parametrize("silent", [False, True])
def test_a_host_that_refuses_or_never_answers_is_reported(monkeypatch, name, silent):
    monkeypatch.setattr(fetching, "TIMEOUT_S", (0.1, 0.1))
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        if silent:
            dead.listen()
        point_at(f"http://127.0.0.1:{dead.getsockname()[1]}", monkeypatch)
        with pytest.raises(InputError, match="cannot be reached"):
            fetch(name)


@pytest.mark.parametrize(
    ("name", "file_name"),
    [("db/r01", "r01.edf"), ("db/r01.edf", "r01.edf"), ("db/r01.rec", "r01.rec")],
)
def test_an_edf_record_is_downloaded_once_and_then_known_by_name(host, name, file_name):
    original = save_edf(database(host, "db") / file_name)
    path = fetch(name)
    original.unlink()
    assert path == fetch(name) == catalogue()["db-r01"]
    assert list(user_data_dir().iterdir()) == [path]
    assert_allclose(whole(open_channel(path)), ECG, atol=1e-4)


def test_the_page_with_a_databases_version_is_asked_for_once(host, monkeypatch):
    save_wfdb(database(host, "mitdb"), "101")
    asked = []
    monkeypatch.setattr(Quiet, "log_request", lambda handler, *_: asked.append(handler.path))
    fetch("mitdb/101")
    assert asked == ["/content/mitdb/", "/files/mitdb/1.0.0/101.hea", "/files/mitdb/1.0.0/101.dat"]


@pytest.mark.parametrize("fault", ["trickles", "breaks off"])
def test_a_download_that_trickles_or_breaks_off_is_given_up(host, monkeypatch, fault):
    save_wfdb(database(host, "mitdb"), "101")
    given_up = []

    def send(_, source, connection):
        if not source.name.endswith(".dat"):
            connection.write(source.read())
        elif fault == "breaks off":
            connection.write(source.read(1000))
        else:
            with contextlib.suppress(OSError):
                while not given_up and connection.write(source.read(1)):
                    time.sleep(0.02)

    monkeypatch.setattr(Quiet, "copyfile", send)
    monkeypatch.setattr(fetching, "TIMEOUT_S", (0.5, 0.5))
    with pytest.raises(InputError, match="cannot be reached"):
        fetch("mitdb/101")
    given_up.append(True)
    assert not any(user_data_dir().iterdir())
