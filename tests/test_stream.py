import pickle

import numpy as np
import pytest
from scipy import signal as dsp

import ecgweb
from ecgweb.filters.families import FAMILIES
from tests.pipeline import designed, samples, sine

ECG, FS_HZ = samples("mitdb-100", 5)
GIVEN = ECG + 0.3 * sine(60.2, FS_HZ, 5)
WITH_GAPS = GIVEN.copy()
WITH_GAPS[[*range(3), *range(900, 960), 1300]] = np.nan
STAGES = {"highpass": 0.5, "lowpass": 100}
# What a family cannot be designed without.
NEEDS = {"custom": {"b": "0.5,0.3,0.2", "a": "1,-0.2"}}
CAUSAL = [
    {"filter": name, **NEEDS.get(name, {})}
    for name in FAMILIES
    if designed(FS_HZ, filter=name, **NEEDS.get(name, {})).is_causal
]
SETTINGS = [*CAUSAL, *({**each, **STAGES} for each in CAUSAL)]
every_filter = pytest.mark.parametrize(
    "settings", SETTINGS, ids=lambda each: "-".join(map(str, each.values()))
)
# Some families say what they left out at this rate.
quietly = pytest.mark.filterwarnings("ignore::ecgweb.FilterWarning")


def streamed(signal, **settings):
    return ecgweb.Stream(FS_HZ, **settings).process(signal)


@quietly
@every_filter
def test_the_size_of_the_blocks_changes_nothing(settings):
    stream = ecgweb.Stream(FS_HZ, **settings)
    edges = np.cumsum(np.random.default_rng(0).choice([0, 1, 1, 2, 7, 60], 150))
    output = np.concatenate([stream.process(block) for block in np.split(WITH_GAPS, edges)])
    assert output == pytest.approx(streamed(WITH_GAPS, **settings), abs=1e-12, nan_ok=True)
    assert np.array_equal(np.isnan(output), np.isnan(WITH_GAPS))


@quietly
@every_filter
def test_changing_later_samples_changes_no_earlier_output(settings):
    output = streamed(WITH_GAPS, **settings)
    for first in (10, 930, 1201, 1202, 1203):
        changed = WITH_GAPS.copy()
        changed[first:] = 7 * GIVEN[first:][::-1]
        assert np.array_equal(streamed(changed, **settings)[:first], output[:first], equal_nan=True)


@quietly
@pytest.mark.parametrize("settings", CAUSAL, ids=lambda each: each["filter"])
def test_with_no_gap_and_no_high_pass_a_stream_gives_what_a_whole_record_does(settings):
    settings = {**settings, "lowpass": 100}
    expected = designed(FS_HZ, **settings).apply(GIVEN)
    assert streamed(GIVEN, **settings) == pytest.approx(expected, abs=1e-9)


def test_the_canceller_is_at_work_in_these_tests_and_exact_sample_by_sample():
    stream = ecgweb.Stream(FS_HZ, filter="hum-canceller")
    output = np.array([stream.process(sample) for sample in GIVEN])
    assert np.array_equal(output, streamed(GIVEN, filter="hum-canceller"))
    assert np.std((output - ECG)[800:]) < 0.02


@quietly
@pytest.mark.parametrize("word", ["double", "q15"])
def test_sections_give_what_scipy_gives_from_a_steady_state(word):
    settings = {"centers": [60, 120], "highpass": 2, "lowpass": 100, "word": word}
    sos = np.array(ecgweb.design(FS_HZ, **settings)["sos"])
    expected, _ = dsp.sosfilt(sos, GIVEN, zi=dsp.sosfilt_zi(sos) * GIVEN[0])
    assert streamed(GIVEN, **settings) == pytest.approx(expected, abs=1e-9)


def test_taps_give_what_scipy_gives_and_their_delay_is_stated():
    taps = ecgweb.design(FS_HZ, filter="savgol")["taps"]
    expected, _ = dsp.lfilter(taps, 1, GIVEN, zi=dsp.lfilter_zi(taps, 1) * GIVEN[0])
    stream = ecgweb.Stream(FS_HZ, filter="savgol")
    assert stream.process(GIVEN) == pytest.approx(expected, abs=1e-9)
    assert stream.delay_s == (len(taps) - 1) / 2 / FS_HZ


def test_the_stages_follow_the_canceller():
    cancelled = streamed(GIVEN, filter="hum-canceller")
    expected = streamed(cancelled, filter="none", **STAGES)
    assert np.array_equal(streamed(GIVEN, filter="hum-canceller", **STAGES), expected)


def test_an_offset_does_not_ring_at_the_start_or_after_a_gap():
    level = np.full(100, 300.0)
    level[40:60] = np.nan
    assert np.nanmax(np.abs(streamed(level, highpass=0.05))) < 1e-9


def test_each_lead_is_filtered_alone_even_in_blocks_shorter_than_they_are_wide():
    leads = np.column_stack([GIVEN, WITH_GAPS, -ECG])
    stream = ecgweb.Stream(FS_HZ, filter="hum-canceller")
    output = np.vstack([stream.process(block) for block in np.split(leads, [2, 3, 3, 500])])
    alone = [streamed(lead, filter="hum-canceller") for lead in leads.T]
    assert np.array_equal(output, np.column_stack(alone), equal_nan=True)


def test_a_caller_may_reuse_its_buffer_and_give_integers():
    counts = np.rint(1000 * GIVEN).astype(np.int16)
    stream, buffer = ecgweb.Stream(FS_HZ, filter="hum-canceller"), np.empty(90)
    outputs = []
    for block in counts.reshape(-1, 90):
        buffer[:] = block
        outputs.append(stream.process(buffer))
        assert np.array_equal(buffer, block)
    assert np.array_equal(np.concatenate(outputs), streamed(counts, filter="hum-canceller"))


def test_infinite_masked_and_marked_samples_are_gaps():
    block = np.ma.masked_equal([1, np.inf, 2, 3, -9999, 4], 3)
    assert np.isnan(streamed(block, gap_value=-9999)).tolist() == [0, 1, 0, 1, 1, 0]


def test_a_pickled_stream_carries_on_and_a_reset_one_starts_afresh():
    stream = ecgweb.Stream(FS_HZ, filter="hum-canceller", **STAGES)
    first = stream.process(GIVEN)
    assert np.array_equal(pickle.loads(pickle.dumps(stream)).process(ECG), stream.process(ECG))
    stream.reset()
    assert np.array_equal(stream.process(GIVEN[:, np.newaxis].repeat(2, 1))[:, 1], first)


@pytest.mark.parametrize(
    ("settings", "setting", "words"),
    [
        ({"filter": "hum-tracker"}, "filter", "needs later samples.*hum-canceller"),
        ({"filter": "hum-tracker", "highpass": 1}, "filter", "needs later samples"),
        ({"phase": "zero"}, "phase", "backward.*Set phase to causal"),
        ({"filter": "hum-canceller", "lowpass": 40, "phase": "zero"}, "phase", "backward"),
    ],
)
def test_a_filter_that_needs_the_future_is_refused_with_the_reason(settings, setting, words):
    with pytest.raises(ecgweb.InputError, match=words) as raised:
        ecgweb.Stream(FS_HZ, **settings)
    assert raised.value.setting == setting


@pytest.mark.parametrize(
    "ignored",
    [{"q": 5}, {"hum": 10}, {"unit": "uV"}, {"resample": 500}, {"phase": "zero"}, {"word": "q15"}],
)
def test_a_setting_that_has_no_effect_is_warned_of(ignored):
    with pytest.warns(
        ecgweb.FilterWarning, match=f"setting {next(iter(ignored))} .*ignored"
    ) as seen:
        ecgweb.Stream(FS_HZ, filter="hum-canceller", **ignored)
    assert [warning.filename for warning in seen] == [__file__]


@pytest.mark.parametrize(
    "block",
    [
        None,
        "text",
        [1j],
        np.zeros((2, 2, 2)),
        np.zeros((5, 0)),
        np.zeros((2, 5000)),
        np.zeros((5, 2)),
    ],
)
def test_a_bad_block_is_refused_and_leaves_the_state_alone(block):
    stream = ecgweb.Stream(FS_HZ)
    stream.process(GIVEN[:50])
    with pytest.raises(ecgweb.InputError, match="block"):
        stream.process(block)
    assert np.array_equal(stream.process(GIVEN[50:]), streamed(GIVEN)[50:])
