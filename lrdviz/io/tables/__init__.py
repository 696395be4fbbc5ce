"""Turning a table's cells into columns of numbers and dates.

`table.py` defines the result. `frames.py` builds it from a DataFrame, with `cells.py` for numbers,
`suffixes.py` for their units, and `dates.py` for times.
"""
