"""The five linked plots of one trace, which Explore, Measure and `LivePlots` share.

`view.py` has their options, controls and layout. `frames.py` computes their charts, and `readout.py` the
words above them.
"""
