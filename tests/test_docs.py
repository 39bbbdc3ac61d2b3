"""The docs' examples run, and their links and lists are whole."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from textwrap import dedent

import numpy as np
import pytest

import ecgweb
from docs import settings_page
from ecgweb.cli import main
from ecgweb.experiment.settings import NAMES
from ecgweb.studies.lessons.judging import judge
from ecgweb.studies.lessons.reading import all_lessons, find_lesson
from tests.manual import GUIDES, README, REFERENCE, blocks, commands
from tests.pipeline import experiment, samples
from tests.servers import ROOT

# test_guides.py follows the guides.
PAGES = [README, *REFERENCE]
# test_packaging.py follows the set-up commands; test_fetch.py fetches from a server of its own.
RUN_ELSEWHERE = re.compile(
    r"ecgweb fetch |make (run|test)$|pip install |python app\.py$|docker |\. \.venv/bin/activate$"
)
BENCHMARK = re.compile(r"python -m (benchmarks\.\w+)")


def doc(name):
    return ROOT / "docs" / f"{name}.md"


LINES = [line for block in blocks("sh", *PAGES) for line in commands(block)]
COMMANDS = [line for line in LINES if not (RUN_ELSEWHERE.match(line) or BENCHMARK.search(line))]


@pytest.fixture(scope="module")
def readers_files(tmp_path_factory):
    """A folder with the files that the examples speak of."""
    folder = tmp_path_factory.mktemp("files")
    np.savetxt(folder / "counts.txt", np.rint(1000 * samples("plux-rest", 10)[0][::2]), "%d")
    for name in ("recording.csv", "recording.edf", "holter.hea", "my.edf"):
        assert main(["filter", "plux-rest", str(folder / name)]) == 0
    return folder


@pytest.fixture
def readers_folder(readers_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(readers_files, tmp_path / "copy"))


@pytest.mark.usefixtures("readers_folder")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_in_the_docs_succeeds(command, capsys):
    program, *words = shlex.split(command.partition(">")[0])
    capsys.readouterr()
    assert (program, main(words)) == ("ecgweb", 0)
    assert capsys.readouterr().out.strip()


def test_each_benchmark_in_the_docs_exists():
    named = {name for page in PAGES for name in BENCHMARK.findall(page.read_text("utf-8"))}
    assert len(named) >= 5
    assert all((ROOT / f"{name.replace('.', '/')}.py").exists() for name in named)


@pytest.mark.parametrize(
    "code",
    blocks("python", README, doc("python"), doc("your-own-filter")),
    ids=lambda _: "example",
)
def test_a_python_example_runs(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out or "assert" in code


def test_the_example_lesson_reads_and_its_challenge_can_be_solved(tmp_path, monkeypatch):
    monkeypatch.setenv("ECGWEB_DATA_DIR", str(tmp_path))
    (tmp_path / "lessons").mkdir()
    (tmp_path / "lessons" / "europe.toml").write_text(blocks("toml", doc("teaching"))[0], "utf-8")
    step = find_lesson("europe").steps[-1]
    for q, solved in ((1, False), (20, True)):
        verdicts = judge(step.challenge, step.settings, experiment(**step.settings | {"q": q}))
        assert all(verdict.met for verdict in verdicts) == solved


def test_the_three_recipes_work_as_the_manual_gives_them(tmp_path):
    for folder in ("ecgweb", "assets", "data"):
        shutil.copytree(ROOT / folder, tmp_path / folder, copy_function=shutil.copy2)
    text = doc("extending").read_text("utf-8")
    family, measure, card, figure, plot = map(
        dedent, re.findall(r"(?s)```python\n(.*?) *```", text)
    )

    def add(path, after, line, needs=""):
        file = tmp_path / "ecgweb" / path
        source = file.read_text("utf-8")
        assert after in source
        file.write_text(f"{needs}\n{source.replace(after, after + line + ',', 1)}", "utf-8")

    (tmp_path / "ecgweb/filters/triangle.py").write_text(family, "utf-8")
    (tmp_path / "ecgweb/web/figures/histogram.py").write_text(figure, "utf-8")
    add("filters/families.py", "        Fuzzy,", "Triangle", "from .triangle import Triangle")
    add("reporting/measures.py", "\n_TABLE = (", measure, "import numpy as np")
    add("reporting/cards.py", "        _delay,\n    ),", card)
    add("web/pages/explore.py", "*_FIRST_SCREEN,", plot, "from ..figures.histogram import *")
    uses = """
import json
import ecgweb
from ecgweb.web.app import create_app
from tests.web.asking import page, score_in, shown

client, link = create_app().server.test_client(), {"filter": "triangle", "span": 99}
layout, (parts, _) = page(client, "?filter=triangle"), shown(client, **link)
assert all(words in layout for words in ("Span (samples)", "histogram-panel", "Peak error"))
score = ecgweb.score(**link)
assert score_in(parts) == score.residual_energy
assert f"{score.to_dict()['peak_error_uv']:.1f}" in json.dumps(parts["measures.children"])
assert sum(parts["histogram.figure"]["data"][0]["y"]) == 28 * 3000
assert "Sizes of the error" in client.get("/api/figure/histogram").text
assert "histogram/png" in json.dumps(client.get("/_dash-layout").json)
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", uses], cwd=tmp_path, env=environment, check=True)


def test_every_setting_variable_and_lesson_is_documented():
    text = " ".join(page.read_text("utf-8") for page in PAGES)
    source = " ".join(path.read_text("utf-8") for path in (ROOT / "ecgweb").rglob("*.py"))
    variables = set(re.findall(r"ECGWEB_[A-Z_]+", source))
    assert {
        name for name in variables if f"`{name}`" not in doc("hosting").read_text("utf-8")
    } == set()
    names = [*NAMES, *(lesson.name for lesson in all_lessons()[0])]
    assert [
        n for n in names if f"`{n}`" not in text and f"--{n.replace('_', '-')}" not in text
    ] == []


def test_the_page_of_settings_is_current():
    written = settings_page.PAGE.read_text("utf-8")
    assert written == settings_page.page(), "Run `python -m docs.settings_page`."


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"(?m)^\| \[.*?\]\((.*?\.md)\)", README.read_text("utf-8")))
    assert listed == {page.relative_to(ROOT).as_posix() for page in [*GUIDES, *REFERENCE]}


def test_the_changelog_and_the_citation_give_this_version():
    newest = re.search(r"(?m)^## (\d\S+)", (ROOT / "CHANGELOG.md").read_text("utf-8"))
    cited = re.search(r"(?m)^version: (.+)", (ROOT / "CITATION.cff").read_text("utf-8"))
    assert newest[1] == cited[1] == ecgweb.__version__


def test_the_site_has_no_broken_link_and_loads_nothing_from_another_host(tmp_path):
    build = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    loaded = re.compile(r"""(?:\bsrc=|<link [^>]*href=|url\(|@import )["']?((?:https?:)?//\S+)""")
    for path in [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]:
        assert loaded.findall(path.read_text("utf-8")) == [], path.name
    reference = (tmp_path / "docs" / "python-reference.html").read_text("utf-8")
    assert all(f'id="ecgweb.{name}"' in reference for name in ecgweb.__all__)
    assert ecgweb.clean.__doc__.splitlines()[0] in reference
