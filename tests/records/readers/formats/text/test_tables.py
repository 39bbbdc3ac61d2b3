import numpy as np
import pytest
from numpy.testing import assert_allclose

from ecgweb.errors import InputError
from tests.records.samples import FS_HZ, breathing, ecg_mv, open_text, table, whole

ECG = ecg_mv(600)
COUNTS = np.round(1000 * ECG).astype(int)
TIME = np.round(np.arange(ECG.size) / FS_HZ, 3)


def commas(values):
    return [str(value).replace(".", ",") for value in values]


@pytest.mark.parametrize(
    "above",
    [
        ["Recording 12 of the morning", ""],
        ["# exported 2020-01-02", "# gain: 200"],
        ["Device,Monitor 5", "Software Version,1.90", "Samples,600", ""],
        ["sep=,"],
        ["600"],
    ],
)
def test_titles_comments_and_keys_above_the_header_are_passed_over(tmp_path, above):
    channel = open_text(tmp_path, table(TIME, ECG, header=[*above, "time,ECG (mV)"]))
    assert (channel.fs_hz, channel.name, channel.units, channel.notes) == (
        250,
        "ECG (mV)",
        "mV",
        (),
    )
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize(
    "header",
    [
        ["t,Lead II", "ms,µV"],
        ["t,Lead II", "[ms],[uV]"],
        ["t (ms),Lead II (uV)", "-,-"],
        ["t (ms),Lead II (uV)", "------,------"],
        ["time_ms,Lead II_uV"],
        ["# t/ms,Lead II/µV"],
        ["Unit: microvolts", "t [ms],Lead II"],
    ],
)
def test_units_are_found_in_a_row_a_name_or_a_key(tmp_path, header):
    channel = open_text(tmp_path, table(4 * np.arange(600), COUNTS, header=header))
    assert (channel.fs_hz, channel.units) == (250, "mV")
    assert channel.name.startswith("Lead II")
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize(
    ("line", "fs_hz"),
    [
        ("# Sampling Rate (Hz):= 1000.00", 1000),
        ("fs=360", 360),
        ("Sample rate: 2 kHz", 2000),
        ("Sampling frequency [kHz];0,5", 500),
        ('Sample Rate,"1,000 Hz"', 1000),
        ("Sample interval: 4 ms", 250),
        ("Interval= 0.00277778 s", 360),
        ("ECG sampled at 128 Hz", 128),
        ("Heart rate: 72", None),
        ("Low-pass: 150 Hz", None),
        ("Notch frequency: 50 Hz", None),
    ],
)
def test_a_stated_rate_is_told_from_other_frequencies(tmp_path, line, fs_hz):
    channel = open_text(tmp_path, table(ECG, header=[line]))
    assert (channel.fs_hz, channel.name, channel.n_samples) == (fs_hz, 0, 600)


@pytest.mark.parametrize("header", [[], ["EKG"], ["Messung 3, Ruhe"]])
@pytest.mark.parametrize("values", [ECG, 100 * ECG + 0.011])
def test_unquoted_decimal_commas_in_one_column_are_one_number(tmp_path, header, values):
    channel = open_text(tmp_path, table(commas(np.round(values, 3)), header=header))
    assert_allclose(whole(channel), values, atol=1e-9)


def test_quoted_decimal_commas_may_stand_between_commas(tmp_path):
    quoted = ([f'"{cell}"' for cell in commas(column)] for column in (TIME, ECG))
    channel = open_text(tmp_path, table(*quoted))
    assert channel.fs_hz == 250
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize("first", [np.arange(600), 4 * np.arange(600), np.arange(600) % 256])
def test_a_counter_or_time_beside_counts_is_not_a_decimal_comma(tmp_path, first):
    channel = open_text(tmp_path, table(first, COUNTS + 700))
    assert_allclose(whole(channel), COUNTS + 700)


def test_two_columns_of_counts_are_read_with_a_note_on_the_ambiguity(tmp_path):
    channel = open_text(tmp_path, table(COUNTS + 700, COUNTS + 800))
    assert channel.all_names == (0, 1)
    assert "ambiguous" in channel.notes[0]


def test_commas_in_both_roles_are_refused_as_ambiguous(tmp_path):
    with pytest.raises(InputError, match="both decimal marks and separators"):
        open_text(tmp_path, table(commas(TIME), commas(ECG), header=["time,ecg"]))


@pytest.mark.parametrize("mark", [",", ".", "\xa0", "'"])
def test_thousands_marks_are_not_decimal_marks(tmp_path, mark):
    cells = [f"{count:,}".replace(",", mark) for count in COUNTS]
    assert_allclose(whole(open_text(tmp_path, table(TIME, cells, separator=";"))), COUNTS)


@pytest.mark.parametrize("names", ["0,1", "1,2", "100,101"])
def test_numbers_as_column_names_are_not_samples(tmp_path, names):
    columns = ([f"{value:.3f}" for value in column] for column in (ECG, breathing(600)))
    channel = open_text(tmp_path, table(*columns, header=[names]))
    assert channel.name == names.split(",")[0]
    assert_allclose(whole(channel), ECG)


def test_the_index_and_numbered_columns_of_pandas_are_understood(tmp_path):
    channel = open_text(tmp_path, table(range(600), ECG, header=[",0"]))
    assert (channel.all_names, channel.fs_hz) == (("0",), None)
    assert_allclose(whole(channel), ECG)


def test_a_first_row_of_whole_numbers_is_still_a_row(tmp_path):
    values = np.r_[0, ECG[1:]]
    columns = ([f"{value:g}" for value in column] for column in (TIME, values))
    assert_allclose(whole(open_text(tmp_path, table(*columns))), values)


@pytest.mark.parametrize("separator", [" ", ",", ", ", ";", "\t"])
@pytest.mark.parametrize("values", [ECG, COUNTS])
def test_all_the_values_may_stand_on_one_line(tmp_path, separator, values):
    assert_allclose(whole(open_text(tmp_path, separator.join(map(str, values)))), values)


def test_a_printed_list_is_read(tmp_path):
    assert_allclose(whole(open_text(tmp_path, str(ECG.tolist()))), ECG)


def test_each_line_may_be_a_channel(tmp_path):
    rows = (",".join([name, *map(str, row)]) for name, row in (("time", TIME), ("ECG", ECG)))
    channel = open_text(tmp_path, "\n".join(rows))
    assert (channel.name, channel.fs_hz) == ("ECG", 250)


@pytest.mark.parametrize("mark", ["NaN", "nan", "NA", "!", "-", "Lead off", "#N/A", "inf", '""'])
@pytest.mark.parametrize("with_time", [False, True])
def test_lead_off_marks_are_gaps(tmp_path, mark, with_time):
    cells, expected = ECG.astype(object), ECG.copy()
    cells[[1, *range(100, 140), -1]], expected[[1, *range(100, 140), -1]] = mark, np.nan
    channel = open_text(tmp_path, table(*[TIME] * with_time, cells))
    assert channel.notes == ()
    assert_allclose(whole(channel), expected)


def test_a_recording_may_begin_with_a_long_gap(tmp_path):
    channel = open_text(tmp_path, table(["!"] * 3000 + list(COUNTS), header=["ECG"]))
    assert_allclose(whole(channel), np.r_[np.full(3000, np.nan), COUNTS])


def test_empty_rows_comments_repeated_headers_and_a_footer_are_not_samples(tmp_path):
    lines = table(TIME, ECG).splitlines()
    lines[200:200] = ["", ",", "# moved", "time,ecg"]
    channel = open_text(tmp_path, "\n".join(["time,ecg", *lines, "", "Mean,0.01", "End"]))
    assert_allclose(whole(channel), ECG)
    assert channel.notes == (
        "Lines of text among or below the rows were skipped: line 204 and 3 more.",
    )


@pytest.mark.parametrize("row", [0, 1, 300])
def test_a_spoilt_cell_is_a_gap_with_a_note_that_gives_its_line(tmp_path, row):
    cells = ECG.astype(object)
    cells[row] = "0.1x2"
    channel = open_text(tmp_path, table(TIME, cells, header=["time,ecg"]))
    assert np.flatnonzero(np.isnan(whole(channel))).tolist() == [row]
    assert f"line {row + 2}." in channel.notes[0]


def test_an_ecg_column_that_cannot_be_read_is_not_passed_over_for_another(tmp_path):
    text = table([f"{x}*" for x in ECG], breathing(600), header=["ECG,Resp"])
    with pytest.raises(InputError, match=r"Column 1 .* is not a plain number"):
        open_text(tmp_path, text)


def test_names_with_spaces_may_head_columns_set_apart_by_spaces(tmp_path):
    channel = open_text(tmp_path, table(TIME, ECG, header=["Time (s) ECG (mV)"], separator="   "))
    assert (channel.name, channel.units, channel.fs_hz) == ("ECG (mV)", "mV", 250)


def test_a_file_longer_than_one_block_keeps_every_row(tmp_path):
    values = ecg_mv(40_000).astype(object)
    values[30_000] = "!"
    channel = open_text(tmp_path, table(np.arange(40_000) / 250, values))
    assert np.flatnonzero(np.isnan(whole(channel))).tolist() == [30_000]
    assert (channel.n_samples, channel.fs_hz) == (40_000, 250)


@pytest.mark.parametrize("line", ["Name,Test Subject", "Patient: Test Subject"])
def test_a_persons_name_is_never_taken_for_a_columns(tmp_path, line):
    for columns in ([ECG], [TIME, ECG]):
        assert "Subject" not in repr(open_text(tmp_path, table(*columns, header=[line])))


def test_values_may_carry_labels_as_for_the_arduino_plotter(tmp_path):
    channel = open_text(tmp_path, table([f"lo:0,ecg:{x}" for x in COUNTS], header=["Ready"]))
    assert channel.all_names == ("lo", "ecg")
    assert_allclose(whole(channel), COUNTS)


@pytest.mark.parametrize("row", ["ecg:{}", "lo=0 ecg={}", '"0.5,{}"', "10:15:00 -> 0.5,{}"])
def test_a_wrapped_value_may_be_written_in_any_way_that_a_program_prints(tmp_path, row):
    written = [f"{x:.3f}" for x in ECG]
    written[1:4] = written[-4:-1] = ["5e-05", "-.5", "+1.5E-2"]
    channel = open_text(tmp_path, table([row.format(x) for x in written]))
    assert_allclose(whole(channel), [*map(float, written)])


def test_a_labelled_value_that_is_not_a_number_is_a_gap(tmp_path):
    written = [*map(str, COUNTS[:50]), "nan", *map(str, COUNTS[50:])]
    channel = open_text(tmp_path, table([f"ecg:{x},lo:0" for x in written]))
    assert_allclose(whole(channel), [*map(float, written)])


def test_each_whole_row_may_be_in_quotes(tmp_path):
    rows = [f'"{row}"' for row in table(TIME, ECG, header=["time,ecg"]).split()]
    channel = open_text(tmp_path, table(rows))
    assert (channel.name, channel.fs_hz) == ("ecg", 250)


def test_one_channel_wrapped_over_many_lines_is_told_from_many_channels(tmp_path):
    lines = [" ".join(map(str, ECG[start : start + 16])) for start in range(0, 600, 16)]
    assert_allclose(whole(open_text(tmp_path, table(lines))), ECG)
    assert len(open_text(tmp_path, table(*[ECG] * 16), name="leads.csv").all_names) == 16


def test_a_title_above_the_facts_is_not_the_columns_name(tmp_path):
    header = ["# Test Subject", "# Sampling Rate (Hz):= 1000.00", "# Labels:= ECG"]
    assert open_text(tmp_path, table(ECG, header=header)).name == "ECG"


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("space", ["", " ", "\xa0"])
def test_cells_may_carry_their_unit_and_change_its_prefix(tmp_path, separator, space):
    cells = [f"{x}{space}mV" if abs(x) > 1 else f"{1000 * x:.0f}{space}µV" for x in ECG]
    channel = open_text(tmp_path, table([f"{t}{space}s" for t in TIME], cells, separator=separator))
    assert (channel.fs_hz, channel.units, channel.notes) == (250, "mV", ())
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize("header", [[], ["I,II,III"], ["fs: 250", "I,II,III"]])
def test_a_count_rounded_to_minus_zero_is_no_sign_of_decimal_commas(tmp_path, header):
    columns = [[f"{x:.0f}" for x in scale * ECG] for scale in (20, -30, 10)]
    assert "-0" in columns[0]
    channel = open_text(tmp_path, table(*columns, header=header))
    assert len(channel.all_names) == 3
    assert_allclose(whole(channel), np.round(20 * ECG))


@pytest.mark.parametrize("outer", ["\t", ";", " ", " -> "])
@pytest.mark.parametrize("width", [2, 3])
def test_counts_between_commas_after_a_time_are_separate_channels(tmp_path, outer, width):
    stamps = [f"10:15:{t:06.3f}" for t in TIME]
    lists = table(
        *[(500 + 90 * breathing(600)).astype(int)] * (width - 1), COUNTS // 4 + 400
    ).split()
    channel = open_text(tmp_path, table(stamps, lists, separator=outer))
    assert (len(channel.all_names), channel.fs_hz) == (width, 250)
    assert_allclose(whole(channel), COUNTS // 4 + 400)


@pytest.mark.parametrize("values", [ECG, np.round(ECG + 500, 3)])
def test_a_decimal_comma_after_a_time_is_still_one_number(tmp_path, values):
    stamps = [f"10:15:{t:06.3f}" for t in TIME]
    channel = open_text(tmp_path, table(stamps, commas(values), separator="\t"))
    assert_allclose(whole(channel), values)


@pytest.mark.parametrize("line", ["[Data]", "<DATA>", "Data:", "[Samples]"])
@pytest.mark.parametrize("width", [1, 2])
def test_the_title_of_a_section_is_no_leads_name(tmp_path, line, width):
    channel = open_text(tmp_path, table(*[ECG] * width, header=["[Header]", "fs: 250", line]))
    assert (channel.all_names, channel.fs_hz) == (tuple(range(width)), 250)


def test_a_file_that_is_mostly_something_else_is_refused(tmp_path):
    settings = [f"Option{n}=on" for n in range(200)]
    for lines in ([*settings, *table(ECG[:60], TIME[:60]).split()], [*ECG[:60], *settings, 1]):
        with pytest.raises(InputError, match="not a table of samples"):
            open_text(tmp_path, table(lines), name=f"{lines[0]}.txt")


def test_prose_with_a_number_here_and_there_is_refused(tmp_path):
    lines = [f"version {n}" if n % 3 == 0 else "Words" for n in range(3)] * 100
    with pytest.raises(InputError, match="table"):
        open_text(tmp_path, table(["step 1", "step 2", "step 3", "step 4", *lines]))


@pytest.mark.parametrize("form", ["({})", "{}-"])
def test_a_spreadsheets_other_negative_numbers_are_read(tmp_path, form):
    cells = [form.format(-x) if x < 0 else x for x in ECG]
    assert_allclose(whole(open_text(tmp_path, table(TIME, cells, header=["t,ecg"]))), ECG)
