import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.records.samples import breathing, ecg_mv, open_text, table, whole

ECG = ecg_mv(600)
MICROVOLTS = np.round(1000 * ECG + 0.125, 3)
INDEX = np.arange(600)
ZEROS = [0] * 600


@pytest.mark.parametrize(
    ("rate", "lead", "unit", "cell", "encoding"),
    [
        ("Sample Rate,512.414 hertz", "Lead,Lead I", "Unit", "{}.{}", "utf-8"),
        ('Messrate,"512,414 Hertz"', "Ableitung,Ableitung I", "Einheit", '"{},{}"', "utf-8"),
        ("Fréquence,512,414\xa0hertz", "Dérivation,Dérivation I", "Unité", "{},{}", "cp1252"),
        ("Частота,512,414 Гц", "Отведение,Отведение I", "Единица", "{},{}", "cp1251"),
        ("サンプルレート,512.414ヘルツ", "リード,リードI", "単位", "{}.{}", "utf-8"),
        ("采样速率,512.414赫兹", "导联,导联I", "单位", "{}.{}", "utf-16"),
    ],
)
def test_an_apple_watch_export_is_read_in_any_locale(tmp_path, rate, lead, unit, cell, encoding):
    header = ["Nimi,Test Subject", 'Syntynyt,"1.1.2000"', "Version,1.90"]
    header += ['Device,"Watch6,1"', rate, "", "", lead, f"{unit},µV", ""]
    cells = [cell.format(*str(value).split(".")) for value in MICROVOLTS]
    channel = open_text(tmp_path, table(cells, header=header), encoding)
    assert (channel.fs_hz, channel.name, channel.units) == (512.414, lead.split(",")[1], "mV")
    assert_allclose(whole(channel), MICROVOLTS / 1000)
    assert "Subject" not in repr(channel)


def test_polar_sensor_logger_has_three_time_columns_before_the_ecg(tmp_path):
    phone = [f"2021-01-02T08:00:{i // 73 * 0.56:06.3f}" for i in INDEX]
    header = ["Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"]
    columns = (phone, 6 * 10**17 + 7_692_308 * INDEX, 7.692308 * INDEX, MICROVOLTS)
    channel = open_text(tmp_path, table(*columns, header=header, separator=";"))
    assert channel.all_names == ("ecg [uV]",)
    assert channel.fs_hz == pytest.approx(130)


def test_opensignals_names_the_ecgs_socket_in_its_json(tmp_path):
    device = {
        "sensor": ["EMG", "ECG"],
        "label": ["A1", "A2"],
        "column": ["nSeq", "I1", "A1", "A2"],
        "sampling rate": 100,
    }
    header = ["# OpenSignals Text File Format", f"# {json.dumps({'00': device})}", "# EndOfHeader"]
    text = table(INDEX % 16, ZEROS, -ECG, ECG, [""] * 600, header=header, separator="\t")
    channel = open_text(tmp_path, text)
    assert (channel.name, channel.fs_hz, channel.units, channel.notes) == ("A2", 100, None, ())


@pytest.mark.parametrize("decimal", ".,")
def test_labchart_text_has_keys_comments_and_several_blocks(tmp_path, decimal):
    header = ["Interval=\t0.004 s", "ChannelTitle=\tFlow\tECG", "Range=\t10.000 V\t2.000 mV"]
    header.append("UnitName=\tL/s\t*")
    comments = ["#* dose" if i == 50 else "" for i in INDEX]
    block = table(INDEX / 250, breathing(600), ECG, comments, header=header, separator="\t")
    channel = open_text(tmp_path, 2 * block.replace("\t\n", "\n").replace(".", decimal))
    assert (channel.all_names, channel.fs_hz, channel.units) == (("Flow", "ECG"), 250, "mV")
    assert_allclose(whole(channel), np.tile(ECG, 2))
    assert "jumps once" in channel.notes[-1]


@pytest.mark.parametrize("named", [True, False])
def test_openbci_is_in_microvolts_and_its_live_electrode_is_found(tmp_path, named):
    header = ["%OpenBCI Raw EEG Data", "%Number of channels = 2", "%Sample Rate = 250.0 Hz"]
    header += ["Sample Index, EXG Channel 0, EXG Channel 1, Accel Channel 0, Timestamp"] * named
    stamps = [f"12:00:{i // 120 * 0.48:06.3f}" for i in INDEX]
    columns = (INDEX % 256, [187500.02] * 600, MICROVOLTS, breathing(600), stamps)
    channel = open_text(tmp_path, table(*columns, header=header, separator=", "))
    assert (channel.name, channel.fs_hz) == ("EXG Channel 1", 250)
    assert_allclose(whole(channel), MICROVOLTS / 1000)


def test_shimmer_has_a_row_of_units_and_a_status_column_named_ecg(tmp_path):
    names = "S_Timestamp_Unix_CAL\tS_ECG_EMG_Status1_CAL\tS_ECG_LL-RA_24BIT_CAL\t"
    header = ['"sep=\t"', names, "CAL\tCAL\tCAL\t", "ms\tno_units\tmV\t"]
    columns = (1.6e12 + INDEX * 1000 / 512, 128 + INDEX // 300, ECG, [""] * 600)
    channel = open_text(tmp_path, table(*columns, header=header, separator="\t"))
    assert (channel.name, channel.fs_hz, channel.units) == ("S_ECG_LL-RA_24BIT_CAL", 512, "mV")


@pytest.mark.parametrize(
    ("names", "units", "times"),
    [
        ("'Elapsed time'", "'hh:mm:ss.mmm'", [f"'0:{i / 360:06.3f}'" for i in INDEX]),
        (
            "'Time and date'",
            "'hh:mm:ss.mmm dd/mm/yyyy'",
            [f"'[10:00:{i / 360:06.3f} 01/02/2000]'" for i in INDEX],
        ),
        ("'sample interval'", "'0.00277778 sec'", INDEX),
    ],
)
def test_physionet_exports_give_their_rate(tmp_path, names, units, times):
    channel = open_text(tmp_path, table(times, ECG, header=[f"{names},'V'", f"{units},'mV'"]))
    assert (channel.name, channel.fs_hz, channel.units) == ("V", 360, "mV")


def test_a_rigol_oscilloscope_gives_its_interval_beside_the_units(tmp_path):
    header = ["X,CH1,Start,Increment,", "Sequence,Volt,-1.2e+00,2.000000e-03"]
    channel = open_text(tmp_path, table(INDEX, ECG, [""] * 600, header=header))
    assert (channel.all_names, channel.fs_hz) == (("CH1",), 500)
    assert_allclose(whole(channel), 1000 * ECG)


def test_a_tektronix_oscilloscope_puts_its_facts_beside_the_first_rows(tmp_path):
    facts = ["Record Length,6.0e+02,", "Sample Interval,4.0e-03,", "Source,CH1,", *[",,"] * 597]
    channel = open_text(tmp_path, table(facts, INDEX / 250 - 1, ECG, [""] * 600))
    assert channel.fs_hz == 250
    assert_allclose(whole(channel), ECG)


def test_a_keysight_oscilloscope_numbers_its_channels(tmp_path):
    channel = open_text(tmp_path, table(INDEX / 250, ECG, header=["x-axis,1", "second,Volt"]))
    assert (channel.name, channel.fs_hz, channel.units) == ("1", 250, "mV")


def test_biopac_text_has_the_channels_lengths_under_their_names(tmp_path):
    header = ["run.acq", "4 msec/sample", "1 channels", "ECG", "mV", "min\tCH1\t", "\t600\t"]
    channel = open_text(tmp_path, table(INDEX / 15_000, ECG, header=header, separator="\t"))
    assert (channel.name, channel.fs_hz, channel.units) == ("ECG", 250, "mV")
    assert_allclose(whole(channel), ECG)


@pytest.mark.parametrize("with_time", [True, False])
def test_biopac_student_lab_gives_each_name_and_unit_a_line(tmp_path, with_time):
    header = ["lesson 5", "Recording on: 2024-02-15 16:31:23.731", "4 msec/sample", "2 channels"]
    header += ["Heart Rate", "BPM", "Chest", "microvolts", "sec," * with_time + "CH40,CH1,"]
    header += ["," * with_time + "600 samples,600 samples,"]
    columns = (*[INDEX / 250] * with_time, 70 + breathing(600), MICROVOLTS, [""] * 600)
    channel = open_text(tmp_path, table(*columns, header=header))
    assert (channel.all_names, channel.name) == (("Heart Rate", "Chest"), "Chest")
    assert (channel.fs_hz, channel.timeline.start_text) == (250, "2024-02-15T16:31:23.731000")
    assert_allclose(whole(channel), MICROVOLTS / 1000)


def test_the_arduino_serial_monitor_stamps_its_lines_in_bursts(tmp_path):
    stamps = [f"23:59:{i // 8 * 0.032:06.3f} ->" for i in INDEX]
    channel = open_text(tmp_path, table(stamps, MICROVOLTS.astype(int), separator=" "))
    assert (channel.fs_hz, channel.n_samples) == (250, 600)
