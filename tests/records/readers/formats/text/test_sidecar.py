import json

import numpy as np
import pytest

from ecgweb.records.timeline import Event
from ecgweb.records.writers import write_record
from tests.records.samples import breathing, ecg_mv, open_text, table

TIME = np.arange(600) / 250
FACTS = {
    "ecgweb_format": 1,
    "fs_hz": 250.001,
    "n_samples": 600,
    "channel": "II",
    "species": "rat",
    "mains_hz": 50,
    "simulated": False,
}


def opened(folder, facts, *others):
    (folder / "ecg.json").write_text(json.dumps(facts))
    header = ",".join(["time (s)", *["P (mmHg)"] * len(others), "signal (mV)"])
    return open_text(folder, table(TIME, *others, ecg_mv(600), header=[header]))


def test_the_first_releases_sidecar_names_its_one_channel(tmp_path):
    channel = opened(tmp_path, FACTS)
    assert (channel.name, channel.fs_hz, channel.species) == ("II", 250.001, "rat")


def test_a_sidecar_gives_every_channels_name_and_unit_the_start_and_the_events(tmp_path):
    more = {
        "channels": [{"name": "P", "unit": "mmHg"}, {"name": "II", "unit": "mV"}],
        "start": "2024-05-17T22:41:07",
        "events": [{"onset_s": 1.5, "duration_s": None, "text": "dose"}] * 3000,
    }
    channel = opened(tmp_path, FACTS | more, breathing(600))
    assert (channel.all_names, channel.name) == (("P", "II"), "II")
    assert channel.recording().channels[0].file_unit == "mmHg"
    assert channel.timeline.start_text == more["start"]
    assert list(channel.timeline.events()) == [Event(1.5, None, "dose")] * 3000


@pytest.mark.parametrize(
    "facts", [[1], {"fs_hz": 500}, FACTS | {"n_samples": 9}, FACTS | {"fs_hz": 500}]
)
def test_a_sidecar_that_is_not_this_tables_is_passed_over(tmp_path, facts):
    channel = opened(tmp_path, facts)
    assert (channel.name, channel.fs_hz) == ("signal (mV)", 250)


def written(folder, name="a.csv"):
    facts = {"fs_hz": 250, "n_samples": 600, "channel": "II", "units": "mV", "settings": {}}
    return write_record(folder / name, [ecg_mv(600)], species="rat", **facts)


def test_a_sidecar_does_not_apply_to_the_file_that_its_table_was_made_from(tmp_path):
    written(tmp_path)
    channel = open_text(tmp_path, table(ecg_mv(600) / 1000), name="a.txt")
    assert (channel.fs_hz, channel.units, channel.species, channel.notes) == (None, None, None, ())


def test_a_sidecar_follows_its_table_through_a_new_name_and_a_spreadsheets_rounding(tmp_path):
    path, sidecar = written(tmp_path)
    sidecar.rename(tmp_path / "b.json")
    rows = np.loadtxt(path, delimiter=",", skiprows=1).round(3)
    text = table(*rows.T, header=["time (s),signal (mV)"], end="\r\n")
    assert open_text(tmp_path, text, name="b.csv").species == "rat"


@pytest.mark.parametrize(
    ("heading", "scale"), [("time (s),signal (mV)", -1), ("time (s),P (V)", 1), ("t,signal", 1)]
)
def test_another_table_under_the_same_name_is_read_without_it_and_with_a_note(
    tmp_path, heading, scale
):
    written(tmp_path)
    channel = open_text(tmp_path, table(TIME, scale * ecg_mv(600), header=[heading]), name="a.csv")
    assert channel.species is None
    assert "“a.json” was ignored" in channel.notes[0]
