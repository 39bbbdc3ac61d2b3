"""The exported headers, run on a Cortex-M4 and on a Cortex-M55, which has Helium."""

import numpy as np
import pytest

from ecgweb.filters.export import export
from tests.filters.export.designs import (
    NAMES,
    by_scipy,
    design_in,
    ecg_mv,
    ecg_then_overload,
    simulated,
)
from tests.firmware import cmsis_dsp
from tests.firmware.qemu import CORES, run_header

# Every remainder of 4, below and above the header's block of 32 samples.
RUNS = (50, 1, 2, 3, 4, 5, 6, 7, 1, 1, 32, 35, 0, 64, 33)
filters = pytest.mark.parametrize("name", NAMES)


@pytest.fixture(scope="session", params=CORES)
def core(request):
    return request.param


@pytest.fixture(scope="session")
def on_cmsis(core, pytestconfig, tmp_path_factory):
    source = cmsis_dsp.fetch(pytestconfig.cache.mkdir("cmsisdsp"))
    library = cmsis_dsp.build(source, core, tmp_path_factory.mktemp(core))

    def run(design, samples, *flags):
        header = export(design, {}, "cmsis")
        return run_header(core, header, samples, runs=RUNS, flags=[*library, *flags]).output

    return run


@filters
@pytest.mark.parametrize("word", ["q15", "q31"])
def test_the_integer_header_is_the_simulation_bit_for_bit(core, word, name):
    design, counts = design_in(word, name), ecg_then_overload(word)
    output = run_header(core, export(design, {}, "c"), counts).output
    assert np.array_equal(output, simulated(design, counts))


@pytest.mark.parametrize("name", ["notches", "odd-sections"])
def test_the_float_header_is_within_a_tenth_of_a_microvolt_of_scipy(core, name):
    design = design_in("double", name)
    output = run_header(core, export(design, {}, "c"), ecg_mv().astype(np.float32)).output
    assert np.abs(output - by_scipy(design, ecg_mv())).max() < 1e-4


@filters
def test_cmsis_in_float_is_within_a_tenth_of_a_microvolt_of_scipy(on_cmsis, name):
    design = design_in("double", name)
    output = on_cmsis(design, ecg_mv().astype(np.float32))
    assert np.abs(output - by_scipy(design, ecg_mv())).max() < 1e-4


@filters
def test_cmsis_in_q15_is_the_simulation_bit_for_bit(on_cmsis, name):
    design, counts = design_in("q15", name), ecg_then_overload("q15")
    assert np.array_equal(on_cmsis(design, counts), simulated(design, counts))


@filters
def test_cmsis_in_q31_is_the_simulation_but_for_heliums_rounding(core, on_cmsis, name):
    design, counts = design_in("q31", name), ecg_then_overload("q31")
    error = np.abs(on_cmsis(design, counts) - simulated(design, counts))
    if core == "m4":
        assert not error.any()
    else:
        # Helium rounds each product, and an overflow would magnify that last bit without limit.
        assert error[: ecg_mv().size].max() <= 1


@pytest.mark.parametrize("block", [1, 3, 30, 64])
@pytest.mark.parametrize("word", ["float", "q31", "q15"])
@pytest.mark.parametrize("name", ["mixed", "long-fir"])
def test_any_block_size_gives_the_same_output(on_cmsis, name, word, block):
    design = design_in(word, name)
    given = ecg_mv().astype(np.float32) if word == "float" else ecg_then_overload(word)
    given = given[:600]
    output = on_cmsis(design, given, f"-DECG_BLOCK={block}")
    if word == "float":
        assert np.abs(output - by_scipy(design, given)).max() < 1e-4
    else:
        assert np.abs(output - simulated(design, given)).max() <= (1 if word == "q31" else 0)
