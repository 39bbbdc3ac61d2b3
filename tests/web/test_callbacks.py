import itertools
import random
import shutil

import numpy as np
import pytest

import ecgweb
from ecgweb.experiment.settings import GROUPS, NAMES
from ecgweb.filters.families import FAMILIES
from ecgweb.paths import BUNDLED_DATA_DIR, user_data_dir
from ecgweb.records.writers import write_record
from ecgweb.settings.kinds import Choice, Number, Numbers, write
from ecgweb.web.figures.response import VIEWS
from tests.pipeline import samples
from tests.web.asking import (
    CALLBACKS,
    body,
    dependencies,
    page,
    points,
    problem,
    read,
    score,
    score_in,
    shown,
)

GARBAGE = [
    "",
    " ",
    "nan",
    "inf",
    "-1",
    "0",
    "1e999",
    "1,",
    ",",
    "\0",
    "é" * 300,
    "<b>",
    "../..",
    "1e-320",
]


def opened(client, query=""):
    return client.post(CALLBACKS, json=body(dependencies(client), "explore", query))


def changed(client, query, **options):
    """Return the reply to a page that shows the defaults, and then moves to a query."""
    held = read(opened(client).json)[0]["explore-answer.data"]["held"]
    asked = body(dependencies(client), "explore", query, held)
    return client.post(CALLBACKS, json=asked, **options)


def traces(client, plot, name="explore", **query):
    parts, refusal = shown(client, name, **query)
    assert refusal is None
    return parts[f"{plot}.figure"]["data"]


def test_q_can_be_followed_to_the_score_through_inputs_and_outputs_alone(client):
    def set_by(name, prop):
        (callback,) = [
            each
            for each in dependencies(client)
            if (name, prop) in [(given["id"], given["property"]) for given in each["inputs"]]
        ]
        return [each.partition("@")[0] for each in callback["output"].strip(".").split("...")]

    assert "explore-request.data" in set_by("q-slider", "value")
    assert {"measures.children", "overlay.figure"} <= {*set_by("explore-request", "data")}


def test_a_change_of_q_sends_only_what_depends_on_it(client):
    parts, _ = read(changed(client, "q=11").json)
    lines = parts.pop("explore-answer.data")["lines"]
    moved = {plot: list(each["points"]) for plot, each in lines.items()}
    assert moved == {"trace": ["1"], "overlay": ["1", "2"], "response": ["1", "2"]}
    assert parts.keys() == {"measures.children", "summary.children", "report.children"}


@pytest.mark.parametrize(
    "query",
    [
        "q=11",
        "zoom=0,30",
        "record=mitdb-208&duration=300&zoom=0,300",
        "zoom=3,3.533&noise=50&centers=60,120,180,240,300,360,420,480&pin=q%3D2",
        "zoom=3,3.533&noise=50&view=impulse&q=100&pin=q%3D2",
    ],
)
def test_a_change_sends_at_most_30_kb(client, query):
    assert len(changed(client, query, headers={"Accept-Encoding": "gzip"}).data) <= 30_000


def test_zoomed_out_no_r_peak_is_lost(client):
    time_s, drawn = points(traces(client, "overlay", zoom="0,30")[0])
    signal = ecgweb.score("rat-model").reference
    peaks = np.flatnonzero(
        (signal > 0.7) & (signal > np.roll(signal, 1)) & (signal >= np.roll(signal, -1))
    )
    assert peaks.size > 170
    assert drawn.size <= 1600
    for peak in peaks:
        assert drawn[np.abs(time_s - peak / 3000) < 0.04].max() == pytest.approx(
            signal[peak], abs=1e-4
        )


def test_zoomed_in_every_sample_shows(client):
    time_s, drawn = points(traces(client, "overlay", zoom="2,2.1")[1])
    np.testing.assert_allclose(time_s, np.arange(6000, 6301) / 3000)
    np.testing.assert_allclose(drawn, ecgweb.score("rat-model").output[6000:6301], atol=1e-4)


def test_a_record_put_in_the_data_folder_is_listed_and_its_gap_is_drawn_as_one(client):
    signal, fs_hz = samples("plux-rest", 20)
    signal[5000:6000] = np.nan
    user_data_dir().mkdir(parents=True)
    facts = {"fs_hz": fs_hz, "n_samples": signal.size, "channel": "II", "units": "mV"}
    write_record(user_data_dir() / "gappy.hea", [signal], settings={}, **facts)
    assert '"gappy"' in page(client)
    time_s, drawn = points(traces(client, "trace", record="gappy", zoom="0,20")[1])
    assert time_s[np.isnan(drawn)][[0, -1]] == pytest.approx([5, 6], abs=0.04)


def test_no_name_reaches_a_file_outside_the_catalogue(client, tmp_path):
    for end in ("hea", "dat"):
        shutil.copy(BUNDLED_DATA_DIR / f"plux-rest.{end}", tmp_path)
    user_data_dir().mkdir(parents=True)
    for name in (tmp_path / "plux-rest.hea", "../../plux-rest", "upload-../../../plux-rest"):
        for callback in ("explore", "sweep", "comparison", "findings"):
            assert "There is no record" in shown(client, callback, record=name)[1]["message"]
        for route in ("whole/csv", "excerpt/edf", "coefficients/c", "sweep", "papers"):
            reply = client.get(f"/api/download/{route}", query_string={"record": name})
            assert "There is no record" in reply.json["message"]
        assert "There is no record" in str(shown(client, pin=f"record={name}")[0])


def test_a_hosted_excerpt_is_bounded(hosted):
    assert "400,000 samples" in problem(hosted, record="mitdb-100", duration=300, resample=3000)


def test_the_trackers_kept_clean_run_gives_the_same_score_as_a_fresh_one(client):
    for hum in (0, 30, 60):
        settings = {"record": "plux-rest", "filter": "hum-tracker", "mains": 50, "hum": hum}
        assert score(client, **settings) == ecgweb.score(**settings).residual_energy


def test_garbage_in_any_parameter_gets_an_answer_and_never_an_error(client):
    names = [*NAMES, "zoom", "view", "panel", "pin", "lesson", "step", "answer"]
    base = {"record": "mitdb-208", "duration": 3, "lesson": "delay"}
    for name, value in itertools.product(names, GARBAGE):
        parts, refusal = shown(client, **base | {name: value})
        assert refusal or np.isfinite(score_in(parts))
    for value in GARBAGE:
        assert "sidebar" in page(client, f"?q={value}&filter={value}&record={value}")
    assert "no page" in page(client, "nowhere")


def allowed_value(kind, chance):
    if isinstance(kind, Choice):
        return chance.choice(list(kind.labels))
    if isinstance(kind, Numbers):
        return [allowed_value(kind.each, chance) for _ in range(chance.randint(1, kind.most))]
    return chance.choice([kind.low, kind.high, min(max(kind.low, 41), kind.high)])


@pytest.mark.slow
def test_every_view_can_be_drawn_at_the_ends_of_the_settings_ranges(hosted):
    chance, drawn = random.Random(7), 0
    for view, family in itertools.product([*VIEWS, "rules"], FAMILIES.values()):
        declared = [
            each for group in (family, GROUPS[1], GROUPS[-1]) for each in group.declared().values()
        ]
        for _ in range(3):
            chosen = chance.sample(
                [each for each in declared if isinstance(each.kind, Choice | Number | Numbers)], 3
            )
            values = {each.name: write(allowed_value(each.kind, chance)) for each in chosen}
            values |= {"record": "plux-rest", "duration": 6, "filter": family.name}
            drawn += shown(hosted, view=view, panel="checks", **values)[1] is None
    assert drawn > 100


def test_a_link_that_is_refused_from_the_start_still_draws_its_own_record(client):
    parts, refusal = read(opened(client, "record=mitdb-100&resample=100").json)
    assert refusal["setting"] == "centers"
    assert "human" in parts["summary.children"]


def test_a_strip_that_the_rate_cannot_carry_leaves_the_others(client):
    strips = traces(client, "strips-plot", "comparison", record="mitdb-100", resample=150)
    assert ["cannot" in strip["name"] for strip in strips] == [0, 0, 0, 1]
