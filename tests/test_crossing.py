"""Every pair of features meets at least once, on the page, on the command line and in Python."""

import itertools
import json
import random
import re
from functools import cache

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.cli import main
from ecgweb.experiment.settings import NAMES
from ecgweb.filters.families import FAMILIES
from ecgweb.reporting.measures import MEASURES
from ecgweb.web.app import create_app
from ecgweb.web.figures.response import VIEWS
from ecgweb.web.server.config import Config
from ecgweb.web.state.edits import amend
from tests.pipeline import samples, sine
from tests.web.asking import score_in, send, shown

SECONDS, FS_HZ = 6, 1000
OWN_SETTINGS = {
    "custom": {"sos": str(dsp.butter(2, (0.2, 0.3), "bandstop", output="sos").tolist())},
    "iir-notch": {"centers": "60,120"},
}
FEATURES = {
    "family": [{"filter": name, **OWN_SETTINGS.get(name, {})} for name in FAMILIES],
    "stages": [{}, {"highpass": 0.5}, {"lowpass": 40}, {"highpass": 0.5, "lowpass": 40}],
    "word": [{}, {"word": "float"}, {"word": "q31"}, {"word": "q15"}],
    "phase": [{}, {"phase": "zero"}],
    "interference": [
        {},
        {"hum": 25, "hum_drift": 0.2, "hum_harmonics": "20,30"},
        {"muscle": 5, "breathing": 15, "tone": 10},
    ],
    "rate": [{}, {"resample": 125}, {"resample": 487}],
    "record": [{"record": kind} for kind in ("bundled", "uploaded", "gaps", "own hum", "no unit")],
    "view": [
        *({"view": view} for view in VIEWS),
        {"overlay": "beat", "panel": "checks"},
        {"view": "weights", "pin": "record=mitdb-100&duration=6&q=3", "enlarge": "response"},
    ],
}
VIEW_NAMES = ("view", "overlay", "panel", "pin", "enlarge")
# The same quantity in `score` and in `sweep`, by the table in docs/methods.md.
RELEASED_SWEEP_KEYS = {
    "hum_removed_db": "guaranteed_hum_removed_db",
    "worst_hum_rejection_db": "rejection_within_tolerance_db",
}


def pairwise(features, seed):
    """Return cases, each a choice for every feature, in which every pair of choices occurs."""
    choose, sizes = random.Random(seed), [len(choices) for choices in features]

    def pairs(case):
        return set(itertools.combinations(enumerate(case), 2))

    left = {
        ((i, a), (j, b))
        for i, j in itertools.combinations(range(len(sizes)), 2)
        for a, b in itertools.product(range(sizes[i]), range(sizes[j]))
    }
    cases = []
    while left:
        needed = dict(min(left))
        tried = [
            [needed.get(i, choose.randrange(n)) for i, n in enumerate(sizes)] for _ in range(30)
        ]
        best = max(tried, key=lambda case: len(pairs(case) & left))
        left -= pairs(best)
        cases.append({k: v for f, at in zip(features, best, strict=True) for k, v in f[at].items()})
    return cases


# The last case is three features at once, which once could not be cached.
CASES = [
    *pairwise(list(FEATURES.values()), seed=1),
    {"record": "bundled", "filter": "hum-tracker", "highpass": 0.5, "lowpass": 40},
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """One server for all the cases, so that each meets what the others left in its caches."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("ECGWEB_DATA_DIR", "ECGWEB_CACHE_DIR"):
            patch.setenv(name, str(tmp_path_factory.mktemp("crossing")))
        yield create_app(Config()).server.test_client()


@pytest.fixture(scope="module")
def records(client, tmp_path_factory):
    """Each kind of record, as the page names it and as a command does."""
    human, rat = samples("plux-rest", SECONDS)[0], samples("rat-model", SECONDS)[0][::3]
    hum = sum(mv * sine(hz, FS_HZ, SECONDS) for hz, mv in {50: 0.2, 150: 0.1, 250: 0.06}.items())
    columns = {
        "uploaded": ("ECG (mV)", human),
        "gaps": ("ECG (mV)", np.where(np.arange(rat.size) % 2500 > 2400, np.nan, rat)),
        "own hum": ("ECG (mV)", rat + hum),
        "no unit": ("ECG", np.rint(512 + 300 * human)),
    }
    found, folder = {"bundled": ("mitdb-100", "mitdb-100")}, tmp_path_factory.mktemp("records")
    for kind, (heading, signal) in columns.items():
        path, rows = folder / f"{kind}.csv", np.c_[np.arange(signal.size) / FS_HZ, signal]
        np.savetxt(path, rows, "%.6f", ",", header=f"time (s),{heading}", comments="")
        found[kind] = send(client, path.read_bytes()).json["record"], str(path)
    return found


@pytest.fixture
def command(capsys):
    """Gives a function that returns a command's JSON, or its message if it refuses."""

    def run(name, record, **values):
        flags = (f"--{key.replace('_', '-')}={value}" for key, value in values.items())
        status = main([name, record, *flags, "--json"])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def settings_of(case):
    values = {name: value for name, value in case.items() if name not in (*VIEW_NAMES, "record")}
    return {"duration": SECONDS, "mains": 60} | values


@cache
def in_python(index, path):
    try:
        return ecgweb.score(path, **settings_of(CASES[index])).to_dict()
    except ecgweb.InputError as refusal:
        return refusal


def cards_in(parts):
    changes = parts["measures.children"]["operations"]
    return [each["params"]["value"] for each in changes if each["location"][-1] == "children"]


def name_of(index):
    return "-".join(str(value)[:14] for value in CASES[index].values())


@pytest.mark.parametrize("index", range(len(CASES)), ids=name_of)
def test_the_page_the_command_and_python_give_the_same_figures_or_the_same_refusal(
    client, records, command, index
):
    case = CASES[index]
    on_the_page, path = records[case["record"]]
    expected, printed = in_python(index, path), command("score", path, **settings_of(case))
    parts, problem = shown(client, **case | settings_of(case) | {"record": on_the_page})
    if isinstance(expected, ecgweb.InputError):
        assert expected.setting in NAMES
        assert (problem["message"], problem["setting"]) == (str(expected), expected.setting)
        assert printed == f"ecgweb: {expected}\n"
        return
    assert problem is None
    assert printed == json.loads(json.dumps(expected, allow_nan=False))
    assert score_in(parts) == pytest.approx(expected["residual_energy"], rel=1e-9)
    removed_db = expected["measured_hum_removed_db"]
    removed_db = expected["rejection_within_tolerance_db"] if removed_db is None else removed_db
    on_card = float(re.search(r"-?[\d.]+", cards_in(parts)[2].replace("−", "-"))[0])
    assert on_card == pytest.approx(removed_db, abs=0.51)
    assert all(parts[f"{plot}.figure"]["data"] for plot in ("trace", "response"))


def test_most_cases_give_figures(records):
    outcomes = [in_python(i, records[case["record"]][1]) for i, case in enumerate(CASES)]
    assert sum(isinstance(each, dict) for each in outcomes) > 0.8 * len(CASES)


@pytest.mark.parametrize(
    "case",
    [
        {"record": "bundled", "highpass": 0.5},
        {"record": "own hum", "mains": 50, "phase": "zero", "word": "q31", "muscle": 5},
        {"record": "gaps", "lowpass": 100, "hum": 25, "hum_harmonics": "20,30", "resample": 487},
    ],
    ids=lambda case: case["record"],
)
def test_sweep_agrees_with_score_and_with_the_page(client, records, command, case):
    on_the_page, path = records[case["record"]]
    values = settings_of(case) | {"preprocess": "none"}
    points = command("sweep", path, **values)["points"]
    for point in [*points[6::13], *points[-2:]]:
        own = {name: point[name] for name in ("filter", "q", "centers") if point[name]}
        scored = command("score", path, **values, **own)
        shared = point.keys() & MEASURES.keys()
        assert len(shared) >= 10
        for key in shared:
            assert point[key] == pytest.approx(scored[RELEASED_SWEEP_KEYS.get(key, key)]), key
        same = "verdict_distortion" if "highpass" in case else "distortion"
        assert point["distortion_energy"] == pytest.approx(scored[same])
    query = values | {"record": on_the_page, "centers": values["mains"]}
    saved = client.get("/api/download/sweep", query_string=query).text.splitlines()
    assert [float(row.rsplit(",")[-5]) for row in saved[1:]] == pytest.approx(
        [point["verdict_distortion"] for point in points]
    )


def buttons_in(part):
    """Return the changes of each button in a part of the page, by its label."""
    found = re.findall(r'"name": "remedy([^"]*)", "to": "([^"]*)"', json.dumps(part))
    return {label: dict(pair.split("=") for pair in to.split("&")) for label, to in found}


@pytest.mark.parametrize(
    ("centers", "moved"), [("59.9,119.8", "50,100"), ("60,180,400", "50,150,400"), ("55", "55")]
)
def test_opening_a_record_and_the_warnings_button_move_the_mains_alike(client, centers, moved):
    link = {"record": "plux-50hz", "centers": centers}
    with client.application.test_request_context():
        on_opening, _ = amend({}, link, None)
    by_button = buttons_in(shown(client, **link)[0])["Use 50 Hz"]
    assert link | on_opening == link | by_button == link | {"mains": "50", "centers": moved}


def test_the_page_names_the_lines_that_are_left_and_both_buttons_cover_them(client, records):
    link = {"record": records["own hum"][0], "preprocess": "none", "mains": "50", "centers": "50"}
    parts, _ = shown(client, **link)
    assert "removes the hum at 50 Hz, leaves it at 150 and 250 Hz" in parts["summary.children"]
    assert "50 Hz hum" not in json.dumps([parts["summary.children"], cards_in(parts)])
    assert buttons_in(parts)["Notch 150 and 250 Hz too"]["centers"] == "50,150,250"
    with client.application.test_request_context():
        with_harmonics, _ = amend(link, link, "centers/2")
    assert with_harmonics["centers"] == [50, 100, 150, 250]
    assert "removes 9" in shown(client, **link | {"centers": "50,150,250"})[0]["summary.children"]
