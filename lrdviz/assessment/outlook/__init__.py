"""What memory means for the user's own conclusions: the mean, a trend, and what lies ahead.

`kriging.py` has the calculation. `series.py` applies it to a series with its cycles and gaps, and sets each
result beside the usual one, which takes the values to be independent.
"""
