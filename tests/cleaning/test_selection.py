"""Only the ECG of a table changes, whether it comes as a file or as a DataFrame."""

import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ecgweb
from ecgweb.cleaning.selection import select
from ecgweb.experiment.settings import Source
from ecgweb.records.readers import open_channel
from tests.records.samples import breathing, ecg_mv, mend, save_edf, table, whole

pytestmark = pytest.mark.filterwarnings("ignore::ecgweb.FilterWarning")
N_ROWS = 2000
ROWS = np.arange(N_ROWS)
ECG = ecg_mv(N_ROWS) + 0.5
HUM = 0.2 * np.sin(2 * np.pi * 50 * ROWS / 250)
LEAD_NAMES = ["ECG", "II (mV)", "V5 [uV]", "ЭКГ I", "ch 3", "raw", "Chest (µV)"]
CLOCKS = {"time (s)": ROWS / 250, "t_ms": 4 * ROWS + 9000, "timestamp": 1.7e9 + ROWS / 250}
# Each kind of column that is no ECG: the names that it goes by, and how to make it.
OTHERS = [
    (["EDA (uS)", "GSR (µS)", "skin"], lambda rng: 5 + rng.normal(0, 0.01, N_ROWS).cumsum()),
    (["T (degC)", "Temp", "probe (°C)"], lambda rng: 36.5 + ROWS / 8192),
    (["RR (ms)", "QT (ms)", "delay"], lambda rng: rng.integers(780, 820, 8).repeat(250)),
    (["lead_off", "LO+", "ecg_ok"], lambda rng: rng.integers(0, 2, 8).repeat(250)),
    (["subject", "ID", "ecg_gain"], lambda rng: np.full(N_ROWS, rng.integers(10**11))),
    (["RSP", "belt (V)", "EMG (µV)"], lambda rng: breathing(N_ROWS) + HUM),
    (["Photosensor", "x (g)", "ch 9 (mV)"], lambda rng: rng.normal(0, 1, N_ROWS)),
    (["sample", "n", "packet"], lambda rng: ROWS % 256),
    (["phase", "comment"], lambda rng: np.repeat(["rest", "walk"], N_ROWS // 2)),
    (["spare", "unused (mV)"], lambda rng: np.full(N_ROWS, np.nan)),
]


def random_table(rng):
    """Return a table, and the mV in one unit of each of its leads."""
    names = rng.choice(LEAD_NAMES, rng.integers(1, 4), replace=False).tolist()
    scales = {name: 0.001 if name[-3:-1] in ("uV", "µV") else 1 for name in names}
    columns = {x: (rng.choice([-1, 0.6, 1]) * ECG + HUM) / scale for x, scale in scales.items()}
    for index in rng.choice(len(OTHERS), rng.integers(2, 7), replace=False):
        choices, make = OTHERS[index]
        columns[str(rng.choice(choices))] = make(rng)
    clock = str(rng.choice([*CLOCKS]))
    columns[clock] = CLOCKS[clock]
    return pd.DataFrame(columns)[rng.permutation([*columns]).tolist()].round(5), scales


def what_is_read(path):
    channels = open_channel(path).recording().channels
    return [(x.name, x.fs_hz, x.units, whole(x).tobytes()) for x in channels]


@pytest.mark.parametrize("seed", range(24))
def test_a_file_and_a_dataframe_agree_and_only_their_ecg_changes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    frame, leads = random_table(rng)
    path = tmp_path / "study.txt"
    frame.to_csv(path, index=False, sep=str(rng.choice([",", ";", "\t"])))
    before = what_is_read(path)
    if seed % 2:
        frame = frame.astype(dict.fromkeys(leads, object))
    settings = {"highpass": 0.5} | ({} if seed % 7 == 0 else {"filter": "iir-notch", "mains": 50})
    report = ecgweb.clean(path, tmp_path / "study.csv", **settings)
    cleaned = ecgweb.clean(frame, **settings)

    written = pd.read_csv(tmp_path / "study.csv", dtype=object).map(float)
    for name in frame:
        if name in leads:
            in_file = written[name.replace("uV", "mV").replace("µV", "mV")]
            assert_allclose(in_file, leads[name] * cleaned[name], atol=1e-8)
            assert abs(in_file.mean()) < 0.05
            continue
        pd.testing.assert_series_equal(cleaned[name], frame[name])
        if name in written:
            assert_array_equal(written[name], frame[name])
        else:
            assert any(f"“{name}”" in note for note in report["notes"])
    # The file is read anew, beside the output and its sidecar.
    path.write_bytes(path.read_bytes())
    assert what_is_read(path) == before


def test_rows_that_a_dataframe_has_lost_are_gaps_to_the_filter_and_stay_lost(tmp_path):
    frame = pd.DataFrame({"time": ROWS / 250, "ECG": ECG + HUM}).drop(range(700, 703))
    cleaned = ecgweb.clean(frame)
    assert cleaned.index.equals(frame.index)
    assert np.abs(cleaned["ECG"] - ECG[frame.index]).max() < 0.02


def test_a_column_of_an_array_that_shows_no_heartbeat_is_left_alone():
    given = np.column_stack([5 + breathing(N_ROWS), ECG])
    with pytest.warns(ecgweb.FilterWarning, match="showing no heartbeat: “0”"):
        filtered = ecgweb.filter_signal(given, fs=250, filter="none", highpass=0.5, phase="zero")
    assert_array_equal(filtered[:, 0], given[:, 0])
    assert abs(filtered[:, 1].mean()) < 0.05


@pytest.mark.parametrize(
    ("wanted", "leads"),
    [
        ("I, II", ["I, II"]),
        ("II,I", ["II", "I"]),
        ("0,resp", ["I", "Resp"]),
        ("Resp,I, II", ["Resp", "I, II"]),
    ],
)
def test_leads_are_named_with_commas_between_them_or_in_them(tmp_path, wanted, leads):
    header = ["I;II;I, II;Resp"]
    (tmp_path / "a.csv").write_text(table(ECG, ECG, ECG, ECG, header=header, separator=";"))
    source = Source(record=str(tmp_path / "a.csv"), channel=wanted)
    assert [lead.name for lead in select(source, carry_others=True).leads] == leads
    assert {channel.name for channel in select(source).channels} == set(leads)


def test_a_recording_that_is_nearly_all_pause_is_refused_whole_but_still_opens(tmp_path):
    path = save_edf(tmp_path / "a.edf")
    mend(path, b"EDF+C", b"EDF+D")
    mend(path, b"+5\x14\x14" + bytes(6), b"+2600000\x14\x14")
    with pytest.raises(ecgweb.InputError, match="Save each part"):
        select(Source(record=str(path)))
    assert_allclose(open_channel(path).read(0, 1000), ecg_mv()[:1000], atol=1e-4)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without telling it")
def test_a_run_that_is_stopped_leaves_nothing_behind(tmp_path):
    # The signal comes just as the finished draft is about to be moved into place.
    code = (
        "import os, pathlib, signal, sys; from ecgweb.cli import main;"
        "pathlib.Path.replace = lambda *paths: os.kill(os.getpid(), signal.SIGTERM);"
        "sys.exit(main(sys.argv[1:]))"
    )
    path = save_edf(tmp_path / "in.edf")
    command = [sys.executable, "-c", code, "clean", path, tmp_path / "out.edf"]
    stopped = subprocess.run(command, capture_output=True, check=False)
    assert (stopped.returncode, stopped.stderr) == (128 + signal.SIGTERM, b"")
    assert list(tmp_path.iterdir()) == [path]


def test_a_linear_filter_needs_a_name_or_a_heartbeat_and_the_tracker_does_not():
    frame = pd.DataFrame({"a": 5 + breathing(N_ROWS) + HUM, "b": 3 - breathing(N_ROWS)})
    with pytest.raises(ecgweb.InputError, match="give the leads as channel"):
        ecgweb.clean(frame, fs=250, highpass=0.5)
    assert ecgweb.clean(frame, fs=250)["a"].mean() == pytest.approx(frame["a"].mean(), abs=0.01)
    assert ecgweb.clean(frame, fs=250, highpass=0.5, channel="a,b").mean().abs().max() < 0.1
