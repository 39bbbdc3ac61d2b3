"""Small recordings for the tests to save in one form or another."""

import edfio
import numpy as np
import wfdb

from ecgweb.records.readers import open_channel

FS_HZ = 250


def ecg_mv(n_samples=1500, fs_hz=FS_HZ):
    """Return sharp beats at 72 a minute on a wandering, noisy baseline, to three decimals."""
    time_s = np.arange(n_samples) / fs_hz
    phase_s = time_s % (60 / 72)
    waves = ((1.4, 0.3, 0.010), (-0.4, 0.33, 0.010), (0.3, 0.55, 0.04))
    beats = sum(
        height * np.exp(-(((phase_s - at) / width) ** 2) / 2) for height, at, width in waves
    )
    noise = np.random.default_rng(5).normal(0, 0.01, n_samples)
    return np.round(beats + 0.1 * np.sin(time_s) - 0.145 + noise, 3)


def breathing(n_samples=1500):
    return np.round(np.sin(np.arange(n_samples) / 150), 3)


def whole(channel):
    return channel.read(0, channel.n_samples)


def table(*columns, header=(), separator=",", end="\n"):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return end.join([*header, *rows, ""])


def open_text(folder, text, encoding="utf-8", name="ecg.csv", **corrections):
    (folder / name).write_bytes(text.encode(encoding))
    return open_channel(folder / name, **corrections)


def save_wfdb(folder, name="rec", fmt="16", comments=(), **signals):
    """Save the signals, by default one ECG, with wfdb's own writer."""
    signals = signals or {"II": ecg_mv()}
    count = len(signals)
    wfdb.wrsamp(
        name,
        FS_HZ,
        ["mV"] * count,
        list(signals),
        p_signal=np.column_stack(list(signals.values())),
        fmt=[fmt] * count,
        adc_gain=[1000] * count,
        baseline=[0] * count,
        comments=list(comments),
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def save_edf(path, **details):
    """Save breathing at 50 Hz and an ECG in µV, with edfio's own writer."""
    is_bdf = path.suffix == ".bdf"
    file, signal = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(breathing(300), 50, label="Resp"),
        signal(
            1000 * ecg_mv(),
            FS_HZ,
            label="ECG II",
            physical_dimension="uV",
            physical_range=(-2000.5, 2000.5),
        ),
    ]
    file(signals, annotations=[edfio.EdfAnnotation(0, None, "start")], **details).write(path)
    return path


def mend(path, old, new):
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new))


def cut(path, n_bytes):
    path.write_bytes(path.read_bytes()[:-n_bytes])
