import json
import shutil

import numpy as np
import pytest

from ecgweb.errors import InputError
from ecgweb.records.intake import MAX_FILE_BYTES, admit
from ecgweb.records.readers import open_channel
from tests.records.samples import cut, whole

MILLIVOLTS = {"v": 1000, "volt": 1000, "uv": 0.001, "µv": 0.001}
# OpenBCI's files are in microvolts, though they do not say so.
UNSTATED_UNITS = {"openbci-gui": "uV"}
LOST_ROWS = {"openbci-gui": 16}
FOREIGN = {
    "ge-muse-xml": "GE MUSE",
    "philips-xml": "Philips",
    "scp-ecg": "SCP-ECG",
    "brainvision": "BrainVision",
    "xdf-polar": "XDF",
    "json-fhir-apple": "FHIR",
    "kardia-atc": "Kardia",
}


@pytest.fixture(scope="module")
def listed(outside_data):
    found = [
        (folder / case["open"], case)
        for folder in (outside_data / "files", outside_data / "more-files")
        for case in json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    ]
    assert len(found) >= 61
    return found


@pytest.fixture(scope="module")
def cases(listed):
    return [(path, case) for path, case in listed if not case.get("may_be_refused")]


def copied(path, folder):
    shutil.copytree(path.parent, folder, copy_function=shutil.copyfile).chmod(0o700)
    return folder


def test_every_public_file_gives_its_rate_length_channel_and_first_values(cases):
    for path, case in cases:
        channel = open_channel(path)
        fs_hz = case["fs_hz"] and pytest.approx(case["fs_hz"], rel=0.01)
        assert channel.fs_hz == fs_hz, path.name
        assert channel.n_samples == case["n_samples"] + LOST_ROWS.get(case["case"], 0), path.name
        position = channel.all_names.index(channel.name)
        assert case["channel"] in (channel.name, position), path.name
        unit = UNSTATED_UNITS.get(case["case"], case["units"] or "").lower()
        first = np.array(case["first3"], float) * MILLIVOLTS.get(unit, 1)
        np.testing.assert_allclose(channel.read(0, 3), first, rtol=1e-6, err_msg=path.name)
        assert channel.units == "mV" or unit in ("", "no_units"), path.name


def test_a_public_file_that_is_not_read_is_refused_by_its_formats_name(listed, tmp_path):
    foreign = [(path, case["case"]) for path, case in listed if case.get("may_be_refused")]
    assert {name for _, name in foreign} == FOREIGN.keys()
    for path, name in foreign:
        message = rf" is .*{FOREIGN[name]}.* (CSV|EDF)"
        with pytest.raises(InputError, match=message):
            open_channel(path)
        with pytest.raises(InputError, match=message):
            admit(copied(path, tmp_path / name), max_unpacked_bytes=MAX_FILE_BYTES)


@pytest.mark.slow
def test_every_public_file_reads_the_same_once_uploaded(cases, tmp_path):
    for path, case in cases:
        kept = admit(copied(path, tmp_path / case["case"]), max_unpacked_bytes=MAX_FILE_BYTES)
        before, after = open_channel(path), open_channel(kept)
        for fact in ("record_name", "fs_hz", "fs_source", "name", "all_names", "units", "notes"):
            assert getattr(after, fact) == getattr(before, fact), path.name
        assert after.timeline.start_text == before.timeline.start_text, path.name
        leads = (channel.recording().leads for channel in (after, before))
        for stored, original in zip(*leads, strict=True):
            np.testing.assert_array_equal(whole(stored), whole(original))


def test_half_of_a_binary_public_file_is_refused_or_said_to_end_early(cases, tmp_path):
    for path, case in cases:
        if path.suffix.lower() not in (".csv", ".txt"):
            folder = copied(path, tmp_path / case["case"])
            largest = max(folder.iterdir(), key=lambda each: each.stat().st_size)
            cut(largest, largest.stat().st_size // 2)
            if (
                path.suffix.lower() in (".hea", ".edf", ".bdf", ".ecg")
                and "flac" not in case["case"]
            ):
                assert "ends early" in open_channel(folder / path.name).notes[0], path.name
            elif "flac" not in case["case"]:
                with pytest.raises(InputError, match="truncated"):
                    open_channel(folder / path.name)
