"""The canceller's header on the emulated cores."""

import re

import numpy as np
import pytest

import ecgweb
from ecgweb.filters.export import export
from tests.firmware.qemu import CORES, run_header
from tests.hum.signals import CASES, hum_for, recorded
from tests.pipeline import designed


@pytest.mark.parametrize("core", CORES)
def test_it_gives_pythons_output_at_about_the_stated_cost(core):
    ecg, fs_hz = recorded("plux-rest", 10)
    given = ecg + hum_for(ecg, fs_hz, 50, **CASES["drifting"])
    settings = {"filter": "hum-canceller", "mains": 50, "highpass": 0.05, "lowpass": 150}
    header = export(designed(fs_hz, **settings), {}, "c")
    run = run_header(core, header, given.astype(np.float32))
    expected = ecgweb.Stream(fs_hz, **settings).process(given)
    assert np.abs(run.output - expected).max() < 0.005 * np.ptp(ecg)
    (millions,) = re.findall(r"([\d.]+)[\s*]+million", header)
    # Loads, stores and branches come on top of the arithmetic.
    assert 1 < run.instructions.mean() * fs_hz / (1e6 * float(millions)) < 4
