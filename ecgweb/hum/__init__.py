"""Mains hum: where it can be, how it is detected and measured, and how it is removed."""
