"""Micropulses.

Read `model.py` first, then `source.py` for the drawing of pulses, and `sums.py` for adding them up.
"""
