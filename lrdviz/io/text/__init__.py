"""Finding the table in a text file.

`delimited.py` leads the work, so read it first. It takes the text from `decoding.py`, the separator and the
kinds of column from `layout.py`, and the names from `header.py`. pandas then parses the rows, and `rows.py`
judges the lines that pandas could not read as plain rows. Before all that, `reports.py` takes one table out
of several that take turns.
"""
