import json

import edfio
import numpy as np
import pytest
import wfdb
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.records.readers import open_channel
from ecgweb.records.writers import write_record
from tests.records.samples import ecg_mv, whole

ECG = ecg_mv(1237) + 1e-5 / 3
NAMES = ["out.csv", "out.hea", "out.edf"]


def write(path, values=ECG, **details):
    facts = {"fs_hz": 250, "channel": "II", "units": "mV", "settings": {"q": "12"}} | details
    return write_record(path, np.array_split(values, 3), n_samples=values.size, **facts)


def resolution(name, values):
    """Ten digits for CSV, and one step of 16 bits over the range for the others."""
    present = values[~np.isnan(values)]
    return np.abs(present).max() * 1e-9 if name == "out.csv" else max(np.ptp(present), 1e-5) / 6e4


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("fs_hz", [250, 513.625, 130.627115])
def test_what_is_written_reads_back_with_its_gaps_and_facts(tmp_path, name, fs_hz):
    values = ECG.copy()
    values[[0, 1, 600, -1]] = np.nan
    files = write(tmp_path / name, values, fs_hz=fs_hz, species="rat", simulated=True, mains_hz=50)
    channel = open_channel(files[0])
    assert (channel.fs_hz, channel.name, channel.units, channel.notes) == (fs_hz, "II", "mV", ())
    assert (channel.species, channel.simulated, channel.mains_hz) == ("rat", True, 50)
    assert_allclose(whole(channel), values, rtol=0, atol=resolution(name, values))
    assert sorted(tmp_path.iterdir()) == sorted(files)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("values", [3e4 * ECG + 2e6, ECG / 1000, np.full(300, 5.0), ECG[:1]])
def test_counts_tiny_values_a_flat_line_and_one_sample_read_back(tmp_path, name, values):
    channel = open_channel(write(tmp_path / name, values, units=None)[0])
    assert channel.units is None
    assert_allclose(whole(channel), values, rtol=0, atol=resolution(name, values))


def test_the_fields_own_libraries_read_the_samples_and_settings(tmp_path):
    for name in NAMES:
        write(tmp_path / name)
    close = {"rtol": 0, "atol": resolution("out.edf", ECG)}
    record = wfdb.rdrecord(str(tmp_path / "out"))
    assert_allclose(record.p_signal[:, 0], ECG, **close)
    assert "setting q: 12" in record.comments
    edf = edfio.read_edf(tmp_path / "out.edf", lazy_load_data=False)
    assert_allclose(edf.signals[0].data[: ECG.size], ECG, **close)
    assert "setting q: 12" in [annotation.text for annotation in edf.annotations]
    columns = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1).T
    assert_allclose(columns, [np.arange(ECG.size) / 250, ECG])
    assert json.loads((tmp_path / "out.json").read_text())["settings"] == {"q": "12"}


def test_a_csv_gives_its_rate_without_the_json(tmp_path):
    table, sidecar = write(tmp_path / "out.csv", fs_hz=513.625)
    sidecar.unlink()
    assert open_channel(table).fs_hz == 513.625


@pytest.mark.parametrize("name", NAMES)
def test_a_channels_name_cannot_become_a_formula_or_a_line(tmp_path, name):
    main = write(tmp_path / name, channel="=1+1\nx.dat 16")[0]
    assert open_channel(main).all_names == ("=1+1 x.dat 16",)
    assert name != "out.csv" or "=" not in main.read_text()


@pytest.mark.parametrize("taken", ["out.csv", "out.json"])
def test_nothing_is_overwritten_without_force(tmp_path, taken):
    (tmp_path / taken).write_text("mine")
    with pytest.raises(InputError, match=f"{taken} already exists"):
        write(tmp_path / "out.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
    write(tmp_path / "out.csv", force=True)
    assert (tmp_path / taken).read_text() != "mine"


@pytest.mark.parametrize("name", NAMES)
def test_an_interruption_leaves_the_folder_as_it_was(tmp_path, name):
    def chunks():
        yield ECG
        raise KeyboardInterrupt

    (tmp_path / name).write_text("mine")
    facts = {"fs_hz": 250, "n_samples": 9999, "channel": 0, "units": None, "settings": {}}
    with pytest.raises(KeyboardInterrupt):
        write_record(tmp_path / name, chunks(), force=True, **facts)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("out.txt", r"End it in \.csv"), ("my out.hea", r"my-out\.hea"), ("no/out.csv", "not exist")],
)
def test_a_name_that_cannot_be_written_is_answered_with_a_remedy(tmp_path, name, remedy):
    with pytest.raises(InputError, match=remedy):
        write(tmp_path / name)
