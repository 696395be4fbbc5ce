"""A twin is a generator fitted to data.

`fitting.py` makes one, and `comparison.py` sets it beside the data.
"""
