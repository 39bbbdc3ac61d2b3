import json
import sys

import pytest
from numpy.testing import assert_allclose

from ecgweb.cli import main
from ecgweb.records.readers import open_channel
from tests.pipeline import sine
from tests.records.samples import ecg_mv, table, whole


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_text(table(ecg_mv() + sine(60, 250, 6)))
    return lambda *words: main(["filter", "in.csv", *words])


@pytest.mark.parametrize("name", ["out.csv", "out.hea", "out.edf"])
def test_the_whole_file_comes_out_without_its_hum(run, capsys, tmp_path, name):
    assert run(name, "--fs", "250", "--phase", "zero", "--json") == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out)["files"][0], printed.err) == (name, "")
    channel = open_channel(tmp_path / name)
    assert (channel.fs_hz, channel.n_samples) == (250, 1500)
    assert_allclose(whole(channel)[200:-200], ecg_mv()[200:-200], atol=0.03)


def test_an_existing_file_needs_force(run, capsys, tmp_path):
    (tmp_path / "out.csv").write_text("mine")
    assert run("out.csv", "--fs", "250") == 2
    assert "--force" in capsys.readouterr().err
    assert (tmp_path / "out.csv").read_text() == "mine"
    assert run("out.csv", "--fs", "250", "--force") == 0


@pytest.mark.parametrize(("words", "cause"), [([], "sampling rate"), (["--hum", "5"], "--hum")])
def test_bad_input_writes_nothing(run, capsys, tmp_path, words, cause):
    assert run("out.csv", *words) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_terminal_gets_a_progress_bar(run, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run("out.csv", "--fs", "250") == 0
    assert "%|" in capsys.readouterr().err
