"""Run three causal filters as a recorder would, 20 samples at a time, on a simulated rat."""

import numpy as np

import ecgweb

FS_HZ = 500
BLOCK = 20
# The canceller needs about a second to lock.
SETTLED = slice(2 * FS_HZ, None)
CANDIDATES = {
    "Notch, Q 10": {"filter": "iir-notch", "q": 10, "edges": "centered"},
    "Notch, Q 50": {"filter": "iir-notch", "q": 50, "edges": "centered"},
    "Hum canceller": {"filter": "hum-canceller"},
}

made = ecgweb.score(
    "rat-model", filter="none", resample=FS_HZ, preprocess="none", mains=50, hum=25, hum_drift=0.2
)
ecg, with_hum = made.reference, made.input

print(f"{'':16}{'ε':>8}{'Largest error':>16}")
for name, settings in CANDIDATES.items():
    stream = ecgweb.Stream(FS_HZ, mains=50, **settings)
    blocks = [stream.process(with_hum[at : at + BLOCK]) for at in range(0, ecg.size, BLOCK)]
    error = (np.concatenate(blocks) - ecg)[SETTLED]
    residual_energy = np.mean(error**2) / np.var(ecg[SETTLED])
    print(f"{name:16}{residual_energy:8.1e}{1000 * np.abs(error).max():13.0f} µV")
