import importlib.util
from pathlib import Path

import numpy as np
from dask.distributed import Client

from tests.hum.signals import hum_for, simulated

SCRIPT = Path(__file__).parents[2] / "examples" / "clean_with_dask.py"


def test_the_example_cleans_each_recording_on_a_cluster_and_names_a_bad_one(tmp_path):
    spec = importlib.util.spec_from_file_location("clean_with_dask", SCRIPT)
    example = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(example)
    ecg, paths = simulated("dog", 250, 10), [tmp_path / f"{name}.csv" for name in (50, 60, "bad")]
    for path in paths[:2]:
        rows = np.column_stack([np.arange(2500) / 250, ecg + hum_for(ecg, 250, int(path.stem))])
        np.savetxt(path, rows, delimiter=",", header="time (s),ECG (mV)", comments="")
    paths[2].write_text("not a recording")

    local = {"processes": False, "n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1"}
    with Client(**local, protocol="tcp://", dashboard_address="127.0.0.1:0") as client:
        *reports, bad = example.clean_all(client, paths, tmp_path / "out")

    assert [report["mains_hz"] for report in reports] == [50, 60]
    assert example.summary(reports[0]) == "doubtful stretches: 0, tones left: 0"
    assert example.summary(bad).startswith("not cleaned.")
    for path in paths[:2]:
        cleaned = np.loadtxt(tmp_path / "out" / path.name, delimiter=",", skiprows=1)[:, 1]
        assert np.std(cleaned - ecg) < 0.005
