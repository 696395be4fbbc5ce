"""The roughness of a height map, from its second differences.

`estimate.py` has `roughness`, so read it first. `lags.py` says how H is read, and `differences.py` gathers
the sums. `scatter.py` gives their error, and `coast.py` the bias from a sea that hides the low ground.
"""
