import dataclasses
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ecgweb.cleaning.channel import filter_channel
from ecgweb.cleaning.job import Job
from ecgweb.cleaning.recording import save_filtered
from ecgweb.experiment.settings import Settings
from ecgweb.experiment.source import open_array, open_source
from ecgweb.filters.families import FAMILIES
from ecgweb.records.channel import Recording
from ecgweb.records.readers import open_channel
from tests.pipeline import samples, sine
from tests.records.samples import whole

ECG, FS_HZ = samples("mitdb-100", 40)
LINEAR = [name for name in FAMILIES if name != "hum-tracker"]


def filtered(values, chunk=10**6, **given):
    settings = Settings.of(fs=FS_HZ, **given)
    result = filter_channel(open_array(values, settings.excerpt), settings, chunk)
    return np.concatenate(list(result.chunks)), result


@pytest.mark.parametrize("phase", ["causal", "zero"])
@pytest.mark.parametrize("family", LINEAR)
def test_chunks_leave_no_seams_even_at_gaps(family, phase):
    values = ECG + 50
    for gap in (slice(30), slice(1995, 2003), slice(4000, 9000), slice(-10, None)):
        values[gap] = np.nan
    at_once, _ = filtered(values, filter=family, phase=phase)
    assert_array_equal(np.isnan(at_once), np.isnan(values))
    assert_allclose(
        filtered(values, 1000, filter=family, phase=phase)[0], at_once, rtol=0, atol=1e-8
    )


@pytest.mark.parametrize("family", FAMILIES)
def test_the_output_lines_up_with_the_input_and_keeps_its_offset(family):
    output, _ = filtered(ECG + 5, filter=family)
    errors = [np.std(np.roll(output, shift) - ECG) for shift in (-1, 0, 1)]
    assert np.argmin(errors) == 1
    assert output.mean() == pytest.approx(ECG.mean() + 5, rel=0.02)


def test_the_tracker_takes_hum_from_every_second_of_a_record_of_several_chunks():
    clean, _ = samples("mitdb-100", 130)
    output, _ = filtered(clean + 0.5 * sine(60.1, FS_HZ, 130), filter="hum-tracker")
    assert (output - clean).reshape(130, -1).std(axis=1).max() < 0.02


def test_the_delay_is_measured_where_there_is_a_heartbeat():
    noise = np.random.default_rng(3).normal(size=60 * 360)
    late = filtered(np.r_[np.zeros(30 * 360), noise, ECG], filter="butter-lowpass")[1]
    assert late.delay_ms == filtered(ECG, filter="butter-lowpass")[1].delay_ms > 0


@pytest.mark.parametrize("values", [np.zeros(900), np.full(900, np.nan), sine(7, FS_HZ, 0.03)])
def test_without_a_heartbeat_it_says_so_and_still_filters(values):
    output, result = filtered(values)
    assert_array_equal(np.isnan(output), np.isnan(values))
    assert "No heartbeat" in result.notes[-1]


def test_a_long_record_is_never_read_whole():
    settings, sizes = Settings.of(fs=FS_HZ), []
    channel = open_array(np.tile(ECG, 20), settings.excerpt)
    watched = dataclasses.replace(
        channel, read=lambda a, b: sizes.append(b - a) or channel.read(a, b)
    )
    assert sum(map(len, filter_channel(watched, settings, 12_000).chunks)) == channel.n_samples
    assert max(sizes) < 15_000


def test_saving_records_the_settings_but_not_the_source(tmp_path):
    settings = Settings.of(record="rat-model", q=25, channel="ECG")
    channel = open_source(settings.excerpt)
    job = Job(selection=Recording.alone(channel), settings=settings)
    table, sidecar = save_filtered(job, tmp_path / "out.csv").files
    expected = np.concatenate(list(filter_channel(channel, settings).chunks))
    assert_allclose(whole(open_channel(table)), expected, rtol=1e-9)
    facts = json.loads(sidecar.read_text())
    assert facts["simulated"]
    assert {"q": "25", "filter": "iir-notch", "channel": "ECG"}.items() <= facts["settings"].items()
    assert "rat-model" not in sidecar.read_text()


def test_a_causal_filters_delay_does_not_erase_the_last_beat():
    last_r = 360 * 20 + int(np.argmax(ECG[360 * 20 : 360 * 21]))
    slow = {"filter": "butter-lowpass", "passband": 30, "stopband": 45, "attenuation": 120}
    cut_short, result = filtered(ECG[: last_r + 18], ripple=1, **slow)
    assert result.delay_ms > 100
    assert cut_short[last_r] == pytest.approx(filtered(ECG, ripple=1, **slow)[0][last_r], abs=0.03)


def test_the_hum_is_measured_before_and_after_and_what_is_left_is_named():
    hum = 0.2 * sine(50, FS_HZ, 40) + 0.1 * sine(150, FS_HZ, 40)
    outcome = filtered(ECG + hum, centers=50, edges="centered")[1].hum()
    lines = {round(line.before.frequency_hz): line for line in outcome.lines}
    sizes = [(lines[hz].before.amplitude, lines[hz].after.amplitude) for hz in (50, 150)]
    assert np.ravel(sizes) == pytest.approx([0.2, 0, 0.1, 0.1], abs=0.005)
    # The record has a 60 Hz hum of its own.
    assert outcome.notes[0].startswith("Much of the hum is left, at 60, 150 Hz.")
    assert not filtered(ECG + hum, centers=(50, 60, 150))[1].hum().notes


def test_a_filter_that_ruins_the_ecg_is_warned_of():
    rat, fs_hz = samples("rat-model", 6)
    settings = Settings.of(fs=fs_hz)
    assert "badly distorts" in filter_channel(open_array(rat, settings.excerpt), settings).notes[0]
    assert not filtered(ECG)[1].notes
