from dataclasses import replace

import numpy as np

from ecgweb.cleaning.beat_check import check_beat
from ecgweb.experiment.settings import Source
from ecgweb.experiment.source import open_source

LEAD = open_source(Source(record="mitdb-100"))
SAMPLES = LEAD.read(0, LEAD.n_samples)


def lead_of(samples):
    return replace(
        LEAD, n_samples=samples.size, read=lambda start, stop: samples[start:stop].copy()
    )


def test_the_beat_is_taken_where_the_lead_was_changed():
    halved = SAMPLES.copy()
    halved[180 * 360 : 240 * 360] /= 2
    found = check_beat(LEAD, lead_of(halved), start_s=1000)
    assert (found.start_s, found.end_s) == (1180, 1240)
    assert np.isclose(found.measured.after.r_height / found.measured.before.r_height, 0.5, 0.01)


def test_a_stretch_without_a_heartbeat_is_passed_over():
    unplugged = SAMPLES.copy()
    unplugged[: 60 * 360] = 0
    assert check_beat(lead_of(unplugged), lead_of(unplugged)).start_s == 60
    assert check_beat(lead_of(0 * SAMPLES), lead_of(0 * SAMPLES)) is None


def test_a_day_is_read_no_more_than_a_few_minutes():
    counts = []

    def read(start, stop):
        counts.append(stop - start)
        return SAMPLES.take(range(start, stop), mode="wrap")

    day = replace(LEAD, n_samples=24 * 3600 * 360, read=read)
    assert check_beat(day, day).measured.after.qrs_s
    assert sum(counts) < 240 * 360
