"""The roughness of a height map, from its second differences.

`estimate.py` has `roughness`, so read it first. `lags.py` says how H is read, and `differences.py` gathers
the sums. `scatter.py` gives their error, and `ranges.py` cuts the lags into ranges. `result.py` has the
report.

The others set right what is not the ground: `instrument.py` and `bow.py` a scanner's faults, `rounding.py`
the steps of the heights, and `coast.py` a sea that hides the low ground.
"""
