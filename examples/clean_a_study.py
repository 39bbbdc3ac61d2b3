"""Clean every CSV file in `study/` into `cleaned-edf/`, and print one line for each lead.

Run `examples/make_recordings.py` first if you have no recordings of your own.
"""

import warnings
from pathlib import Path

import ecgweb

INPUTS = sorted(Path("study").glob("*.csv"))
OUT = Path("cleaned-edf")

# The same notes are in each report, and are printed from there.
warnings.simplefilter("ignore", ecgweb.FilterWarning)

OUT.mkdir(exist_ok=True)
notes = []
print(f"{'File':22}{'Lead':10}{'Removed, rms':>14}{'QT after':>14}  Doubtful")
for path in INPUTS:
    report = ecgweb.clean(path, OUT / f"{path.stem}.edf", force=True)
    notes += [f"{path.name}: {note}" for note in report["notes"]]
    for lead in report["channels"]:
        if not lead["filtered"]:
            continue
        removed = f"{lead['removed_rms']:.3f} {lead['units'] or ''}"
        qt_ms = lead["beat"]["after"]["qt_ms"]
        qt = "not measured" if qt_ms is None else f"{qt_ms:.0f} ms"
        spans = [f"{each['start_s']:.1f} to {each['end_s']:.1f} s" for each in lead["doubtful"]]
        doubtful = ", ".join(spans) or "nowhere"
        print(f"{path.name:22}{lead['name']:10}{removed:>14}{qt:>14}  {doubtful}")
print("", *notes, sep="\n")
