"""Estimate the hum in a whole signal, so that it can be subtracted. See docs/hum-tracker.md."""
