"""A measured series with its times and its gaps, wherever it came from.

Read `trace.py` first, for `Trace`. Its `Timeline` is in `timeline.py`, with the reading and writing of
lengths of time. `spacing.py` finds the order, the step and the gaps from raw times, and `opening.py` tells
nights, weekends and holidays from gaps.
"""
