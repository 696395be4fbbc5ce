"""Turning a table into one series in time.

`building.py` leads the work, so read it first. It calls the others in this order:

1. `known_tables.py` recognises the tables of ns-2, ns-3 and iperf.
2. `wide.py` unfolds a table that has a column for each month or day.
3. `times.py` finds dates that are written as numbers, and the unit of any time.
4. `roles.py` decides which column is the data, and which is the time.
5. `labels.py` refuses a table that holds several series, unless one is chosen or their total.
6. `samples.py` takes each row as a sample, `totals.py` adds several series up, and `binning.py` sums packets
   or events in bins. All three have `counters.py` take a counter's steps.
7. `cleaning.py` drops titles and totals, and settles missing values.
"""
