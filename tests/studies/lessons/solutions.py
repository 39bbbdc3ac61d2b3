"""For each challenge, a right answer and a tempting wrong one."""

from scipy import signal as dsp


def printed_notch(q):
    """What a student pastes: SciPy's two arrays as Python prints them."""
    return {"b": repr(dsp.iirnotch(60, q, fs=500))}


SOLUTIONS = {
    ("your-own-notch", 3): (printed_notch(10), printed_notch(30)),
    ("what-q-means", 4): ({"q": "50"}, {"q": "20"}),
    ("rat-and-human", 4): ({"q": "100", "phase": "zero"}, {"q": "100"}),
    ("doing-nothing", 3): ({"taps": "2001"}, {"q": "2"}),
    ("delay", 4): ({"filter": "iir-notch", "q": "40"}, {"q": "20", "taps": "4001"}),
    ("aliasing", 3): ({"resample": "2000"}, {"resample": "750"}),
    ("null-by-rate", 4): ({"resample": "160"}, {"resample": "230"}),
    ("own-hum", 4): ({"q": "50"}, {"q": "20"}),
    ("false-st-shift", 5): ({"highpass": "0.7", "phase": "zero"}, {"highpass": "0.7"}),
    ("rat-low-pass", 4): ({"lowpass": "250"}, {"lowpass": "150"}),
    ("short-words", 4): ({"resample": "500"}, {"q": "10"}),
}
