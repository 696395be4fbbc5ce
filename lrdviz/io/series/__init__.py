"""Turning a table into one series in time.

`building.py` leads the work, so read it first. It calls the others in this order:

1. `wide.py` unfolds a table that has a column for each month or day.
2. `times.py` finds dates that are written as numbers, and the unit of any time.
3. `roles.py` decides which column is the data, and which is the time.
4. `labels.py` refuses a table that holds several series, unless one is chosen.
5. `cleaning.py` drops titles and totals, and settles missing values.
6. `binning.py` sums packets or events in bins.
"""
