"""Compressed files, MATLAB's structs of channels, and files with many channels."""

import bz2
import gzip
import lzma

import edfio
import numpy as np
import pytest
import soundfile
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from ecgweb.errors import InputError
from ecgweb.records.intake import admit
from ecgweb.records.readers import interleaved, open_channel
from ecgweb.records.readers.formats.wfdb.signal_file import SignalFile
from tests.records.samples import breathing, ecg_mv, save_wfdb, table, whole

ECG = ecg_mv()


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_compressed_file_opens_and_is_bounded_as_it_unpacks(tmp_path, suffix, module):
    path = tmp_path / f"a.csv.{suffix}"
    path.write_bytes(module.compress(table(ECG).encode()))
    assert_array_equal(whole(open_channel(path)), ECG)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="truncated"):
        open_channel(path)
    path.write_bytes(module.compress(b"0\n" * 10**6))
    with pytest.raises(InputError, match="the limit is 1 MB"):
        admit(tmp_path, max_unpacked_bytes=10**6)


def test_a_cell_of_structs_describes_the_columns_of_a_matrix(tmp_path):
    described = [{"name": "time", "unit": "second"}, {"name": "data", "unit": "microvolt"}]
    data = np.column_stack([np.arange(1500) / 250, 1000 * ECG])
    savemat(tmp_path / "a.mat", {"Data": data, "Channels": np.array(described, object)})
    channel = open_channel(tmp_path / "a.mat")
    assert (channel.all_names, channel.fs_hz, channel.units) == (("data",), 250, "mV")
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize(("form", "variable"), [("cell", "ch{2}.data"), ("array", "ch.data{2}")])
def test_structs_that_hold_a_channel_each_give_its_name_and_unit(tmp_path, form, variable):
    fields, rows = (
        ("name", "unit", "fs", "data"),
        [("Resp", "mmHg", 250, breathing()), ("II", "uV", 250, 1000 * ECG)],
    )
    if form == "cell":
        structs = np.array([dict(zip(fields, row, strict=True)) for row in rows], object)
    else:
        structs = np.array(rows, [(field, object) for field in fields])
    savemat(tmp_path / "a.mat", {"ch": structs})
    channel = open_channel(tmp_path / "a.mat", channel=variable)
    assert (channel.all_names, channel.name, channel.fs_hz) == (("Resp", "II"), "II", 250)
    assert_allclose(whole(channel), ECG)


LEADS = {f"ECG {n}": np.roll(ECG, 7 * n) for n in range(24)}


@pytest.mark.parametrize("fmt", ["16", "212"])
def test_all_channels_of_a_wide_wfdb_record_are_decoded_once(tmp_path, fmt, monkeypatch):
    monkeypatch.setattr(interleaved, "_KEPT_PIECE_SAMPLES", 24 * 333)
    decode, asked = SignalFile._frames, []
    monkeypatch.setattr(SignalFile, "_frames", lambda *x: asked.append(x[1:]) or decode(*x))
    channels = open_channel(save_wfdb(tmp_path, fmt=fmt, **LEADS)).recording().channels
    expected = wfdb.rdrecord(str(tmp_path / "rec")).p_signal
    assert_allclose([each.read(300, 1500) for each in channels], expected[300:].T)
    assert asked == [(first, min(first + 333, 1500)) for first in range(0, 1500, 333)]


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
def test_each_channel_of_a_wide_edf_is_what_edfio_reads(tmp_path, kind):
    signals = [getattr(edfio, f"{kind}Signal")(x, 250, label=name) for name, x in LEADS.items()]
    getattr(edfio, kind)(signals).write(tmp_path / "rec.edf")
    channels = open_channel(tmp_path / "rec.edf").recording().channels
    assert_array_equal([x.read(260, 1400) for x in channels], [x.data[260:1400] for x in signals])


def test_each_channel_of_a_wide_wav_is_its_column(tmp_path):
    counts = np.rint(1000 * np.array([*LEADS.values()])).astype(np.int16)
    soundfile.write(tmp_path / "a.wav", counts.T, 250)
    assert_array_equal(whole(open_channel(tmp_path / "a.wav", channel="17")), counts[17])
