"""Remove hum as the samples arrive, with no delay. See docs/canceller.md.

`filters/export/canceller.h` is the same algorithm in C: change the two together.
"""
