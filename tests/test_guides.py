"""Follow each guide from top to bottom: its commands, code, quoted output, links and labels."""

import glob
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from urllib.parse import parse_qsl

import pytest

from ecgweb.cli import main
from ecgweb.web.app import create_app
from tests.manual import GUIDES, commands, fenced
from tests.servers import ROOT, free_port, get, listening
from tests.web.asking import shown

each_guide = pytest.mark.parametrize("guide", GUIDES, ids=lambda guide: guide.stem)


def run(command):
    """Run a line of shell. Python's are run in this process, which saves importing SciPy again."""
    match shlex.split(command):
        case [*words, ">", target]:
            with Path(target).open("w", encoding="utf-8") as file, redirect_stdout(file):
                run(shlex.join(words))
        case ["ecgweb", *words]:
            expanded = [sorted(glob.glob(w)) if "*" in w else [w] for w in words]  # noqa: PTH207
            assert main([word for each in expanded for word in each]) == 0
        case ["python", "examples/rank_filters.py", "rat-model"]:
            # test_examples.py runs this very line, and checks the ranking.
            pass
        case ["python", script]:
            runpy.run_path(script, run_name="__main__")
        case ["pip", "install", *packages]:
            install = [sys.executable, "-m", "uv", "pip", "install", "--python", sys.executable]
            subprocess.run([*install, "--dry-run", *packages], check=True)
        case ["ECGWEB_HOSTED=1", "ecgweb", "serve", "--host", _]:
            # A test stays on loopback.
            port = free_port()
            serve = ["-m", "ecgweb", "serve", "--host", "127.0.0.1", "--port", str(port)]
            with listening([sys.executable, *serve], port, ECGWEB_HOSTED=1):
                assert b"ECG Filter Lab" in get(f"http://127.0.0.1:{port}/")
        case ["cc", *words]:
            subprocess.run(["cc", "-Wall", "-Werror", *words], check=True)
        case _:
            pytest.fail(f"This test does not know how to run {command!r}.")


@each_guide
def test_a_guide_runs_and_prints_what_it_quotes(guide, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    session = {}
    for language, code in fenced(guide):
        printed = "".join(capsys.readouterr())
        if language == "text":
            assert [line for line in code.splitlines() if line not in printed] == [], printed
        elif language == "python":
            exec(code, session)
        else:
            for command in commands(code):
                run(command)


def test_every_example_is_run_by_a_guide_or_by_a_test_of_its_own():
    code = " ".join(code for guide in GUIDES for _, code in fenced(guide))
    code += " ".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("*example*.py"))
    assert [path.name for path in (ROOT / "examples").glob("*.*") if path.name not in code] == []


def test_the_links_in_the_guides_open_without_a_problem():
    text = " ".join(guide.read_text("utf-8") for guide in GUIDES)
    links = re.findall(r"<http://127.0.0.1:8050(/\w*)\??(.*?)>", text)
    assert len(links) >= 8
    client = create_app().server.test_client()
    for path, query in links:
        assert client.get(path).status_code == 200
        if query:
            assert shown(client, **dict(parse_qsl(query)))[1] is None, query


@each_guide
def test_each_label_in_bold_is_one_that_the_page_has(guide):
    source = " ".join(path.read_text("utf-8") for path in (ROOT / "ecgweb").rglob("*.py"))
    labels = re.findall(r"\*\*(.+?)\*\*", " ".join(guide.read_text("utf-8").split()))
    assert labels
    assert [label for label in labels if f'"{label}"' not in source] == []
