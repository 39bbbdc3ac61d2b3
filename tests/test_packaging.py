"""Install the project as its users do, outside the checkout, and use it there."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import urllib.request
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.manual import README, blocks, commands
from tests.pipeline import samples
from tests.servers import ROOT, free_port, get, listening
from tests.web.asking import CALLBACKS, body, call, read, shown_at

pytestmark = pytest.mark.skipif(os.name != "posix", reason="These follow POSIX recipes")
UV = [sys.executable, "-m", "uv", "--quiet"]


def run(*command, **options):
    subprocess.run([*map(str, command)], check=True, **options)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """One for all these tests, as compiling the libraries takes longer than the tests do."""
    folder = tmp_path_factory.mktemp("venv")
    run(*UV, "venv", "--python", sys.executable, folder)
    return folder


@pytest.fixture
def bin_folder(environment):
    yield environment / "bin"
    run(*UV, "pip", "uninstall", "--python", environment, "ecgweb")


def install(bin_folder, *what, **options):
    run(*UV, "pip", "install", "--python", bin_folder / "python", *what, **options)


def assert_serves_the_styled_page_and_its_records(port):
    url = f"http://127.0.0.1:{port}"
    linked = re.findall(r'(?:src|href)="/assets/([^"?]+)', get(url).decode())
    assert {*linked, "icon.svg"} == {path.name for path in (ROOT / "assets").iterdir()}
    assert get(f"{url}/assets/base.css") == (ROOT / "assets" / "base.css").read_bytes()
    parts, problem = shown_at(url, "record=mitdb-100&lesson=aliasing")
    assert problem is None
    assert "A tone in the stop band" in str(parts["lesson.children"])


def assert_serves_every_page(port):
    url = f"http://127.0.0.1:{port}"
    declared = json.loads(get(f"{url}/_dash-dependencies"))

    def ask(request):
        data, headers = json.dumps(request).encode(), {"Content-Type": "application/json"}
        return get(urllib.request.Request(url + CALLBACKS, data, headers)).decode()

    for path in ("/", "/tradeoff", "/clean", "/papers", "/lessons"):
        assert f'"{path[1:] or "explore"}-page"' in ask(call(declared, "_pages_location", path, ""))
    for view, query in {"comparison": "", "clean": "record=plux-50hz", "opening": ""}.items():
        parts, problem = read(json.loads(ask(body(declared, view, query))))
        assert parts
        assert problem is None


def assert_cleans_a_file_and_exports_the_canceller(command, folder):
    """The report and the header are made from templates, which a package could leave out."""
    ecg, fs_hz = samples("plux-rest", 10)
    np.savetxt(folder / "in.txt", ecg + 0.3 * np.sin(2 * np.pi * 50 * np.arange(ecg.size) / fs_hz))
    run(
        command, "clean", "in.txt", "out.csv", "--fs", fs_hz, "--unit", "mV", "--report", cwd=folder
    )
    cleaned = np.loadtxt(folder / "out.csv", delimiter=",", skiprows=1)[:, 1]
    assert np.std(cleaned - ecg) < 0.003
    assert "Hz hum" in (folder / "out.html").read_text("utf-8")
    design = [command, "design", "--fs", "500", "--filter", "hum-canceller", "--export", "c"]
    assert b"ecg_filter_step" in subprocess.check_output(design, cwd=folder)


def wheel(folder):
    run(*UV, "build", "--python", sys.executable, "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def fresh_copy(folder):
    ignored = shutil.ignore_patterns(
        ".git", ".venv", "__pycache__", ".*_cache", ".hypothesis", "site"
    )
    return shutil.copytree(ROOT, folder / "copy", ignore=ignored)


def repository(folder):
    copy = fresh_copy(folder)
    git = ["git", "-C", copy, "-c", "user.name=Test", "-c", "user.email=test@localhost"]
    for words in (["init", "--quiet"], ["add", "."], ["commit", "--quiet", "--message", "Copy"]):
        run(*git, *words)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("source", [wheel, pytest.param(repository, marks=pytest.mark.slow)])
def test_the_installed_command_serves_every_page_and_cleans_a_file(source, bin_folder, tmp_path):
    port = free_port()
    install(bin_folder, source(tmp_path), "--constraint", ROOT / "requirements.txt")
    with listening([bin_folder / "ecgweb", "--port", str(port)], port, cwd=tmp_path):
        assert_serves_the_styled_page_and_its_records(port)
        assert_serves_every_page(port)
    assert_cleans_a_file_and_exports_the_canceller(bin_folder / "ecgweb", tmp_path)
    assert list(bin_folder.parent.glob("lib/*/site-packages/ecgweb/py.typed"))


@pytest.mark.slow
def test_make_run_installs_and_serves_from_a_fresh_copy(tmp_path):
    port, copy = free_port(), fresh_copy(tmp_path)
    command = ["make", "run", f"PYTHON={sys.executable}", f"ARGS=--port {port}"]
    with listening(command, port, cwd=copy, patience_s=600, PIP_COMPILE=0):
        assert_serves_the_styled_page_and_its_records(port)
    activate = commands(blocks("sh", README)[1])[0]
    found = subprocess.check_output(["sh", "-c", f"{activate} && command -v ecgweb"], cwd=copy)
    assert Path(found.decode().strip()).samefile(copy / ".venv" / "bin" / "ecgweb")


def test_the_readmes_commands_without_make_are_those_that_make_run_runs():
    plan = ["make", "--dry-run", "--always-make", "--no-print-directory", "run"]
    recipe = subprocess.check_output(plan, cwd=ROOT, text=True).replace(" --quiet", "")
    lines = [re.sub(r"^\.venv/bin/(python -m )?", "", line).strip() for line in recipe.splitlines()]
    assert [line for line in lines if line.startswith(("pip ", "python app"))] == commands(
        blocks("sh", README)[-1]
    )


def instructions():
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    return [line.split(None, 1) for line in text.splitlines() if line.partition("#")[0]]


def test_following_the_dockerfile_in_an_empty_folder_serves_the_page(bin_folder, tmp_path):
    port, folder = free_port(), tmp_path / "app"
    folder.mkdir()
    variables, last = {}, {}
    for word, rest in instructions():
        last[word] = rest
        if word == "ENV":
            variables |= dict(pair.split("=") for pair in shlex.split(rest))
        elif word == "COPY":
            *sources, target = rest.split()
            for source in sources:
                assert f"!{source}" in (ROOT / ".dockerignore").read_text().split()
                copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
                copy(ROOT / source, folder / target)
        elif word == "RUN" and rest.startswith("pip install"):
            words = rest.partition("&&")[0].replace("--no-cache-dir", "").split()
            install(bin_folder, *words[2:], cwd=folder)
            (making,) = re.findall(r"install -d -o ecgweb -g ecgweb (.*)", rest)
    assert last["USER"] not in ("0", "root")
    assert (variables["ECGWEB_HOSTED"], variables["ECGWEB_BIND"]) == ("1", "0.0.0.0")
    # The test stays on loopback, and in its own folder.
    variables = {name: re.sub("^/", f"{tmp_path}/", value) for name, value in variables.items()}
    variables |= {"ECGWEB_BIND": "127.0.0.1", "PORT": str(port), "PATH": str(bin_folder)}

    run("sh", "-c", f"install -d {making}", env=variables | {"PATH": os.defpath})
    assert all(Path(variables[f"ECGWEB_{kind}_DIR"]).is_dir() for kind in ("DATA", "CACHE"))

    def health():
        check = json.loads(last["HEALTHCHECK"].partition("CMD")[2])
        return subprocess.run(check, env=variables, capture_output=True, check=False).returncode

    with listening(json.loads(last["CMD"]), port, cwd=folder, **variables):
        assert_serves_the_styled_page_and_its_records(port)
        assert health() == 0
    assert health() == 1


@pytest.mark.skipif(sys.platform != "linux", reason="hadolint is installed on Linux only")
def test_hadolint_finds_nothing():
    command = [Path(sys.executable).with_name("hadolint"), ROOT / "Dockerfile"]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (checked.returncode, checked.stdout) == (0, "")


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
@pytest.mark.parametrize(
    "system", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-manylinux_2_28"]
)
def test_the_requirements_need_no_compiler(python, system, tmp_path):
    where = ["--python-version", python, "--python-platform", system, "--target", tmp_path]
    # docopt has no wheel, but is one file of Python.
    wheels = ["--only-binary", ":all:", "--no-binary", "docopt"]
    install(
        Path(sys.executable).parent, "--dry-run", *where, *wheels, "-r", ROOT / "requirements.txt"
    )


def test_requirements_pin_every_dependency_within_its_range():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    assert {next(iter(pin.specifier)).operator for pin in pins} == {"=="}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    for wanted in map(Requirement, declared):
        same = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert same, f"{wanted.name} is not pinned: run `make requirements`"
        assert all(next(iter(pin.specifier)).version in wanted.specifier for pin in same)
