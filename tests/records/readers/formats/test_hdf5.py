import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from ecgweb.records.readers import open_channel
from tests.records.samples import ecg_mv, whole

ECG = ecg_mv()
COUNTS = np.round(32768 + 5000 * ECG).astype("u2")


def saved(folder, arrays, **attributes):
    with h5py.File(folder / "rec.h5", "w") as file:
        file.update(arrays)
        file.attrs.update(attributes)
    return folder / "rec.h5"


def test_opensignals_gives_its_raw_samples_and_not_a_preview(tmp_path):
    rows = np.delete(np.arange(1500), [700, 701])
    with h5py.File(tmp_path / "rec.h5", "w") as file:
        device = file.create_group("00:00:00:00:00:00")
        device.attrs.update({"sampling rate": 250, "date": "2018-6-22", "time": "16:42:30.626"})
        device["raw/nSeq"] = rows[:, None].astype("u2")
        for number, sensor in enumerate(["EMG", "ECG"], 1):
            device[f"raw/channel_{number}"] = COUNTS[rows, None] // (3 - number)
            device[f"raw/channel_{number}"].attrs.update(label=f"CH{number}", sensor=sensor)
            device[f"support/level_10/channel_{number}/mean"] = COUNTS[::10, None]
    channel = open_channel(tmp_path / "rec.h5")
    assert (channel.all_names, channel.name, channel.fs_hz) == (("CH1", "CH2"), "CH2", 250)
    assert channel.timeline.start_text == "2018-06-22T16:42:30.626000"
    assert_allclose(whole(channel), np.where(np.isin(np.arange(1500), rows), COUNTS, np.nan))


def test_other_hdf5_is_read_where_it_holds_one_signal(tmp_path):
    channel = open_channel(saved(tmp_path, {"trace": ECG}, fs=250, units="mV"))
    assert (channel.fs_hz, channel.units) == (250, "mV")
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize(
    ("arrays", "attributes"),
    [
        ({"full/x": ECG, "preview/x": ECG[::10]}, {"fs": 250}),
        ({"raw/ecg": ECG, "filtered/ecg": ECG}, {"fs": 250}),
        ({"ecg": COUNTS}, {"fs": 250, "gain": 200.0}),
    ],
)
def test_other_hdf5_is_refused_where_the_signal_or_its_scale_is_in_doubt(
    tmp_path, arrays, attributes
):
    with pytest.raises(InputError, match=r"HDF5 in a layout .* h5py"):
        open_channel(saved(tmp_path, arrays, **attributes))
